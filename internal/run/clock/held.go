package clock

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// A Held is an event, or the end of a case, that is kept outside its batch.
type Held struct {
	span event.Span
	// encoded is the id of the case, followed by the event if there is one.
	encoded []byte
	Line    int64
	// Loaded says that it came from a saved state.
	Loaded bool
}

// IsEnd reports whether e is the end of a case.
func (e *Held) IsEnd() bool { return e.span.Len == 0 }

// Case returns the id of its case.
func (e *Held) Case() string { return string(e.encoded[:e.span.IDEnd]) }

const mostSpares = 1024

// A Packer converts between a [Held] and its other forms: a batch, or a part of a saved state.
type Packer struct {
	schema *event.Schema
	// spare has memory to use again, and single is the batch that Unpack returns.
	spare  [][]byte
	single event.Batch
}

// NewPacker returns a packer for batches of a schema.
func NewPacker(schema *event.Schema) Packer { return Packer{schema: schema} }

// Pack returns event i of a batch, to be held.
func (p *Packer) Pack(id []byte, b *event.Batch, i int) Held {
	return Held{span: event.Span{IDEnd: len(id), Len: 1}, encoded: p.schema.Encode(p.copyOf(id), b, i), Line: b.Lines[i]}
}

// PackEnd returns the end that the format gives a case, to be held.
func (p *Packer) PackEnd(id []byte) Held {
	return Held{span: event.Span{IDEnd: len(id), Last: true}, encoded: p.copyOf(id)}
}

func (p *Packer) copyOf(id []byte) []byte {
	var memory []byte
	if n := len(p.spare); n > 0 {
		memory = p.spare[n-1]
		p.spare = p.spare[:n-1]
	}
	return append(memory[:0], id...)
}

// Unpack returns e with the given time, as a batch that is valid until the next call. It takes
// the memory of e, so e must not be used again.
func (p *Packer) Unpack(e Held, at int64) *event.Batch {
	b := &p.single
	b.Reset()
	b.Spans = append(b.Spans, e.span)
	b.Cases = append(b.Cases, e.encoded[:e.span.IDEnd]...)
	if !e.IsEnd() {
		p.schema.Decode(b, e.encoded[e.span.IDEnd:])
	}
	if len(b.Times) > 0 { // a run that needs no times may have loaded events that another run held
		b.Times[0] = at
	}
	if len(p.spare) < mostSpares {
		p.spare = append(p.spare, e.encoded)
	}
	return b
}

// SaveWaiting is like [Buffer.Save], for the events that wait in a screen.
func (p *Packer) SaveWaiting(to *wire.Encoder, s *Screen[Held]) {
	to.Count(len(s.All()))
	for _, w := range s.All() {
		p.save(to, w.Time, w.Item)
	}
}

func (p *Packer) save(to *wire.Encoder, at int64, e Held) {
	to.Int(at)
	to.Bytes(e.encoded[:e.span.IDEnd])
	to.Bool(!e.IsEnd())
	if !e.IsEnd() {
		p.single.Reset()
		p.schema.Decode(&p.single, e.encoded[e.span.IDEnd:])
		p.saveEvent(to, &p.single)
	}
}

func (p *Packer) saveEvent(to *wire.Encoder, b *event.Batch) {
	to.Int(b.Lines[0])
	var holding []uint64
	for bit, o := range p.schema.Observations {
		if b.Observed[bit/64]>>(bit%64)&1 == 1 {
			holding = append(holding, to.Number(o.String()))
		}
	}
	to.Count(len(holding))
	for _, name := range holding {
		to.Uint(name)
	}
	to.Count(len(p.schema.Fields))
	for i, f := range p.schema.Fields {
		to.Name(f.Name)
		clauses.SaveValue(to, f, b.Values.At(i))
	}
	if p.schema.Texts {
		to.Bytes(b.Texts.At(0))
	} else {
		to.Text("")
	}
}

// LoadWaiting fills an empty screen with what SaveWaiting wrote, and returns how many events that was.
func (p *Packer) LoadWaiting(d *wire.Decoder, s *Screen[Held]) int {
	for range d.Count() {
		s.Add(p.load(d))
	}
	return len(s.All())
}

func (p *Packer) load(d *wire.Decoder) (at int64, e Held) {
	at = d.Int()
	id := d.Bytes()
	if isEvent := d.Bool(); isEvent {
		e = p.Pack(id, p.loadEvent(d, at), 0)
	} else {
		e = p.PackEnd(id)
	}
	e.Loaded = true
	return at, e
}

func (p *Packer) loadEvent(d *wire.Decoder, at int64) *event.Batch {
	b := &p.single
	b.Reset()
	b.Lines = append(b.Lines, d.Int())
	b.Times = append(b.Times, at)
	b.Observed = append(b.Observed, make([]uint64, p.schema.Words())...)
	for range d.Count() {
		name := d.Name()
		bit := slices.IndexFunc(p.schema.Observations, func(o grammar.Observation) bool { return o.String() == name })
		if bit >= 0 {
			b.Observed[bit/64] |= 1 << (bit % 64)
		}
	}
	values := map[event.Field][]byte{}
	for range d.Count() {
		f, value := clauses.LoadValue(d)
		values[f] = value
	}
	for _, f := range p.schema.Fields {
		b.Values.Add(values[f])
	}
	b.Texts.Add(d.Bytes())
	b.Details = append(b.Details, event.Detail{})
	return b
}
