package runner

import (
	"io"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// An Observer adds to a run what its verdicts do not need. It hears of more by also
// being a [StepObserver], a [CellObserver], a [TimeObserver], a [Summarizer], a [Keeper],
// an [Annex] or an [io.Closer]. Observers are called in the order that [New] was given them.
type Observer interface {
	// Attach comes before the engine starts. The observer may add to the run's schema and its requests.
	Attach(*Run) error
	// Finished comes when a judged case gets no more cells.
	Finished(*Outcome) error
}

// A StepObserver is told of each step that decides a property which it heeds; see
// [Run.Heed]. If the run has a [CellObserver], it is told of every step.
type StepObserver interface {
	Stepped(*Step) error
}

// A CellObserver is shown a part of a segment once the engine has run it: the events of the batch
// in the range [from, to).
type CellObserver interface {
	Read(c *route.Case, g *engine.Segment, b *event.Batch, from, to int) error
}

// A TimeObserver has deadlines of its own in a case.
type TimeObserver interface {
	// Due returns the earliest time at which a tick matters to the observer, or engine.Never.
	Due(slot int) int64
	// Tick says that the case will have no cell before the given time.
	Tick(c *route.Case, slot int, time int64) error
}

// A Summarizer has work left when the run's summary is asked for.
type Summarizer interface {
	Summarize(*Summary) error
}

// A Step is some cells of a case, or a tick, with what they decided. It is valid during the call.
type Step struct {
	Case *route.Case
	Slot int
	// At is where the step ends.
	At Position
	// Decided lists the properties whose verdicts became certain.
	Decided []int
	// Verdicts is by property. Only the verdicts of the decided properties mean anything.
	Verdicts []translate.Verdict
	// Results go out after the step. An observer may change the list.
	Results []Result
}

// An Outcome is a case that gets no more cells. It is valid during the call.
type Outcome struct {
	Case *route.Case
	Slot int
	// Verdicts is by property, as the last cell left them. The verdicts of the triggers follow.
	Verdicts []translate.Verdict
	// Ended says that the case has ended, so that "presumably" no longer holds.
	Ended bool
	// WithSource says that the case was open until its source ended.
	WithSource bool
	// Violated says that the case violates some property.
	Violated bool
	// Results go out after the case is finished, also if an observer fails. They are
	// in the order of their properties. An observer may change the list.
	Results []Result
}

// Violates reports whether the case violates a property.
func (o *Outcome) Violates(property int) bool {
	v := o.Verdicts[property]
	return v == translate.Violated || o.Ended && v == translate.PresumablyViolated
}

// An audience is the observers of a run, sorted by what each wants to hear.
type audience struct {
	all         []Observer
	steps       []StepObserver
	cells       []CellObserver
	times       []TimeObserver
	summarizers []Summarizer
	closers     []io.Closer
	keepers     []Keeper
}

func newAudience(observers []Observer) audience {
	return audience{
		all: observers, steps: thatAre[StepObserver](observers), cells: thatAre[CellObserver](observers), times: thatAre[TimeObserver](observers),
		summarizers: thatAre[Summarizer](observers), closers: thatAre[io.Closer](observers), keepers: thatAre[Keeper](observers),
	}
}

func thatAre[Role any](observers []Observer) (found []Role) {
	for _, o := range observers {
		if role, ok := o.(Role); ok {
			found = append(found, role)
		}
	}
	return found
}

func (a *audience) read(c *route.Case, g *engine.Segment, b *event.Batch, from, to int) error {
	for _, o := range a.cells {
		if err := o.Read(c, g, b, from, to); err != nil {
			return err
		}
	}
	return nil
}

func (a *audience) stepped(s *Step) error {
	for _, o := range a.steps {
		if err := o.Stepped(s); err != nil {
			return err
		}
	}
	return nil
}

func (a *audience) finished(outcome *Outcome) error {
	for _, o := range a.all {
		if err := o.Finished(outcome); err != nil {
			return err
		}
	}
	return nil
}

// keeper returns nil if no observer is a Keeper.
func (a *audience) keeper() Keeper {
	if len(a.keepers) == 0 {
		return nil
	}
	return a.keepers[0]
}

func (a *audience) causes() Causes {
	if a.keeper() == nil {
		return noCauses
	}
	return a.keeper().Causes()
}
