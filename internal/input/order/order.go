// Package order sorts the events of an input by one or more fields.
//
// It has to hold them all, and so holds little of each: its columns of a batch,
// the number of its case and the texts of those fields.
package order

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Sorter takes blocks, is sorted once, and gives blocks back.
type Sorter struct {
	plan  *observe.Plan
	state observe.State // after the last block

	// events has no spans, as caseOf has each event's place in cases.
	events    event.Batch
	caseOf    []int32
	days      []int16
	undecided observe.Undecided
	keys      event.Strings

	cases   []caseInfo
	open    map[string]int32
	entries []entry // after Sort, those not yet given back
}

type caseInfo struct {
	name   string
	events int
	ended  bool // by the format
}

// An entry is an event and its place in the order, as far as two integers tell.
type entry struct {
	major, minor int64
	event        int
}

// New returns an empty Sorter.
func New(plan *observe.Plan) *Sorter { return &Sorter{plan: plan, open: map[string]int32{}} }

// Add copies the events of a block, whose cases have their names.
func (s *Sorter) Add(b *observe.Block) {
	if b.Begun {
		s.state = b.After
	}
	s.undecided.Append(&b.Undecided, len(s.events.Lines))
	s.events.Append(&b.Batch)
	s.days = append(s.days, b.Days...)
	s.keys.Append(&b.SortKeys)
	for i, span := range b.Spans {
		name := b.ID(i)
		id, known := s.open[string(name)]
		if !known {
			id = int32(len(s.cases))
			s.cases = append(s.cases, caseInfo{name: string(name)})
			s.open[s.cases[id].name] = id
		}
		for range span.Len {
			s.caseOf = append(s.caseOf, id)
		}
		s.cases[id].events += span.Len
		if span.Last {
			s.cases[id].ended = true
			delete(s.open, s.cases[id].name)
		}
	}
}

// Sort puts the events in order, and returns warnings about that. Cases that
// the format ends stay whole and in their places, since two may share a name.
// Once the context is done, it returns early and the order is undefined.
func (s *Sorter) Sort(ctx context.Context) (warnings []warning.Notice, _ *record.Problem) {
	if _, problem := s.undecided.Settle(s.events.Times, &s.state); problem != nil {
		return nil, problem
	}
	rankings := make([]*ranking, len(s.plan.SortBy))
	for i := range rankings {
		rankings[i] = newRanking(s, i)
		if problem := rankings[i].rank(); problem != nil {
			return nil, problem
		}
		warnings = append(warnings, rankings[i].warnings...)
	}
	first, later := rankings[0], rankings[1:]
	s.entries = first.entries
	whole := slices.ContainsFunc(s.cases, func(c caseInfo) bool { return c.ended })
	var cancelled atomic.Bool
	defer context.AfterFunc(ctx, func() { cancelled.Store(true) })()
	slices.SortFunc(s.entries, func(a, b entry) int {
		switch {
		case cancelled.Load():
			return 0
		case whole && s.caseOf[a.event] != s.caseOf[b.event]:
			return cmp.Compare(s.caseOf[a.event], s.caseOf[b.event])
		}
		order := first.compare(a, b)
		for i := 0; order == 0 && i < len(later); i++ {
			order = later[i].compare(later[i].entries[a.event], later[i].entries[b.event])
		}
		if order == 0 {
			return cmp.Compare(a.event, b.event)
		}
		return order
	})
	s.keys, s.open = event.Strings{}, nil
	return warnings, nil
}

// Next fills b with the next events, and reports whether there were any.
func (s *Sorter) Next(b *observe.Events) bool {
	const batch = 8192
	b.Reset()
	n, last := min(batch, len(s.entries)), int32(-1)
	for _, e := range s.entries[:n] {
		s.plan.Copy(&b.Batch, &s.events, e.event)
		if len(s.days) > 0 {
			b.Days = append(b.Days, s.days[e.event])
		}
		c := &s.cases[s.caseOf[e.event]]
		if s.caseOf[e.event] != last {
			last = s.caseOf[e.event]
			b.Cases = append(b.Cases, c.name...)
			b.Spans = append(b.Spans, event.Span{IDEnd: len(b.Cases)})
		}
		c.events--
		span := &b.Spans[len(b.Spans)-1]
		span.Len, span.Last = span.Len+1, c.ended && c.events == 0
	}
	s.entries = s.entries[n:]
	return n > 0
}
