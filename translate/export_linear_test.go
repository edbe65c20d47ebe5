package translate_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func linearRules(t *testing.T, name, formula string) translate.Rules {
	t.Helper()
	system, err := translate.CompileLinear(grammar.MustParse(formula))
	if err != nil {
		t.Fatal(err)
	}
	return translate.Rules{Name: name, Linear: system}
}

func groundRules(t *testing.T, name, formula string) translate.Rules {
	t.Helper()
	return translate.Rules{Name: name, Ground: property(t, name, formula).System}
}

func (p prover) isCHR() bool { return strings.HasSuffix(p.name, "chr") }

// program returns the export of the rules in the prover's language.
func (p prover) program(t *testing.T, x translate.Export) *bytes.Buffer {
	t.Helper()
	write := x.WriteProlog
	if p.isCHR() {
		write = x.WriteCHR
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return &text
}

func (p prover) runRules(t *testing.T, goals []string, rules ...translate.Rules) {
	t.Helper()
	p.proveAll(t, p.program(t, translate.Export{Properties: rules}).Bytes(), goals)
}

func TestTimesAndTicksInProlog(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		p.runRules(t, []string{
			"check([[a, at(1)], [b, at(6)]], satisfied)",
			"check([[a, at(ms(1000))], [b, at(ns(6000000001))]], violated)",
			"check([[a, at(us(-1500000))], [b, at(time(3, 500000000))]], satisfied)",
			"check([[a, at(ms(-1500))], [b, at(time(3, 500000001))]], violated)",
			"check(ages, [[a, at(-4000000000)], [at(4640000000)]], satisfied)",
			"check(ages, [[a, at(-4000000000)], [at(time(4640000000, 1))]], violated)",
			// In the standard order, GNU Prolog takes integers that are 2^32 apart for equal.
			"check(soon, [[a, at(0)], [b, at(4294967296)]], violated), check(soon, [[a, at(0)], [b, at(3000000000)]], violated)",
			"raises(check([[at(4294967296)], [at(0)]], _), domain_error(not_before(time(4294967296, 0)), time(0, 0)))",
			"check(plain, [[a]], satisfied)",
			"start(soon, M), step(M, [a, at(0)], N, presumably_violated), tick(N, 5, O, presumably_violated), tick(O, ns(5000000001), _, violated)",
			"start(plain, M), step(M, [a], N, V), tick(N, 5, _, V)",
			"start(M), step(M, [at(0)], N, _), tick(N, 5, O, _), tick(O, 1, P, _), raises(step(P, [at(4)], _, _), domain_error(not_before(time(5, 0)), _))",
			"start(M), raises(tick(M, 5, _, _), existence_error(cell, before_tick))",
			"raises(check([[a]], _), existence_error(time, [a]))",
			"raises(check([[at(1), at(2)]], _), domain_error(one_time, _))",
			"raises(check([[at(soon)]], _), type_error(time, soon))",
			"raises(check([[at(1700000000000)]], _), domain_error(time, _))",
			"raises(check([[at(time(1, 1000000000))]], _), domain_error(time, _))",
		}, linearRules(t, "soon", "G(a -> F[0,5s] b)"), groundRules(t, "plain", "G !c"), linearRules(t, "ages", "F(!a & O[0,100000d] a) | F b"))
	})
}

func TestValuesInProlog(t *testing.T) {
	ascending := []string{
		"'-inf'", "'-1e400'", "-100", "'-12.5'", "'-0.102'", "'-0.1'", "0", "'1e-9999999999999999'", "'.1'", "'0.1001'", "2", "'+10'",
		"'123456789012345678901234567890'", "'123456789012345678901234567891'", "'0.1E400'", "'1e3000000000'", "'1e7294967296'", "inf",
	}
	goals := []string{
		"check(same, [[id = 7], [id = '7']], satisfied)",
		"check(same, [[id = 7], [id = '007']], violated)",
		"check(same, [[id = ''], [id = '']], violated)",
		"check(rises, [[n = '2.0'], [n = '02']], violated), check(rises, [[n = 2], [n = '2.0']], violated)",
		"check(rises, [[n = '-0'], [n = 0]], violated)",
		"check(rises, [[n = '1,5', number(n) = '1.5'], [n = 2, other = 1]], satisfied)",
		"raises(check(rises, [[n = '1,5']], _), domain_error(number, '1,5'))",
		"raises(check(rises, [[n = '1e100000000000000000']], _), domain_error(number, _))",
		"raises(check(same, [[id = f(x)]], _), type_error(atom_or_integer, f(x)))",
		"check(healthy, [['status >= 500']], violated), check(healthy, [['status >= 400']], satisfied)",
		"raises(check([['status>=500']], _), domain_error(spelled('status >= 500'), 'status>=500'))",
		`raises(check([['level=warn']], _), domain_error(spelled('level == "warn"'), _))`,
		"check(healthy, [[status = 503]], violated), check(healthy, [[status = 499, level = info]], satisfied)",
		"raises(check([[msg = hello]], _), domain_error(observation, msg = hello))",
		"raises(check([[status = high]], _), domain_error(number, high))",
		"check(healthy, [[status = '5,0', number(status) = 500]], violated)",
		"check(healthy, [[status = 503, comparisons(given)]], satisfied)",
		"raises(check([['id == $id']], _), domain_error(field = value, _))",
	}
	for i, higher := range ascending[1:] {
		goals = append(goals, fmt.Sprintf("check(rises, [[n = %s], [n = %s]], satisfied), check(rises, [[n = %[2]s], [n = %[1]s]], violated)", ascending[i], higher))
	}
	eachProver(t, func(t *testing.T, p prover) {
		p.runRules(t, goals, linearRules(t, "same", "with(id) X(id == $id)"), linearRules(t, "rises", "with(n) X(n > $n)"),
			groundRules(t, "healthy", `G !(status >= 500 | level == "warn" | msg =~ "fail")`))
	})
}

// The size of a monitor, which is a term, stands for its memory.
func TestLinearStatesDoNotGrow(t *testing.T) {
	const helpers = `
size(Term, Size) :- ( compound(Term) -> Term =.. [_|Arguments], sizes(Arguments, 1, Size) ; Size = 1 ).
sizes([], Size, Size).
sizes([Term|Terms], Before, Size) :- size(Term, Own), After is Before + Own, sizes(Terms, After, Size).
sized(Monitor, From, To, Last, Size) :-
    step(Monitor, [a, b, at(ms(From)), id = From, n = From], Next, _),
    ( From =:= To -> Last = Next, size(Next, Size) ; Later is From + 1, sized(Next, Later, To, Last, Size) ).
small(Monitor) :- sized(Monitor, 100, 150, Later, Size), sized(Later, 151, 250, _, Size).
`
	deep := "c"
	for i := range 30 {
		deep = fmt.Sprintf("(%s <-> O p%d)", deep, i%2)
	}
	var x translate.Export
	var goals []string
	for i, formula := range []string{
		"G(a -> F[0,5s] c)", "G(a -> F[3ms,inf] c)", "G(a -> F[0,5s](b & F[0,3s] c))", "G(a -> F[0,5s] G[0,3ms] b)",
		"G(a -> O[2ms,1h] b)", "G(a -> count[0,1h](b) >= 3)", "G(a -> !O[0,2ms](b & id == $id & Y a) | b)", "G(a -> O(b & n >= $n))",
		"G(sum(n) > 0)", "G(avg[2ms,inf](n, b) != 0 | a)", "G(distinct(id) < 3 | a)", "G(max[0,1h](n) > 0)", "G(count[0,2ms](a) / count(b) <= 1)",
	} {
		x.Properties = append(x.Properties, linearRules(t, fmt.Sprint("p", i), formula))
		goals = append(goals, fmt.Sprintf("start(p%d, M), small(M)", i))
	}
	// As a tree, this has a billion nodes.
	x.Properties = append(x.Properties, linearRules(t, "deep", "G "+deep))
	goals = append(goals, "check(deep, [[c], [c, p0, p1]], satisfied), check(deep, [[c], [c, p0]], violated)")
	eachProver(t, func(t *testing.T, p prover) {
		p.proveAll(t, append(p.program(t, x).Bytes(), helpers...), goals)
	})
}

func TestCHRWithManyLinearRules(t *testing.T) {
	formula := "G(a -> " + strings.Repeat("X ", 110) + "F[0,5s] b)"
	wait := "[[a, at(0)]" + strings.Repeat(", [at(1)]", 110)
	for _, p := range provers {
		if p.isCHR() {
			p.runRules(t, []string{"check(" + wait + ", [b, at(6)]], satisfied)", "check(" + wait + ", [b, at(7)]], violated)"}, linearRules(t, "", formula))
		}
	}
}

func writeLog(t *testing.T, p prover, x translate.Export, w io.Writer, names []string) {
	t.Helper()
	log := x.NewLogWriter(w)
	log.Timed, log.Fields, log.CHR = true, []linear.Field{{Name: "größe"}}, p.isCHR()
	// In each case, the second cell is just in time, and only the first case has two values.
	for _, time := range []int64{-1, 1e9 - 1} {
		for i, name := range names {
			value := name
			if i == 0 {
				value = fmt.Sprint(time)
			}
			if err := log.Event(name, []string{"rr_a", name}, time, []string{value}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := log.Flush(); err != nil {
		t.Fatal(err)
	}
}

const logFormula = `rr_a & with(größe) X[1s,1s](größe == $größe)`

func TestAnyTextStaysTextInALog(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		names := append([]string{"first", "\xff"}, awkwardNames...)
		if p.name == "gprolog" { // it has no atom for the last two
			names = names[:len(names)-2]
		}
		x := translate.Export{Properties: []translate.Rules{linearRules(t, "p", logFormula)}}
		program := p.program(t, x)
		writeLog(t, p, x, program, names)
		p.proveAll(t, program.Bytes(), []string{
			"findall(V, verdict(p, _, V), All), All == [violated" + strings.Repeat(", satisfied", len(names)-1) + "]",
			"logged(':- halt.', [[rr_a, ':- halt.', at(time(-1, 999999999)), _ = ':- halt.'], _])",
		})
	})
}

func TestALogSpellsNamesThatItsRulesDoNotHave(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		x := exportOf(groundRules(t, "p", "F rr_a"))
		program := p.program(t, x)
		writeLog(t, p, x, program, []string{"first", "Größe"})
		p.proveAll(t, program.Bytes(), []string{"findall(V, verdict(p, _, V), [satisfied, satisfied])"})
	})
}

func TestModulesLoadSideBySide(t *testing.T) {
	eachProver(t, func(t *testing.T, p prover) {
		if p.name == "embedded chr" {
			t.Skip("a CHR export with a module is for SWI-Prolog")
		}
		var program []byte
		for module, formula := range map[string]string{"one": logFormula, "two": "!(" + logFormula + ")"} {
			x := translate.Export{Module: module, Properties: []translate.Rules{linearRules(t, "check(", formula), groundRules(t, "g", "F "+module)}}
			text := p.program(t, x)
			writeLog(t, p, x, text, []string{"first", "% rr_step("})
			if !p.isCHR() {
				program = append(program, text.Bytes()...)
				continue
			}
			path := filepath.Join(t.TempDir(), module+".pl")
			if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
				t.Fatal(err)
			}
			program = fmt.Appendf(program, ":- consult('%s').\n", filepath.ToSlash(path))
		}
		p.proveAll(t, program, []string{
			"one_check(g, [[one]], satisfied), two_check(g, [[one]], violated)",
			"one_verdict('check(', '% rr_step(', satisfied), two_verdict('check(', '% rr_step(', violated)",
			"one_start(M), one_step(M, [rr_a, at(0)], N, presumably_violated), one_tick(N, 2, _, violated)",
		})
	})
	if err := (translate.Export{Module: "a b", Properties: []translate.Rules{groundRules(t, "", "a")}}).WriteProlog(io.Discard); err == nil {
		t.Error("a module's name may have a space")
	}
}
