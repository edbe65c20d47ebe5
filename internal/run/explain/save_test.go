package explain

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// saved returns a decoder of what a tracker has pending.
func (r *rig) saved(tracker *Tracker) *wire.Decoder {
	var e wire.Encoder
	var state bytes.Buffer
	r.Saver(&e)(tracker)
	if err := e.Seal(&state); err != nil {
		r.t.Fatalf("%v", err)
	}
	d, err := wire.Open(state.Bytes())
	if err != nil {
		r.t.Fatalf("%v", err)
	}
	return d
}

func TestARestoredTrackerFindsTheSameFailures(t *testing.T) {
	carried := 0
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		f := generate.Full(random, 1+random(9))
		if random(4) > 0 {
			f = grammar.New(grammar.Always, f)
		}
		trace := generate.Events(random, f)
		scope, stop := Scope(random(3)), 1+random(len(trace))
		before, after := newRig(t, f, scope), newRig(t, f, scope)
		original := before.NewTracker(Failures)
		before.read(original, trace, 0, stop)
		original.Take(false) // as only what is pending is saved
		d := before.saved(original)
		restored := after.Loader(d)()
		if err := d.Close(); err != nil {
			t.Fatalf("%s on %v, saved after cell %d: %v", f, trace, stop, err)
		}
		before.read(original, trace, stop, len(trace))
		after.read(restored, trace, stop, len(trace))
		want, got := original.Take(true), restored.Take(true)
		if len(got) != len(want) {
			t.Fatalf("%s on %v, saved after cell %d: %q, want %q", f, trace, stop, courses(got), courses(want))
		}
		for i := range want {
			if want[i].Raised.Cell <= int64(stop) {
				carried++
			}
			sameRule := got[i].Rule.String() == want[i].Rule.String()
			got[i].Conjunct, want[i].Conjunct = nil, nil
			if !sameRule || !reflect.DeepEqual(got[i], want[i]) {
				t.Fatalf("%s on %v, saved after cell %d: %+v, want %+v", f, trace, stop, got[i], want[i])
			}
		}
	})
	if carried == 0 {
		t.Error("no failure was raised before its tracker was saved")
	}
}

func TestTheStateOfAnotherPropertyIsRefused(t *testing.T) {
	r := newRig(t, grammar.MustParse("G(a -> F b)"), FirstFailure)
	tracker := r.NewTracker(Failures)
	r.read(tracker, cells("a"), 0, 1)
	d := r.saved(tracker)
	newRig(t, grammar.MustParse("G(a -> F c)"), FirstFailure).Loader(d)()
	if err := d.Err(); err == nil || !strings.Contains(err.Error(), "speaks of F b") {
		t.Errorf("the error is %v", err)
	}
}
