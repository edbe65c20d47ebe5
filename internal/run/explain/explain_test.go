package explain

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/project"
	"github.com/rulerunner/rulerunner/translate"
)

func track(t interface{ Skip(...any) }, f *grammar.Formula, trace [][]string, all bool) *Tracker {
	system, err := translate.Compile(f, 20_000)
	if err != nil {
		t.Skip(err)
	}
	e, err := New(translate.Named{System: system}, project.NewIndex(system.Observations), 20_000, all)
	if err != nil {
		t.Skip(err)
	}
	tracker := e.NewTracker()
	for i, cell := range trace {
		var observed uint64
		for j, o := range system.Observations {
			if slices.Contains(cell, o.Label()) {
				observed |= 1 << j
			}
		}
		tracker.Step(Event{Cell: int64(i + 1)}, []uint64{observed})
	}
	return tracker
}

func TestAllListsTheCellsWhereTheBodyIsFalse(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		body := generate.Formula(random, 1+random(9))
		f := grammar.New(grammar.Always, body)
		trace := generate.Trace(random, f)
		var want, got []int64
		for i := range trace {
			if !holdsAt(body, trace, i) {
				want = append(want, int64(i+1))
			}
		}
		all := track(t, f, trace, true).Explain(true).Failures
		for _, failure := range all {
			got = append(got, failure.Raised.Cell)
		}
		if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
			t.Fatalf("%s on %v fails at %v, not %v", f, trace, want, got)
		}
		if first := track(t, f, trace, false).Explain(true).Failures; len(all) > 0 && (len(first) != 1 || first[0].Raised != all[0].Raised) {
			t.Fatalf("%s on %v: the cause is %v, but with all %v", f, trace, first, all[0])
		}
	})
}

func TestEveryVerdictHasItsReason(t *testing.T) {
	templates := []string{"precedence(a, b)", "responded_existence(a, b)", "alternate_succession(a, b)", "exactly(a, 2)", "chain_precedence(a, b)"}
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		f := generate.Formula(random, 1+random(10))
		if i := random(4 * len(templates)); i < len(templates) {
			f = grammar.MustParse(templates[i])
		}
		trace := generate.Trace(random, f)
		holds := conformance.Holds(f, trace)
		if parts := grammar.New(grammar.And, conjuncts(f, false)...); conformance.Holds(parts, trace) != holds {
			t.Fatalf("%s is not %s on %v", f, parts, trace)
		}
		x := track(t, f, trace, false).Explain(true)
		if x.Verdict.Holds() != holds || (len(x.Failures) == 0) != holds || (len(x.Witnesses) > 0 || x.Vacuous != nil) != holds {
			t.Fatalf("%s on %v: %+v", f, trace, x)
		}
		if trigger := f.Trigger(); holds && trigger != nil && conformance.Holds(grammar.New(grammar.Eventually, trigger), trace) == (x.Vacuous != nil) {
			t.Fatalf("%s on %v: vacuous is %v", f, trace, x.Vacuous)
		}
	})
}

func TestWitnessIsTheFirstTrigger(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		trigger := generate.Formula(random, 1+random(4))
		f := grammar.New(grammar.Always, grammar.New(grammar.Implies, trigger, generate.Formula(random, 1+random(4))))
		trace := generate.Trace(random, f)
		for _, w := range track(t, f, trace, false).Explain(true).Witnesses {
			first := 0
			for w.Trigger != nil && first < len(trace) && !holdsAt(trigger, trace, first) {
				first++
			}
			if w.Raised.Cell != int64(first+1) || w.Settled.Cell < w.Raised.Cell {
				t.Fatalf("%s on %v is first raised in cell %d: %+v", f, trace, first+1, w)
			}
		}
	})
}

func TestWitnessOfPrecedenceIsWhatCameBefore(t *testing.T) {
	x := track(t, grammar.MustParse("precedence(a, b)"), letters("xaxb"), false).Explain(true)
	if len(x.Witnesses) != 1 || x.Witnesses[0].Settled.Cell != 2 {
		t.Errorf("%+v", x)
	}
}

func holdsAt(f *grammar.Formula, trace [][]string, i int) bool {
	return conformance.Holds(&grammar.Formula{Op: grammar.Next, Bound: &grammar.Bound{Low: i, High: i}, Args: []*grammar.Formula{f}}, trace)
}

func letters(text string) (trace [][]string) {
	for letter := range strings.SplitSeq(text, "") {
		trace = append(trace, []string{letter})
	}
	return trace
}

func TestCause(t *testing.T) {
	for _, c := range []struct {
		formula, trace  string
		raised, settled int64
		obligation      string
	}{
		{"G(a -> F b)", "abcaca", 4, 6, "F b"},
		{"G(a -> F[0,2] b)", "abaacc", 3, 5, "F[0,2] b"},
		{"G(a -> F b) & G !c", "aaxcx", 4, 4, "!c"},
		{"G(b -> Y a)", "abxb", 4, 4, "Y a"},
		{"G[2,3] a", "xxaxx", 4, 4, "a"},
		{"a U b", "aacb", 1, 3, "a U b"},
		{"precedence(a, b)", "xxba", 3, 3, "O a"},
		{"absence(a, 2)", "xaxa", 2, 4, "!X F a"},
	} {
		f := track(t, grammar.MustParse(c.formula), letters(c.trace), false).Explain(true).Failures[0]
		if f.Raised.Cell != c.raised || f.Settled.Cell != c.settled || f.Obligation.String() != c.obligation {
			t.Errorf("%s on %s: %s from %d to %d", c.formula, c.trace, f.Obligation, f.Raised.Cell, f.Settled.Cell)
		}
	}
}

func TestPendingObligationsMerge(t *testing.T) {
	for formula, most := range map[string]int{"G(a -> F b)": 2, "G(a -> F b | X[40] c)": 42} {
		tracker := track(t, grammar.MustParse(formula), letters(strings.Repeat("a", 5000)), false)
		if n := len(tracker.progress[0].pending); n == 0 || n > most {
			t.Errorf("%s keeps %d groups", formula, n)
		}
	}
}
