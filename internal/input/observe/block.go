package observe

import "github.com/rulerunner/rulerunner/internal/base/event"

// A Block holds the events of one chunk.
type Block struct {
	event.Batch
	// SortKeys has the events' values of the SortBy field.
	SortKeys event.Strings
	// Days has each event's value.Instant.Day, if the exact times have no year. Times
	// then count from that day, until a Calendar has placed them.
	Days []int16
	// Undecided is left to the sorter, if there is one.
	Undecided Undecided

	// After is the state that the chunk left, if a sink has Begun the block.
	After    State
	Begun    bool
	Warnings []CountedWarning
	// Problem, if not nil, ends the input after these events.
	Problem *Problem

	before    State
	shown     []uint64 // the observations that hold in some event
	firstSeen firstSeen
	leftOut   int64 // the records that Where did not keep
}

// Reset empties b and keeps its memory.
func (b *Block) Reset() {
	b.Batch.Reset()
	b.SortKeys.Truncate(0)
	*b = Block{Batch: b.Batch, SortKeys: b.SortKeys, Days: b.Days[:0], shown: b.shown[:0]}
}

// trim keeps the first n events in each column.
func (b *Block) trim(n int, p *Plan) {
	b.Lines, b.Observed = b.Lines[:n], b.Observed[:n*p.Words]
	b.Times, b.Days, b.Details = b.Times[:min(n, len(b.Times))], b.Days[:min(n, len(b.Days))], b.Details[:min(n, len(b.Details))]
	b.Values.Truncate(n * len(p.values))
	b.Texts.Truncate(n)
	b.SortKeys.Truncate(n)
}

// failAt ends the input before event n, which has the problem.
func (b *Block) failAt(n int, problem *Problem, p *Plan) {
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
