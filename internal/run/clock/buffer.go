package clock

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// A Buffer keeps events in two stages. They first wait in the order that they came, and are
// then held in order of time. Events of equal time stay in the order that they came.
type Buffer struct {
	Waiting Screen[Event]

	schema *event.Schema
	queue  queue[Event]
	// arrivals counts the events that were ever held.
	arrivals int64
	// caseTime is the latest time since the format last ended a case.
	caseTime int64
	// spare has memory for events, and single is the batch that Unpack returns.
	spare  [][]byte
	single event.Batch
}

// An Event is a span of one event, or a span of none that ends its case.
type Event struct {
	span event.Span
	// encoded is its case's id, then the event.
	encoded []byte
	Line    int64
	// Loaded says that it came from a saved state.
	Loaded bool
}

// IsEnd reports whether it only ends its case.
func (e *Event) IsEnd() bool { return e.span.Len == 0 }

// Case returns the id of its case.
func (e *Event) Case() string { return string(e.encoded[:e.span.IDEnd]) }

const mostSpares = 1024

// NewBuffer returns an empty buffer for batches of a schema.
func NewBuffer(schema *event.Schema) Buffer { return Buffer{schema: schema, caseTime: event.NoTime} }

// Add makes event i of a batch wait.
func (h *Buffer) Add(id []byte, b *event.Batch, i int) {
	at := event.NoTime
	if i < len(b.Times) {
		at = b.Times[i]
	}
	h.Waiting.Add(at, h.Pack(id, b, i))
}

// AddEnd makes the end wait that the format gives a case.
func (h *Buffer) AddEnd(id []byte) { h.Waiting.Add(event.NoTime, h.packEnd(id)) }

// Pack returns event i of a batch, to be held.
func (h *Buffer) Pack(id []byte, b *event.Batch, i int) Event {
	return Event{span: event.Span{IDEnd: len(id), Len: 1}, encoded: h.schema.Encode(h.copyOf(id), b, i), Line: b.Lines[i]}
}

func (h *Buffer) packEnd(id []byte) Event {
	return Event{span: event.Span{IDEnd: len(id), Last: true}, encoded: h.copyOf(id)}
}

// Hold takes an event that has waited, and counts at the given time. An end comes after its
// case's events, and not before that time.
func (h *Buffer) Hold(at int64, e Event) {
	h.caseTime = max(h.caseTime, at)
	if e.IsEnd() {
		at, h.caseTime = h.caseTime, event.NoTime
	}
	h.push(at, e)
}

// Rewind makes the held events count no later than a time. It returns those that it has moved, as they were.
func (h *Buffer) Rewind(to int64) (moved []Waiting[Event]) {
	held := h.queue
	h.queue, h.caseTime = nil, min(h.caseTime, to)
	for len(held) > 0 {
		entry := held.pop()
		if entry.time > to && !entry.item.IsEnd() {
			moved = append(moved, Waiting[Event]{Time: entry.time, Item: entry.item})
		}
		h.push(min(entry.time, to), entry.item)
	}
	return moved
}

func (h *Buffer) copyOf(id []byte) []byte {
	var memory []byte
	if n := len(h.spare); n > 0 {
		memory = h.spare[n-1]
		h.spare = h.spare[:n-1]
	}
	return append(memory[:0], id...)
}

func (h *Buffer) push(at int64, e Event) {
	h.arrivals++
	h.queue.push(at, h.arrivals, e)
}

// First returns the time of the earliest event that is held, if there is one.
func (h *Buffer) First() (at int64, found bool) {
	if len(h.queue) == 0 {
		return 0, false
	}
	return h.queue[0].time, true
}

// Next takes out the earliest event that is held.
func (h *Buffer) Next() Event { return h.queue.pop().item }

// Unpack uses an event up. It returns it with the given time, as a batch that is valid until the next call.
func (h *Buffer) Unpack(e Event, at int64) *event.Batch {
	b := &h.single
	b.Reset()
	b.Spans = append(b.Spans, e.span)
	b.Cases = append(b.Cases, e.encoded[:e.span.IDEnd]...)
	if !e.IsEnd() {
		h.schema.Decode(b, e.encoded[e.span.IDEnd:])
	}
	if len(b.Times) > 0 { // a run that needs no times may have loaded events that another run held
		b.Times[0] = at
	}
	if len(h.spare) < mostSpares {
		h.spare = append(h.spare, e.encoded)
	}
	return b
}

// Save writes the held events by the names of what they show, so that a run with another
// schema can read them; see docs/state.md.
func (h *Buffer) Save(to *wire.Encoder) {
	to.Count(len(h.queue))
	for _, entry := range slices.SortedFunc(slices.Values(h.queue), queued[Event].compare) {
		h.save(to, entry.time, entry.item)
	}
}

// SaveWaiting is Save for the events that wait.
func (h *Buffer) SaveWaiting(to *wire.Encoder) {
	to.Count(len(h.Waiting.All()))
	for _, w := range h.Waiting.All() {
		h.save(to, w.Time, w.Item)
	}
}

func (h *Buffer) save(to *wire.Encoder, at int64, e Event) {
	to.Int(at)
	to.Bytes(e.encoded[:e.span.IDEnd])
	to.Bool(!e.IsEnd())
	if !e.IsEnd() {
		h.single.Reset()
		h.schema.Decode(&h.single, e.encoded[e.span.IDEnd:])
		h.saveEvent(to, &h.single)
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
		at, e := h.load(d)
		h.caseTime = at // so that an end which is still to come follows them all
		h.push(at, e)
	}
	return len(h.queue)
}

// LoadWaiting is Load for what SaveWaiting wrote.
func (h *Buffer) LoadWaiting(d *wire.Decoder) int {
	for range d.Count() {
		h.Waiting.Add(h.load(d))
	}
	return len(h.Waiting.All())
}

func (h *Buffer) load(d *wire.Decoder) (at int64, e Event) {
	at = d.Int()
	id := d.Bytes()
	if isEvent := d.Bool(); isEvent {
		e = h.Pack(id, h.loadEvent(d, at), 0)
	} else {
		e = h.packEnd(id)
	}
	e.Loaded = true
	return at, e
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
