package observers

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
	"github.com/rulerunner/rulerunner/translate"
)

func explained(t runtest.Tester, f *grammar.Formula, trace []reference.Cell, all bool) runner.Result {
	return runtest.New(t, f, runner.Options{}, Wants{Explain: ExplainAll, All: all}, false).Whole(trace)[0]
}

// archiveOf returns nil if a set keeps no events.
func archiveOf(set Set) *archive {
	for _, o := range set.list {
		if a, ok := o.(*archive); ok {
			return a
		}
	}
	return nil
}

func failingCells(f *grammar.Formula, trace []reference.Cell) (cells []int64) {
	for i := range trace {
		if reference.BodyAt(f, trace, i, false, 0) == reference.No {
			cells = append(cells, int64(i+1))
		}
	}
	return cells
}

func TestExplainAllListsTheCellsWhereTheBodyIsFalse(t *testing.T) {
	testenv.Property(t, 2000, func(t *rapid.T, random func(int) int) {
		f := runtest.Always(t, runtest.AnyFormula(random, 1+random(9)))
		trace := generate.Events(random, f)
		all := explained(t, f, trace, true).Explanation
		if want := failingCells(f, trace); !slices.Equal(all.Causes(), want) {
			t.Fatalf("%s on %v fails at %v, not %v", f, trace, want, all.Causes())
		}
		first := explained(t, f, trace, false).Explanation.Failures
		if len(all.Failures) > 0 && (len(first) != 1 || first[0].Raised != all.Failures[0].Raised) {
			t.Fatalf("%s on %v: the cause is %v, but with all %v", f, trace, first, all.Failures[0])
		}
	})
}

func TestAllGivesEachFailureAsSoonAsItIsCertain(t *testing.T) {
	testenv.Property(t, 3000, func(t *rapid.T, random func(int) int) {
		f := runtest.Always(t, runtest.AnyFormula(random, 1+random(9)))
		trace, clock := generate.Events(random, f), random(2) == 0
		r := runtest.New(t, f, runner.Options{Cases: runner.Cases{InOrder: clock}, Synchronous: true}, Wants{All: true}, true)
		causes := func() (cells []int64) {
			for _, result := range r.Results {
				if result.Failure != nil {
					cells = append(cells, result.Failure.Raised.Cell)
				}
			}
			slices.Sort(cells)
			return cells
		}
		// What has been reported has to fail however the trace goes on, and so if it stops.
		judge := func(prefix []reference.Cell, now int64) {
			for i := range prefix {
				switch reported := slices.Contains(causes(), int64(i+1)); {
				case reported && reference.BodyAt(f, prefix, i, false, 0) != reference.No:
					t.Fatalf("%s on %v at %d: cell %d is reported", f, prefix, now, i+1)
				case !reported && reference.BodyAt(f, prefix, i, true, now) == reference.No:
					t.Fatalf("%s on %v at %d: cell %d is not reported yet", f, prefix, now, i+1)
				}
			}
		}
		for i, c := range trace {
			r.FeedCell("", c)
			if judge(trace[:i+1], c.Time); clock && i+1 < len(trace) && random(2) == 0 {
				r.Must(r.Advance(time.Duration(trace[i+1].Time - c.Time)))
				judge(trace[:i+1], trace[i+1].Time)
			}
		}
		r.Must(r.End())
		want := failingCells(f, trace)
		if !slices.Equal(causes(), want) || len(r.Results) != max(1, len(want)) || len(want) == 0 && r.Results[0].Verdict != translate.Satisfied {
			t.Fatalf("%s on %v fails at %v, but the results are %+v", f, trace, want, r.Results)
		}
	})
}

func TestEveryVerdictHasItsReason(t *testing.T) {
	templates := []string{
		"precedence(a, b)", "responded_existence(a, b)", "alternate_succession(a, b)", "exactly(a, 2)", "chain_precedence(a, b)",
		"precedence(a & x == $x, b)", "co_existence(a, b & x == $x)",
	}
	testenv.Property(t, 2000, func(t *rapid.T, random func(int) int) {
		f := runtest.AnyFormula(random, 1+random(10))
		if i := random(4 * len(templates)); i < len(templates) {
			f = grammar.MustParse(templates[i])
		}
		trace := generate.Events(random, f)
		holds, r := reference.Holds(f, trace), explained(t, f, trace, false)
		x := r.Explanation
		if r.Verdict.Holds() != holds || (len(x.Failures) == 0) != holds || (len(x.Witnesses) > 0 || x.Vacuous != nil) != holds {
			t.Fatalf("%s on %v: %+v", f, trace, x)
		}
		if trigger := f.Trigger(); holds && trigger != nil && reference.Holds(grammar.New(grammar.Eventually, trigger), trace) == (x.Vacuous != nil) {
			t.Fatalf("%s on %v: vacuous is %v", f, trace, x.Vacuous)
		}
		if live := runtest.New(t, f, runner.Options{}, Wants{Explain: ExplainAll}, true).Whole(trace); len(live) != 1 || !reflect.DeepEqual(withoutReason(live[0].Cause()), withoutReason(r.Cause())) {
			t.Fatalf("%s on %v: the cause is %+v, but live the results are %+v", f, trace, r.Cause(), live)
		}
	})
}

// withoutReason leaves out what may depend on the cells after the verdict.
func withoutReason(f *explain.Episode) *explain.Episode {
	if f == nil {
		return nil
	}
	bare := *f
	bare.Reason = nil
	return &bare
}

func TestWitnessIsTheFirstTrigger(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		trigger := runtest.AnyFormula(random, 1+random(4))
		f := runtest.Always(t, grammar.New(grammar.Implies, trigger, runtest.AnyFormula(random, 1+random(4))))
		trace := generate.Events(random, f)
		for _, w := range explained(t, f, trace, false).Explanation.Witnesses {
			first := 0
			for w.Trigger != nil && first < len(trace) && reference.BodyAt(runtest.Always(t, trigger), trace, first, false, 0) == reference.No {
				first++
			}
			if w.Raised.Cell != int64(first+1) || w.Settled.Cell < w.Raised.Cell {
				t.Fatalf("%s on %v is first raised in cell %d: %+v", f, trace, first+1, w)
			}
		}
	})
}

func TestWitnessOfPrecedenceIsWhatCameBefore(t *testing.T) {
	x := explained(t, grammar.MustParse("precedence(a, b)"), runtest.Letters("xaxb"), false).Explanation
	if len(x.Witnesses) != 1 || x.Witnesses[0].Settled.Cell != 2 {
		t.Errorf("%+v", x)
	}
}

func TestCause(t *testing.T) {
	for _, c := range []struct {
		formula, trace  string
		raised, settled int64
		obligation      string
	}{
		{"G(a -> F b)", "abcaca", 4, 6, "F b"},
		{"G(a -> F[0,2] b)", "abaacc", 3, 5, "F[0,2] b"},
		{"G(a -> F[0,2s] b)", "abaaccc", 3, 6, "F[0,2s] b"},
		{"G(a -> F b) & G !c", "aaxcx", 4, 4, "!c"},
		{"G(b -> Y a)", "abxb", 4, 4, "Y a"},
		{"G[2,3] a", "xxaxx", 4, 4, "a"},
		{"G[2s,3s] a", "xxaxx", 4, 4, "a"},
		{"a U b", "aacb", 1, 3, "a U b"},
		{"precedence(a, b)", "xxba", 3, 3, "O a"},
		{"absence(a, 2)", "xaxa", 2, 4, "!X F a"},
	} {
		r := explained(t, grammar.MustParse(c.formula), runtest.Letters(c.trace), false)
		if f := r.Cause(); f.Raised.Cell != c.raised || f.Settled.Cell != c.settled || f.Obligation.String() != c.obligation {
			t.Errorf("%s on %s: %s from %d to %d", c.formula, c.trace, f.Obligation, f.Raised.Cell, f.Settled.Cell)
		}
	}
}

// A live case that may never end gives up most of its history for trackers, and is explained alike.
func TestLongLiveCaseKeepsLittleHistory(t *testing.T) {
	const cells = 60_000
	for formula, cause := range map[string]int64{"G(a -> F b)": cells + 1, "G(x -> F c)": 1, "F b": 0, "precedence(x, d)": 0} {
		set, err := Wants{Explain: ExplainAll}.NewSet()
		if err != nil {
			t.Fatal(err)
		}
		r := runtest.New(t, grammar.MustParse(formula), runner.Options{}, set, true)
		for _, c := range runtest.Letters("x" + strings.Repeat("a", cells-2) + "ba") {
			r.FeedCell("", c)
		}
		if past := archiveOf(set).pastOf(0); past.events.Bytes >= longHistory || !past.followed {
			t.Errorf("%s: the case has %d bytes of history", formula, past.events.Bytes)
		}
		r.Must(r.End())
		if got := r.Results[0].Cause(); len(r.Results) != 1 || (got == nil) != (cause == 0) || got != nil && got.Raised.Cell != cause {
			t.Errorf("%s: %+v", formula, r.Results)
		}
	}
}
