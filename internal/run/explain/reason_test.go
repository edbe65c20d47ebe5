package explain

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// factsText writes what the tests ask of some facts.
func factsText(facts []Fact) string {
	var texts []string
	for _, f := range facts {
		text := fmt.Sprintf("%s %t at %d", f.Formula, f.Holds, f.At.Cell)
		switch f.Kind {
		case Edge:
			text = fmt.Sprintf("edge %t at %d", f.Holds, f.At.Cell)
		case Gap:
			text = fmt.Sprintf("gap %t from %d to %d", f.Holds, f.From.Cell, f.At.Cell)
		case Throughout:
			text = fmt.Sprintf("%s %t throughout from %d", f.Formula, f.Holds, f.At.Cell)
		case Counted:
			text = fmt.Sprintf("%s %d times from %d", f.Formula, f.Count, f.At.Cell)
		}
		if f.Stop != 0 {
			text += fmt.Sprint(" to ", f.Stop)
		}
		for _, e := range f.Latest {
			text += fmt.Sprint(" #", e.Cell)
		}
		for _, m := range f.Misses {
			flaw := [...]string{Unfit: "unfit", TooFar: "too far", TooNear: "too near", Blocked: "blocked", WrongSide: "on the wrong side"}[m.Flaw]
			text += fmt.Sprintf(", %d is %s", m.Cell, flaw)
			if len(m.Facts) > 0 {
				text += " (" + factsText(m.Facts) + ")"
			}
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func TestReasons(t *testing.T) {
	for _, test := range []struct{ formula, trace, want string }{
		{"G(a -> X b)", "a, c", "b false at 2"},
		{"G(a -> X b)", "c, a", "edge true at 2"},
		{"G(a -> X[0,1s] b)", "a, b @2", "gap false from 1 to 2"},
		{"G(a -> b | c)", "a", "b false at 1; c false at 1"},
		{"G(a -> F b)", "a, c", "b false throughout from 1"},
		{"G(a -> G[0,5s] !b)", "a, c, b @3", "b true at 3; gap true from 1 to 3"},
		{"G(a -> F[0,5s] b)", "a, c @6, b @8", "b false throughout from 1, 3 is too far"},
		{"G(a -> F[3s,5s] b)", "a, b @1, c @9", "b false throughout from 1, 2 is too near"},
		{"G(a -> !c U b)", "a, d, c, b", "c true at 3; b false throughout from 1 to 3, 4 is blocked"},
		{"G(a -> O b)", "a, b", "b false throughout from 1, 2 is on the wrong side"},
		{"G(a -> F(b & id == $id))", "a id=1, b id=2", "b & id == $id false throughout from 1, 2 is unfit (id == $id false at 2)"},
		// An event that answers another obligation is no near miss.
		{"G(a -> F(b & id == $id))", "a id=1, a id=2, b id=2", "b & id == $id false throughout from 1"},
		{"G(a -> count[0,5s](a) < 3)", "a, a @9, c, a, a", "a 3 times from 5 #5 #4 #2"},
		{"exactly(a, 2)", "a, a, c, a, a", "a 4 times from 1 #1 #2 #4"},
		// The reason is what settled the obligation, and not what went wrong after that.
		{"G(a -> X X b & X c)", "a, d, d", "c false at 2"},
	} {
		f := newRig(t, grammar.MustParse(test.formula), FirstFailure).firstFailure(test.trace)
		if got := factsText(f.Reason.Facts); got != test.want {
			t.Errorf("%s on %s:\n got %s\nwant %s", test.formula, test.trace, got, test.want)
		}
	}
}

func TestAReasonNamesEachConditionWithItsValues(t *testing.T) {
	f := grammar.MustParse("G(a -> X(b & id == $id & n > $n))")
	r := newRig(t, f, FirstFailure).firstFailure("a id=1 n=10, b id=2 n=9").Reason
	var got []string
	for _, c := range r.Conditions() {
		got = append(got, fmt.Sprint(c.Formula, " is ", c.Value, " against ", c.Frozen))
	}
	want := []string{"id == $id is 2 against [{{id 1} 1}]", "n > $n is 9 against [{{n 10} 1}]"}
	if !slices.Equal(got, want) || len(r.Facts) != 1 || r.Facts[0].Place != Next {
		t.Errorf("the conditions are %q, of the facts %+v", got, r.Facts)
	}
}

func TestAReasonSaysByHowMuchAWindowWasMissed(t *testing.T) {
	for _, test := range []struct {
		formula, trace string
		want           Delay
	}{
		{"G(a -> F[3s,5s] b)", "a, b @7", Delay{Late, 2 * time.Second, Forwards}},
		{"G(a -> F[3s,5s] b)", "a, b @2", Delay{Early, -time.Second, Forwards}},
		{"G(a -> F[3s,5s] b)", "a, c @7", Delay{NeverCame, 0, Forwards}},
		{"G(a -> O[0,5s] b)", "b, a @9", Delay{Late, 4 * time.Second, Backwards}},
		{"G(a -> F b)", "a, c @7", Delay{}},
		{"G(a -> !F[0s,inf] b)", "a, b @9", Delay{}},
	} {
		got := newRig(t, grammar.MustParse(test.formula), FirstFailure).firstFailure(test.trace).Reason.Delay
		if got != test.want {
			t.Errorf("%s on %s: %+v", test.formula, test.trace, got)
		}
	}
}

func TestThereIsNoReasonWithoutTheCellsThatShowIt(t *testing.T) {
	r, trace := newRig(t, grammar.MustParse("G(a -> O b)"), FirstFailure), "c, c, a"
	f := r.firstFailure(trace)
	f.Reason = nil
	r.GiveReasons(Stretch{Batch: r.packer.Trace(cells(trace)[1:]), Before: 1, Latest: true, Ended: true}, []*Episode{&f})
	if f.Reason != nil {
		t.Errorf("without the first cell, the reason is %s", factsText(f.Reason.Facts))
	}
}

// That the facts are true of a case, and enough to make it fail, is tested with the runner.
func TestEachFailureHasAReasonWithinItsCase(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		f := generate.Full(random, 1+random(10))
		trace := generate.Events(random, f)
		for _, failure := range newRig(t, f, EachObligation).failures(trace) {
			if failure.Reason == nil || len(failure.Reason.Facts) == 0 {
				t.Fatalf("%s on %v: %s has no reason", f, trace, course(failure))
			}
			for _, e := range failure.Reason.Events() {
				if e.Cell < 1 || e.Cell > int64(len(trace)) || e.Time != trace[e.Cell-1].Time {
					t.Fatalf("%s on %v: the reason names %+v", f, trace, e)
				}
			}
		}
	})
}
