// Package route sorts events into their cases. A [Router] does that for a runner,
// and a [Walker] for a command that only wants to see the cells.
package route

import (
	"cmp"
	"iter"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
)

// DefaultMaxOpen is the usual limit on the cases that are open at one time.
const DefaultMaxOpen = 5_000_000

// Options say where cases begin and end.
type Options struct {
	// EndWhen, if set, is an instant formula that makes a cell the last of its case.
	EndWhen *grammar.Formula
	// EndsInSilence says that the caller ends a case that has been silent for too long.
	EndsInSilence bool
	// OpenEnded says that a case stays open where its format ends it.
	OpenEnded bool
	// MaxOpen is zero for the usual limit.
	MaxOpen int
	// Choose, if set, is asked as each case begins which properties judge it.
	Choose func(*Case) engine.Choice
}

// An Observer is told of each case that begins.
type Observer interface{ Begun(*Case) }

// A Router sorts a source's events into their cases. It knows a case by its slot, a
// small number that is used again once the case is released.
type Router struct {
	options Options
	maxOpen int
	schema  *event.Schema
	notices *Notices
	// end is nil without EndWhen.
	end       *endCondition
	observers []Observer
	// numbersTraces says that a source without cases is cut into traces, which get numbers as ids.
	numbersTraces bool

	table    table
	segments []engine.Segment
	// serial is the Serial of the latest case, and named says that some case had an id.
	serial int64
	named  bool
	// open counts the cases that have not ended.
	open int
	// detached counts the cases that the format has ended, and that stayed open all the same.
	detached int
	// traces counts the cases that have been closed to further events. The next trace has the number after.
	traces int64
	// traceID is the buffer for that number.
	traceID []byte
}

const (
	// spansPerBlock is how many cases are looked up together.
	spansPerBlock = 128
	// spansPerRound is few enough that their cases stay in the cache until they are judged.
	spansPerRound = 1024
)

// New returns a router with no cases. It adds what EndWhen reads to the schema, which must not grow afterwards.
func New(o Options, schema *event.Index, notices *Notices) (*Router, error) {
	r := &Router{
		options: o, maxOpen: cmp.Or(o.MaxOpen, DefaultMaxOpen), schema: &schema.Schema, notices: notices,
		numbersTraces: o.EndWhen != nil || o.EndsInSilence, table: newTable(),
	}
	if o.EndWhen == nil {
		return r, nil
	}
	var err error
	r.end, err = newEndCondition(o.EndWhen, schema)
	return r, err
}

// Observe adds an observer.
func (r *Router) Observe(o Observer) { r.observers = append(r.observers, o) }

// Reset prepares for a source whose cases are apart from the earlier ones. Those must all be released.
func (r *Router) Reset() {
	r.table = newTable()
	r.open, r.detached, r.traces = 0, 0, 0
}

// A Cursor is a place in a batch. The zero value is its start.
type Cursor struct {
	// Span has the next Event, and began with SpanStart.
	Span, SpanStart, Event int
}

// AtEnd reports whether nothing of a batch is left.
func (c *Cursor) AtEnd(b *event.Batch) bool { return c.Span == len(b.Spans) }

// Route is Round for a whole batch.
func (r *Router) Route(b *event.Batch, visit func(*event.Batch, []engine.Segment) error) error {
	for at := (Cursor{}); !at.AtEnd(b); {
		if err := r.Round(b, &at, len(b.Lines)+1, visit); err != nil {
			return err
		}
	}
	return nil
}

// Round cuts the next events of a batch, at most so many, into segments, and hands those to visit.
// It takes up to as many again rather than cut a whole case, which an engine may run faster.
// Visit must release each case that a segment ends. The events before a [*Refusal] are visited too.
func (r *Router) Round(b *event.Batch, at *Cursor, most int, visit func(*event.Batch, []engine.Segment) error) error {
	if r.end != nil {
		r.end.engine.Prepare(b, nil)
	}
	r.segments = r.segments[:0]
	refusal := r.routeSpans(b, at, min(at.Span+min(most, spansPerRound), len(b.Spans)), most)
	if len(r.segments) > 0 {
		if err := visit(b, r.segments); err != nil {
			return err
		}
	}
	return refusal
}

// routeSpans adds segments from a cursor on, until that is at the span endSpan or has passed so many events.
func (r *Router) routeSpans(b *event.Batch, at *Cursor, endSpan, most int) error {
	endEvent := at.Event + most
	var room [spansPerBlock]uint32
	for at.Span < endSpan {
		hashes := room[:min(spansPerBlock, endSpan-at.Span)]
		r.table.warm(b, at.Span, hashes)
		for _, hash := range hashes {
			span := b.Spans[at.Span]
			spanEnd := at.SpanStart + span.Len
			end := min(spanEnd, endEvent)
			if span.Last && span.Len <= most {
				end = spanEnd
			}
			if err := r.routeSpan(b, at.Span, hash, at.Event, end, span.Last && end == spanEnd); err != nil {
				return err
			}
			at.Event = end
			if end == spanEnd {
				at.Span++
				at.SpanStart = end
			}
			if end >= endEvent {
				return nil
			}
		}
	}
	return nil
}

// routeSpan adds the segments of some events of a span: several, if cases end among them.
// Last says that the format ends the case after them.
func (r *Router) routeSpan(b *event.Batch, span int, hash uint32, from, end int, last bool) error {
	orderedUntil := from
	id := b.ID(span)
	numbered := len(id) == 0 && r.numbersTraces
	for {
		if numbered {
			r.traceID = strconv.AppendInt(r.traceID[:0], r.traces+1, 10)
			id = r.traceID
			hash = r.table.hash(id)
		}
		slot := r.table.find(id, hash)
		if slot < 0 {
			if from == end { // the format ends a case that has ended already
				return nil
			}
			if r.open == r.maxOpen {
				return &Refusal{Notice: Notice{Trouble: Crowded, Count: int64(r.maxOpen), Case: string(id), Line: b.Lines[from]}}
			}
			slot = r.begin(id, hash)
		}
		if orderedUntil <= from {
			orderedUntil = r.firstStepBack(b, from, end)
		}
		c := r.table.at(slot)
		r.segments = append(r.segments, engine.Segment{Slot: slot, From: from, To: orderedUntil, Before: c.Cells, Judged: c.Judged})
		g := &r.segments[len(r.segments)-1]
		if err := r.assign(b, c, g); err != nil {
			r.segments = r.segments[:len(r.segments)-1]
			return err
		}
		formatEnds := last && g.To == end
		if g.Last || formatEnds && !r.options.OpenEnded {
			g.Last = true
			r.End(slot)
		} else if formatEnds {
			r.detach(slot)
			r.detached++
		}
		from = g.To
		if from == end {
			return nil
		}
	}
}

func (r *Router) begin(id []byte, hash uint32) (slot int) {
	r.serial++
	r.open++
	r.named = r.named || len(id) > 0
	slot = r.table.add(Case{ID: string(id), Serial: r.serial, Time: event.NoTime}, hash)
	for _, o := range r.observers {
		o.Begun(r.table.at(slot))
	}
	if r.options.Choose != nil {
		c := r.table.at(slot)
		c.Judged = r.options.Choose(c)
	}
	return slot
}

// firstStepBack returns the first event after from whose time goes back, or else end.
func (r *Router) firstStepBack(b *event.Batch, from, end int) int {
	for i := from + 1; i < end && r.schema.Timed; i++ {
		if b.Times[i] < b.Times[i-1] {
			return i
		}
	}
	return end
}

// assign gives a case the events of a segment. If an event ends the case, the segment is cut there.
func (r *Router) assign(b *event.Batch, c *Case, g *engine.Segment) error {
	if g.From == g.To {
		return nil
	}
	timed := r.schema.Timed
	if timed && b.Times[g.From] < c.Time {
		return &Refusal{Notice: Notice{Trouble: Backwards, Case: c.ID, Line: b.Lines[g.From], Time: b.Times[g.From], Expected: c.Time}}
	}
	if r.end != nil {
		if err := r.end.cut(b, c, g); err != nil {
			return err
		}
	}
	c.Cells = g.Cell(g.To - 1)
	c.Line = b.Lines[g.To-1]
	if timed {
		c.Time = b.Times[g.To-1]
	} else if len(b.Times) > 0 {
		r.checkTimes(b, c, g)
	}
	return nil
}

// checkTimes notices disorder that no property depends on.
func (r *Router) checkTimes(b *event.Batch, c *Case, g *engine.Segment) {
	for i, time := range b.Times[g.From:g.To] {
		if time == event.NoTime {
			continue
		}
		if time < c.Time {
			r.notices.Add(Notice{Trouble: Backwards, Case: c.ID, Line: b.Lines[g.From+i], Time: time, Expected: c.Time})
		}
		c.Time = time
	}
}

// detach makes the next event with a case's id begin another case.
func (r *Router) detach(slot int) {
	r.table.remove(slot)
	r.traces++
}

// End ends a case. Its slot stays as it is until Release.
func (r *Router) End(slot int) {
	r.detach(slot)
	r.open--
}

// Release frees the slot of a case that gets no more cells.
func (r *Router) Release(slot int) {
	if r.end != nil {
		r.end.engine.Free(slot)
	}
	r.table.release(slot)
}

// At returns the case in a slot. The pointer is valid until the case is released.
func (r *Router) At(slot int) *Case { return r.table.at(slot) }

// Find returns the slot of the open case with that id, or -1.
func (r *Router) Find(id []byte) int { return r.table.find(id, r.table.hash(id)) }

// Open counts the cases that have not ended.
func (r *Router) Open() int { return r.open }

// Named reports whether some case of the run had an id.
func (r *Router) Named() bool { return r.named }

// Cases yields the cases that have not been released, by slot.
func (r *Router) Cases() iter.Seq2[int, *Case] {
	return func(yield func(int, *Case) bool) {
		for slot := range r.table.slots {
			c := r.table.at(slot)
			if c.Serial != 0 && !yield(slot, c) {
				return
			}
		}
	}
}

// OldestFirst lists the slots of the cases that have not been released.
func (r *Router) OldestFirst() []int {
	slots := make([]int, 0, r.open)
	for slot := range r.Cases() {
		slots = append(slots, slot)
	}
	slices.SortFunc(slots, func(a, b int) int { return cmp.Compare(r.table.at(a).Serial, r.table.at(b).Serial) })
	return slots
}
