package explain

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/translate"
)

// course writes where an episode was raised and what settled it.
func course(f Episode) string {
	text := fmt.Sprintf("%d to %d", f.Raised.Cell, f.Settled.Cell)
	if f.AtEnd {
		text += " at the end"
	}
	if f.Deadline != event.NoTime {
		text += fmt.Sprint(" due ", time.Duration(f.Deadline))
	}
	for _, v := range f.Frozen {
		text += " " + v.Field + "=" + v.Text
	}
	return text
}

func courses(episodes []Episode) (texts []string) {
	for _, f := range episodes {
		texts = append(texts, course(f))
	}
	return texts
}

func TestFailuresAreTheCellsWhereTheBodyIsFalse(t *testing.T) {
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		body := generate.Full(random, 1+random(9))
		f := grammar.New(grammar.Always, body)
		trace := generate.Events(random, f)
		var want []int64
		for cell := range trace {
			if definition(body, trace, cell) == no {
				want = append(want, int64(cell+1))
			}
		}
		all := Explanation{Failures: newRig(t, f, EachCell).failures(trace)}
		if !slices.Equal(all.Causes(), want) || len(all.Failures) != len(want) {
			t.Fatalf("%s on %v fails at %v, not %q", f, trace, want, courses(all.Failures))
		}
		for _, failure := range all.Failures {
			// Unless only the end settled it, no cell after the settling cell is needed.
			if !failure.AtEnd && definition(body, trace[:failure.Settled.Cell], int(failure.Raised.Cell-1)) != no {
				t.Fatalf("%s on %v: %s had not failed by then", f, trace, course(failure))
			}
		}
		first := newRig(t, f, FirstFailure).failures(trace)
		if len(first) != min(1, len(want)) || len(first) == 1 && first[0].Raised != all.Failures[0].Raised {
			t.Fatalf("%s on %v: the first failure is %q, of %q", f, trace, courses(first), courses(all.Failures))
		}
	})
}

// A tracker that counts triggers skips no cell.
func TestSkippingCalmCellsChangesNothing(t *testing.T) {
	testenv.Property(t, 600, func(t *rapid.T, random func(int) int) {
		f := grammar.New(grammar.Always, grammar.New(grammar.Implies, grammar.MustParse("a"), generate.Full(random, 1+random(7))))
		var trace []reference.Cell
		for now := int64(0); len(trace) < 100; now += int64(random(3)) * 5e8 {
			for _, c := range generate.Events(random, f) {
				now += int64(random(3)) * 5e8
				c.Time = now
				if random(3) > 0 {
					c.Labels = nil
				}
				trace = append(trace, c)
			}
		}
		cut := random(len(trace))
		follow := func(seeking Seeking) ([]byte, []Episode) {
			r := newRig(t, f, EachCell)
			tracker := r.NewTracker(seeking)
			defer tracker.Close()
			r.read(tracker, trace, 0, cut)
			tracker.Tick(trace[cut].Time)
			r.read(tracker, trace, cut, len(trace))
			var saved wire.Encoder
			r.Saver(&saved)(tracker)
			return saved.Body, tracker.Take(true)
		}
		state, failures := follow(Failures)
		wantState, want := follow(Failures | Triggers)
		same := func(a, b Episode) bool {
			return course(a) == course(b) && a.Raised == b.Raised && a.Settled == b.Settled
		}
		if !slices.EqualFunc(failures, want, same) || !slices.Equal(state, wantState) {
			t.Fatalf("%s on %v: %q and the state %v, want %q and %v", f, trace, courses(failures), state, courses(want), wantState)
		}
	})
}

func TestFailedObligations(t *testing.T) {
	for _, test := range []struct {
		formula, trace string
		scope          Scope
		want           []string
	}{
		{"G(a -> F b)", "a, b, a, a, c", FirstFailure, []string{"3 to 5 at the end"}},
		{"G(a -> F b)", "a, b, a, a, c", EachCell, []string{"3 to 5 at the end", "4 to 5 at the end"}},
		{"G(a -> F b)", "a, a, b", EachCell, nil},
		{"G(a -> F(b & id == $id))", "a id=7, a id=8, b id=7", EachCell, []string{"2 to 3 at the end id=8"}},
		{"G(a -> F[0,5s] b)", "a @1, c @6, c @7, b", FirstFailure, []string{"1 to 3 due 6s"}},
		// The first failure is the first to be settled, though another was raised before it.
		{"G(a -> F b) & G(c -> X d)", "a, c, c", FirstFailure, []string{"2 to 3"}},
		// A deadline that passed before a cell comes before what that cell broke.
		{"G(c -> G !d) & G(a -> F[0,1s] b)", "c, a, d @2", FirstFailure, []string{"2 to 3 due 1s"}},
		{"G((a -> X b) & (a -> X c))", "a, d", EachObligation, []string{"1 to 2", "1 to 2"}},
		{"G((a -> X b) & (a -> X c))", "a, d", EachCell, []string{"1 to 2"}},
		{"G[1,2] a", "b, b, b, b", EachCell, []string{"2 to 2", "3 to 3"}},
		{"G[2s,3s] a", "b @10, b @11, b @12, b @14", EachCell, []string{"3 to 3"}},
		{"a U b", "a, a, c", EachCell, []string{"1 to 3"}},
	} {
		failures := newRig(t, grammar.MustParse(test.formula), test.scope).failures(cells(test.trace))
		if got := courses(failures); !slices.Equal(got, test.want) {
			t.Errorf("%s on %s: %q, want %q", test.formula, test.trace, got, test.want)
		}
	}
}

func TestATickSettlesADeadline(t *testing.T) {
	r := newRig(t, grammar.MustParse("G(a -> F[0,5s] b)"), EachCell)
	tracker := r.NewTracker(Failures)
	defer tracker.Close()
	r.read(tracker, cells("c @1, a @2, a @4"), 0, 3)
	const due = 7e9 + 1
	tracker.Tick(due - 1)
	if tracker.Failed() || tracker.Due() != due {
		t.Fatalf("before the deadline has passed, it has failed or is due at %d", tracker.Due())
	}
	tracker.Tick(due)
	got := courses(tracker.Take(false))
	if !slices.Equal(got, []string{"2 to 3 due 7s"}) || tracker.Failed() || tracker.Due() != 9e9+1 {
		t.Errorf("after the deadline: %q, and next due at %d", got, tracker.Due())
	}
}

func TestAFailureShowsTheCellsBeforeIt(t *testing.T) {
	f := newRig(t, grammar.MustParse("G(a -> X X b)"), FirstFailure).firstFailure("c @1, a @2, c @3, c @4")
	at := func(cell int64) Event { return Event{Cell: cell, Line: cell, Time: cell * 1e9} }
	raised, settled := Passage{at(2), [2]Event{{}, at(1)}}, Passage{at(4), [2]Event{at(2), at(3)}}
	if f.Raised != raised || f.Settled != settled {
		t.Errorf("raised in %+v, and settled in %+v", f.Raised, f.Settled)
	}
}

func TestWitnessesShowTheFirstObligationOfEachConjunct(t *testing.T) {
	f, trace := grammar.MustParse("G(a -> F(b & id == $id)) & F c"), cells("d, a id=1, a id=2, b id=2, c, b id=1, d")
	r := newRig(t, f, FirstFailure)
	tracker := r.NewTracker(Witnesses)
	defer tracker.Close()
	r.read(tracker, trace, 0, len(trace))
	x := tracker.Explain(translate.PresumablySatisfied, true)
	if got := courses(x.Witnesses); !slices.Equal(got, []string{"2 to 6 id=1", "1 to 5"}) || x.Witness() != 6 || !tracker.Done() {
		t.Errorf("the witnesses are %q, all met by cell %d", got, x.Witness())
	}
}

func TestAClosedTrackerLeavesNothingToTheNext(t *testing.T) {
	r := newRig(t, grammar.MustParse("G(a -> F b) & G(c -> O d)"), EachCell)
	for _, test := range []struct {
		trace    string
		triggers int64
		want     []string
	}{
		{"d, a, c", 2, []string{"2 to 3 at the end"}},
		{"c", 1, []string{"1 to 1"}},
	} {
		trace := cells(test.trace)
		tracker := r.NewTracker(Failures | Triggers)
		r.read(tracker, trace, 0, len(trace))
		got := courses(tracker.Take(true))
		if !slices.Equal(got, test.want) || tracker.Triggers() != test.triggers {
			t.Errorf("%s has the failures %q, and %d triggers", test.trace, got, tracker.Triggers())
		}
		tracker.Close()
	}
}
