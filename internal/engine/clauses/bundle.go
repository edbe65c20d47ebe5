package clauses

import (
	"cmp"
	"iter"
	"slices"
)

// Where causes are kept, no clause is pruned for another, since each fails in its own time. But
// clauses that differ only in when they started take the same steps. So when a cell changes
// many such clauses, they go on as one *bundle*, until their windows open or close one by one.
//
// A bundle is the clause of its earliest member. Its cause is a union, which has the start
// and the cause of each member in a heap, and the places of the starts that vary.

// A startHeap is a leftist heap, the earliest start first. It is shared and never reordered, so
// a bundle can split into several clauses at no cost.
type startHeap struct {
	start       int64
	cause       *Cause
	left, right *startHeap
	// earliest is the earliest cause in the heap, if only that is to be kept.
	earliest *Cause
	// size counts the members, of which some may be there twice. rank counts those on the way down to the right.
	size int32
	rank uint8
	// These are as in a Cause.
	failed bool
	walk   uint64
}

// heapOf returns a heap of a member and two heaps, which start no earlier.
func (l *ledger) heapOf(start int64, cause *Cause, a, b *startHeap) *startHeap {
	if a == nil || b != nil && a.rank < b.rank {
		a, b = b, a
	}
	h := &startHeap{start: start, cause: cause.hold(), left: a, right: b, earliest: cause, size: 1, rank: 1}
	if b != nil {
		h.rank += b.rank
	}
	for _, child := range [...]*startHeap{a, b} {
		if child == nil {
			continue
		}
		h.size += child.size
		if l.keeping == EarliestCause {
			h.earliest = l.merge(h.earliest, child.earliest)
		}
	}
	return h
}

func (l *ledger) meld(a, b *startHeap) *startHeap {
	if a == nil || b == nil || a == b {
		return cmp.Or(a, b)
	}
	if b.start < a.start {
		a, b = b, a
	}
	return l.heapOf(a.start, a.cause, a.left, l.meld(a.right, b))
}

// appendUnseen appends the nodes of a heap that this walk has not had. Nodes whose causes
// have all failed come only if withFailed is set.
func (l *ledger) appendUnseen(nodes []*startHeap, h *startHeap, withFailed bool) []*startHeap {
	see := func(h *startHeap) {
		if h != nil && h.walk != l.walk && (withFailed || !h.failed) {
			h.walk = l.walk
			nodes = append(nodes, h)
		}
	}
	next := len(nodes)
	for see(h); next < len(nodes); next++ {
		see(nodes[next].left)
		see(nodes[next].right)
	}
	return nodes
}

// inOrder returns the nodes of a heap, the earliest first.
func (l *ledger) inOrder(h *startHeap) []*startHeap {
	l.newWalk()
	nodes := l.appendUnseen(nil, h, true)
	l.limit.steps += len(nodes)
	slices.SortStableFunc(nodes, func(a, b *startHeap) int { return cmp.Compare(a.start, b.start) })
	return nodes
}

// compact returns a heap that has each start once.
func (l *ledger) compact(h *startHeap) (compact *startHeap) {
	for _, node := range slices.Backward(l.inOrder(h)) {
		if compact != nil && compact.start == node.start {
			compact = l.heapOf(node.start, l.merge(compact.cause, node.cause), compact.left, nil)
		} else {
			compact = l.heapOf(node.start, node.cause, compact, nil)
		}
	}
	return compact
}

// varying returns the places of the starts that vary, in order. It is nil unless c is the cause of a bundle.
func (c *Cause) varying() []int {
	if c == nil || c.union == nil {
		return nil
	}
	return c.union.varying
}

// causeOf returns the cause for a heap that has at least the given number of different
// members. If no start varies, it is a union like any other.
func (l *ledger) causeOf(h *startHeap, members int, varying []int) *Cause {
	switch {
	case h.size == 1:
		return h.cause
	case len(varying) == 0 && l.keeping == EarliestCause:
		return h.earliest
	}
	u := &union{heap: h, varying: varying, fewest: max(1, members), most: 1, counted: 1}
	if len(varying) > 0 { // otherwise it shares its heap with the bundle that it comes from
		u.counted = u.fewest
	}
	return &Cause{union: u}
}

// passOn returns the cause for a clause that comes from a bundle, and has the given goals and shape.
func (l *ledger) passOn(cause *Cause, sh *shape, goals []goal) *Cause {
	var varying []int
	for i := range goals {
		if goals[i].varies {
			varying = append(varying, sh.goals[i].start)
		}
	}
	slices.Sort(varying)
	if slices.Equal(varying, cause.varying()) {
		return cause
	}
	return l.causeOf(cause.union.heap, cause.union.fewest, varying)
}

// varyingBetween returns the places of the starts that vary in a bundle of two clauses of a
// group. It reports whether they can be one bundle.
func varyingBetween(a, b *clause) (varying []int, fit bool) {
	starts := a.group.shape.starts
	if string(a.arguments[starts*startSize:]) != string(b.arguments[starts*startSize:]) {
		return nil, false
	}
	for place := range starts {
		differs := startAt(a.arguments, place) != startAt(b.arguments, place)
		if differs || slices.Contains(a.cause.varying(), place) || slices.Contains(b.cause.varying(), place) {
			varying = append(varying, place)
		}
	}
	return varying, len(varying) > 0 && a.mayVaryAt(varying) && b.mayVaryAt(varying)
}

// mayVaryAt reports whether each member of a clause has one start for all the places.
func (c *clause) mayVaryAt(places []int) bool {
	if own := c.cause.varying(); own != nil {
		return slices.Equal(own, places)
	}
	return !slices.ContainsFunc(places, func(place int) bool { return startAt(c.arguments, place) != startAt(c.arguments, places[0]) })
}

// membersOf returns the members of a clause as a heap, and how many of them are sure to differ.
func (l *ledger) membersOf(c *clause, varying []int) (h *startHeap, different int) {
	if c.cause.varying() != nil {
		return c.cause.union.heap, c.cause.union.fewest
	}
	return l.heapOf(startAt(c.arguments, varying[0]), c.cause, nil, nil), 1
}

// join returns the cause of a bundle of two clauses, and its earliest start.
func (l *ledger) join(a, b *clause, varying []int) (cause *Cause, start int64) {
	ofA, inA := l.membersOf(a, varying)
	ofB, inB := l.membersOf(b, varying)
	h, different := l.meld(ofA, ofB), max(inA, inB)
	// Joining the same members again and again must not make the heap grow for ever.
	if int(h.size) > 2*different+few {
		h = l.compact(h)
		different = int(h.size)
	}
	return l.causeOf(h, different, varying), h.start
}

// bundle makes a clause of a set take in the first of some others of its group, as long as they
// fit. It returns the clauses that are left.
func (st *clauseStore) bundle(s *Set, c *clause, others []*clause) []*clause {
	for ; len(others) > 0; others = others[1:] {
		varying, fit := varyingBetween(c, others[0])
		if !fit {
			break
		}
		st.limit.steps++
		cause, start := st.ledger.join(c, others[0], varying)
		st.discard(s, others[0])
		st.remove(s, c)
		st.restart(c, varying, start, cause)
		st.link(s, c, st.hashesOf(c))
	}
	return others
}

// restart gives a clause that is in no set another cause, and another start at some places.
func (st *clauseStore) restart(c *clause, places []int, start int64, cause *Cause) {
	for _, place := range places {
		putStart(c.arguments, place, start)
	}
	st.setCause(c, cause)
}

// leaveIfDue takes a bundle that is in no set. If a goal of its earliest member alone is due, the
// bundle becomes that member, and the other members go back to the set.
func (st *clauseStore) leaveIfDue(s *Set, c *clause, k measure, due int64) {
	sh, u := c.group.shape, c.cause.union
	isDue := func(w wait) bool {
		return w.measure == k && slices.Contains(u.varying, w.start) && after(u.heap.start, w.last) <= due
	}
	if !slices.ContainsFunc(sh.waits, isDue) {
		return
	}
	later := st.ledger.meld(u.heap.left, u.heap.right)
	rest := st.newClause(nil)
	rest.group, rest.arguments = c.group, append(rest.arguments, c.arguments...)
	st.restart(rest, u.varying, later.start, st.ledger.causeOf(later, u.fewest-1, u.varying))
	st.link(s, rest, st.hashesOf(rest))
	st.setCause(c, u.heap.cause)
}

// apart yields the goals and the cause of each member of a bundle, or of a clause that is none.
func (st *clauseStore) apart(c *clause, into *goalBuffer) iter.Seq2[[]goal, *Cause] {
	return func(yield func([]goal, *Cause) bool) {
		goals := c.goals(into)
		if c.cause.varying() == nil {
			yield(goals, c.cause)
			return
		}
		for _, member := range st.ledger.inOrder(c.cause.union.heap) {
			for i := range goals {
				if goals[i].varies {
					goals[i].start = member.start
				}
			}
			if !yield(goals, member.cause) {
				return
			}
		}
	}
}
