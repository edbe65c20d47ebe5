package clock

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// A Buffer puts events in order of time. Events of equal time stay in the order that they came.
type Buffer struct {
	schema *event.Schema
	queue  queue[heldEvent]
	// arrivals counts the events that were ever held. The first of them, up to loaded, came from a saved state.
	arrivals, loaded int64
	// caseTime is the latest time since the format last ended a case.
	caseTime int64
	// spare has memory for held events, and single is the batch that Next returns.
	spare  [][]byte
	single event.Batch
}

// A heldEvent is a span of one event, or a span of none that ends its case.
type heldEvent struct {
	span event.Span
	// encoded is its case's id, then the event.
	encoded []byte
}

const mostSpares = 1024

// NewBuffer returns an empty buffer for batches of a schema.
func NewBuffer(schema *event.Schema) Buffer { return Buffer{schema: schema, caseTime: event.NoTime} }

// Hold takes event i of a batch, which counts at the given time.
func (h *Buffer) Hold(at int64, id []byte, b *event.Batch, i int) {
	h.caseTime = max(h.caseTime, at)
	h.push(at, event.Span{IDEnd: len(id), Len: 1}, h.schema.Encode(h.copyOf(id), b, i))
}

// HoldEnd takes the end that the format gives a case. It comes after that case's
// events, and not before the given time.
func (h *Buffer) HoldEnd(notBefore int64, id []byte) {
	h.push(max(h.caseTime, notBefore), event.Span{IDEnd: len(id), Last: true}, h.copyOf(id))
	h.caseTime = event.NoTime
}

func (h *Buffer) copyOf(id []byte) []byte {
	var memory []byte
	if n := len(h.spare); n > 0 {
		memory = h.spare[n-1]
		h.spare = h.spare[:n-1]
	}
	return append(memory[:0], id...)
}

func (h *Buffer) push(at int64, span event.Span, encoded []byte) {
	h.arrivals++
	h.queue.push(at, h.arrivals, heldEvent{span, encoded})
}

// Has reports whether an event counts at the given time or before.
func (h *Buffer) Has(until int64) bool { return len(h.queue) > 0 && h.queue[0].time <= until }

// Next takes out the earliest event, as a batch that is valid until the next call.
// Loaded says that the event came from a saved state.
func (h *Buffer) Next() (b *event.Batch, at int64, loaded bool) {
	entry := h.queue.pop()
	span, encoded := entry.item.span, entry.item.encoded
	b = &h.single
	b.Reset()
	b.Spans = append(b.Spans, span)
	b.Cases = append(b.Cases, encoded[:span.IDEnd]...)
	if span.Len > 0 {
		h.schema.Decode(b, encoded[span.IDEnd:])
	}
	if len(b.Times) > 0 { // a run that needs no times may have loaded events that another run held
		b.Times[0] = entry.time
	}
	if len(h.spare) < mostSpares {
		h.spare = append(h.spare, encoded)
	}
	return b, entry.time, entry.order <= h.loaded
}

// Save writes the events by the names of what they show, so that a run with another
// schema can read them; see docs/state.md.
func (h *Buffer) Save(to *wire.Encoder) {
	to.Count(len(h.queue))
	for _, entry := range slices.SortedFunc(slices.Values(h.queue), queued[heldEvent].compare) {
		span, encoded := entry.item.span, entry.item.encoded
		to.Int(entry.time)
		to.Bytes(encoded[:span.IDEnd])
		to.Bool(span.Len > 0)
		if span.Len > 0 {
			h.single.Reset()
			h.schema.Decode(&h.single, encoded[span.IDEnd:])
			h.saveEvent(to, &h.single)
		}
	}
}

func (h *Buffer) saveEvent(to *wire.Encoder, b *event.Batch) {
	to.Int(b.Lines[0])
	var holding []uint64
	for bit, o := range h.schema.Observations {
		if b.Observed[bit/64]>>(bit%64)&1 == 1 {
			holding = append(holding, to.Number(o.String()))
		}
	}
	to.Count(len(holding))
	for _, name := range holding {
		to.Uint(name)
	}
	to.Count(len(h.schema.Fields))
	for i, f := range h.schema.Fields {
		to.Name(f.Name)
		clauses.SaveValue(to, f, b.Values.At(i))
	}
	if h.schema.Texts {
		to.Bytes(b.Texts.At(0))
	} else {
		to.Text("")
	}
}

// Load fills an empty buffer with what Save wrote, and returns how many events that was.
func (h *Buffer) Load(d *wire.Decoder) int {
	for range d.Count() {
		at := d.Int()
		id := d.Bytes()
		isEvent := d.Bool()
		if isEvent {
			h.push(at, event.Span{IDEnd: len(id), Len: 1}, h.schema.Encode(h.copyOf(id), h.loadEvent(d, at), 0))
		} else {
			h.push(at, event.Span{IDEnd: len(id), Last: true}, h.copyOf(id))
		}
	}
	h.loaded = h.arrivals
	return len(h.queue)
}

func (h *Buffer) loadEvent(d *wire.Decoder, at int64) *event.Batch {
	b := &h.single
	b.Reset()
	b.Lines = append(b.Lines, d.Int())
	b.Times = append(b.Times, at)
	b.Observed = append(b.Observed, make([]uint64, h.schema.Words())...)
	for range d.Count() {
		name := d.Name()
		bit := slices.IndexFunc(h.schema.Observations, func(o grammar.Observation) bool { return o.String() == name })
		if bit >= 0 {
			b.Observed[bit/64] |= 1 << (bit % 64)
		}
	}
	values := map[event.Field][]byte{}
	for range d.Count() {
		f, value := clauses.LoadValue(d)
		values[f] = value
	}
	for _, f := range h.schema.Fields {
		b.Values.Add(values[f])
	}
	b.Texts.Add(d.Bytes())
	b.Details = append(b.Details, event.Detail{})
	return b
}
