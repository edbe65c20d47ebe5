// Package project picks one property's observations out of those of a run.
package project

import "github.com/rulerunner/rulerunner/grammar"

// An Index finds the bit that a run's cells have for an observation.
type Index map[string]int

// NewIndex numbers the observations in order.
func NewIndex(observations []grammar.Observation) Index {
	index := Index{}
	for i, o := range observations {
		index[o.String()] = i
	}
	return index
}

// A Projection has the run's bit for each of a property's observations, or -1.
type Projection []int

// Onto returns the projection onto the given observations.
func (index Index) Onto(observations []grammar.Observation) Projection {
	p := make(Projection, len(observations))
	for i, o := range observations {
		bit, ok := index[o.String()]
		if p[i] = bit; !ok {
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
