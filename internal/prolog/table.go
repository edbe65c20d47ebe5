package prolog

import (
	"hash/maphash"
	"maps"
)

// Tables are multimaps that backtracking restores: the constraint store of
// chr.pl. A table is named by an atom, and a bucket lists the entries whose
// keys hash alike, newest first. Its reader must check what it finds there.
//
// A bucket is a variable that can be bound again, nil when empty. It is older
// than any choice point, so each of its changes goes on the trail.
const bucketAge = 0

// minBuckets is the number up to which empty buckets are kept for reuse.
const minBuckets = 1 << 13

var hashSeed = maphash.MakeSeed()

// hash mixes t into h. All variables hash alike.
func (m *Machine) hash(h uint64, t term) uint64 {
	m.visit(t, 0, func(t term) {
		switch t := t.(type) {
		case integer:
			h += uint64(t)
		case atom:
			h += maphash.Comparable(hashSeed, t)
		case *compound:
			h += maphash.Comparable(hashSeed, t.name) + uint64(len(t.args))
		}
		h *= 0x9e3779b97f4a7c15
		h ^= h >> 29
	})
	return h
}

func (m *Machine) bucketKey(table, key term) uint64 {
	return m.hash(maphash.Comparable(hashSeed, m.needAtom(table)), key)
}

// entries is '$entries'(+Table, +Key, -Entries).
func (m *Machine) entries(args []term) term {
	return contents(m.buckets[m.bucketKey(args[0], args[1])])
}

func contents(bucket *variable) term {
	if bucket == nil || bucket.value == nil {
		return atomNil
	}
	return bucket.value
}

// insert is '$insert'(+Table, +Key, +Entry).
func (m *Machine) insert(args []term) bool {
	key := m.bucketKey(args[0], args[1])
	m.refill(key, apply(atomDot, args[2], contents(m.buckets[key])))
	return true
}

// remove is '$remove'(+Table, +Key, +Entry), for the very term that was inserted.
func (m *Machine) remove(args []term) bool {
	key := m.bucketKey(args[0], args[1])
	var newer []term
	for cell := argsOf(contents(m.buckets[key]), atomDot, 2); cell != nil; cell = argsOf(cell[1], atomDot, 2) {
		if cell[0] == args[2] {
			m.refill(key, list(newer, cell[1]))
			break
		}
		newer = append(newer, cell[0])
	}
	m.spend(len(newer))
	return true
}

func (m *Machine) refill(key uint64, entries term) {
	m.makeTrailRoom() // first, since tidying may sweep the bucket away
	bucket := m.buckets[key]
	if bucket == nil {
		bucket = &variable{age: bucketAge}
		m.buckets[key] = bucket
	}
	if entries == atomNil {
		entries = nil
	}
	m.bind(bucket, entries)
}

// sweepTables drops the empty buckets that the trail cannot fill again, if they are many.
func (m *Machine) sweepTables(trail []change) {
	if len(m.buckets) < minBuckets+2*len(trail) {
		return
	}
	trailed := map[*variable]bool{}
	for _, change := range trail {
		trailed[change.variable] = true
	}
	maps.DeleteFunc(m.buckets, func(_ uint64, bucket *variable) bool { return !trailed[bucket] })
}
