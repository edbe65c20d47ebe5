package clauses

import (
	"bytes"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Set is the clauses that a case still owes. The zero value is empty.
type Set struct {
	groups []*group
	// byShape finds a group once there are many.
	byShape map[string]*group
	timers  [clocks]timers
	// weight counts the goals and the causes. The others count clauses: those that
	// need a next cell, those that allow none, and those of several goals.
	weight, clauses, strong, stops, wide int32
	// broken says that a clause with no cause has become empty.
	broken bool
}

// A group is the clauses of a set that have one shape.
type group struct {
	shape  *shape
	number uint64
	// The members are a list, by when they came.
	last, size int32
}

// A clause fills one line of the processor's cache.
type clause struct {
	group     *group
	arguments []byte
	cause     *Cause
	// number is its own in the machine's pool, and entry its first in the index.
	number, previous, next, entry int32
	// timer is its place in each heap, or -1.
	timer [clocks]int32
}

// members yields those of a group, the newest first. The caller may remove each.
func (m *Machine) members(g *group) iter.Seq[*clause] {
	return func(yield func(*clause) bool) {
		for number := g.last; number != 0; {
			c := m.clauses.at(number)
			number = c.previous
			if !yield(c) {
				return
			}
		}
	}
}

// all yields the clauses of a set, those of each group oldest first.
func (m *Machine) all(s *Set) iter.Seq[*clause] {
	return func(yield func(*clause) bool) {
		for _, g := range s.groups {
			var first int32
			for c := range m.members(g) {
				first = c.number
			}
			for number := first; number != 0; number = m.clauses.at(number).next {
				if !yield(m.clauses.at(number)) {
					return
				}
			}
		}
	}
}

// Verdict returns that of the clauses, after a cell.
func (s *Set) Verdict() translate.Verdict {
	return translate.VerdictOf(!s.broken && s.strong == 0, s.clauses == 0, s.broken || s.stops > 0)
}

// groupOf returns the set's group for a shape. An empty one lasts until the next Step.
func (m *Machine) groupOf(s *Set, sh *shape) *group {
	const few = 12
	if s.byShape != nil {
		if g := s.byShape[sh.key]; g != nil {
			return g
		}
	} else {
		for _, g := range s.groups {
			if g.shape == sh || g.shape.nodes == sh.nodes && g.shape.key == sh.key {
				return g
			}
		}
	}
	g := m.spareGroups.Take()
	m.owners++
	g.shape, g.number, s.groups = sh, m.owners, append(s.groups, g)
	if s.byShape != nil {
		s.byShape[sh.key] = g
	} else if len(s.groups) > few {
		s.byShape = map[string]*group{}
		for _, g := range s.groups {
			s.byShape[g.shape.key] = g
		}
	}
	return g
}

// newClause returns one without arguments.
func (m *Machine) newClause(cause *Cause) *clause {
	number := m.clauses.take()
	c := m.clauses.at(number)
	c.number, c.arguments, c.cause = number, c.arguments[:0], cause.hold()
	return c
}

// roomFor returns the memory of a new clause's arguments, with room for some size. It is cut from
// slabs, so that the collector has few objects to mark.
func (m *Machine) roomFor(c *clause, size int) []byte {
	const step, largest, mostSlab = 8, 64, 4 << 20
	if size <= cap(c.arguments) || size > largest {
		return slices.Grow(c.arguments, size)
	}
	size = (size + step - 1) / step * step
	if len(m.slab) < size {
		m.slab = large[byte](min(largest+32*int(m.clauses.made), mostSlab))
	}
	room := m.slab[:0:size]
	m.slab = m.slab[size:]
	return room
}

// packed returns a new clause of goals that have the shape.
func (m *Machine) packed(sh *shape, goals []goal, cause *Cause) *clause {
	c := m.newClause(cause)
	c.arguments = sh.pack(c.arguments, goals)
	return c
}

func (m *Machine) release(c *clause) {
	m.letGo(c.cause)
	c.group, c.cause = nil, nil
	m.clauses.give(c.number)
}

func (m *Machine) dropEmptyGroups(s *Set) {
	s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
		if g.size > 0 {
			return false
		}
		delete(s.byShape, g.shape.key)
		g.shape = nil
		m.spareGroups.Give(g)
		return true
	})
}

// Clear empties a set. One that is not empty holds on to memory of the machine.
func (m *Machine) Clear(s *Set) {
	for _, g := range s.groups {
		for c := range m.members(g) {
			m.discard(s, c)
		}
	}
	m.dropEmptyGroups(s)
	s.byShape, s.broken = nil, false
}

func (s *Set) count(c *clause, change int32) {
	sh := c.group.shape
	s.clauses, s.weight = s.clauses+change, s.weight+change*int32(len(sh.goals)+c.cause.count())
	if !sh.weak {
		s.strong += change
	}
	if len(sh.goals) == 0 {
		s.stops += change
	} else if len(sh.goals) > 1 {
		s.wide += change
	}
}

// insert adds a clause, unless the set has one that implies it. Deadline is for
// its failure, should it be empty.
func (m *Machine) insert(s *Set, c *clause, sh *shape, deadline int64) {
	if len(sh.goals) == 0 && !sh.weak {
		s.broken = s.broken || c.cause == nil
		m.fail(c.cause, deadline)
		m.release(c)
		return
	}
	c.group = m.groupOf(s, sh)
	hashes := m.hashes(c)
	if c.group.size > 0 && m.hasRival(s, c, hashes) || (s.wide > 0 || len(sh.goals) > 1) && m.subsumed(s, c) {
		m.release(c)
		return
	}
	g := c.group
	c.previous, c.next = g.last, 0
	if g.last != 0 {
		m.clauses.at(g.last).next = c.number
	}
	g.last, g.size = c.number, g.size+1
	for _, hash := range hashes {
		c.entry = m.index.add(hash, c.number, c.entry)
	}
	m.setTimers(s, c)
	s.count(c, 1)
	if int(s.weight) > m.limit {
		m.err = errTooLarge
	}
}

func (m *Machine) remove(s *Set, c *clause) {
	m.stopTimers(s, c)
	g := c.group
	g.size--
	if c.previous != 0 {
		m.clauses.at(c.previous).next = c.next
	}
	if c.next != 0 {
		m.clauses.at(c.next).previous = c.previous
	} else {
		g.last = c.previous
	}
	m.index.remove(&c.entry)
	s.count(c, -1)
}

func (m *Machine) discard(s *Set, c *clause) {
	m.remove(s, c)
	m.release(c)
}

// fixed returns the arguments that two clauses of a group must share for one to
// take the other's place. Where causes are kept that is all, as each fails in its own time.
func (m *Machine) fixed(c *clause) []byte {
	if m.Causes != NoCauses {
		return c.arguments
	}
	return c.arguments[c.group.shape.open*startSize:]
}

// hasRival compares a new clause with those that differ only in the starts of
// open windows. It drops those that it implies, or reports that one implies it.
func (m *Machine) hasRival(s *Set, c *clause, hashes []uint32) bool {
	rivals := m.woken[:0]
	if len(hashes) == 0 {
		for r := range m.members(c.group) {
			rivals = append(rivals, r)
		}
	} else {
		rivals = m.find(rivals, c.group, hashes[0])
	}
	m.woken = rivals
	for _, r := range rivals {
		if !bytes.Equal(m.fixed(r), m.fixed(c)) {
			continue
		}
		if m.stricter(r, c) {
			s.count(r, -1)
			before := r.cause
			r.cause = m.merge(before, c.cause).hold()
			m.letGo(before)
			s.count(r, 1)
			if int(s.weight) > m.limit {
				m.err = errTooLarge
			}
			return true
		}
		if m.stricter(c, r) {
			m.discard(s, r)
		}
	}
	return false
}

func (m *Machine) stricter(a, b *clause) bool {
	for _, g := range a.group.shape.goals {
		if g.phase == linear.Open && g.start >= 0 && !m.harder(g.node, startAt(a.arguments, g.start), startAt(b.arguments, g.start)) {
			return false
		}
	}
	return true
}

// subsumed is hasRival for clauses of other shapes. It has no index to go by, so
// it serves only small sets: it keeps them small, and changes no verdict.
func (m *Machine) subsumed(s *Set, c *clause) bool {
	const small = 64
	sh := c.group.shape
	if s.clauses > small || m.Causes != NoCauses {
		return false
	}
	goals := m.unpack(&m.child, sh, c.arguments)
	within := func(a, b []goal) bool {
		for i := range a {
			if !slices.ContainsFunc(b, func(g goal) bool { return m.implies(&a[i], &g) }) {
				return false
			}
		}
		return true
	}
	for _, g := range s.groups {
		mayImply := g.shape.nodes&^sh.nodes == 0 && (sh.weak || !g.shape.weak)
		mayFollow := sh.nodes&^g.shape.nodes == 0 && (g.shape.weak || !sh.weak)
		if g == c.group || !mayImply && !mayFollow {
			continue
		}
		for other := range m.members(g) {
			others := m.unpack(&m.rival, g.shape, other.arguments)
			if mayImply && within(others, goals) {
				return true
			}
			if mayFollow && within(goals, others) {
				m.discard(s, other)
			}
		}
	}
	return false
}
