package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A layout says where a batch has what a system reads.
type layout struct {
	// bits has the schema's bit for each observation of the system, and columns
	// the schema's column for each field of the system.
	bits    event.Projection
	columns []int
	// An event takes this many words of a batch's observations, and this many of its values.
	words, fields int
}

func newLayout(system *linear.System, schema *event.Index) layout {
	l := layout{bits: schema.Onto(system.Observations), words: schema.Words(), fields: len(schema.Fields)}
	for _, field := range system.Fields {
		l.columns = append(l.columns, slices.Index(schema.Fields, field))
	}
	return l
}

// observes reads the bit of a plain observation.
func (l *layout) observes(observed []uint64, observation int) truth {
	bit := uint(l.bits[observation])
	return truth(observed[bit/64] >> (bit % 64) & 1)
}

// mark sets the bit of a plain observation.
func (l *layout) mark(observed []uint64, observation int) {
	bit := l.bits[observation]
	observed[bit/64] |= 1 << (bit % 64)
}
