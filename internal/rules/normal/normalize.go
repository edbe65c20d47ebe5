package normal

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// Normalize returns the node of a formula that has passed its Check and [CheckFrozen]. A $f that
// no with freezes stays free; see [Bind].
func (g *Graph) Normalize(f *grammar.Formula) *Node {
	if f.Op == grammar.Observe {
		return g.observation(f)
	}
	n := g.normalized[f]
	if n == nil {
		args := make([]*Node, len(f.Args), len(f.Args)+2)
		for i, arg := range f.Args {
			args[i] = g.Normalize(arg)
		}
		n = g.operator(f, args)
		g.normalized[f] = n
	}
	return n
}

func (g *Graph) observation(f *grammar.Formula) *Node {
	if !f.Observation.IsFrozen() {
		return g.shownAs(Shape{Observation: g.observations[f.Observation.String()]}, f)
	}
	if separated, err := Separate(f); err == nil {
		f = separated
	}
	return g.separated(f)
}

func (g *Graph) separated(f *grammar.Formula) *Node {
	switch f.Op {
	case grammar.False:
		return g.Leaf(f.Op)
	case grammar.Observe:
		field, variable := Sides(f.Observation)
		return g.shownAs(Shape{Field: field, Variable: variable, Comparator: f.Observation.Comparator}, f)
	}
	return g.Node(Shape{Op: f.Op, Left: g.separated(f.Args[0]), Right: g.separated(f.Args[1])})
}

func (g *Graph) operator(f *grammar.Formula, args []*Node) *Node {
	if f.Op == grammar.And || f.Op == grammar.Or {
		shown := make([]*grammar.Formula, len(args))
		for i, arg := range args {
			shown[i] = arg.Formula
		}
		return g.chain(f.Op, args, shown)
	}
	if f.Op == grammar.Compare {
		return g.compare(f, args)
	}
	args = append(args, nil, nil)
	p, q := args[0], args[1]
	switch f.Op {
	case grammar.Not:
		return g.Negate(p)
	case grammar.Implies:
		return g.shownAs(Shape{Op: grammar.Or, Left: g.Negate(p), Right: q}, grammar.New(f.Op, p.Formula, q.Formula))
	case grammar.Iff:
		both := g.Node(Shape{Op: grammar.And, Left: p, Right: q})
		neither := g.Node(Shape{Op: grammar.And, Left: g.Negate(p), Right: g.Negate(q)})
		return g.shownAs(Shape{Op: grammar.Or, Left: both, Right: neither}, grammar.New(f.Op, p.Formula, q.Formula))
	case grammar.With:
		for _, field := range slices.Backward(f.Fields) {
			p = g.Node(Shape{Op: grammar.With, Left: p, Frozen: field})
		}
		return p
	case grammar.Count:
		return g.count(f, p)
	}
	return g.bounded(Shape{Op: f.Op, Left: p, Right: q}, f)
}

// bounded returns s with the bound of f.
func (g *Graph) bounded(s Shape, f *grammar.Formula) *Node {
	switch b, p := f.Bound, f.Period; {
	case IsTimed(f):
		s.Timed, s.Low, s.High = true, int64(p.Low), int64(p.High)
	case b != nil && b.High != grammar.Inf:
		return g.within(s, int64(b.Low), int64(b.High))
	case b != nil && b.Low > 0:
		return g.within(s, int64(b.Low), Inf)
	case s.IsNext():
		return g.within(s, 1, 1)
	}
	return g.Node(s)
}

// count writes each comparison of a count with "at least".
func (g *Graph) count(f *grammar.Formula, p *Node) *Node {
	atLeast := func(n int) *Node {
		switch n {
		case 0:
			return g.Leaf(grammar.True)
		case 1:
			return g.bounded(Shape{Op: grammar.Once, Left: p}, f)
		}
		return g.bounded(Shape{Op: grammar.Count, Left: p, AtLeast: n}, f)
	}
	n := f.Threshold.N
	switch f.Threshold.Comparator {
	case grammar.GreaterOrEqual:
		return atLeast(n)
	case grammar.Greater:
		return atLeast(n + 1)
	case grammar.Less:
		return g.Negate(atLeast(n))
	case grammar.LessOrEqual:
		return g.Negate(atLeast(n + 1))
	}
	exactly := g.Node(Shape{Op: grammar.And, Left: atLeast(n), Right: g.Negate(atLeast(n + 1))})
	if f.Threshold.Comparator == grammar.NotEqual {
		return g.Negate(exactly)
	}
	return exactly
}

// chain halves a flat chain, so that its depth and the total length of its
// parts' names stay small.
func (g *Graph) chain(op grammar.Op, args []*Node, shown []*grammar.Formula) *Node {
	if len(args) == 1 {
		return args[0]
	}
	half := (len(args) + 1) / 2
	s := Shape{Op: op, Left: g.chain(op, args[:half], shown[:half]), Right: g.chain(op, args[half:], shown[half:])}
	return g.shownAs(s, grammar.New(op, shown...))
}

// IsTimed reports whether the main operator of f, or one of its aggregates, has a bound in
// time that leaves something out.
func IsTimed(f *grammar.Formula) bool {
	for t := range f.Observation.Terms() {
		if LeavesOut(t.Period) {
			return true
		}
	}
	return LeavesOut(f.Period)
}

// LeavesOut reports whether a bound in time, which may be nil, leaves out any distance.
func LeavesOut(p *grammar.Period) bool {
	return p != nil && *p != grammar.Period{High: grammar.Forever}
}

// Has reports whether f, as it was written, has a subformula that is wanted.
func Has(f *grammar.Formula, wanted func(*grammar.Formula) bool) bool {
	seen := map[*grammar.Formula]bool{}
	var has func(*grammar.Formula) bool
	has = func(g *grammar.Formula) bool {
		if len(g.Args) == 0 || seen[g] {
			return wanted(g)
		}
		seen[g] = true
		return wanted(g) || slices.ContainsFunc(g.Args, has)
	}
	return has(f)
}
