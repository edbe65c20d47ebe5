package prolog

type clause struct {
	head      []pattern
	body      *instruction
	localVars int
	// A call sees the clauses of the generation in which it started: the logical
	// update view. Generations also give the order: by birth, after those that
	// asserta/1 put first.
	order      int64
	born, died int64 // died is 0 while the clause lives
}

// A chain is a list of clauses. Links are never taken out of one, since a
// cursor may yet need them: the chain moves on, or is replaced.
type chain struct{ first, last *link }

type link struct {
	clause *clause
	next   *link
}

func (ch *chain) add(c *clause, atEnd bool) {
	l := &link{clause: c}
	switch {
	case ch.first == nil:
		ch.first, ch.last = l, l
	case atEnd:
		ch.last.next, ch.last = l, l
	default:
		l.next, ch.first = ch.first, l
	}
}

// trim passes the dead clauses at the front, which a queue or a stack leaves there.
func (ch *chain) trim() {
	for ch.first != nil && ch.first.clause.died != 0 {
		ch.first = ch.first.next
	}
}

// A key is the top of a first argument: an atom, an integer, or a name and an arity.
type key struct {
	name   atom
	number int64
}

func keyOf(t term) (k key, ok bool) {
	switch t := t.(type) {
	case atom:
		return key{name: t}, true
	case integer:
		return key{number: int64(t)}, true
	case *compound:
		return key{t.name, int64(len(t.args))}, true
	}
	return key{}, false
}

// minIndexed is the number of clauses from which hashing beats looking at each.
const minIndexed = 8

// An index holds the clauses of a predicate.
type index struct {
	all        chain
	keyed      map[key]*chain // by first argument; nil while the clauses are few
	unkeyed    chain          // those that keyed leaves out
	size, dead int            // the clauses added to all, and the dead among them
}

func (x *index) add(c *clause, atEnd bool) {
	x.all.add(c, atEnd)
	x.size++
	switch {
	case x.keyed != nil:
		x.chainOf(c).add(c, atEnd)
	case x.size >= minIndexed && len(c.head) > 0:
		x.keyed = map[key]*chain{}
		for l := x.all.first; l != nil; l = l.next {
			x.chainOf(l.clause).add(l.clause, true)
		}
	}
}

func (x *index) chainOf(c *clause) *chain {
	first := &c.head[0]
	k, ok := keyOf(first.value)
	if !ok {
		return &x.unkeyed
	}
	k.number += int64(len(first.args))
	if x.keyed[k] == nil {
		x.keyed[k] = new(chain)
	}
	return x.keyed[k]
}

// erase ends the life of a clause, and starts afresh once half the clauses are dead.
func (x *index) erase(c *clause, generation int64) {
	c.died = generation
	x.all.trim()
	if x.keyed != nil {
		x.chainOf(c).trim()
	}
	x.dead++
	if 2*x.dead > x.size {
		old := x.all.first
		*x = index{}
		for l := old; l != nil; l = l.next {
			if l.clause.died == 0 {
				x.add(l.clause, true)
			}
		}
	}
}

// A cursor is the clauses that a call has yet to try: two chains, to be merged in order.
type cursor struct {
	some, others *link
	generation   int64
}

func (x *index) candidates(args []term, generation int64) cursor {
	if x.keyed != nil {
		if k, ok := keyOf(args[0]); ok {
			if ch := x.keyed[k]; ch != nil {
				return cursor{ch.first, x.unkeyed.first, generation}
			}
			return cursor{x.unkeyed.first, nil, generation}
		}
	}
	return cursor{x.all.first, nil, generation}
}

// seek moves a cursor to the next clause that may match, and returns it, or nil.
func (m *Machine) seek(cur *cursor, args []term) *clause {
	for {
		if cur.others != nil && (cur.some == nil || cur.others.clause.order < cur.some.clause.order) {
			cur.some, cur.others = cur.others, cur.some
		}
		if cur.some == nil {
			return nil
		}
		c := cur.some.clause
		if c.born <= cur.generation && (c.died == 0 || c.died > cur.generation) && c.mayMatch(args) {
			return c
		}
		cur.pass()
		m.credit--
	}
}

// pass moves past the clause that seek has found.
func (cur *cursor) pass() { cur.some = cur.some.next }

// mayMatch looks at the top of every argument, so a table that any of its
// columns decides leaves no choice point.
func (c *clause) mayMatch(args []term) bool {
	for i := range c.head {
		if p := &c.head[i]; p.kind >= constant && p.clashes(args[i]) {
			return false
		}
	}
	return true
}
