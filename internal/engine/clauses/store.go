package clauses

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A store has the witnesses of one past operator in one case, in a bucket for each key.
type store struct {
	number  uint64
	buckets []*bucket
	// untilSweep counts the buckets that may be made before all are tidied.
	untilSweep int
}

const fewBuckets = 8

// plain returns the only bucket of an operator without keys, or nil.
func (s *store) plain() *bucket {
	if len(s.buckets) == 0 {
		return nil
	}
	return s.buckets[0]
}

// empty may be false for a store with keys although all its witnesses are gone.
func (s *store) empty() bool { return len(s.buckets) < 2 && s.plain().empty() }

// keyHash is the hash of the only value, if there is just one.
func (m *Machine) keyHash(n *linear.Node, s *store, key []byte) uint32 {
	if len(n.Keys) > 1 {
		return m.hashOf(s.number, allFixed, key)
	}
	value, _ := cutValue(key)
	return m.hashOf(s.number, 0, value)
}

// bucketOf returns nil if there is none.
func (m *Machine) bucketOf(n *linear.Node, s *store, key []byte) *bucket {
	if key == nil || len(s.buckets) == 0 {
		return s.plain()
	}
	for number := range m.byKey.owners(m.keyHash(n, s, key)) {
		if b := m.buckets.at(number); b.store == s.number && bytes.Equal(b.key, key) {
			return b
		}
	}
	return nil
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
	if m.prefetches(len(s.buckets)) {
		m.warmBuckets(n, s)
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
	m.terms = m.terms[:0]
	if m.residue(n.Right, false) == no {
		return
	}
	now, key := f.at[clockOf(n.Window)], m.keyOf(n)
	b := m.bucketOf(n, s, key)
	if b == nil {
		b = m.newBucket(n, s, key, now)
	}
	m.add(n, b, now, m.terms)
}

func (m *Machine) newBucket(n *linear.Node, s *store, key []byte, now int64) *bucket {
	s.untilSweep--
	if s.untilSweep < 0 && n.Window.High != linear.Endless {
		m.sweep(n, s, now)
	}
	number := m.buckets.take()
	b := m.buckets.at(number)
	*b = bucket{key: append(b.key[:0], key...), store: s.number, place: int32(len(s.buckets)), number: number, all: b.all[:0]}
	s.buckets = append(s.buckets, b)
	m.past.witnesses++ // for those that it only counts
	if key != nil {
		b.entry = m.byKey.add(m.keyHash(n, s, key), number, 0)
	}
	// The left operand of S finds buckets by any one of their keys.
	for place := 0; len(n.Keys) > 1 && n.Left != linear.None && place < len(n.Keys); place++ {
		var value []byte
		value, key = cutValue(key)
		if slices.Contains(m.nodes[n.Left].Free, n.Keys[place].Variable) {
			b.entry = m.byKey.add(m.hashOf(s.number, place, value), number, b.entry)
		}
	}
	return b
}

// sweep frees the buckets of keys that have not come again. It runs each time
// that their number may have doubled.
func (m *Machine) sweep(n *linear.Node, s *store, now int64) {
	for _, b := range slices.Backward(s.buckets) { // as the last takes the place of one that is dropped
		m.tidy(n, b, now)
		if b.empty() {
			m.drop(s, b)
		}
	}
	s.untilSweep = len(s.buckets) + fewBuckets
}

func (m *Machine) drop(s *store, b *bucket) {
	m.past.witnesses -= 1 + len(b.witnesses())
	last := s.buckets[len(s.buckets)-1]
	s.buckets[b.place], last.place, s.buckets = last, b.place, s.buckets[:len(s.buckets)-1]
	const few = 8
	b.store = 0
	if b.conditional || cap(b.all) > few {
		b.all = nil
	}
	m.byKey.remove(&b.entry)
	m.buckets.give(b.number)
}

// dropBroken drops the witnesses for which the left operand of S fails in this cell.
func (m *Machine) dropBroken(n *linear.Node, s *store) {
	for place, k := range n.Keys {
		m.variables[k.Variable] = variable{stranger: true, place: place}
	}
	m.probes = m.probes[:0]
	suspects := s.buckets
	if m.value(n.Left) == yes {
		m.found = m.found[:0]
		for _, p := range m.probes {
			for number := range m.byKey.owners(m.hashOf(s.number, p.place, p.value)) {
				m.found = append(m.found, m.buckets.at(number))
			}
		}
		suspects = m.found
	}
	for _, b := range slices.Backward(suspects) {
		if b.store != s.number {
			continue
		}
		rest := b.key
		for _, k := range n.Keys {
			m.variables[k.Variable].stranger = false
			m.variables[k.Variable].value, rest = cutValue(rest)
		}
		if m.value(n.Left) != yes {
			m.drop(s, b)
		}
	}
}
