package clauses

import (
	"bytes"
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
	shape   *shape
	number  uint64
	members []*clause
}

type clause struct {
	group *group
	// place is that in the group, and timer that in each heap, or -1.
	place     int32
	timer     [clocks]int32
	arguments []byte
	entries   []entry
	cause     *Cause
	visit     uint64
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
	g := reuse(&m.spareGroups)
	m.groups++
	g.shape, g.number, s.groups = sh, m.groups, append(s.groups, g)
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

// spares is how many clauses and groups a machine keeps for reuse.
const spares = 1024

func reuse[T any](spare *[]*T) *T {
	n := len(*spare)
	if n == 0 {
		return new(T)
	}
	last := (*spare)[n-1]
	*spare = (*spare)[:n-1]
	return last
}

func (m *Machine) release(c *clause) {
	if c.group, c.cause = nil, nil; len(m.spareClauses) < spares {
		m.spareClauses = append(m.spareClauses, c)
	}
}

func (m *Machine) dropEmptyGroups(s *Set) {
	s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
		if len(g.members) > 0 {
			return false
		}
		delete(s.byShape, g.shape.key)
		if g.shape = nil; len(m.spareGroups) < spares && cap(g.members) <= spares {
			m.spareGroups = append(m.spareGroups, g)
		}
		return true
	})
}

// Clear empties a set. One that is not empty holds on to memory of the machine.
func (m *Machine) Clear(s *Set) {
	for _, g := range s.groups {
		for len(g.members) > 0 {
			m.discard(s, g.members[len(g.members)-1])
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
	m.hash(c)
	if m.hasRival(s, c) || m.subsumed(s, c) {
		m.release(c)
		return
	}
	c.place, c.group.members = int32(len(c.group.members)), append(c.group.members, c)
	m.index.add(c)
	m.setTimers(s, c)
	if s.count(c, 1); int(s.weight) > m.limit {
		m.err = ErrTooLarge
	}
}

func (m *Machine) remove(s *Set, c *clause) {
	members := c.group.members
	last := members[len(members)-1]
	members[c.place], last.place = last, c.place
	members[len(members)-1], c.group.members = nil, members[:len(members)-1]
	m.index.remove(c)
	for k, place := range c.timer {
		if place >= 0 {
			s.timers[k].remove(clock(k), int(place))
		}
	}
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
func (m *Machine) hasRival(s *Set, c *clause) bool {
	rivals := m.woken[:0]
	if len(c.entries) == 0 {
		rivals = append(rivals, c.group.members...)
	} else {
		for e := m.index[c.entries[0].hash]; e != nil; e = e.next {
			if r := e.clause; e == &r.entries[0] && r.group == c.group && bytes.Equal(m.fixed(r), m.fixed(c)) {
				rivals = append(rivals, r)
			}
		}
	}
	m.woken = rivals
	for _, r := range rivals {
		if m.stricter(r, c) {
			s.count(r, -1)
			r.cause = m.merge(r.cause, c.cause)
			if s.count(r, 1); int(s.weight) > m.limit {
				m.err = ErrTooLarge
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
	if s.wide == 0 && len(sh.goals) < 2 || s.clauses > small || m.Causes != NoCauses {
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
		for i := len(g.members) - 1; i >= 0 && g != c.group && (mayImply || mayFollow); i-- {
			others := m.unpack(&m.rival, g.shape, g.members[i].arguments)
			if mayImply && within(others, goals) {
				return true
			}
			if mayFollow && within(goals, others) {
				m.discard(s, g.members[i])
			}
		}
	}
	return false
}
