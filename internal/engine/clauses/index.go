package clauses

import (
	"hash/maphash"
	"iter"
)

// An index finds clauses or buckets, its owners, by hash. It may find others too. Go's map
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

// An entry links an owner to the others with one of its hashes.
type entry struct {
	hash           uint32
	owner          int32
	previous, next int32
	// sibling is the owner's next entry.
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

// owners yields those with a hash. One that has it twice comes twice in a row.
func (x *index) owners(hash uint32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if x.used == 0 {
			return
		}
		for number := x.slots[x.find(hash)].first; number != 0; {
			e := x.entries.at(number)
			number = e.next
			if !yield(e.owner) {
				return
			}
		}
	}
}

// add returns the owner's new first entry.
func (x *index) add(hash uint32, owner, first int32) int32 {
	// All but a large table are kept sparse, as a search that does not end at once is mispredicted.
	const sparseUpTo = 1 << 20
	if 2*x.used >= len(x.slots) || 8*x.used >= len(x.slots) && len(x.slots) < sparseUpTo {
		x.grow()
	}
	s, number := &x.slots[x.find(hash)], x.entries.take()
	*x.entries.at(number) = entry{hash: hash, owner: owner, next: s.first, sibling: first}
	if s.first != 0 {
		x.entries.at(s.first).previous = number
	} else {
		x.used++
	}
	*s = slot{hash, number}
	return number
}

func (x *index) grow() {
	old := x.slots
	x.slots = large[slot](max(16, 2*len(old)))
	for _, s := range old {
		if s.first != 0 {
			x.slots[x.find(s.hash)] = s
		}
	}
}

// remove takes out the entries of an owner.
func (x *index) remove(first *int32) {
	for *first != 0 {
		e := x.entries.at(*first)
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
		x.entries.give(*first)
		*first = e.sibling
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

// allFixed is the place under which a clause is hashed by its fixed arguments, and a bucket by several keys.
const allFixed = -1

// hashOf hashes a value at some place in the members of a group or a store.
func (m *Machine) hashOf(number uint64, place int, value []byte) uint32 {
	return uint32((maphash.Bytes(m.seed, value) + (number<<16+uint64(place))*0x9e3779b97f4a7c15) >> 32)
}

// hashes returns one for each value of a clause. The first is for its fixed
// arguments, unless it has none.
func (m *Machine) hashes(c *clause) []uint32 {
	sh, fixed, hashes := c.group.shape, m.fixed(c), m.hashed[:0]
	values := c.arguments[sh.starts*startSize:]
	if oneValue := sh.values == 1 && len(fixed) == len(values); len(fixed) > 0 && !oneValue {
		hashes = append(hashes, m.hashOf(c.group.number, allFixed, fixed))
	}
	for place := range sh.values {
		var value []byte
		value, values = cutValue(values)
		hashes = append(hashes, m.hashOf(c.group.number, place, value))
	}
	m.hashed = hashes
	return hashes
}

// find appends the members of a group that have a hash, each once.
func (m *Machine) find(found []*clause, g *group, hash uint32) []*clause {
	for number := range m.index.owners(hash) {
		if c := m.clauses.at(number); c.group == g && (len(found) == 0 || found[len(found)-1] != c) {
			found = append(found, c)
		}
	}
	return found
}
