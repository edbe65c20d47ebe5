package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Block holds what came of the records of one chunk.
type Block struct {
	event.Batch
	// SortKeys has, event by event, the value of each sort key.
	SortKeys event.Strings
	// Days has each event's value.Instant.Day, if the exact times have no year. Times
	// then count from that day, until a Calendar has placed them.
	Days []int16
	// Undecided has the ambiguous dates. If the events are to be sorted, the sorter settles them.
	Undecided Undecided

	// After is the state that the chunk left, if a Maker has Begun the block.
	After State
	Begun bool
	// Warnings counts the occurrences of each cause.
	Warnings warning.Tally
	// Problem, if not nil, ends the input after these events.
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
	b.Batch.Reset()
	b.SortKeys.Truncate(0)
	b.Warnings.Reset()
	*b = Block{Batch: b.Batch, SortKeys: b.SortKeys, Days: b.Days[:0], Warnings: b.Warnings, Filtered: b.Filtered[:0]}
}

// trim keeps the first n events in each column.
func (b *Block) trim(n int, p *Plan) {
	p.Truncate(&b.Batch, n)
	b.Days = b.Days[:min(n, len(b.Days))]
	b.SortKeys.Truncate(n * len(p.sortKeys))
}

// failAt ends the input before event n, which has the problem.
func (b *Block) failAt(n int, problem *record.Problem, p *Plan) {
	b.Problem = problem
	b.trim(n, p)
	kept := 0
	for ; n > 0; kept++ {
		if span := &b.Spans[kept]; span.Len > n {
			span.Len, span.Last = n, false
		}
		n -= b.Spans[kept].Len
	}
	b.Spans = b.Spans[:kept]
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
