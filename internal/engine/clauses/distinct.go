package clauses

import (
	"bytes"
	"iter"

	"github.com/rulerunner/rulerunner/internal/expr"
)

// A valueSet keeps each different value with the time when it last came, in the order of those
// times. If some number of values is enough, it keeps only that many, since the newest last longest.
type valueSet struct {
	reduction *reduction
	// number tells the set from the others of its window.
	number         uint64
	oldest, newest *member
	size           int
	// indexed says that the set has been too large to go through, so that its members are in the index.
	indexed bool
}

// A member is a value in a set.
type member struct {
	at           int64
	text         []byte
	set          *valueSet
	older, newer *member
	// number names the member in its pool, and entry is its entry in the index, or zero.
	number, entry int32
}

// A memberStore has the members of all sets of a window, so that a small set takes little memory.
type memberStore struct {
	pool   pool[member]
	byText index
	// sets counts the sets that were ever made.
	sets uint64
}

func newValueSet(r *reduction) summary {
	if r.members == nil {
		r.members = &memberStore{byText: newIndex()}
	}
	r.members.sets++
	return &valueSet{reduction: r, number: r.members.sets}
}

func (s *valueSet) hash(text []byte) uint32 {
	return s.reduction.members.byText.hash(s.number, 0, text)
}

// find returns the member with a text, or nil.
func (s *valueSet) find(text []byte) *member {
	if !s.indexed {
		m := s.oldest
		for m != nil && !bytes.Equal(m.text, text) {
			m = m.newer
		}
		return m
	}
	store := s.reduction.members
	for number := range store.byText.owners(s.hash(text)) {
		if m := store.pool.at(number); m.set == s && bytes.Equal(m.text, text) {
			return m
		}
	}
	return nil
}

func (s *valueSet) add(at int64, _ int, value *datum) int {
	store, m := s.reduction.members, s.find(value.text)
	if m != nil {
		s.unlink(m)
	} else {
		if s.size > 0 && s.size == s.reduction.enough {
			s.dropOldest()
		}
		number := store.pool.take()
		m = store.pool.at(number)
		m.text = append(m.text[:0], value.text...)
		m.set, m.number = s, number
	}
	m.at = at
	s.linkAsNewest(m)
	s.index()
	return s.size
}

// index puts in the index the newest members that are not there, unless the set is small.
func (s *valueSet) index() {
	const small = 8
	s.indexed = s.indexed || s.size > small
	for m := s.newest; s.indexed && m != nil && m.entry == 0; m = m.older {
		m.entry = s.reduction.members.byText.add(s.hash(m.text), m.number, 0)
	}
}

func (s *valueSet) oldestTime() int64 {
	if s.oldest == nil {
		return 0
	}
	return s.oldest.at
}

func (s *valueSet) linkAsNewest(m *member) {
	m.older, m.newer = s.newest, nil
	if s.newest != nil {
		s.newest.newer = m
	} else {
		s.oldest = m
	}
	s.newest = m
	s.size++
}

func (s *valueSet) unlink(m *member) {
	if m.older != nil {
		m.older.newer = m.newer
	} else {
		s.oldest = m.newer
	}
	if m.newer != nil {
		m.newer.older = m.older
	} else {
		s.newest = m.older
	}
	s.size--
}

func (s *valueSet) dropOldest() {
	store, m := s.reduction.members, s.oldest
	s.unlink(m)
	store.byText.remove(&m.entry)
	store.pool.give(m.number)
	s.indexed = s.indexed && s.size > 0
}

func (s *valueSet) expire(now int64) int {
	for s.oldest != nil && distance(s.oldest.at, now) > s.reduction.bound.High {
		s.dropOldest()
	}
	return s.size
}

func (s *valueSet) result(others []*datum, _ int) expr.Number {
	different := s.size
	var seen map[string]bool
	if len(others) > 1 {
		seen = map[string]bool{}
	}
	for _, other := range others {
		if different > 0 && different == s.reduction.enough {
			break
		}
		if seen[string(other.text)] || s.find(other.text) != nil {
			continue
		}
		different++
		if seen != nil {
			seen[string(other.text)] = true
		}
	}
	return expr.Int(int64(different))
}

func (s *valueSet) entries() iter.Seq[summaryEntry] {
	return func(yield func(summaryEntry) bool) {
		for m := s.oldest; m != nil; m = m.newer {
			if !yield(summaryEntry{m.at, 1, datum{text: m.text}}) {
				return
			}
		}
	}
}

func (s *valueSet) clear() {
	for s.oldest != nil {
		s.dropOldest()
	}
}
