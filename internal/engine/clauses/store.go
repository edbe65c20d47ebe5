package clauses

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A store has the witnesses of one past operator in one case, by their keys.
type store struct {
	// plain is the only bucket of an operator without keys.
	plain   *bucket
	buckets map[string]*bucket
	// byPart finds buckets by one of several keys, for the left operand of S.
	// It may list buckets that are gone.
	byPart map[part][]*bucket
	// untilSweep counts the buckets that may be made before all are tidied.
	untilSweep int
}

type part struct {
	place int
	value string
}

func (s *store) empty() bool { return s.plain.empty() && len(s.buckets) == 0 }

// clear keeps the memory of a small store for the next case.
func (s *store) clear() {
	const small = 8
	if s.untilSweep+len(s.buckets) > 2*small || len(s.buckets) > small {
		s.buckets = nil
	}
	clear(s.buckets)
	*s = store{buckets: s.buckets}
}

func (s *store) find(key []byte) *bucket {
	if key == nil {
		return s.plain
	}
	return s.buckets[string(key)]
}

// keyOf encodes the values of an operator's keys. It returns nil if there are none.
func (m *Machine) keyOf(n *linear.Node) []byte {
	if len(n.Keys) == 0 {
		return nil
	}
	m.key = m.key[:0]
	for _, k := range n.Keys {
		m.key = appendValue(m.key, m.variables[k.Variable].value)
	}
	return m.key
}

func appendValue(b, value []byte) []byte {
	return append(binary.AppendUvarint(b, uint64(len(value))), value...)
}

func cutValue(b []byte) (value, rest []byte) {
	length, n := binary.Uvarint(b)
	return b[n:][:length], b[n+int(length):]
}

// remember brings an operator's store past the cell that it speaks of.
func (m *Machine) remember(node int) {
	n, s := &m.nodes[node], &m.past.stores[m.storeOf[node]]
	f := m.frame(n.Lag)
	if f == nil {
		return
	}
	if n.Left != linear.None && m.letter.settled[n.Left] != yes && !s.empty() {
		m.dropBroken(n, s)
	}
	if m.letter.settled[n.Right] == no {
		return
	}
	for _, v := range n.Free {
		m.variables[v] = variable{stranger: true}
	}
	for _, k := range n.Keys {
		from := m.frame(k.Lag)
		if from == nil {
			return
		}
		m.variables[k.Variable] = variable{value: from.values[k.Field]}
	}
	if m.terms = m.terms[:0]; m.residue(n.Right, false) == no {
		return
	}
	now, key := f.at[clockOf(n.Window)], m.keyOf(n)
	b := s.find(key)
	if b == nil {
		b = m.newBucket(n, s, key, now)
	}
	m.add(n, b, now, m.terms)
}

func (m *Machine) newBucket(n *linear.Node, s *store, key []byte, now int64) *bucket {
	b := &bucket{key: string(key)}
	m.past.witnesses++ // for those that it only counts
	if key == nil {
		s.plain = b
		return b
	}
	if s.untilSweep--; s.untilSweep < 0 {
		m.sweep(n, s, now)
	}
	if s.buckets == nil {
		s.buckets = map[string]*bucket{}
	}
	s.buckets[b.key] = b
	m.indexParts(n, s, b)
	return b
}

// sweep frees the buckets of keys that have not come again. It runs each time
// that their number may have doubled.
func (m *Machine) sweep(n *linear.Node, s *store, now int64) {
	clear(s.byPart)
	for _, b := range s.buckets {
		if m.tidy(n, b, now); b.empty() {
			m.drop(s, b)
		} else {
			m.indexParts(n, s, b)
		}
	}
	const least = 8
	s.untilSweep = len(s.buckets) + least
}

func (m *Machine) indexParts(n *linear.Node, s *store, b *bucket) {
	if len(n.Keys) < 2 || n.Left == linear.None {
		return
	}
	rest := []byte(b.key)
	for place, k := range n.Keys {
		var value []byte
		if value, rest = cutValue(rest); slices.Contains(m.nodes[n.Left].Free, k.Variable) {
			if s.byPart == nil {
				s.byPart = map[part][]*bucket{}
			}
			p := part{place, string(value)}
			s.byPart[p] = append(s.byPart[p], b)
		}
	}
}

func (m *Machine) drop(s *store, b *bucket) {
	m.past.witnesses -= 1 + len(b.witnesses())
	delete(s.buckets, b.key)
}

// dropBroken drops the witnesses for which the left operand of S fails in this cell.
func (m *Machine) dropBroken(n *linear.Node, s *store) {
	for place, k := range n.Keys {
		m.variables[k.Variable] = variable{stranger: true, place: place}
	}
	m.probes = m.probes[:0]
	holds := m.value(n.Left) == yes
	if b := s.plain; b != nil {
		if !holds {
			m.past.witnesses -= len(b.witnesses())
			*b = bucket{all: b.all[:0]}
		}
		return
	}
	broken := func(b *bucket) bool {
		if s.buckets[b.key] != b {
			return true
		}
		m.bucketKey = append(m.bucketKey[:0], b.key...) // not m.key, which a deeper operator overwrites
		rest := m.bucketKey
		for _, k := range n.Keys {
			m.variables[k.Variable].stranger = false
			m.variables[k.Variable].value, rest = cutValue(rest)
		}
		if m.value(n.Left) == yes {
			return false
		}
		m.drop(s, b)
		return true
	}
	if !holds {
		for _, b := range s.buckets {
			broken(b)
		}
		if len(s.buckets) == 0 { // walking a map takes as long as it has ever been large
			*s = store{}
		}
		return
	}
	for _, p := range m.probes {
		if len(n.Keys) == 1 {
			m.key = appendValue(m.key[:0], p.value)
			if b := s.find(m.key); b != nil {
				broken(b)
			}
		} else if list := s.byPart[part{p.place, string(p.value)}]; len(list) > 0 {
			s.byPart[part{p.place, string(p.value)}] = slices.DeleteFunc(list, broken)
		}
	}
}
