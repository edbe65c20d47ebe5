package explain

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
)

// A Reason is why an obligation failed.
type Reason struct {
	// Facts are true of the case, and any case that they are true of fails too.
	Facts []Fact
	// Also has the other conditions that the same event failed. Any one would do as well.
	Also []Fact
	// Delay is zero unless something was due in a window in time.
	Delay Delay
}

// A Kind is what a fact is about.
type Kind uint8

// The kinds.
const (
	// Seen says whether Formula, an observation, a comparison or a constant, holds in the cell At.
	Seen Kind = iota
	// Edge says whether At is the last cell, or the first if the window looks back.
	// With a window of n cells, it says that there is no cell that far from At.
	Edge
	// Gap says whether the time from the cell From to At is in the window.
	Gap
	// Throughout says that Formula holds in each cell of the window of At, or in none.
	Throughout
	// Counted says that Formula holds in Count cells of the window of At, and
	// whether that meets the Threshold.
	Counted
)

// A Fact is one statement about a case.
type Fact struct {
	Kind    Kind
	Formula *grammar.Formula
	Holds   bool
	At      Event
	// Place is that of At.
	Place Place
	// Frozen has the value of each $f in Formula.
	Frozen []Frozen

	// Value is that of the field that a Seen comparison reads, or empty if it is
	// missing. For a plain observation it is the event's name, if that is known.
	Value string
	// Sides has the figures of a Seen comparison of terms. Value is then that of [Fact.Subject].
	Sides []Figure
	From  Event
	// Window is for all kinds but Seen, which has that of its first aggregate, if any.
	Window Window
	// Stop, if not 0, is the furthest cell of the window that the fact speaks of.
	Stop int64
	// Open says that the window goes on past the cells that were read.
	Open      bool
	Count     int
	Threshold grammar.Threshold
	// Latest has the last few of the cells that were counted, or aggregated.
	Latest []Event
	// Misses are the events that came nearest to a Formula which held nowhere, or
	// too seldom. The best is first.
	Misses []NearMiss

	// node is the part of the obligation that it is about.
	node *node
}

// A Frozen is a value with the cell that it was taken from.
type Frozen struct {
	Value
	Cell int64
}

// A Place is where a cell lies, seen from the one that raised the obligation.
type Place uint8

// The places. Next and Previous are for cells that the formula steps to.
const (
	Here Place = iota
	Next
	Previous
	Later
	Earlier
)

// A Direction is the way that a window looks.
type Direction int8

// The directions.
const (
	Backwards Direction = iota - 1
	BothWays
	Forwards
)

// A Window is the cells at some distances from a cell.
type Window struct {
	Direction Direction
	Cells     grammar.Bound
	// Period is nil if time does not matter.
	Period *grammar.Period
}

// A Flaw is what kept an event from being the one that was asked for.
type Flaw uint8

// The flaws.
const (
	// Unfit is for one in the window that fails a condition.
	Unfit Flaw = iota
	// TooFar is for one beyond the window, and TooNear for one short of it.
	TooFar
	TooNear
	// Blocked is for one beyond the fact's Stop.
	Blocked
	// WrongSide is for one that came before what it should follow, or the reverse.
	WrongSide
)

// A NearMiss is an event that almost met an obligation. It may lie after the cell that settled that.
type NearMiss struct {
	Event
	Flaw Flaw
	// Facts has the conditions that an Unfit one fails.
	Facts []Fact
}

// Apart returns the time between two events.
func Apart(a, b Event) time.Duration { return apart(a.Time, b.Time) }

// apart is grammar.Forever for times that are further apart than a Duration holds.
func apart(s, t int64) time.Duration {
	return time.Duration(min(uint64(max(s, t))-uint64(min(s, t)), uint64(grammar.Forever)))
}

// Conditions lists the comparisons that the reason, or its best near miss, found false or true.
func (r *Reason) Conditions() (facts []Fact) {
	add := func(list []Fact) {
		for _, f := range list {
			if f.Kind == Seen && f.Formula.Observation.Comparator != "" {
				facts = append(facts, f)
			}
		}
	}
	add(r.Facts)
	add(r.Also)
	for _, f := range r.Facts {
		if len(f.Misses) > 0 {
			add(f.Misses[0].Facts)
		}
	}
	return facts
}

// A Timing says when something came that was due in a window in time.
type Timing uint8

// The timings. InTime is for a template that asks for an order too, and Untimed for a
// failure that is not about such a window, or whose case was not searched to its end.
const (
	Untimed Timing = iota
	NeverCame
	Early
	Late
	InTime
)

// A Delay is when something came that was due in a window in time.
type Delay struct {
	Timing Timing
	// By is how far it was past the window, and negative if it fell short of the window.
	By        time.Duration
	Direction Direction
}

// delayOf takes the time from the cell that a window is measured from.
func delayOf(gap time.Duration, w Window) Delay {
	switch {
	case gap < w.Period.Low:
		return Delay{Early, gap - w.Period.Low, w.Direction}
	case gap > w.Period.High:
		return Delay{Late, gap - w.Period.High, w.Direction}
	}
	return Delay{InTime, 0, w.Direction}
}

// missedWindow returns the delay that the facts show.
func (r *Reason) missedWindow() (d Delay) {
	for _, f := range slices.Concat(r.Facts, r.Also) {
		p := f.Window.Period
		if p == nil || f.Kind == Seen || f.Holds || f.Stop != 0 {
			continue
		}
		if f.Kind == Gap {
			return delayOf(Apart(f.From, f.At), f.Window)
		}
		for _, m := range f.Misses {
			if m.Flaw == TooFar || m.Flaw == TooNear {
				return delayOf(Apart(f.At, m.Event), f.Window)
			}
		}
		if f.Kind == Throughout && p.High != grammar.Forever && !f.Open {
			d = Delay{Timing: NeverCame, Direction: f.Window.Direction}
		}
	}
	return d
}

// A Role is the part that an event plays in a reason.
type Role uint8

// The roles.
const (
	Decisive Role = iota
	Missed
)

// A Mention is an event that a reason names.
type Mention struct {
	Event
	Role Role
}

// Events lists those that the reason names, with any near miss last. A cell may come twice.
func (r *Reason) Events() (events []Mention) {
	for _, f := range r.Facts {
		if f.Kind == Seen || f.Kind == Gap {
			events = append(events, Mention{f.At, Decisive})
		}
		for _, e := range f.Latest {
			events = append(events, Mention{e, Decisive})
		}
	}
	for _, f := range r.Facts {
		for _, m := range f.Misses {
			events = append(events, Mention{m.Event, Missed})
		}
	}
	return events
}

// Conjoined lists the operands of a conjunction, and theirs.
func Conjoined(f *grammar.Formula) (parts []*grammar.Formula) {
	if f.Op != grammar.And {
		return []*grammar.Formula{f}
	}
	for _, arg := range f.Args {
		parts = append(parts, Conjoined(arg)...)
	}
	return parts
}

// Subject returns the plain observation that a formula asks for besides any conditions, or nil.
func Subject(f *grammar.Formula) *grammar.Formula {
	for _, part := range Conjoined(f) {
		if part.Op == grammar.Observe && part.Observation.Comparator == "" {
			return part
		}
	}
	return nil
}
