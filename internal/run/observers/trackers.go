package observers

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// bySlot has a value for each case. The value is zero while nothing is known of the case.
type bySlot[T any] []T

// at returns a pointer that is valid until a call with a higher slot.
func (s *bySlot[T]) at(slot int) *T {
	if slot >= len(*s) {
		*s = append(*s, make([]T, slot+1-len(*s))...)
	}
	return &(*s)[slot]
}

// get returns a case's value without making room for it.
func (s bySlot[T]) get(slot int) (value T) {
	if slot < len(s) {
		return s[slot]
	}
	return value
}

// explainers makes each property's explainer when it is first needed.
type explainers struct {
	run        *runner.Run
	scope      explain.Scope
	byProperty []*explain.Explainer
}

func newExplainers(run *runner.Run, scope explain.Scope) explainers {
	return explainers{run, scope, make([]*explain.Explainer, len(run.Properties))}
}

func (e explainers) of(property int) (_ *explain.Explainer, err error) {
	if e.byProperty[property] == nil {
		e.byProperty[property], err = explain.New(e.run.Properties[property], e.run.Schema, e.scope)
	}
	return e.byProperty[property], err
}

// trackers has, by property, the trackers that follow one case. A property without a tracker has nil.
type trackers []*explain.Tracker

// read gives each tracker the events in the range [from, to). With an error, it returns the property that overflowed.
func (all trackers) read(b *event.Batch, from, to int) (property int, _ error) {
	for p, t := range all {
		if t == nil {
			continue
		}
		if err := t.Read(b, from, to); err != nil {
			return p, err
		}
	}
	return 0, nil
}

func (all trackers) due() int64 {
	due := engine.Never
	for _, t := range all {
		if t != nil {
			due = min(due, t.Due())
		}
	}
	return due
}

func (all trackers) tick(time int64) {
	for _, t := range all {
		if t != nil {
			t.Tick(time)
		}
	}
}

func (all trackers) close() {
	for _, t := range all {
		if t != nil {
			t.Close()
		}
	}
}
