package translate_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
)

// These tests are about how a Prolog or CHR export lives in its host.

func exportOf(rules ...translate.Rules) translate.Export { return translate.Export{Properties: rules} }

func TestTheQuestionInTheHeaderHasAnAnswer(t *testing.T) {
	question := regexp.MustCompile(`(?m)^%   \?- (.*)\.$`)
	timed := linearRules(t, "timed", "G(call -> F[0,2s](back & key == $key))")
	for i, c := range []struct {
		x    translate.Export
		want string
	}{
		{exportOf(timed), "check([[call, at(0), key = 0], [back, at(1), key = 0]], Verdict)"},
		{exportOf(groundRules(t, "", `G("It's" -> status < 500 | msg =~ "x")`), timed),
			`check([['It\'s', at(0), status = 0], ['msg =~ "x"', at(1), status = 0]], Verdict)`},
		{exportOf(linearRules(t, "", "G X(v <= $v + 5 & lower(u) == lower($u) & sum[0,1h](took) < 2s & weekday(d) > weekday($d) | X(dynamic & table == $table & größe))")), ""},
		{exportOf(groundRules(t, "", "X true")), "check([[]], Verdict)"},
	} {
		eachProver(t, func(t *testing.T, p prover) {
			if i > 0 && p.isCHR() { // it is slow to load, and has the same header
				return
			}
			program := p.program(t, c.x).Bytes()
			got := string(question.FindSubmatch(program)[1])
			if c.want != "" && got != c.want {
				t.Errorf("the header asks %s", got)
			}
			p.proveAll(t, program, []string{got + ", atom(Verdict)"})
		})
	}
}

func TestAFileHasOnlyWhatItsSpecNeeds(t *testing.T) {
	program := provers[0].program(t, exportOf(linearRules(t, "p", "G(call -> F[0,2s](back & key == $key))"))).String()
	code := regexp.MustCompile(`(?m)^ *[^%\s].*`).FindAllString(program, -1)
	if len(code) > 430 {
		t.Errorf("the file has %d lines of code", len(code))
	}
	hasJust(t, "one deadline", program, "eventually_back_and_same_key(T, rr_seen(Cell,", "eventually_back_and_same_key(T, rr_seen(Cell, witness rr_number( rr_spelled")
}

// Each feature of a spec brings in other lines of the texts. SWI-Prolog warns of a singleton
// variable, and list_undefined of a call to a predicate that was left out.
func TestEachChoiceOfFeaturesIsWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var program []byte
	for i := 0; i < 60; {
		f := generate.Full(random.IntN, 2+random.IntN(6))
		if i%3 == 0 {
			f = generate.WithTerms(random.IntN, 2+random.IntN(4), generate.Reducers...)
		}
		rules := translate.Rules{Formula: f}
		if i%5 == 0 {
			rules.Ground, _ = translate.Compile(f, 500)
		}
		if rules.Ground == nil {
			rules.Linear, _ = translate.CompileLinear(f)
		}
		if rules.Ground != nil || rules.Linear != nil {
			i++
			x := translate.Export{Properties: []translate.Rules{rules}, Module: fmt.Sprint("m", i)}
			program = append(program, provers[0].program(t, x).Bytes()...)
		}
	}
	if output := runEngine(t, program, "swipl", "-q", "-g", "list_undefined, write(whole)", "-t", "halt"); output != "whole" {
		t.Error(output)
	}
}

func TestAModuleShowsOnlyItsInterface(t *testing.T) {
	swi := prover{"swipl", translate.WriteProlog, proveSWI}
	var program []byte
	for _, module := range []string{"one", "two"} {
		x := translate.Export{Module: module, SWI: true, Properties: []translate.Rules{linearRules(t, "p", logFormula), groundRules(t, "g", "F "+module)}}
		text := swi.program(t, x)
		writeLog(t, swi, x, text, []string{"first", "second"})
		path := filepath.Join(t.TempDir(), module+".pl")
		if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		program = fmt.Appendf(program, ":- use_module('%s').\n", filepath.ToSlash(path))
	}
	swi.proveAll(t, program, []string{
		"one_check(g, [[one]], satisfied), two_check(g, [[one]], violated), two_verdict(p, second, satisfied)",
		"setof(N/A, H^( predicate_property(user:H, imported_from(one_monitor)), functor(H, N, A) ), Visible), Visible == " +
			"[one_check/2, one_check/3, one_failed_obligation/3, one_logged/2, one_start/1, one_start/2, one_step/4, one_still_owed/3, one_tick/4, one_verdict/3]",
		`\+ current_predicate(user:one_rr_initial/2), current_predicate(one_monitor:one_rr_initial/2)`,
	})
	if err := (translate.Export{SWI: true, Properties: []translate.Rules{groundRules(t, "", "a")}}).WriteProlog(io.Discard); err == nil {
		t.Error("a module may have no name")
	}
}

func TestAnExportLeavesCommonNamesToItsHost(t *testing.T) {
	const own = "holds(mine). next(mine). state(mine). cell(mine). ask(a, b). collect(mine). owe(a, b). was(mine). kept(mine). waiting(a, b, c).\n"
	small := exportOf(groundRules(t, "g", "a | F b"), linearRules(t, "l", "G(a -> F[0,5s] b)"))
	large := exportOf(groundRules(t, "g", "G(a -> F[0,20] b)"))
	eachProver(t, func(t *testing.T, p prover) {
		for _, x := range []translate.Export{small, large} {
			p.proveAll(t, append(p.program(t, x).Bytes(), own...), []string{
				"check([[a, at(0)], [b, at(1)]], satisfied), check([[a, at(0)]], violated)", "findall(X, holds(X), [mine]), findall(X, state(X), [mine])",
			})
		}
	})
}

// Inferences are counted, as time would depend on the machine.
func TestACellCostsLittleMoreWithManyPending(t *testing.T) {
	const helpers = `
% Each round opens the request N, and closes the one that was opened Pending rounds before.
rounds(N, N, _, Monitor, Monitor) :- !.
rounds(N, Last, Pending, Monitor, Final) :-
    Old is N - Pending,
    step(Monitor, [call, key = N, at(ms(N))], Opened, _),
    ( Old < 0 -> Next = Opened ; step(Opened, [back, key = Old, at(ms(N))], Next, Verdict), Verdict \== violated ),
    Later is N + 1,
    rounds(Later, Last, Pending, Next, Final).
cost(Name, Pending, Cost) :-
    start(Name, Empty), rounds(0, Pending, Pending, Empty, Full), Last is Pending + 200,
    statistics(inferences, Before), rounds(Pending, Last, Pending, Full, _), statistics(inferences, After),
    Cost is After - Before.
scales(Name, Many) :- cost(Name, 100, Few), cost(Name, Many, More), ( More =< 3 * Few -> true ; throw(costs(Name, Few, More)) ).
`
	x := exportOf(
		linearRules(t, "deadline", "G(call -> F[0,1h](back & key == $key))"),
		linearRules(t, "until", "G(call -> X(!(call & key == $key) U (back & key == $key | shutdown)))"),
		linearRules(t, "early", "G(call -> G[1h,2h] !back)"),
		linearRules(t, "once", "G(back -> O[0,1h](call & key == $key))"),
		linearRules(t, "since", "G(back -> Y(!(back & key == $key) S (call & key == $key)))"),
		linearRules(t, "sum", "G(sum[0,1h](key, key == $key) >= 0)"))
	for _, p := range provers[2:4] {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			goals := []string{"scales(deadline, 2000)"}
			if !p.isCHR() { // the index is the same in both
				goals = []string{"scales(deadline, 10000)", "scales(until, 2000)", "scales(early, 2000)", "scales(once, 2000)", "scales(since, 2000)", "scales(sum, 2000)"}
			}
			p.proveAll(t, append(p.program(t, x).Bytes(), helpers...), goals)
		})
	}
}
