package clauses

import (
	"hash/maphash"
	"iter"
)

// An index finds its owners, which are clauses or buckets, by the hash of a value. It may find
// owners of other values too. Go's map takes twice the time and three times the memory,
// and cannot be read ahead.
type index struct {
	seed maphash.Seed
	// slots has the first entry of each hash, by linear probing. Its length is a power of two.
	slots   []slot
	used    int
	entries pool[entry]
}

type slot struct {
	hash  uint32
	first int32
}

// An entry links an owner to the other owners of one of its hashes.
type entry struct {
	hash           uint32
	owner          int32
	previous, next int32
	// sibling is the owner's next entry.
	sibling int32
}

func newIndex() index { return index{seed: maphash.MakeSeed()} }

// allPlaces is the place under which several values are hashed together: the fixed
// arguments of a clause, or the keys of a bucket.
const allPlaces = -1

// wholeClause is the place under which all arguments of a clause are hashed together.
const wholeClause = -2

// hash hashes a value at some place in the members of a container, which is the number of
// a group or of a witness store.
func (x *index) hash(container uint64, place int, value []byte) uint32 {
	return uint32((maphash.Bytes(x.seed, value) + (container<<16+uint64(place))*0x9e3779b97f4a7c15) >> 32)
}

// find returns the place of a hash's slot, or of the empty slot where the hash belongs.
func (x *index) find(hash uint32) uint32 {
	mask := uint32(len(x.slots) - 1)
	place := hash & mask
	for x.slots[place].first != 0 && x.slots[place].hash != hash {
		place = (place + 1) & mask
	}
	return place
}

// has reports whether a hash has an owner.
func (x *index) has(hash uint32) bool { return x.used > 0 && x.slots[x.find(hash)].first != 0 }

// owners yields the owners of a hash. An owner that has the hash twice comes twice in a row.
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

// owns reports whether the owner with a first entry has a hash.
func (x *index) owns(first int32, hash uint32) bool {
	for ; first != 0; first = x.entries.at(first).sibling {
		if x.entries.at(first).hash == hash {
			return true
		}
	}
	return false
}

// add gives an owner one more hash. It takes the owner's first entry, or zero, and returns the new first entry.
func (x *index) add(hash uint32, owner, first int32) int32 {
	// A table is kept sparse until it is large, as a search that does not end at once is mispredicted.
	const sparseUpTo = 1 << 20
	if 2*x.used >= len(x.slots) || 8*x.used >= len(x.slots) && len(x.slots) < sparseUpTo {
		x.grow()
	}
	s := &x.slots[x.find(hash)]
	number := x.entries.take()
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

// remove takes out the entries of an owner, and sets its first entry to zero.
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

// vacate empties a slot, and moves back the slots that were found only by way of it.
func (x *index) vacate(hole uint32) {
	mask := uint32(len(x.slots) - 1)
	for place := (hole + 1) & mask; x.slots[place].first != 0; place = (place + 1) & mask {
		if s := x.slots[place]; (place-s.hash)&mask >= (place-hole)&mask {
			x.slots[hole] = s
			hole = place
		}
	}
	x.slots[hole] = slot{}
	x.used--
}
