package clauses

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A shape is a clause without its arguments. It says how the arguments are packed: the
// starts of the open windows, then the other starts, then the values.
type shape struct {
	key   string
	goals []goalShape
	// weak says that the end of the trace meets the clause.
	weak bool
	// These count the starts of open windows, all starts, and the values.
	open, starts, values int
	// nodeBits has a bit for each goal's node, modulo 64.
	nodeBits uint64

	// waits says when each goal enters its next phase, and measures lists the measures of the waits.
	waits    []wait
	measures []measure

	// tree has the shape's outcomes, if generation is the memo's. byLetter has
	// the decision that each letter leads to.
	tree       *decision
	byLetter   []*decision
	generation int
	// rests says that the shape's clauses are known to stay as they are in a calm cell.
	rests bool
}

// A goalShape is a goal without its arguments.
type goalShape struct {
	node  int
	phase linear.Phase
	// start is the goal's place among the starts, or noStart.
	start int
	// firstValue is the goal's place among the values, and values is how many it has.
	firstValue, values int
}

// A wait ends when the start at some place is longer ago than last.
type wait struct {
	start   int
	measure measure
	last    uint64
}

// newShape returns the shape of goals that are in order.
func newShape(nodes nodeList, key string, goals []goal, weak bool) *shape {
	s := &shape{key: key, weak: weak}
	for _, g := range goals {
		values := len(nodes[g.node].Free)
		s.goals = append(s.goals, goalShape{node: g.node, phase: g.phase, start: noStart, firstValue: s.values, values: values})
		s.values += values
		s.nodeBits |= 1 << (g.node % 64)
	}
	s.placeStarts(nodes, true)
	s.open = s.starts
	s.placeStarts(nodes, false)
	for _, g := range s.goals {
		if g.start == noStart || g.phase == linear.Last {
			continue
		}
		bound := nodes[g.node].Window
		s.waits = append(s.waits, wait{g.start, measureOf(bound), lastOf(bound, g.phase)})
		if !slices.Contains(s.measures, measureOf(bound)) {
			s.measures = append(s.measures, measureOf(bound))
		}
	}
	return s
}

// placeStarts gives the next places to the starts of the open windows, or to all other starts.
func (s *shape) placeStarts(nodes nodeList, open bool) {
	for i, g := range s.goals {
		if nodes.hasStart(g.node, g.phase) && (g.phase == linear.Open) == open {
			s.goals[i].start = s.starts
			s.starts++
		}
	}
}

const startSize = 8

func startAt(packed []byte, place int) int64 {
	return int64(binary.LittleEndian.Uint64(packed[place*startSize:]))
}

func putStart(packed []byte, place int, start int64) {
	binary.LittleEndian.PutUint64(packed[place*startSize:], uint64(start))
}

func appendValue(packed, value []byte) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(value))), value...)
}

// cutValue undoes appendValue. With binary.Uvarint it would be too large to be inlined.
func cutValue(packed []byte) (value, rest []byte) {
	length := 0
	for i := 0; ; i++ {
		length |= int(packed[i]&0x7f) << (7 * uint(i))
		if packed[i] < 0x80 {
			rest = packed[i+1:]
			return rest[:length], rest[length:]
		}
	}
}

// pack appends the arguments of goals that have the shape.
func (s *shape) pack(packed []byte, goals []goal) []byte {
	packed = append(packed, make([]byte, s.starts*startSize)...)
	for i := range goals {
		if place := s.goals[i].start; place != noStart {
			putStart(packed, place, goals[i].start)
		}
		for _, value := range goals[i].values {
			packed = appendValue(packed, value)
		}
	}
	return packed
}

// A goalBuffer is reusable memory for the goals of one clause.
type goalBuffer struct {
	goals []goal
	// values has the values of all the goals.
	values [][]byte
}

// unpackValues returns the values among packed arguments, in the memory of the given slice.
func (s *shape) unpackValues(values [][]byte, packed []byte) [][]byte {
	values = values[:0]
	packed = packed[s.starts*startSize:]
	for range s.values {
		var value []byte
		value, packed = cutValue(packed)
		values = append(values, value)
	}
	return values
}

// unpack returns the goals that have the shape and the packed arguments.
func (s *shape) unpack(into *goalBuffer, packed []byte) []goal {
	into.values = s.unpackValues(into.values, packed)
	into.goals = into.goals[:0]
	for i := range s.goals {
		g := &s.goals[i]
		unpacked := goal{node: g.node, phase: g.phase, values: into.values[g.firstValue:][:g.values]}
		if g.start != noStart {
			unpacked.start = startAt(packed, g.start)
		}
		into.goals = append(into.goals, unpacked)
	}
	return into.goals
}
