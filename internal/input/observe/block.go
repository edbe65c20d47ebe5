package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Block is what came of the records of one chunk.
type Block struct {
	Events
	Outcome
}

// An Outcome is what a chunk tells the reader besides its events.
type Outcome struct {
	// After is the state that the chunk left, if a Maker has Begun the block.
	After State
	Begun bool
	// Warnings counts the occurrences of each cause.
	Warnings warning.Tally
	// Problem, if not nil, ends the input after the block's events.
	Problem *record.Problem

	// LeftOut counts the records that Where did not keep. Filtered has the observations of
	// Where that have held, in the words that follow those of the schema.
	LeftOut  int64
	Filtered expr.Bits
	// NamedFrom, unless it is 0, says at which event the event field was found, counted from 1.
	NamedFrom int
}

// Reset empties b and keeps its memory.
func (b *Block) Reset() {
	b.Events.Reset()
	b.Warnings.Reset()
	b.Outcome = Outcome{Warnings: b.Warnings, Filtered: b.Filtered[:0]}
}

// failAt ends the input before event n, which has the problem.
func (b *Block) failAt(n int, problem *record.Problem, p *Plan) {
	b.Problem = problem
	b.endAt(n, p)
}

// Events is a batch whose order or times may still change.
type Events struct {
	event.Batch
	// SortKeys has, event by event, the value of each sort key.
	SortKeys event.Strings
	// Days has each event's value.Instant.Day, if the exact times have no year. Times
	// then count from that day, until a Calendar has placed them.
	Days []int16
	// Undecided has the ambiguous dates. If the events are to be sorted, the sorter settles them.
	Undecided Undecided
}

// Reset empties e and keeps its memory.
func (e *Events) Reset() {
	e.Batch.Reset()
	e.SortKeys.Truncate(0)
	e.Days, e.Undecided = e.Days[:0], Undecided{}
}

// trim keeps the first n events in each column.
func (e *Events) trim(n int, p *Plan) {
	p.Truncate(&e.Batch, n)
	e.Days = e.Days[:min(n, len(e.Days))]
	e.SortKeys.Truncate(n * len(p.sortKeys))
}

// endAt keeps the first n events with their spans.
func (e *Events) endAt(n int, p *Plan) {
	e.trim(n, p)
	kept := 0
	for ; n > 0; kept++ {
		if span := &e.Spans[kept]; span.Len > n {
			span.Len, span.Last = n, false
		}
		n -= e.Spans[kept].Len
	}
	e.Spans = e.Spans[:kept]
}

// Undecided lists the events with a date such as 01/02/2024, which is read day
// first for now. Until the events are handed out, a later date may settle the order of day and month.
type Undecided struct {
	dates   []undecidedDate
	problem *record.Problem // about the first date
}

type undecidedDate struct {
	event      int
	monthFirst int64
}

// Append adds the undecided dates of a later block, which starts after the given number of events.
func (u *Undecided) Append(more *Undecided, events int) {
	for _, date := range more.dates {
		u.dates = append(u.dates, undecidedDate{events + date.event, date.monthFirst})
	}
	if u.problem == nil {
		u.problem = more.problem
	}
}

// repeat lists the copy that follows an event, if the event itself is listed.
func (u *Undecided) repeat(event int) {
	if last := len(u.dates) - 1; last >= 0 && u.dates[last].event == event {
		u.dates = append(u.dates, undecidedDate{event + 1, u.dates[last].monthFirst})
	}
}

// Settle corrects the events' times. If the state has no order of day and month,
// it returns the first event that needs that order, and its problem.
func (u *Undecided) Settle(times []int64, state *State) (int, *record.Problem) {
	if u.problem != nil && state.dateOrder == 0 {
		return u.dates[0].event, u.problem
	}
	for _, date := range u.dates {
		if state.dateOrder != value.DayFirst && date.event < len(times) {
			times[date.event] = date.monthFirst
		}
	}
	return 0, nil
}
