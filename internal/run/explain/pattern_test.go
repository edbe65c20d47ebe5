package explain

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

// patternsOf groups some violating cases. Each case is named after its trace.
func patternsOf(t *testing.T, formula string, traces ...string) *Patterns {
	r, p := newRig(t, grammar.MustParse(formula), FirstFailure), &Patterns{}
	for _, trace := range traces {
		p.Add(Example{Case: trace, Episode: r.firstFailure(trace)})
	}
	return p
}

func patternTexts(patterns []Pattern) (texts []string) {
	for _, p := range patterns {
		texts = append(texts, fmt.Sprintf("%d like %s: %v", p.Cases, p.Example.Case, p.Seen))
	}
	return texts
}

func TestCasesAreGroupedByTheirReasons(t *testing.T) {
	p := patternsOf(t, "G(a -> X b)", "a", "a, c", "d, a, d", "a, b, a, d")
	p.Add(Example{Case: "without a reason"})
	top, other := p.Top(5)
	if got := patternTexts(top); !slices.Equal(got, []string{"3 like a, c: [{d 2} {c 1}]", "1 like a: []"}) || other != 1 {
		t.Errorf("the groups are %q, and %d cases are in none", got, other)
	}
	top, other = p.Top(1)
	if len(top) != 1 || top[0].Cases != 3 || other != 2 {
		t.Errorf("the largest group is %q, and %d cases are not in it", patternTexts(top), other)
	}
}

func TestATargetThatNeverCameIsOneGroup(t *testing.T) {
	top, _ := patternsOf(t, "alternate_response(a, b)", "a", "a, c", "a, b, a").Top(5)
	if len(top) != 1 || top[0].Cases != 3 {
		t.Errorf("the groups are %q", patternTexts(top))
	}
}

func TestANearMissOrAMissingValueMakesAnotherGroup(t *testing.T) {
	p := patternsOf(t, "G(a -> F[2s,5s](b & id == $id))",
		"a id=1", "a id=1, b id=1 @9", "a id=1, b id=1 @1", "a id=1, b id=2 @3", "a id=1, b @3", "a id=4, b id=4 @8")
	top, _ := p.Top(9)
	if len(top) != 5 || top[0].Cases != 2 || top[0].Example.Case != "a id=1, b id=1 @9" {
		t.Errorf("the groups are %q", patternTexts(top))
	}
	if d := p.Delays; d.Cases[Late] != 2 || d.Cases[Early] != 1 || d.Cases[NeverCame] != 3 || d.Least != 3*time.Second || d.Most != 4*time.Second || d.LooksBack {
		t.Errorf("the delays are %+v", d)
	}
}

func TestACaseCountsForEachConditionThatItFails(t *testing.T) {
	const formula = "G(a -> X(x == $x & y == $y))"
	const onlyX, onlyY, both = "a x=1 y=1, x=2 y=1", "a x=1 y=1, x=1 y=3", "a x=1 y=1, x=2 y=4"
	var got []string
	for _, c := range patternsOf(t, formula, onlyX, onlyY, both, onlyY).Conditions(5) {
		got = append(got, fmt.Sprint(c.Cases, " ", c.Example.Reason.Facts[0].Formula, " ", c.Seen))
	}
	if !slices.Equal(got, []string{"3 y == $y [{3 2} {4 1}]", "2 x == $x [{2 2}]"}) {
		t.Errorf("the conditions are %q", got)
	}
	if same := patternsOf(t, formula, onlyX, onlyY).Conditions(5); same != nil {
		t.Errorf("no case fails several conditions, yet they are listed: %q", patternTexts(same))
	}
}

func TestAGroupKeepsOnlyItsFirstValues(t *testing.T) {
	var traces []string
	for i := range 2 * mostValues {
		traces = append(traces, fmt.Sprint("a x=0, x=", i+1))
	}
	top, _ := patternsOf(t, "G(a -> X x == $x)", traces...).Top(2)
	if len(top) != 1 || top[0].Cases != 2*mostValues || len(top[0].Seen) != mostValues {
		t.Errorf("the groups are %q", patternTexts(top))
	}
}

func TestQuantilesOfFewDelaysAreExact(t *testing.T) {
	var d Delays
	for _, delay := range []time.Duration{50, 20, 10, 1010, 0, 30} {
		d.add(delayOf(delay, Window{Period: &grammar.Period{Low: 5, High: 10}}))
	}
	if !d.Exact() || d.Median() != 30 || d.Quantile(0.25) != 10 || d.Quantile(0.6) != 40 || d.Quantile(1) != 1000 {
		t.Errorf("%+v has the median %d", d, d.Median())
	}
}

func TestQuantilesOfManyDelaysAreCloseInBoundedMemory(t *testing.T) {
	const n = 5 * mostDelays
	var d Delays
	for i := range time.Duration(n) {
		d.add(Delay{Late, (i + 1) * time.Millisecond, Forwards})
	}
	if d.Exact() || len(d.counts) > mostDelays {
		t.Errorf("%d delays are kept", len(d.counts))
	}
	for _, share := range []float64{0.25, 0.5, 0.75, 1} {
		want := time.Duration(share*n) * time.Millisecond
		if got := d.Quantile(share); got > want || got < want*98/100 {
			t.Errorf("the quantile %v is %v, want %v", share, got, want)
		}
	}
}
