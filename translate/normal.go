package translate

import "github.com/rulerunner/rulerunner/grammar"

// A shape identifies a subformula in negation normal form. Not stands only
// above an observation, END or a past operator.
type shape struct {
	op          grammar.Op
	left, right *node // a prefix operator has only left
	observation Fact
	// high is zero for an unbounded operator: a bound of [0,0] never gets here.
	// Next and WeakNext always have one.
	low, high int
}

// A node is the one copy of its shape in a graph.
type node struct {
	shape
	id      int32
	instant bool
	// formula is how the node is shown. It keeps the user's -> and <->, whose
	// normal form can be exponentially long as text.
	formula  *grammar.Formula
	negation *node // nil until it is needed
}

func (s shape) isPast() bool { return grammar.Previous <= s.op && s.op <= grammar.Since }
func (s shape) isNext() bool { return s.op == grammar.Next || s.op == grammar.WeakNext }
func (s shape) isJunction() bool {
	return s.op == grammar.And || s.op == grammar.Or
}

type graph struct {
	nodes        []*node
	byShape      map[shape]*node
	normalized   map[*grammar.Formula]*node
	observations map[string]Fact
}

func newGraph(observations []grammar.Observation) *graph {
	g := &graph{byShape: map[shape]*node{}, normalized: map[*grammar.Formula]*node{}, observations: map[string]Fact{}}
	for i, o := range observations {
		g.observations[o.String()] = FirstObservation + Fact(i)
	}
	// END is in most clauses. With the lowest ids, it is the last literal that
	// subsumption indexes a clause by.
	g.negate(g.leaf(grammar.End))
	return g
}

func (g *graph) leaf(op grammar.Op) *node { return g.node(shape{op: op}, nil) }

// node returns the node of shape s, or of a simpler one that means the same. A
// new node is shown as formula, or by its shape if that is nil.
func (g *graph) node(s shape, formula *grammar.Formula) *node {
	if n := s.simpler(); n != nil {
		return n
	}
	if n := g.byShape[s]; n != nil {
		return n
	}
	n := &node{shape: s, id: int32(len(g.nodes)), formula: formula}
	n.instant = s.op < grammar.Next || s.isPast()
	var args []*grammar.Formula
	for _, operand := range []*node{s.left, s.right} {
		if operand != nil {
			n.instant = n.instant && operand.instant
			args = append(args, operand.formula)
		}
	}
	if formula == nil {
		n.formula = grammar.New(s.op, args...)
		if s.high > 1 || s.high == 1 && !s.isNext() {
			n.formula.Bound = &grammar.Bound{Low: s.low, High: s.high}
		}
	}
	g.nodes = append(g.nodes, n)
	g.byShape[s] = n
	return n
}

// simpler returns the operand that s comes to, or nil.
func (s shape) simpler() *node {
	switch s.op {
	case grammar.And, grammar.Or:
		absorbing, neutral := grammar.False, grammar.True
		if s.op == grammar.Or {
			absorbing, neutral = neutral, absorbing
		}
		if s.left == s.right || s.left.op == absorbing || s.right.op == neutral {
			return s.left
		}
		if s.right.op == absorbing || s.left.op == neutral {
			return s.right
		}
	case grammar.Next, grammar.Eventually:
		if s.left.op == grammar.False || s.left.op == grammar.True && s.low == 0 {
			return s.left
		}
	case grammar.WeakNext, grammar.Always:
		if s.left.op == grammar.True || s.left.op == grammar.False && s.low == 0 {
			return s.left
		}
	}
	return nil
}

// within returns s with the given bound.
func (g *graph) within(s shape, low, high int) *node {
	switch {
	case high > 0:
		s.low, s.high = low, high
		return g.node(s, nil)
	case s.right != nil:
		return s.right
	}
	return s.left
}

// rest returns what a temporal operator asks of the neighbouring cell: the next
// one, or for a past operator the one before.
func (g *graph) rest(n *node) *node {
	switch {
	case n.op == grammar.Previous || n.op == grammar.WeakPrevious:
		return n.left
	case n.high == 0:
		return n
	}
	return g.within(n.shape, max(n.low-1, 0), n.high-1)
}

var duals = map[grammar.Op]grammar.Op{
	grammar.True: grammar.False, grammar.False: grammar.True,
	grammar.And: grammar.Or, grammar.Or: grammar.And,
	grammar.Next: grammar.WeakNext, grammar.WeakNext: grammar.Next,
	grammar.Eventually: grammar.Always, grammar.Always: grammar.Eventually,
	grammar.Until: grammar.Release, grammar.Release: grammar.Until,
	grammar.WeakUntil: grammar.StrongRelease, grammar.StrongRelease: grammar.WeakUntil,
}

func (g *graph) negate(n *node) *node {
	if n == nil {
		return nil
	}
	if n.negation == nil {
		s := shape{op: grammar.Not, left: n}
		if dual, ok := duals[n.op]; ok {
			s = shape{op: dual, left: g.negate(n.left), right: g.negate(n.right), low: n.low, high: n.high}
		}
		var formula *grammar.Formula
		if n.formula.Op == grammar.Iff {
			formula = grammar.New(grammar.Not, n.formula)
		}
		n.negation = g.node(s, formula)
		n.negation.negation = n
	}
	return n.negation
}

func (g *graph) normalize(f *grammar.Formula) *node {
	if f.Op == grammar.Observe {
		return g.node(shape{observation: g.observations[f.Observation.String()]}, f)
	}
	n := g.normalized[f]
	if n == nil {
		args := make([]*node, len(f.Args), len(f.Args)+2)
		for i, arg := range f.Args {
			args[i] = g.normalize(arg)
		}
		n = g.operator(f, args)
		g.normalized[f] = n
	}
	return n
}

func (g *graph) operator(f *grammar.Formula, args []*node) *node {
	if f.Op == grammar.And || f.Op == grammar.Or {
		shown := make([]*grammar.Formula, len(args))
		for i, arg := range args {
			shown[i] = arg.formula
		}
		return g.chain(f.Op, args, shown)
	}
	args = append(args, nil, nil)
	p, q := args[0], args[1]
	s := shape{op: f.Op, left: p, right: q}
	switch {
	case f.Op == grammar.Not:
		return g.negate(p)
	case f.Op == grammar.Implies:
		return g.node(shape{op: grammar.Or, left: g.negate(p), right: q}, grammar.New(f.Op, p.formula, q.formula))
	case f.Op == grammar.Iff:
		both := g.node(shape{op: grammar.And, left: p, right: q}, nil)
		neither := g.node(shape{op: grammar.And, left: g.negate(p), right: g.negate(q)}, nil)
		return g.node(shape{op: grammar.Or, left: both, right: neither}, grammar.New(f.Op, p.formula, q.formula))
	case f.Bound != nil:
		return g.within(s, f.Bound.Low, f.Bound.High)
	case s.isNext():
		return g.within(s, 1, 1)
	}
	return g.node(s, nil)
}

// chain halves a flat chain, so that its depth and the total length of its
// parts' names stay small.
func (g *graph) chain(op grammar.Op, args []*node, shown []*grammar.Formula) *node {
	if len(args) == 1 {
		return args[0]
	}
	half := (len(args) + 1) / 2
	s := shape{op: op, left: g.chain(op, args[:half], shown[:half]), right: g.chain(op, args[half:], shown[half:])}
	return g.node(s, grammar.New(op, shown...))
}
