package conformance

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// memos are the budgets to test with: ample, none, and room for about two states.
var memos = []int{native.DefaultMemo, 0, 450}

type fataler interface{ Fatalf(string, ...any) }

// A budgeted is the native engine under one memo budget.
type budgeted struct {
	system  *translate.System
	program *native.Program
}

func engines(t fataler, f *grammar.Formula) (all []budgeted) {
	system, err := translate.Compile(f, 0)
	if err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	for _, memo := range memos {
		all = append(all, budgeted{system, native.New(system, memo)})
	}
	return all
}

func (e budgeted) cell(labels []string) native.Cell {
	var observed []int
	for i, o := range e.system.Observations {
		if slices.Contains(labels, o.Label()) {
			observed = append(observed, i)
		}
	}
	return e.program.Cell(observed...)
}

// judge checks one step against the definition alone.
func judge(t fataler, f *grammar.Formula, prefix [][]string, before translate.Verdict, got []translate.Verdict) {
	v := got[0]
	switch {
	case len(slices.Compact(slices.Clone(got))) > 1:
		t.Fatalf("%s on %v: the memo changes the verdict: %v", f, prefix, got)
	case v.Holds() != Holds(f, prefix):
		t.Fatalf("%s on %v: wrongly %s", f, prefix, v)
	case before.Certain() && v != before:
		t.Fatalf("%s on %v: was %s, is %s", f, prefix, before, v)
	case !v.Certain() && reference.Open(f, cellsOf(eventsOf(prefix)), 0) != reference.Unknown:
		t.Fatalf("%s on %v: only %s, where three-valued evaluation is certain", f, prefix, v)
	}
}

func checkTrace(t fataler, all []budgeted, trace [][]string) {
	verdicts := make([][]translate.Verdict, len(trace))
	for _, e := range all {
		m := e.program.NewMonitor()
		for i, cell := range trace {
			verdicts[i] = append(verdicts[i], m.Step(e.cell(cell)))
		}
	}
	before := translate.PresumablyViolated
	for i := range trace {
		judge(t, all[0].system.Formula, trace[:i+1], before, verdicts[i])
		before = verdicts[i][0]
	}
}

func TestEverySmallFormulaOnEveryShortTrace(t *testing.T) {
	const length = 4
	size := 4
	if testing.Short() {
		size = 3
	}
	traces := slices.Collect(generate.AllTraces([][]string{nil, {"a"}, {"b"}, {"a", "b"}}, length))
	formulas := generate.AllFormulas(size)
	for part := range slices.Chunk(formulas, len(formulas)/4+1) {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			for _, f := range part {
				all := engines(t, f)
				// Traces come depth first, so the monitors of each prefix are at hand.
				var monitors [length + 1][3]native.Monitor
				var verdicts [length + 1][3]translate.Verdict
				for i, e := range all {
					monitors[0][i] = *e.program.NewMonitor()
				}
				for _, trace := range traces {
					n := len(trace)
					monitors[n] = monitors[n-1]
					for i, e := range all {
						verdicts[n][i] = monitors[n][i].Step(e.cell(trace[n-1]))
					}
					judge(t, f, trace, verdicts[n-1][0], verdicts[n][:])
				}
			}
		})
	}
}

// smallEnough draws a formula, and passes over the few that are exponential.
func smallEnough(t *rapid.T, random generate.Source) *grammar.Formula {
	f := generate.Formula(random, 4+random(14))
	if _, err := translate.Compile(f, 5000); err != nil {
		t.Skip(err)
	}
	return f
}

func TestRandomFormulas(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := smallEnough(t, random)
		all := engines(t, f)
		for range 4 {
			checkTrace(t, all, generate.Trace(random, f))
		}
	})
}

func TestOwedFormulaDecidesTheRest(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := smallEnough(t, random)
		e := engines(t, f)[random(len(memos))]
		trace := generate.Trace(random, f)
		other := generate.Trace(random, f)
		m := e.program.NewMonitor()
		for i, cell := range trace {
			// Through its text, as that is what users get.
			owed := grammar.MustParse(m.Owed().String())
			for _, rest := range [][][]string{trace[i:], trace[i : i+1], other} {
				if Holds(owed, rest) != Holds(f, slices.Concat(trace[:i], rest)) {
					t.Fatalf("%s after %v owes %s, which is wrong on %v", f, trace[:i], owed, rest)
				}
			}
			m.Step(e.cell(cell))
		}
	})
}

func TestDwyerPatterns(t *testing.T) {
	text, err := os.ReadFile(testenv.Data(t, "formulas/dwyer.txt"))
	if err != nil {
		t.Fatal(err)
	}
	patterns, err := grammar.ParseSpec("dwyer.txt", string(text))
	if err != nil || len(patterns) != 55 {
		t.Fatalf("%d patterns, %v", len(patterns), err)
	}
	var all [][]budgeted
	var sizes []int
	for _, p := range patterns {
		all = append(all, engines(t, p.Formula))
		system := all[len(all)-1][0].system
		sizes = append(sizes, len(system.Evaluation)+len(system.Reactivation))
	}
	t.Logf("from %d to %d rules", slices.Min(sizes), slices.Max(sizes))
	if slices.Max(sizes) > 1000 {
		t.Errorf("rules per pattern: %v", sizes)
	}
	testenv.Property(t, 60, func(t *rapid.T, random func(int) int) {
		for _, e := range all {
			checkTrace(t, e, generate.Trace(random, e[0].system.Formula))
		}
	})
}

func cells(text string) (trace [][]string) {
	for cell := range strings.SplitSeq(text, " - ") {
		trace = append(trace, strings.Split(cell, ","))
	}
	return trace
}

// The reference is the yardstick of all else, so its values here are worked out by hand.
func TestKnownVerdicts(t *testing.T) {
	for _, c := range []struct {
		formula, trace string
		want           bool
	}{
		// Where the paper's rules go wrong.
		{"F(a & X b)", "a - c - b", false},
		{"G(a -> X b)", "a - b", true},
		{"F((a & X b) | (c & W d))", "c - a", false},

		{"a | X b", "b - b", true},
		{"X true", "a", false},
		{"WX false", "a", true},
		{"!END", "a - a", true},
		{"a U b", "a - a", false},
		{"a W b", "a - a", true},
		{"a R b", "b - a,b - c", true},
		{"a R b", "b - a - b", false},
		{"a M b", "b - b", false},
		{"X[2] a", "b - b - a", true},
		{"WX[2] a", "b - b", true},
		{"F[1,2] a", "a - b - b - a", false},
		{"F[2,3] true", "a - a", false},
		{"G[1,5] a", "b - a", true},
		{"a U[2,3] b", "a - a - b", true},
		{"a U[2,3] b", "c - a - b", false},
		{"a U[2,3] b", "a,b - a,b - a", false},
		{"Y true", "a", false},
		{"Z false", "a", true},
		{"F(c & O[2,2] a)", "a - b - c", true},
		{"F(c & O[0,1] a)", "a - b - c", false},
		{"F(c & H[1,5] a)", "a - a - c", true},
		{"F(END & a S b)", "b - a - a", true},
		{"F(END & a S b)", "b - c - a", false},
		{"F(END & a S[2,2] b)", "b - a - a", true},
		{"F(END & a S[2,2] b)", "b - a - c", false},
	} {
		t.Run(fmt.Sprint(c.formula, " on ", c.trace), func(t *testing.T) {
			f := grammar.MustParse(c.formula)
			if Holds(f, cells(c.trace)) != c.want {
				t.Errorf("the reference does not say %t", c.want)
			}
			checkTrace(t, engines(t, f), cells(c.trace))
		})
	}
}
