// Package order sorts the events of an input by a field.
//
// It has to hold them all, and so holds little of each: its columns of a batch,
// the number of its case and the text of that one field.
package order

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// A Sorter takes blocks, is sorted once, and gives blocks back.
type Sorter struct {
	plan  *observe.Plan
	state observe.State // after the last block

	observed            []uint64
	lines               []int64
	details             []event.Detail
	times               []int64
	days                []int16
	undecided           observe.Undecided
	values, texts, keys event.Strings
	caseOf              []int32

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
	s.undecided.Append(&b.Undecided, len(s.lines))
	s.times, s.days = append(s.times, b.Times...), append(s.days, b.Days...)
	appendAll(&s.values, &b.Values)
	s.observed, s.lines, s.details = append(s.observed, b.Observed...), append(s.lines, b.Lines...), append(s.details, b.Details...)
	appendAll(&s.keys, &b.SortKeys)
	appendAll(&s.texts, &b.Texts)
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

func appendAll(to, from *event.Strings) {
	for i := range from.Len() {
		to.Add(from.At(i))
	}
}

func (s *Sorter) key(event int) []byte { return s.keys.At(event) }

// Sort puts the events in order, and returns a warning about it or "". Cases that
// the format ends stay whole and in their places, since two may share a name.
// Once the context is done, it returns early and the order is undefined.
func (s *Sorter) Sort(ctx context.Context) (warning string, _ *observe.Problem) {
	if _, problem := s.undecided.Settle(s.times, &s.state); problem != nil {
		return "", problem
	}
	s.entries = make([]entry, len(s.lines))
	tie, warning, problem := s.rank()
	if problem != nil {
		return "", problem
	}
	whole := slices.ContainsFunc(s.cases, func(c caseInfo) bool { return c.ended })
	var cancelled atomic.Bool
	defer context.AfterFunc(ctx, func() { cancelled.Store(true) })()
	slices.SortFunc(s.entries, func(a, b entry) int {
		switch {
		case cancelled.Load():
			return 0
		case whole && s.caseOf[a.event] != s.caseOf[b.event]:
			return cmp.Compare(s.caseOf[a.event], s.caseOf[b.event])
		case a.major != b.major:
			return cmp.Compare(a.major, b.major)
		case a.minor != b.minor:
			return cmp.Compare(a.minor, b.minor)
		case tie != nil && !bytes.Equal(s.key(a.event), s.key(b.event)):
			return cmp.Or(tie(s.key(a.event), s.key(b.event)), cmp.Compare(a.event, b.event))
		}
		return cmp.Compare(a.event, b.event)
	})
	s.keys, s.open = event.Strings{}, nil
	return warning, nil
}

// Next fills b with the next events, and reports whether there were any.
func (s *Sorter) Next(b *observe.Block) bool {
	const batch = 8192
	b.Reset()
	n, words, last := min(batch, len(s.entries)), s.plan.Words, int32(-1)
	for _, e := range s.entries[:n] {
		b.Observed = append(b.Observed, s.observed[e.event*words:][:words]...)
		b.Lines = append(b.Lines, s.lines[e.event])
		if len(s.times) > 0 {
			b.Times = append(b.Times, s.times[e.event])
		}
		if len(s.days) > 0 {
			b.Days = append(b.Days, s.days[e.event])
		}
		for i := range s.plan.Fields {
			b.Values.Add(s.values.At(e.event*len(s.plan.Fields) + i))
		}
		if s.plan.Texts {
			b.Texts.Add(s.texts.At(e.event))
		}
		if s.plan.Details {
			b.Details = append(b.Details, s.details[e.event])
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
