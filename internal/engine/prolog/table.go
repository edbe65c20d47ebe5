package prolog

import (
	"hash/maphash"
	"maps"
)

// Tables are multimaps that backtracking restores: the constraint store of
// chr.pl. A table is named by an atom, and a bucket lists the entries whose
// keys hash alike, newest first. An entry Alive-Value dies when Alive is bound,
// but may stay listed for a while. So a reader must check what it finds.
type bucket struct {
	entries  variable // one that can be bound again, and is unbound when there are none
	patience int      // the deaths to let pass before the dead are taken out
}

// bucketAge is older than any choice point, so each change to a bucket goes on the trail.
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
	return m.buckets[m.bucketKey(args[0], args[1])].list()
}

func (b *bucket) list() term {
	if b == nil || b.entries.value == nil {
		return atomNil
	}
	return b.entries.value
}

// bucket returns a bucket that is about to change.
func (m *Machine) bucket(table, key term) *bucket {
	m.makeTrailRoom() // first, since tidying may sweep the bucket away
	k := m.bucketKey(table, key)
	b := m.buckets[k]
	if b == nil {
		b = &bucket{entries: variable{age: bucketAge}}
		m.buckets[k] = b
	}
	return b
}

// insert is '$insert'(+Table, +Key, +Entry).
func (m *Machine) insert(args []term) bool {
	b := m.bucket(args[0], args[1])
	if b.entries.value == nil {
		b.patience = 0
	}
	m.bind(&b.entries, apply(atomDot, args[2], b.list()))
	return true
}

// prune is '$prune'(+Table, +Key), to be called when an entry has died. Waiting
// until a third are dead makes a removal take constant time on average.
func (m *Machine) prune(args []term) bool {
	b := m.bucket(args[0], args[1])
	rest := b.list()
	cell := argsOf(rest, atomDot, 2)
	if cell != nil && !alive(cell[0]) {
		rest = cell[1]
	} else {
		b.patience--
		if b.patience >= 0 {
			return true
		}
		var living []term
		for ; cell != nil; cell = argsOf(cell[1], atomDot, 2) {
			if alive(cell[0]) {
				living = append(living, cell[0])
			}
		}
		m.credit -= len(living)
		rest = list(living, atomNil)
		b.patience = len(living) / 3
	}
	if rest == atomNil {
		rest = nil
	}
	m.bind(&b.entries, rest)
	return true
}

func alive(entry term) bool {
	pair := argsOf(entry, atomMinus, 2)
	return pair != nil && is[*variable](deref(pair[0]))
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
	maps.DeleteFunc(m.buckets, func(_ uint64, b *bucket) bool { return !trailed[&b.entries] })
}
