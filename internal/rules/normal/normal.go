// Package normal puts formulas in negation normal form, as a shared graph. Both
// constructions of rules start from it.
package normal

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Shape identifies a subformula in negation normal form. Not stands only
// above an observation, END, a past operator or a comparison with aggregates.
type Shape struct {
	Op          grammar.Op
	Left, Right *Node // a prefix operator has only Left
	// Observation indexes those of the graph, unless Comparator is set.
	Observation int
	// These are set on a comparison of a field with a frozen value. Either may be computed.
	Field, Variable linear.Field
	Comparator      grammar.Comparator
	// Frozen is the field that a With freezes.
	Frozen string
	// The bound is in nanoseconds if Timed is set, and else in cells. There High is
	// zero for an unbounded operator, as a bound of [0,0] never gets here; Next and
	// WeakNext always have one.
	Low, High int64
	Timed     bool
	// AtLeast is what a Count has to reach: two or more.
	AtLeast int
	// Terms tells a Compare from all others. Its terms themselves are in the node's Formula.
	Terms string
}

// Inf is the High of a bound without an end.
const Inf = int64(grammar.Forever)

// A Node is the one copy of its shape in a graph.
type Node struct {
	Shape
	ID      int32
	Instant bool
	// Free lists, in order, the $f in it that no With in it freezes.
	Free []string
	// Conditions has, for a Compare, the node of each of its Formula's Args.
	Conditions []*Node
	// Formula is how the node is shown. It keeps the user's -> and <->, whose
	// normal form can be exponentially long as text.
	Formula *grammar.Formula
	// Negation is nil until [Graph.Negate] has made it.
	Negation *Node
}

// IsPast reports whether the operator looks back.
func (s Shape) IsPast() bool { return grammar.Previous <= s.Op && s.Op <= grammar.Count }

// IsNext reports whether the operator is X or WX.
func (s Shape) IsNext() bool { return s.Op == grammar.Next || s.Op == grammar.WeakNext }

// IsJunction reports whether the operator is & or |.
func (s Shape) IsJunction() bool { return s.Op == grammar.And || s.Op == grammar.Or }

// longestName is where a subformula's name is cut. Whole names would make the
// text of a system quadratic in the formula.
const longestName = 160

// Name returns the subformula as text, cut short if it is long.
func (n *Node) Name() string {
	text, whole := n.Formula.Excerpt(longestName)
	if !whole {
		text += "…"
	}
	return text
}

// DistinctName is the name, with a number if it had to be cut.
func (n *Node) DistinctName() string {
	text := n.Name()
	if strings.HasSuffix(text, "…") {
		text += fmt.Sprint(n.ID)
	}
	return text
}

// A Graph holds the nodes of some formulas.
type Graph struct {
	// Nodes is indexed by ID. Operands come before what they are operands of.
	Nodes []*Node

	byShape      map[Shape]*Node
	normalized   map[*grammar.Formula]*Node
	observations map[string]int
}

// NewGraph returns a graph for formulas with the given observations.
func NewGraph(observations []grammar.Observation) *Graph {
	g := &Graph{byShape: map[Shape]*Node{}, normalized: map[*grammar.Formula]*Node{}, observations: map[string]int{}}
	for i, o := range observations {
		g.observations[o.String()] = i
	}
	// END is in most clauses. With the lowest ids, it is the last literal that
	// subsumption indexes a clause by.
	g.Negate(g.Leaf(grammar.End))
	return g
}

// Leaf returns the node of True, False or End.
func (g *Graph) Leaf(op grammar.Op) *Node { return g.Node(Shape{Op: op}) }

// Node returns the node of shape s, or of a simpler one that means the same.
func (g *Graph) Node(s Shape) *Node { return g.shownAs(s, nil) }

// shownAs is Node. A new node is shown as formula, or by its shape if that is nil.
func (g *Graph) shownAs(s Shape, formula *grammar.Formula) *Node {
	if n := s.simpler(); n != nil {
		return n
	}
	if n := g.byShape[s]; n != nil {
		return n
	}
	n := &Node{Shape: s, ID: int32(len(g.Nodes)), Formula: formula}
	n.Instant = s.Op < grammar.Next || s.Op >= grammar.Previous
	var args []*grammar.Formula
	for _, operand := range []*Node{s.Left, s.Right} {
		if operand != nil {
			n.Instant = n.Instant && operand.Instant
			n.Free, args = append(n.Free, operand.Free...), append(args, operand.Formula)
		}
	}
	if s.Op == grammar.With {
		n.Free = slices.DeleteFunc(n.Free, func(f string) bool { return f == s.Frozen })
	} else if s.Comparator != "" {
		n.Free = formula.Observation.FrozenFields()
	}
	slices.Sort(n.Free)
	n.Free = slices.Compact(n.Free)
	if formula == nil {
		n.Formula = s.formula(args)
	}
	g.Nodes = append(g.Nodes, n)
	g.byShape[s] = n
	return n
}

func (s Shape) formula(args []*grammar.Formula) *grammar.Formula {
	f := grammar.New(s.Op, args...)
	switch {
	case s.Timed:
		f.Period = &grammar.Period{Low: time.Duration(s.Low), High: time.Duration(s.High)}
	case s.High > 1 || s.High == 1 && !s.IsNext():
		f.Bound = &grammar.Bound{Low: int(s.Low), High: int(min(s.High, grammar.Inf))}
	}
	switch s.Op {
	case grammar.With:
		f.Fields = []string{s.Frozen}
	case grammar.Count:
		f.Threshold = &grammar.Threshold{Comparator: grammar.GreaterOrEqual, N: s.AtLeast}
	}
	return f
}

// simpler returns the operand that s comes to, or nil.
func (s Shape) simpler() *Node {
	atOnce := s.Low == 0 && !s.IsNext() // the window has this very cell
	switch s.Op {
	case grammar.And, grammar.Or:
		absorbing, neutral := grammar.False, grammar.True
		if s.Op == grammar.Or {
			absorbing, neutral = neutral, absorbing
		}
		if s.Left == s.Right || s.Left.Op == absorbing || s.Right.Op == neutral {
			return s.Left
		}
		if s.Right.Op == absorbing || s.Left.Op == neutral {
			return s.Right
		}
	case grammar.Next, grammar.Eventually:
		if s.Left.Op == grammar.False || s.Left.Op == grammar.True && atOnce {
			return s.Left
		}
	case grammar.WeakNext, grammar.Always:
		if s.Left.Op == grammar.True || s.Left.Op == grammar.False && atOnce {
			return s.Left
		}
	case grammar.With:
		if !slices.Contains(s.Left.Free, s.Frozen) {
			return s.Left
		}
	}
	return nil
}

// within returns s with the given bound in cells.
func (g *Graph) within(s Shape, low, high int64) *Node {
	switch {
	case high > 0:
		s.Low, s.High = low, high
		return g.Node(s)
	case s.Op == grammar.Count: // one cell is not enough
		return g.Leaf(grammar.False)
	case s.Right != nil:
		return s.Right
	}
	return s.Left
}

// Rest returns what a temporal operator asks of the neighbouring cell: the next
// one, or for a past operator the one before. Its bound is finite and in cells,
// or it has none.
func (g *Graph) Rest(n *Node) *Node {
	switch {
	case n.Op == grammar.Previous || n.Op == grammar.WeakPrevious:
		return n.Left
	case n.High == 0:
		return n
	}
	return g.within(n.Shape, max(n.Low-1, 0), n.High-1)
}

var duals = map[grammar.Op]grammar.Op{
	grammar.True: grammar.False, grammar.False: grammar.True,
	grammar.And: grammar.Or, grammar.Or: grammar.And,
	grammar.Next: grammar.WeakNext, grammar.WeakNext: grammar.Next,
	grammar.Eventually: grammar.Always, grammar.Always: grammar.Eventually,
	grammar.Until: grammar.Release, grammar.Release: grammar.Until,
	grammar.WeakUntil: grammar.StrongRelease, grammar.StrongRelease: grammar.WeakUntil,
	grammar.With: grammar.With,
}

// Negate returns the negation of n, or nil for nil.
func (g *Graph) Negate(n *Node) *Node {
	if n == nil {
		return nil
	}
	if n.Negation == nil {
		s := Shape{Op: grammar.Not, Left: n}
		if dual, ok := duals[n.Op]; ok {
			s = n.Shape
			s.Op, s.Left, s.Right = dual, g.Negate(n.Left), g.Negate(n.Right)
		}
		var formula *grammar.Formula
		if n.Formula.Op == grammar.Iff {
			formula = grammar.New(grammar.Not, n.Formula)
		}
		n.Negation = g.shownAs(s, formula)
		n.Negation.Negation = n
	}
	return n.Negation
}
