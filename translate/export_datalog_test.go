package translate_test

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func datalog(t *testing.T, module string, rules ...translate.Rules) string {
	t.Helper()
	var text strings.Builder
	if err := (translate.Export{Properties: rules, Module: module}).WriteDatalog(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// clingo returns what it prints and its exit status. A warning fails the test.
func clingo(t *testing.T, program string, args ...string) (output string, status int) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "clingo"), append(args, "--verbose=0")...)
	var stdout, stderr bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(program), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil || stderr.Len() > 0 {
		t.Fatalf("%v: %s", err, &stderr)
	}
	return stdout.String(), cmd.ProcessState.ExitCode()
}

func wantAnswer(t *testing.T, program string, want ...string) {
	t.Helper()
	output, status := clingo(t, program)
	got := strings.Fields(strings.TrimSuffix(output, "SATISFIABLE\n"))
	slices.Sort(got)
	if slices.Sort(want); status != 30 || !slices.Equal(got, want) {
		t.Errorf("status %d and\n%v, not\n%v", status, got, want)
	}
}

func verdictAtom(property, caseName string, holds bool) string {
	return fmt.Sprintf("verdict(%q,%q,%s)", property, caseName, map[bool]string{true: "satisfied", false: "violated"}[holds])
}

// written returns the facts of what write gives a FactWriter.
func written(t *testing.T, fields []linear.Field, write func(event func(string, int64, ...string))) string {
	t.Helper()
	var text strings.Builder
	w := translate.NewFactWriter(&text)
	w.Timed, w.Fields = true, fields
	write(func(caseName string, time int64, values ...string) {
		if err := w.Event(caseName, nil, time, values); err != nil {
			t.Fatal(err)
		}
	})
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestDatalogMixesBothConstructionsUnderTicks(t *testing.T) {
	program := datalog(t, "",
		linearRules(t, "answered", "G(a -> F[0,5s](b & id == $id))"), groundRules(t, "starts", "a"), linearRules(t, "soon", "F[0,2s] b"))
	wantAnswer(t, program+`
		cell(c,1). time(c,1,ms(-500)). observed(c,1,"a"). field(c,1,"id","7").
		tick(c,1,ms(1500)).
		cell(c,2). time(c,2,3). observed(c,2,"b"). field(c,2,"id","007").
		tick(c,2,ms(4501)).`,
		`tick_verdict("answered",c,1,ms(1500),presumably_violated)`, `tick_verdict("answered",c,2,ms(4501),violated)`,
		`tick_verdict("starts",c,1,ms(1500),satisfied)`, `tick_verdict("starts",c,2,ms(4501),satisfied)`,
		`tick_verdict("soon",c,1,ms(1500),presumably_violated)`, `tick_verdict("soon",c,2,ms(4501),violated)`,
		`verdict("answered",c,violated)`, `verdict("starts",c,satisfied)`, `verdict("soon",c,violated)`)
}

func TestGroundingAloneGivesTheModel(t *testing.T) {
	var facts strings.Builder
	for n := 1; n <= 12; n++ {
		fmt.Fprintf(&facts, `cell(c,%d). time(c,%[1]d,%[1]d). tick(c,%[1]d,%[1]d+1). observed(c,%[1]d,"%c"). field(c,%[1]d,"id","%[3]d"). field(c,%[1]d,"x",%[4]d).`,
			n, 'a'+n%3, n%2, n*5%7)
	}
	// Each needs another selection of the common rules, and none may warn of what it lacks.
	for _, formula := range []string{
		"true", "a U b", "F[1,3] a", "G(a -> X[0,2s] b)", "G(a -> Y O b)", "G(a -> F(x > $x))", "G(a -> !O(id == $id))",
		"G(a -> F[1s,4s](b & count[0,5s](x < $x | c) > 1 & (id != $id | !c) S (b & id == $id)))",
		"G(count(a) <= count[0,3](b))", "G(distinct[0,4s](id, x < $x) < 2)", "G(a -> F(abs(x - count(id == $id)) / 3 < distinct(x / 2, O b)))",
	} {
		output, _ := clingo(t, datalog(t, "", linearRules(t, "p", formula))+facts.String(), "--text")
		if strings.Contains(output, ":-") || !strings.Contains(output, "\nverdict(") {
			t.Errorf("%s leaves rules to the solver, or has no verdict", formula)
		}
	}
}

func TestDatalogTimesAreExact(t *testing.T) {
	date := func(year int, month time.Month, day int) int64 {
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).UnixNano()
	}
	starts := []int64{math.MinInt64 + 1, date(1700, 3, 1) - 1, date(1900, 2, 28), -999_999e9, -1, 0, 999_999e9, date(2000, 2, 29), 1<<31*1e9 - 1}
	for _, gap := range []int64{1, 86_400e9, 73_000*86_400e9 + 999_999_999} {
		var want []string
		facts := written(t, nil, func(event func(string, int64, ...string)) {
			for _, start := range starts {
				for miss := int64(-1); miss <= 1; miss++ {
					name := fmt.Sprint(start, "/", miss)
					event(name, start)
					event(name, start+gap+miss)
					want = append(want, verdictAtom("p", name, miss == 0))
				}
			}
		})
		wantAnswer(t, datalog(t, "", linearRules(t, "p", fmt.Sprintf("X[%dns,%[1]dns] true", gap)))+facts, want...)
	}
}

func TestDatalogNumbersAreExact(t *testing.T) {
	// Those in one string are equal.
	ascending := []string{
		"-inf", "-1e999999999999999", "-4294967297", "-1234567.891", "-1234567.89", "-999999", "-12.5 -125e-1", "-1e-500000001", "0 -0.0 0e7",
		"1e-3000000000", "0.000001", "1 1.0 0.1e1", "1.00000000000000000000000001", "999999", "1000000 1e6", "1000001", "2147483648", "4294967297",
		"1e999999 10e999998", "1.00001e1000000", "1e1000005", "1e500000004", "1e500000005", "0.1e999999999999999", "inf",
	}
	var want []string
	facts := written(t, []linear.Field{{Name: "x", Number: true}}, func(event func(string, int64, ...string)) {
		for i, firsts := range ascending {
			for k, seconds := range ascending {
				first, all := strings.Fields(firsts)[0], strings.Fields(seconds)
				for _, second := range all {
					name := first + "/" + second
					event(name, 0, first)
					event(name, 0, second)
					want = append(want, verdictAtom("above", name, k > i), verdictAtom("below", name, k < i))
				}
			}
		}
	})
	wantAnswer(t, datalog(t, "", linearRules(t, "above", "with(x) X(x > $x)"), linearRules(t, "below", "with(x) X(x < $x)"))+facts, want...)
}

func TestTextStaysTextInDatalogFields(t *testing.T) {
	texts := append(slices.Clone(awkwardNames), "none", "nan", "rr_cell", "7", "007", "\xff")
	var want []string
	// The text is not a number, which is no mistake in a log.
	facts := written(t, []linear.Field{{Name: "rr_ \"x\"\t"}, {Name: "rr_ \"x\"\t", Number: true}}, func(event func(string, int64, ...string)) {
		for i, text := range texts {
			for k, other := range []string{text, texts[(i+1)%len(texts)]} {
				name := fmt.Sprint(i, "/", k)
				event(name, 0, text, "")
				event(name, 0, other, "")
				want = append(want, "m_"+verdictAtom("rr_p", name, k == 0))
			}
		}
	})
	const field = `"rr_ \"x\"\t"`
	wantAnswer(t, datalog(t, "m", linearRules(t, "rr_p", fmt.Sprintf("with(%s) X(%[1]s == $%[1]s | %[1]s > $%[1]s)", field)))+facts, want...)
}

func TestDatalogTakesAComparisonWithAnySpacing(t *testing.T) {
	const formula = "G(status>=500 | code in(1,2))"
	wantAnswer(t, datalog(t, "", groundRules(t, "g", formula), linearRules(t, "l", formula))+`cell(c,1..5).
		observed(c,1,"status >= 500"; c,2,"status>=500"; c,3,"status >=500"; c,4,"code in(1,2)"; c,5,"code in (1,2)").`,
		`verdict("g",c,satisfied)`, `verdict("l",c,satisfied)`)
}

func TestMistakesInDatalogFactsAreLoud(t *testing.T) {
	ground, timed := datalog(t, "", groundRules(t, "p", "F req")), datalog(t, "", linearRules(t, "p", "with(id, x) F[0,5s](id == $id & x > $x | req)"))
	timed += "cell(c,1). time(c,1,5).\n"
	for _, c := range []struct{ program, facts, advice string }{
		{ground, `cell(c,1). observed(c,1,req).`, "double quotes"},
		{ground, `cell(c,1). observed(c,1,404).`, "double quotes"},
		{ground, `cell(c,1). cell(c,3).`, "without gaps"},
		{ground, `cell(c,1). cell(c,2147483648).`, "without gaps"},
		{ground, `cell(c,1). tick(c,2,0).`, "must follow a cell"},
		{timed, `cell(c,2).`, "give the cell a time"},
		{timed, `time(c,1,6).`, "just one time"},
		{timed, `cell(c,2). time(c,2,ms(4999)).`, "before that of the cell before"},
		{timed, `cell(c,2). time(c,2,1000000).`, "999999"},
		{timed, `cell(c,2). time(c,2,5000000000).`, "999999"},
		{timed, `cell(c,2). time(c,2,ms(1700000000000)).`, "999999"},
		{timed, `cell(c,2). time(c,2,"2024-03-01").`, "utc("},
		{timed, `cell(c,2). time(c,2,utc(2100,2,29,0,0,0)).`, "utc("},
		{timed, `cell(c,2). time(c,2,utc(2024,march,1,0,0,0)).`, "utc("},
		{timed, `tick(c,1,4).`, "before that of its cell"},
		{timed, `tick(c,1,3000000000).`, "999999"},
		{timed, `tick(c,1,7). cell(c,2). time(c,2,6).`, "the next cell comes before"},
		{timed, `field(c,1,id,"7").`, "name in double quotes"},
		{timed, `field(c,1,"id",ann).`, "text in double quotes"},
		{timed, `field(c,1,"id",7).`, "compare text"},
		{timed, `field(c,1,"x","7").`, "compare numbers"},
		{timed, `field(c,1,"x",3000000000).`, "999999"},
		{timed, `field(c,1,"x",decimal(12,0,"3")).`, "decimal("},
		{timed, `field(c,1,"x",1). field(c,1,"x",2).`, "just one value"},
	} {
		output, status := clingo(t, c.program+c.facts)
		if status != 10 || !strings.HasPrefix(output, "input_error(") || !strings.Contains(output, c.advice) || strings.Contains(output, "verdict(") {
			t.Errorf("%s: status %d: %s", c.facts, status, output)
		}
	}
}

func TestDatalogModulesLoadSideBySide(t *testing.T) {
	wantAnswer(t, datalog(t, "", groundRules(t, "g", "F a"), linearRules(t, "l", "F[0,1s] a"))+
		datalog(t, "other", groundRules(t, "g", "F b"), linearRules(t, "l", "F[0,2s] a"))+
		`cell(c,1..2). time(c,1,0). time(c,2,2). observed(c,2,"a").`,
		`verdict("g",c,satisfied)`, `verdict("l",c,violated)`, `other_verdict("g",c,violated)`, `other_verdict("l",c,satisfied)`)
}

func TestFactWriterRefusesBadValues(t *testing.T) {
	var text bytes.Buffer
	w := translate.NewFactWriter(&text)
	w.Fields = []linear.Field{{Name: "x", Number: true}}
	for _, values := range [][]string{nil, {"1", "2"}, {"1). a(1"}, {"."}, {"1e"}} {
		if w.Event("", nil, 0, values) == nil {
			t.Errorf("%q was taken", values)
		}
	}
	if err := w.Flush(); err != nil || text.Len() > 0 {
		t.Errorf("wrote %q (%v)", &text, err)
	}
}

func TestTwoExportsInOneRunWorkOrAreRefused(t *testing.T) {
	const trace = `cell(c,1). time(c,1,0). observed(c,1,"a").`
	ground, timed := datalog(t, "", groundRules(t, "g", "F a")), datalog(t, "", linearRules(t, "t", "F[0,1s] b"))
	wantAnswer(t, ground+ground+trace, `verdict("g",c,satisfied)`)
	wantAnswer(t, ground+timed+trace, `verdict("g",c,satisfied)`, `verdict("t",c,violated)`)
	for _, both := range []string{
		ground + datalog(t, "", groundRules(t, "h", "G !a")),
		timed + datalog(t, "", linearRules(t, "u", "F[0,2s] b")),
		ground + datalog(t, "", linearRules(t, "g", "F[0,2s] b")),
		datalog(t, "m", groundRules(t, "g", "F a")) + datalog(t, "m", groundRules(t, "h", "G !a")),
	} {
		output, status := clingo(t, both+trace)
		if status != 10 || !strings.Contains(output, "give each its own --module") || strings.Contains(output, "verdict(") {
			t.Errorf("status %d and %s", status, output)
		}
	}
}
