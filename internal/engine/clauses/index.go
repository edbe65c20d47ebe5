package clauses

import (
	"hash/maphash"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// An index finds the clauses of all sets by hash. It may find others too. Go's map
// takes twice the time and three times the memory, and cannot be read ahead.
type index struct {
	// slots has the first entry of each hash, by linear probing. Its length is a power of two.
	slots   []slot
	used    int
	entries pool[entry]
}

type slot struct {
	hash  uint32
	first int32
}

// An entry links a clause to the others with one of its hashes.
type entry struct {
	hash           uint32
	clause         int32
	previous, next int32
	// sibling is the clause's next entry.
	sibling int32
}

// find returns the place of a hash's slot, or of the empty one where it belongs.
func (x *index) find(hash uint32) uint32 {
	mask := uint32(len(x.slots) - 1)
	place := hash & mask
	for x.slots[place].first != 0 && x.slots[place].hash != hash {
		place = (place + 1) & mask
	}
	return place
}

func (x *index) first(hash uint32) int32 { return x.slots[x.find(hash)].first }

func (x *index) add(c *clause, hash uint32) {
	if 2*x.used >= len(x.slots) {
		x.grow()
	}
	s, number := &x.slots[x.find(hash)], x.entries.take()
	*x.entries.at(number) = entry{hash: hash, clause: c.number, next: s.first, sibling: c.entry}
	if s.first != 0 {
		x.entries.at(s.first).previous = number
	} else {
		x.used++
	}
	*s, c.entry = slot{hash, number}, number
}

func (x *index) grow() {
	old := x.slots
	x.slots = make([]slot, 2*len(old))
	for _, s := range old {
		if s.first != 0 {
			x.slots[x.find(s.hash)] = s
		}
	}
}

func (x *index) remove(c *clause) {
	for c.entry != 0 {
		e := x.entries.at(c.entry)
		if e.next != 0 {
			x.entries.at(e.next).previous = e.previous
		}
		switch {
		case e.previous != 0:
			x.entries.at(e.previous).next = e.next
		case e.next != 0:
			x.slots[x.find(e.hash)].first = e.next
		default:
			x.vacate(x.find(e.hash))
		}
		x.entries.give(c.entry)
		c.entry = e.sibling
	}
}

// vacate empties a slot, and moves back those that were found only by way of it.
func (x *index) vacate(hole uint32) {
	mask := uint32(len(x.slots) - 1)
	for place := (hole + 1) & mask; x.slots[place].first != 0; place = (place + 1) & mask {
		if s := x.slots[place]; (place-s.hash)&mask >= (place-hole)&mask {
			x.slots[hole], hole = s, place
		}
	}
	x.slots[hole] = slot{}
	x.used--
}

// allFixed is the place under which a clause is hashed by its fixed arguments.
const allFixed = -1

func (m *Machine) hashOf(g *group, place int, value []byte) uint32 {
	return uint32((maphash.Bytes(m.seed, value) + (g.number<<16+uint64(place))*0x9e3779b97f4a7c15) >> 32)
}

// hashes returns one for each value of a clause. The first is for its fixed
// arguments, unless it has none.
func (m *Machine) hashes(c *clause) []uint32 {
	sh, fixed, hashes := c.group.shape, m.fixed(c), m.hashed[:0]
	values := c.arguments[sh.starts*startSize:]
	if oneValue := sh.values == 1 && len(fixed) == len(values); len(fixed) > 0 && !oneValue {
		hashes = append(hashes, m.hashOf(c.group, allFixed, fixed))
	}
	for place := range sh.values {
		var value []byte
		value, values = cutValue(values)
		hashes = append(hashes, m.hashOf(c.group, place, value))
	}
	m.hashed = hashes
	return hashes
}

// find appends the members of a group that have a hash, each once.
func (m *Machine) find(found []*clause, g *group, hash uint32) []*clause {
	for number := m.index.first(hash); number != 0; {
		e := m.index.entries.at(number)
		// Two entries of one clause that have one hash are neighbours.
		if c := m.clauses.at(e.clause); c.group == g && (len(found) == 0 || found[len(found)-1] != c) {
			found = append(found, c)
		}
		number = e.next
	}
	return found
}

func (m *Machine) readAhead(s *Set, b *event.Batch, i, to int) {}
