package observers

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/runtest"
)

func feedInBatches(r *runtest.Rig, trace []reference.Cell) {
	const batch = 1000
	for ; len(trace) > 0; trace = trace[min(batch, len(trace)):] {
		r.Must(r.Feed(r.Packer.Trace(trace[:min(batch, len(trace))])))
	}
	r.Must(r.End())
}

func TestEachFailureOfALongCaseHasItsReason(t *testing.T) {
	const rounds = 8 * margin / 100
	r := runtest.New(t, grammar.MustParse("G(a -> F[0,2s] b)"), runner.Options{}, Wants{Explain: ExplainAll, All: true}, false)
	feedInBatches(r, runtest.Letters(strings.Repeat("a"+strings.Repeat("x", 98)+"b", rounds)))
	failures := r.Results[0].Explanation.Failures
	if len(failures) != rounds {
		t.Fatalf("there are %d failures", len(failures))
	}
	for _, f := range failures {
		if f.Reason == nil || f.Reason.Facts[0].At.Cell != f.Raised.Cell || f.Reason.Facts[0].Misses[0].Cell != f.Raised.Cell+99 {
			t.Fatalf("that of cell %d is %+v", f.Raised.Cell, f.Reason)
		}
	}
}

func TestReasonsOfVeryLongCases(t *testing.T) {
	long := strings.Repeat("x", 5*margin)
	for _, c := range []struct {
		formula, trace string
		live, reason   bool
	}{
		{"G(a -> X b)", long + "ac", false, true},
		{"G(a -> X b)", long + "ac", true, true},
		{"G(a -> F b)", long + "ac", true, true},
		{"G(a -> F[0,5s] b)", "a" + long, false, true},
		// These would speak of cells that are not at hand.
		{"G(a -> F b)", "a" + long, false, false},
		{"G(a -> F b)", "a" + long, true, false},
		{"G(a -> O b)", long + "a", false, false},
		{"G(a -> O b)", long + "a", true, false},
	} {
		r := runtest.New(t, grammar.MustParse(c.formula), runner.Options{}, Wants{Explain: ExplainAll, Patterns: true}, c.live)
		trace := runtest.Letters(c.trace)
		feedInBatches(r, trace)
		f, patterns := r.Results[0].Cause(), &r.Tally().Patterns
		_, other := patterns.Top(1)
		if (f.Reason != nil) != c.reason || (other == 0) != c.reason || patterns.Delays.Cases[explain.NeverCame] != 0 {
			t.Errorf("%s, live %v: the reason is %+v, with %d other and %+v", c.formula, c.live, f.Reason, other, patterns.Delays)
		} else if c.reason && lie(f.Reason.Facts[0], trace[:min(len(trace), int(f.Settled.Cell))]) != "" {
			t.Errorf("%s, live %v: %+v is not true", c.formula, c.live, f.Reason)
		}
	}
}

// The steps allowed are linear, so a search that went over cells again would leave no reason.
func TestNestedOperatorsTakeLinearWork(t *testing.T) {
	trace := runtest.Letters(strings.Repeat("ab", margin/2))
	for _, formula := range []string{"F G F c", "F(a & F(b & X F c))", "F(O c | count(a) > 1000000)", "F((a | b) U (!c S (c & H a)))"} {
		r := runtest.New(t, grammar.MustParse(formula), runner.Options{}, Wants{Explain: ExplainAll}, false)
		if feedInBatches(r, trace); r.Results[0].Cause().Reason == nil {
			t.Errorf("%s has no reason", formula)
		}
	}
}

func TestSearchingForNearMissesCostsNoReason(t *testing.T) {
	trace := runtest.Letters(strings.Repeat("a", 5000))
	for i := range trace {
		trace[i].Fields = map[string]string{"x": fmt.Sprint(i)}
	}
	r := runtest.New(t, grammar.MustParse("G(a -> F[0,5](b & x == $x))"), runner.Options{}, Wants{Explain: ExplainAll, All: true}, false)
	failures := r.Whole(trace)[0].Explanation.Failures
	if i := slices.IndexFunc(failures, func(f explain.Episode) bool { return f.Reason == nil }); i >= 0 || len(failures) != len(trace) {
		t.Errorf("of %d failures, number %d has no reason", len(failures), i)
	}
}

func TestDelaysAreSpreadInBoundedMemory(t *testing.T) {
	for _, late := range []int{9, 10, 10_000} {
		for _, live := range []bool{false, true} {
			r := runtest.New(t, grammar.MustParse("G(a -> F[0,1s] b)"), runner.Options{}, Wants{Explain: ExplainViolations, Patterns: true}, live)
			r.FeedCell("never", reference.Cell{Labels: []string{"a"}})
			for i := 1; i <= late; i++ {
				r.FeedCell(fmt.Sprint(i), reference.Cell{Labels: []string{"a"}})
				r.FeedCell(fmt.Sprint(i), reference.Cell{Time: 15e8}) // a live case is explained here
				r.FeedCell(fmt.Sprint(i), reference.Cell{Labels: []string{"b"}, Time: int64(1+i) * 1e9})
			}
			r.Must(r.End())
			d, median := &r.Tally().Patterns.Delays, time.Duration(late+1)*time.Second/2
			got := d.Median()
			if d.Cases[explain.NeverCame] != 1 || d.Cases[explain.Late] != int64(late) || d.Least != time.Second || d.Most != time.Duration(late)*time.Second ||
				d.Exact() != (late <= 10) || got > median || got < median/50*49 || d.Exact() && got != median {
				t.Errorf("%d late, live %v: never %d, late %d, from %v to %v, median %v", late, live, d.Cases[explain.NeverCame], d.Cases[explain.Late], d.Least, d.Most, got)
			}
		}
	}
}

func TestPatternsAreBounded(t *testing.T) {
	const letters, cases = "bcdefghijk", 1 << 10
	f := grammar.MustParse("G(a -> " + strings.Join(strings.Split(letters, ""), " <-> ") + ")")
	r := runtest.New(t, f, runner.Options{}, Wants{Patterns: true}, false)
	for i := range cases {
		c := reference.Cell{Labels: []string{"a"}}
		for bit := range len(letters) {
			if i>>bit&1 == 1 {
				c.Labels = append(c.Labels, letters[bit:bit+1])
			}
		}
		r.FeedCell(fmt.Sprint(i), c)
	}
	r.Must(r.End())
	if top, other := r.Tally().Patterns.Top(cases); len(top) != 256 || other != cases/2-256 {
		t.Errorf("there are %d groups, and %d other cases", len(top), other)
	}
}

func TestOpenCasesAreNotAmongTheActivations(t *testing.T) {
	r := runtest.New(t, grammar.MustParse("response(a, b)"), runner.Options{Cases: runner.Cases{OpenEnded: true}}, Wants{Patterns: true, Activations: true}, false)
	if r.Whole(runtest.Letters("aba")); *r.Tally().Activations != (explain.Activations{Uncounted: 1}) {
		t.Errorf("%+v", r.Tally().Activations)
	}
}

func TestReasonsAfterARestoreCountCellsFromTheStart(t *testing.T) {
	f, trace := grammar.MustParse("G(a -> X b)"), runtest.Letters("xabxac")
	savable := runner.Options{Savable: true}
	first, second := runtest.New(t, f, savable, Wants{Explain: ExplainViolations}, true), runtest.New(t, f, savable, Wants{Explain: ExplainViolations}, true)
	var state bytes.Buffer
	first.Must(first.Feed(first.Packer.Trace(trace[:3])))
	first.Must(first.Save(&state, nil))
	_, _, err := second.Restore(state.Bytes())
	second.Must(err)
	for _, r := range []*runtest.Rig{first, second} {
		if reason := r.Whole(trace[3:])[0].Cause().Reason; reason == nil || reason.Facts[0].At.Cell != 6 {
			t.Errorf("the reason is %+v", reason)
		}
	}
}

func TestCheckingAloneReadsNoValues(t *testing.T) {
	set, err := Wants{Examples: 3}.NewSet()
	if err != nil {
		t.Fatal(err)
	}
	r := runtest.New(t, grammar.MustParse(`G(a -> role == "manager")`), runner.Options{Vacuity: true}, set, false)
	if len(r.Schema().Fields) > 0 || archiveOf(set) != nil {
		t.Errorf("the schema is %+v", r.Schema())
	}
}
