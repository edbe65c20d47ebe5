package lower

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func (c *compiler) instant(n *normal.Node, lag int) int {
	s := n.Shape
	var node linear.Node
	switch n.Op {
	case grammar.WeakPrevious, grammar.Historically: // Z p is !Y !p, and H p is !O !p
		s.Op, s.Left = grammar.Once, c.graph.Negate(n.Left)
		if n.Op == grammar.WeakPrevious {
			s.Op = grammar.Previous
		}
		node = linear.Node{Op: grammar.Not, Left: c.node(c.graph.Node(s), lag), Right: linear.None, Instant: true, Formula: n.Formula}
	case grammar.Previous:
		node = c.draft(n, c.node(n.Left, lag+1), linear.None)
	case grammar.Once, grammar.Count, grammar.Since:
		return c.since(n, lag)
	case grammar.Compare:
		return c.compare(n, lag)
	default:
		node = c.draft(n, c.node(n.Left, lag), c.node(n.Right, lag))
		node.Observation, node.ReadsEnd = n.Observation, n.Op == grammar.End && lag == 0
		if n.Comparator != "" {
			node.Comparator, node.Field, node.Variable = n.Comparator, c.number(n.Field), c.number(n.Variable)
			node.Free = []int{node.Variable}
		}
	}
	node.Lag = lag
	return c.add(node)
}

// since adds O, S or a count with a threshold.
func (c *compiler) since(n *normal.Node, lag int) int {
	left, right := n.Left, n.Right
	if n.Op != grammar.Since {
		left, right = nil, n.Left
	}
	with := func(right *normal.Node) *normal.Node {
		s := n.Shape
		s.Left, s.Right = left, right
		if left == nil {
			s.Left, s.Right = right, nil
		}
		return c.graph.Node(s)
	}
	if right.Op == grammar.Or && len(right.Free) > 0 && n.Op != grammar.Count { // each side may have keys of its own
		return c.node(c.graph.Node(normal.Shape{Op: grammar.Or, Left: with(right.Left), Right: with(right.Right)}), lag)
	}
	node := c.draft(n, c.node(left, lag), c.node(right, lag))
	node.Op, node.Lag, node.AtLeast = grammar.Since, lag, max(1, n.AtLeast)
	if c.err != nil { // the operands may be too large to walk
		return c.add(node)
	}
	if left != nil && !n.Timed && !c.fixesAll(right, node.Left) && c.fixesAll(c.graph.Node(normal.Shape{Op: grammar.And, Left: left, Right: right}), node.Left) {
		return c.node(c.fromNextCell(n), lag)
	}
	c.findKeys(&node, right)
	return c.add(node)
}

// fromNextCell rewrites p S q, with no bound in time, so that the witness is the
// cell after that of q. That cell has p, which may fix what q does not.
func (c *compiler) fromNextCell(n *normal.Node) *normal.Node {
	g, s := c.graph, n.Shape
	s.Right = g.Node(normal.Shape{Op: grammar.And, Left: n.Left, Right: g.Node(normal.Shape{Op: grammar.Previous, Left: n.Right})})
	s.Low = max(0, n.Low-1)
	if n.High != 0 && n.High != normal.Inf {
		s.High--
	}
	later := s.Right
	if n.High != 1 {
		later = g.Node(s)
	}
	if n.Low > 0 {
		return later
	}
	return g.Node(normal.Shape{Op: grammar.Or, Left: n.Right, Right: later})
}

func (c *compiler) refuse(f *grammar.Formula, fault, wayOut string) {
	if c.err == nil {
		text, whole := f.Spelled(160)
		if !whole {
			text += "…"
		}
		c.err = fmt.Errorf("%s %s; %s", text, fault, wayOut)
	}
}
