package event

import (
	"slices"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/grammar"
)

// An Index finds where the batches of a schema have an observation or a field.
type Index struct {
	Schema
	bits map[string]int
	// Abandoned, once set from any goroutine, makes the steppers that were built on the
	// index fail in the middle of a step, as they do when a state grows too large.
	Abandoned atomic.Bool
}

// NewIndex indexes a schema.
func NewIndex(s Schema) *Index {
	x := &Index{Schema: s, bits: map[string]int{}}
	for i, o := range s.Observations {
		x.bits[o.String()] = i
	}
	return x
}

// Add extends the schema by what it lacks of the given needs.
func (x *Index) Add(needs Schema) {
	for _, o := range needs.Observations {
		key := o.String()
		if _, known := x.bits[key]; !known {
			x.bits[key], x.Observations = len(x.Observations), append(x.Observations, o)
		}
	}
	for _, f := range needs.Fields {
		if !slices.Contains(x.Fields, f) {
			x.Fields = append(x.Fields, f)
		}
	}
	x.Timed = x.Timed || needs.Timed
}

// A Projection has the schema's bit for each of a property's observations, or -1.
type Projection []int

// Onto returns the projection onto the given observations.
func (x *Index) Onto(observations []grammar.Observation) Projection {
	p := make(Projection, len(observations))
	for i, o := range observations {
		bit, ok := x.bits[o.String()]
		p[i] = bit
		if !ok {
			p[i] = -1
		}
	}
	return p
}

// Append adds the indexes of the property's observations that a cell shows.
func (p Projection) Append(indexes []int, cell []uint64) []int {
	for i, bit := range p {
		if bit >= 0 && cell[bit/64]>>(bit%64)&1 == 1 {
			indexes = append(indexes, i)
		}
	}
	return indexes
}
