package clauses

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/translate"
)

// A Set is the clauses that a case still owes. The zero value is empty.
type Set struct {
	groups []*group
	// byShape finds a group by the key of its shape. It is nil while there are few groups.
	byShape map[string]*group
	timers  [measures]timers
	// size counts the goals and the causes, against the limit.
	size int32
	// These count all clauses, the clauses that need a next cell, the clauses that allow no
	// next cell, and the clauses of several goals.
	clauses, strong, stops, wide int32
	// broken says that a clause with no cause has become empty.
	broken bool
}

// A group is the clauses of a set that have one shape.
type group struct {
	shape *shape
	// number tells the group from all others of its clause store.
	number uint64
	// The members are a linked list, in the order that they came.
	last, size int32
	// sorted is nil until the members are many, and a hash is not enough to find them.
	sorted sortedIndexes[headcount]
}

// A clause is goals of which one must hold. It fills one line of the processor's cache.
type clause struct {
	group *group
	// arguments is packed as the group's shape says.
	arguments []byte
	cause     *Cause
	// number names the clause in the store's pool, previous and next are its neighbours in
	// its group, and entry is its first entry in the store's index.
	number, previous, next, entry int32
	// timer is the clause's place in the heap of each measure, or noTimer.
	timer [measures]int32
}

// goals unpacks a clause that is in a group.
func (c *clause) goals(into *goalBuffer) []goal {
	sh := c.group.shape
	goals := sh.unpack(into, c.arguments)
	if varying := c.cause.varying(); varying != nil {
		for i := range goals {
			goals[i].varies = slices.Contains(varying, sh.goals[i].start)
		}
	}
	return goals
}

// Verdict returns the verdict of the clauses, after a cell.
func (s *Set) Verdict() translate.Verdict {
	return translate.VerdictOf(!s.broken && s.strong == 0, s.clauses == 0, s.broken || s.stops > 0)
}

// propertyVerdict is Verdict for the property, where the system may be for its negation.
func (s *Set) propertyVerdict(negated bool) translate.Verdict {
	v := s.Verdict()
	if negated {
		v ^= 1
	}
	return v
}

// Due returns the earliest time at which a tick can change the set, or [Never].
func (s *Set) Due() int64 {
	if heap := s.timers[inTime]; len(heap) > 0 {
		return heap[0].due
	}
	return Never
}

// count adds a clause to the set's counts, or takes it off if change is -1.
func (s *Set) count(c *clause, change int32) {
	sh := c.group.shape
	s.clauses += change
	s.size += change * int32(len(sh.goals)+c.cause.count())
	if !sh.weak {
		s.strong += change
	}
	if len(sh.goals) == 0 {
		s.stops += change
	} else if len(sh.goals) > 1 {
		s.wide += change
	}
}

// groupOf returns the group of a shape, or nil. Equal shapes may be of different generations.
func (s *Set) groupOf(sh *shape) *group {
	if s.byShape != nil {
		return s.byShape[sh.key]
	}
	for _, g := range s.groups {
		if g.shape == sh || g.shape.nodeBits == sh.nodeBits && g.shape.key == sh.key {
			return g
		}
	}
	return nil
}

func (s *Set) addGroup(g *group) {
	const fewGroups = 12
	s.groups = append(s.groups, g)
	if s.byShape != nil {
		s.byShape[g.shape.key] = g
	} else if len(s.groups) > fewGroups {
		s.byShape = map[string]*group{}
		for _, g := range s.groups {
			s.byShape[g.shape.key] = g
		}
	}
}

// sortClauses puts the clauses of a set in an order that does not depend on how they were reached.
func sortClauses(all []*clause) {
	slices.SortFunc(all, func(a, b *clause) int {
		sh := a.group.shape
		if a.group != b.group { // operands first, so that a G comes after what it has raised
			return cmp.Or(strings.Compare(sh.key[1:], b.group.shape.key[1:]), strings.Compare(sh.key, b.group.shape.key))
		}
		for place := range sh.starts {
			if order := cmp.Compare(startAt(a.arguments, place), startAt(b.arguments, place)); order != 0 {
				return order
			}
		}
		return slices.Compare(a.arguments, b.arguments)
	})
}
