package runner

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A Position is a point in a case.
type Position struct {
	// Cell is the last cell before the point, and Line is that cell's line in its batch.
	Cell, Line int64
	// Deadline is the time that has passed since that cell, or event.NoTime.
	Deadline int64
}

// LastCell returns the position of a case's latest cell.
func LastCell(c *route.Case) Position { return Position{c.Cells, c.Line, event.NoTime} }

// recordDecisions remembers, until a case ends, where some of its verdicts became
// certain. Varints keep that to a few bytes each, for a million open cases.
func recordDecisions(c *route.Case, at Position, properties []int) {
	if c.Decisions == nil {
		encoded := make([]byte, 0, 48) // which spares it growing from nothing in four steps
		c.Decisions = &encoded
	}
	encoded := *c.Decisions
	for _, n := range [...]int64{at.Cell, at.Line, at.Deadline - event.NoTime, int64(len(properties))} {
		encoded = binary.AppendUvarint(encoded, uint64(n))
	}
	for _, p := range properties {
		encoded = binary.AppendUvarint(encoded, uint64(p))
	}
	*c.Decisions = encoded
}

// readDecisions sets the position of each property that recordDecisions was told of.
func readDecisions(c *route.Case, byProperty []Position) {
	if c.Decisions == nil {
		return
	}
	encoded := *c.Decisions
	next := func() int64 {
		n, size := binary.Uvarint(encoded)
		encoded = encoded[size:]
		return int64(n)
	}
	for len(encoded) > 0 {
		at := Position{next(), next(), next() + event.NoTime}
		for range next() {
			byProperty[next()] = at
		}
	}
}
