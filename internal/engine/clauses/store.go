package clauses

import (
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/spare"
)

// A clauseStore keeps the clauses of all sets where a cell can find them: by value in an
// index, by deadline in the timers of each set.
type clauseStore struct {
	nodes  nodeList
	memo   *memo
	ledger *ledger
	limit  *limit

	clauses pool[clause]
	byValue index
	// slab is the memory that the arguments of the next clauses are cut from.
	slab []byte
	// groups counts the groups that were ever made.
	groups      uint64
	spareGroups spare.Stack[group]

	// Scratch space, so that a warm store allocates nothing.
	hashes               []uint32
	values               [][]byte
	rivals               []*clause
	expiring, own, other goalBuffer
}

func newClauseStore(memo *memo, ledger *ledger, limit *limit) *clauseStore {
	return &clauseStore{nodes: memo.nodes, memo: memo, ledger: ledger, limit: limit, byValue: newIndex()}
}

// members yields the clauses of a group, the newest first. The caller may remove each clause.
func (st *clauseStore) members(g *group) iter.Seq[*clause] {
	return func(yield func(*clause) bool) {
		for number := g.last; number != 0; {
			c := st.clauses.at(number)
			number = c.previous
			if !yield(c) {
				return
			}
		}
	}
}

// all yields the clauses of a set, group by group, the oldest first.
func (st *clauseStore) all(s *Set) iter.Seq[*clause] {
	return func(yield func(*clause) bool) {
		for _, g := range s.groups {
			var first int32
			for c := range st.members(g) {
				first = c.number
			}
			for number := first; number != 0; number = st.clauses.at(number).next {
				if !yield(st.clauses.at(number)) {
					return
				}
			}
		}
	}
}

// newClause returns a clause that has no arguments, and is in no set.
func (st *clauseStore) newClause(cause *Cause) *clause {
	number := st.clauses.take()
	c := st.clauses.at(number)
	c.number = number
	c.arguments = c.arguments[:0]
	c.cause = cause.hold()
	return c
}

// roomFor returns memory for the arguments of a new clause. It is cut from
// slabs, so that the collector has few objects to mark.
func (st *clauseStore) roomFor(c *clause, size int) []byte {
	const step, largest, largestSlab = 8, 64, 4 << 20
	if size <= cap(c.arguments) || size > largest {
		return slices.Grow(c.arguments, size)
	}
	size = (size + step - 1) / step * step
	if len(st.slab) < size {
		st.slab = large[byte](min(largest+32*int(st.clauses.made), largestSlab))
	}
	room := st.slab[:0:size]
	st.slab = st.slab[size:]
	return room
}

// packed returns a new clause of goals that have the shape. It takes the cause of the clause that they come from.
func (st *clauseStore) packed(sh *shape, goals []goal, cause *Cause) *clause {
	if cause.varying() != nil {
		cause = st.ledger.passOn(cause, sh, goals)
	}
	c := st.newClause(cause)
	c.arguments = sh.pack(c.arguments, goals)
	return c
}

// setCause is for a clause that no set counts.
func (st *clauseStore) setCause(c *clause, cause *Cause) {
	before := c.cause
	c.cause = cause.hold()
	st.ledger.letGo(before)
}

// release frees a clause that is in no set.
func (st *clauseStore) release(c *clause) {
	st.ledger.letGo(c.cause)
	c.group, c.cause = nil, nil
	st.clauses.give(c.number)
}

// insertGoals is insert for the goals of a clause, in any order.
func (st *clauseStore) insertGoals(s *Set, goals []goal, weak bool, cause *Cause, deadline int64) {
	goals = st.nodes.order(goals)
	sh := st.memo.shapeOf(goals, weak)
	st.insert(s, st.packed(sh, goals, cause), sh, deadline)
}

// insertStarts is insert for a clause that has no values and no cause.
func (st *clauseStore) insertStarts(s *Set, sh *shape, startOf func(place int) int64) {
	c := st.newClause(nil)
	c.arguments = append(c.arguments, make([]byte, sh.starts*startSize)...)
	for place := range sh.starts {
		putStart(c.arguments, place, startOf(place))
	}
	st.insert(s, c, sh, event.NoTime)
}

// insert adds a new clause to a set, unless the set has a clause that implies it. If the
// clause is empty, its cause fails with the given deadline.
func (st *clauseStore) insert(s *Set, c *clause, sh *shape, deadline int64) {
	if len(sh.goals) == 0 && !sh.weak {
		s.broken = s.broken || c.cause == nil
		st.ledger.fail(c.cause, deadline)
		st.release(c)
		return
	}
	g := s.groupOf(sh)
	if g == nil {
		g = st.newGroup(s, sh)
	}
	c.group = g
	hashes, needless := st.valueHashes(c), false
	if len(hashes) == 0 || st.meetValue(g, hashes[0]) {
		needless, hashes = st.pruneGroup(s, c, st.withFixedHash(c, hashes))
	}
	if !needless && (s.wide > 0 || len(sh.goals) > 1) {
		needless = st.pruneOtherGroups(s, c)
	}
	if needless {
		st.release(c)
		return
	}
	st.link(s, c, hashes)
}

// link makes a clause the last of its group.
func (st *clauseStore) link(s *Set, c *clause, hashes []uint32) {
	g := c.group
	c.previous, c.next = g.last, 0
	if g.last != 0 {
		st.clauses.at(g.last).next = c.number
	}
	g.last = c.number
	g.size++
	for _, hash := range hashes {
		c.entry = st.byValue.add(hash, c.number, c.entry)
	}
	if g.sorted != nil {
		g.sorted.add(c.number, st.valuesOf(c), 1)
	}
	st.setTimers(s, c)
	s.count(c, 1)
	st.limit.check(int(s.size))
}

// hashesOf returns all the hashes that a clause can be found by. The result is valid until the next call.
func (st *clauseStore) hashesOf(c *clause) []uint32 { return st.withFixedHash(c, st.valueHashes(c)) }

// valueHashes returns a hash for each value of a clause.
func (st *clauseStore) valueHashes(c *clause) []uint32 {
	sh := c.group.shape
	values := c.arguments[sh.starts*startSize:]
	hashes := st.hashes[:0]
	for place := range sh.values {
		var value []byte
		value, values = cutValue(values)
		hashes = append(hashes, st.byValue.hash(c.group.number, place, value))
	}
	st.hashes = hashes
	return hashes
}

// fixedHash returns the hash of all the fixed arguments of a clause, unless they are none or just its one value.
func (st *clauseStore) fixedHash(c *clause) (hash uint32, needed bool) {
	sh, fixed := c.group.shape, st.fixed(c)
	if oneValue := sh.values == 1 && len(fixed) == len(c.arguments)-sh.starts*startSize; oneValue || len(fixed) == 0 {
		return 0, false
	}
	return st.byValue.hash(c.group.number, allPlaces, fixed), true
}

// withFixedHash puts any fixedHash of a clause before the hashes of its values.
func (st *clauseStore) withFixedHash(c *clause, hashes []uint32) []uint32 {
	if hash, needed := st.fixedHash(c); needed {
		st.hashes = slices.Insert(hashes, 0, hash)
	}
	return st.hashes
}

// meetValue reports whether a member of a group has the hash of a new clause's first value. Most values
// are ids that no other clause has, so a clause has no rivals, and gets its fixedHash only when one comes.
func (st *clauseStore) meetValue(g *group, valueHash uint32) (met bool) {
	for number := range st.byValue.owners(valueHash) {
		c := st.clauses.at(number)
		if c.group != g {
			continue
		}
		if hash, needed := st.fixedHash(c); needed && !st.byValue.owns(c.entry, hash) {
			c.entry = st.byValue.add(hash, number, c.entry)
		}
		return true
	}
	return false
}

// remove takes a clause out of its set. The clause can still be read.
func (st *clauseStore) remove(s *Set, c *clause) {
	st.stopTimers(s, c)
	g := c.group
	g.size--
	if c.previous != 0 {
		st.clauses.at(c.previous).next = c.next
	}
	if c.next != 0 {
		st.clauses.at(c.next).previous = c.previous
	} else {
		g.last = c.previous
	}
	st.byValue.remove(&c.entry)
	if g.sorted != nil {
		g.sorted.add(c.number, st.valuesOf(c), -1)
	}
	s.count(c, -1)
}

func (st *clauseStore) discard(s *Set, c *clause) {
	st.remove(s, c)
	st.release(c)
}

// newGroup gives a set an empty group, which lasts until dropEmptyGroups.
func (st *clauseStore) newGroup(s *Set, sh *shape) *group {
	st.groups++
	g := st.spareGroups.Take()
	g.shape = sh
	g.number = st.groups
	s.addGroup(g)
	return g
}

func (st *clauseStore) dropEmptyGroups(s *Set) {
	s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
		if g.size > 0 {
			return false
		}
		delete(s.byShape, g.shape.key)
		g.shape, g.sorted = nil, nil
		st.spareGroups.Give(g)
		return true
	})
}

// clear empties a set.
func (st *clauseStore) clear(s *Set) {
	for _, g := range s.groups {
		for c := range st.members(g) {
			st.discard(s, c)
		}
	}
	st.dropEmptyGroups(s)
	s.byShape = nil
	s.broken = false
}
