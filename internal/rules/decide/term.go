package decide

// A term is a formula over propositions: a node's number, and in its lowest bit whether it is negated.
type term int32

const (
	top    term = 0
	bottom term = 1
	// last holds in the last cell.
	last term = 2
)

func (t term) not() term       { return t ^ 1 }
func (t term) isNegated() bool { return t&1 == 1 }
func (t term) positive() term  { return t &^ 1 }

func (t term) negatedIf(negate bool) term {
	if negate {
		return t.not()
	}
	return t
}

type operator uint8

const (
	opTrue operator = iota
	opLast
	opAtom
	opAnd
	opNext // there is a next cell, and it has right
	opUntil
	opPrevious
	opSince
)

// noLimit is the high of an unbounded opUntil or opSince.
const noLimit = -1

type node struct {
	op          operator
	left, right term
	// The bound is in cells. An opAtom has a number of its own in low.
	low, high int32
}

// terms holds one copy of each node. Operands come before the nodes that use them.
type terms struct {
	nodes []node
	// future says of each node whether it has a future operator.
	future []bool
	known  map[node]term
}

func newTerms() *terms {
	ts := &terms{known: map[node]term{}}
	ts.intern(node{op: opTrue})
	ts.intern(node{op: opLast})
	return ts
}

func (ts *terms) node(t term) node { return ts.nodes[t>>1] }

func (ts *terms) isInstant(t term) bool { return !ts.future[t>>1] }

func (ts *terms) intern(n node) term {
	t, known := ts.known[n]
	if !known {
		t = term(2 * len(ts.nodes))
		ts.known[n] = t
		ts.nodes = append(ts.nodes, n)
		ts.future = append(ts.future, n.op == opNext || n.op == opUntil || n.op >= opAnd && (!ts.isInstant(n.left) || !ts.isInstant(n.right)))
	}
	return t
}

func (ts *terms) atom() term { return ts.intern(node{op: opAtom, low: int32(len(ts.nodes))}) }

func (ts *terms) and(p, q term) term {
	switch {
	case p == bottom || q == bottom || p == q.not():
		return bottom
	case p == top || p == q:
		return q
	case q == top:
		return p
	}
	return ts.intern(node{op: opAnd, left: min(p, q), right: max(p, q)})
}

func (ts *terms) or(p, q term) term { return ts.and(p.not(), q.not()).not() }

func (ts *terms) implies(p, q term) term { return ts.or(p.not(), q) }

// A direction is the pair of operators that look one way.
type direction struct{ step, reach operator }

var (
	forwards  = direction{opNext, opUntil}
	backwards = direction{opPrevious, opSince}
)

// step returns X p or Y p.
func (ts *terms) step(d direction, p term) term {
	if p == bottom {
		return bottom
	}
	return ts.intern(node{op: d.step, right: p})
}

// reach returns p U q or p S q, where q is at most high cells away.
func (ts *terms) reach(d direction, p, q term, high int32) term {
	if high == 0 || q == top || q == bottom || p == bottom {
		return q
	}
	return ts.intern(node{op: d.reach, left: p, right: q, high: high})
}

// rest returns what an opUntil or an opSince asks of the neighbouring cell, if its right side does not hold.
func (ts *terms) rest(t term) term {
	n := ts.node(t)
	switch n.high {
	case noLimit:
		return t.positive()
	case 1:
		return n.right
	}
	n.high--
	return ts.intern(n)
}
