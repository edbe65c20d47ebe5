// Package pack turns the reference evaluator's cells into the events that engines take.
package pack

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// A Packer makes batches of one schema.
type Packer struct {
	schema   event.Schema
	bits     map[string][]int // by label
	computer *computer
}

// New returns a packer.
func New(schema event.Schema) *Packer {
	p := &Packer{schema, map[string][]int{}, newComputer(schema.Fields)}
	for bit, o := range schema.Observations {
		p.bits[o.Label()] = append(p.bits[o.Label()], bit)
	}
	return p
}

// Add appends a cell to a batch, as a span of the given case. Its line is its place in the batch.
func (p *Packer) Add(b *event.Batch, id string, c reference.Cell, last bool) {
	b.Cases = append(b.Cases, id...)
	b.Spans = append(b.Spans, event.Span{IDEnd: len(b.Cases), Len: 1, Last: last})
	b.Lines, b.Times = append(b.Lines, int64(len(b.Lines)+1)), append(b.Times, c.Time)
	observed := make([]uint64, p.schema.Words())
	for _, label := range c.Labels {
		for _, bit := range p.bits[label] {
			observed[bit/64] |= 1 << (bit % 64)
		}
	}
	b.Observed = append(b.Observed, observed...)
	computed := p.computer.compute(c.Fields)
	for _, f := range p.schema.Fields {
		if f.Computed != 0 {
			b.Values.Add(computed[f])
		} else {
			b.Values.Add(plainValue(f, c.Fields[f.Name]))
		}
	}
	if p.schema.Texts {
		b.Texts.Add(nil)
	}
	if p.schema.Details {
		b.Details = append(b.Details, event.Detail{Names: slices.Clone(c.Labels)})
	}
}

func plainValue(f event.Field, text string) []byte {
	if !f.Number {
		return []byte(text)
	}
	if n := new(value.Number); reference.IsNumber(text) && n.Parse([]byte(text), value.Point) {
		return n.Append(nil)
	}
	return nil
}

// Err returns the first error in computing a field. The batches then lack some values.
func (p *Packer) Err() error { return p.computer.err }

// Trace returns a batch with the cells of a single trace.
func (p *Packer) Trace(trace []reference.Cell) *event.Batch {
	b := &event.Batch{}
	for _, c := range trace {
		p.Add(b, "", c, false)
	}
	return b
}
