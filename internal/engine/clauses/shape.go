package clauses

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A goal is a node with its arguments.
type goal struct {
	node int
	// phase is zero if the node has no bound, or starts only in the next cell.
	phase  linear.Phase
	start  int64
	values [][]byte
}

// hasStart is false too once a window without an end is open.
func (m *Machine) hasStart(node int, phase linear.Phase) bool {
	return phase != 0 && (phase == linear.Early || m.nodes[node].Window.High != linear.Endless)
}

// A shape is a clause without its arguments. It says how those are packed: the
// starts of the open windows, then the other starts, then the values.
type shape struct {
	key   string
	goals []goalShape
	// weak says that the end of the trace meets the clause.
	weak                 bool
	open, starts, values int
	// nodes has a bit for each goal's node, modulo 64.
	nodes uint64

	// waits says when each goal enters its next phase, and clocks lists those that they are on.
	waits  []wait
	clocks []clock

	// tree is the memo of its outcomes, if generation is the machine's. byLetter has
	// the places in it that the letters lead to.
	tree       *decision
	byLetter   []*decision
	generation int
	// rests says that its clauses are known to stay as they are in a calm cell.
	rests bool
}

// A wait ends when the start of some place is longer ago than last.
type wait struct {
	start int
	clock clock
	last  uint64
}

type goalShape struct {
	node  int
	phase linear.Phase
	// start is its place among the starts, or -1; firstValue that among the values.
	start, firstValue int
}

// shapeOf returns the shape of goals that are in order.
func (m *Machine) shapeOf(goals []goal, weak bool) *shape {
	m.key = append(m.key[:0], byte(truthOf(weak)))
	for _, g := range goals {
		m.key = append(binary.AppendUvarint(m.key, uint64(g.node)), byte(g.phase))
	}
	if s := m.shapes[string(m.key)]; s != nil {
		return s
	}
	s := &shape{key: string(m.key), weak: weak}
	for _, g := range goals {
		s.goals = append(s.goals, goalShape{g.node, g.phase, -1, s.values})
		s.values, s.nodes = s.values+len(m.nodes[g.node].Free), s.nodes|1<<(g.node%64)
	}
	for _, open := range []bool{true, false} {
		s.open = s.starts
		for i, g := range goals {
			if m.hasStart(g.node, g.phase) && (g.phase == linear.Open) == open {
				s.goals[i].start = s.starts
				s.starts++
			}
		}
	}
	for _, g := range s.goals {
		if w := m.nodes[g.node].Window; g.start >= 0 && g.phase != linear.Last {
			s.waits = append(s.waits, wait{g.start, clockOf(w), lastOf(w, g.phase)})
			if !slices.Contains(s.clocks, clockOf(w)) {
				s.clocks = append(s.clocks, clockOf(w))
			}
		}
	}
	m.spend(250 + 70*len(goals))
	m.shapes[s.key] = s
	return s
}

// lastOf returns the greatest distance in a window's phase, which is Early or Open.
func lastOf(w linear.Window, phase linear.Phase) uint64 {
	switch {
	case phase == linear.Early:
		return w.Low - 1
	case w.Timed:
		return w.High
	}
	return w.High - 1
}

const startSize = 8

func startAt(packed []byte, place int) int64 {
	return int64(binary.LittleEndian.Uint64(packed[place*startSize:]))
}

func putStart(packed []byte, place int, start int64) {
	binary.LittleEndian.PutUint64(packed[place*startSize:], uint64(start))
}

// pack appends the arguments of goals that have the shape.
func (s *shape) pack(packed []byte, goals []goal) []byte {
	packed = append(packed, make([]byte, s.starts*startSize)...)
	for i := range goals {
		if place := s.goals[i].start; place >= 0 {
			putStart(packed, place, goals[i].start)
		}
		for _, v := range goals[i].values {
			packed = appendValue(packed, v)
		}
	}
	return packed
}

// The contents of a clause are its goals, unpacked.
type contents struct {
	goals []goal
	// values has those of all the goals.
	values [][]byte
}

func (s *shape) unpackValues(values [][]byte, packed []byte) [][]byte {
	values, packed = values[:0], packed[s.starts*startSize:]
	for range s.values {
		var v []byte
		v, packed = cutValue(packed)
		values = append(values, v)
	}
	return values
}

func (m *Machine) unpack(into *contents, s *shape, packed []byte) []goal {
	into.goals, into.values = into.goals[:0], s.unpackValues(into.values, packed)
	for _, g := range s.goals {
		unpacked := goal{node: g.node, phase: g.phase, values: into.values[g.firstValue:][:len(m.nodes[g.node].Free)]}
		if g.start >= 0 {
			unpacked.start = startAt(packed, g.start)
		}
		into.goals = append(into.goals, unpacked)
	}
	return into.goals
}

// order sorts the goals of a clause. Of two where one implies the other, it keeps the easier.
func (m *Machine) order(goals []goal) []goal {
	slices.SortFunc(goals, func(a, b goal) int {
		if order := cmp.Or(cmp.Compare(a.node, b.node), cmp.Compare(a.phase, b.phase)); order != 0 {
			return order
		}
		return cmp.Or(slices.CompareFunc(a.values, b.values, bytes.Compare), cmp.Compare(a.start, b.start))
	})
	kept := goals[:0]
	for i := range goals {
		switch last := len(kept) - 1; {
		case last >= 0 && m.implies(&goals[i], &kept[last]):
		case last >= 0 && m.implies(&kept[last], &goals[i]):
			kept[last] = goals[i]
		default:
			kept = append(kept, goals[i])
		}
	}
	return kept
}

func (m *Machine) implies(a, b *goal) bool {
	return a.node == b.node && a.phase == b.phase && (a.start == b.start || a.phase == linear.Open && m.harder(a.node, a.start, b.start)) &&
		slices.EqualFunc(a.values, b.values, bytes.Equal)
}

// harder reports whether, of two open windows, the one from start a asks at
// least as much as that from b. F has less time left if it started earlier, and G more.
func (m *Machine) harder(node int, a, b int64) bool {
	return a == b || a < b != m.nodes[node].Weak
}
