package runner

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A position is a cell of a case with its line in the source, and the deadline
// that has passed since, or event.NoTime.
type position struct{ cell, line, deadline int64 }

// decisions remembers, until a case ends, where each of its verdicts became
// certain. Varints keep that to a few bytes each, for a million open cases.
type decisions []byte

func (d *decisions) add(at position, properties []int) {
	if *d == nil { // which spares it growing from nothing in four steps
		*d = make(decisions, 0, 48)
	}
	for _, n := range [...]int64{at.cell, at.line, at.deadline - event.NoTime, int64(len(properties))} {
		*d = binary.AppendUvarint(*d, uint64(n))
	}
	for _, p := range properties {
		*d = binary.AppendUvarint(*d, uint64(p))
	}
}

// read sets the positions of the decided properties.
func (d decisions) read(byProperty []position) {
	next := func() int64 {
		n, size := binary.Uvarint(d)
		d = d[size:]
		return int64(n)
	}
	for len(d) > 0 {
		at := position{next(), next(), next() + event.NoTime}
		for range next() {
			byProperty[next()] = at
		}
	}
}
