package lower

import (
	"fmt"
	"slices"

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
		if n.Op == grammar.Observe && n.Frozen != "" {
			numbers := isOrder(n.Comparator)
			node.Comparator, node.Field, node.Variable = n.Comparator, c.field(n.Field, numbers), c.field(n.Frozen, numbers)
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
	if left != nil && !n.Timed && !fixesAll(right, left.Free) && fixesAll(c.graph.Node(normal.Shape{Op: grammar.And, Left: left, Right: right}), left.Free) {
		return c.node(c.fromNextCell(n), lag)
	}
	c.findKeys(&node, right)
	return c.add(node)
}

// findKeys gives a node with witnesses its keys. A witness has to settle, in its own cell, all
// that the plain comparisons of the right operand do not: so the variables of
// the left operand and of deeper past operators have to be keys.
func (c *compiler) findKeys(node *linear.Node, right *normal.Node) {
	keys := fixed(right, node.Lag)
	needed := c.deeper(node.Right, nil)
	if node.Left != linear.None {
		needed = append(needed, c.system.Nodes[node.Left].Free...)
	}
	for _, k := range keys {
		node.Keys = append(node.Keys, linear.Key{Variable: c.field(k.frozen, false), Field: c.field(k.field, false), Lag: k.lag})
	}
	slices.Sort(needed)
	for _, variable := range slices.Compact(needed) {
		f := c.system.Fields[variable]
		switch i := slices.IndexFunc(keys, func(k key) bool { return k.frozen == f.Name }); {
		case i < 0:
			name := grammar.Observation{Name: f.Name}
			c.refuse(node.Formula, fmt.Sprintf("cannot be monitored, as it has $%s on the left of S or in a deeper past operator", name),
				fmt.Sprintf("there it must be fixed by the event that is looked for: add a conjunct such as %[1]s == $%[1]s, as in p S (login & %[1]s == $%[1]s) or O(login & %[1]s == $%[1]s & O p)", name))
		case f.Number:
			node.Keys = append(node.Keys, linear.Key{Variable: variable, Field: c.field(keys[i].field, true), Lag: keys[i].lag})
		}
	}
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

// A key is a Key by the names of its fields.
type key struct {
	frozen, field string
	lag           int
}

// fixed lists the $f that n holds for just one value of, each once.
func fixed(n *normal.Node, lag int) []key {
	if len(n.Free) == 0 {
		return nil
	}
	switch n.Op {
	case grammar.Observe:
		if n.Comparator == grammar.Equal {
			return []key{{n.Frozen, n.Field, lag}}
		}
	case grammar.Previous:
		return fixed(n.Left, lag+1)
	case grammar.With:
		return slices.DeleteFunc(fixed(n.Left, lag), func(k key) bool { return k.frozen == n.Frozen })
	case grammar.And:
		keys := fixed(n.Left, lag)
		for _, k := range fixed(n.Right, lag) {
			if !slices.ContainsFunc(keys, func(other key) bool { return other.frozen == k.frozen }) {
				keys = append(keys, k)
			}
		}
		return keys
	case grammar.Or:
		if keys := fixed(n.Left, lag); len(keys) > 0 {
			others := fixed(n.Right, lag)
			return slices.DeleteFunc(keys, func(k key) bool { return !slices.Contains(others, k) })
		}
	}
	return nil
}

func fixesAll(n *normal.Node, frozen []string) bool {
	keys := fixed(n, 0)
	return !slices.ContainsFunc(frozen, func(name string) bool {
		return !slices.ContainsFunc(keys, func(k key) bool { return k.frozen == name })
	})
}

// deeper appends the free variables of a node that a past operator in it reads.
func (c *compiler) deeper(i int, variables []int) []int {
	if i == linear.None || len(c.system.Nodes[i].Free) == 0 {
		return variables
	}
	n := &c.system.Nodes[i]
	if n.Op == grammar.Since || n.Op == grammar.Compare {
		return append(variables, n.Free...)
	}
	within := c.deeper(n.Right, c.deeper(n.Left, nil))
	return append(variables, slices.DeleteFunc(within, func(v int) bool { return slices.Contains(n.Freezes, v) })...)
}

func (c *compiler) refuse(f *grammar.Formula, fault, wayOut string) {
	if c.err == nil {
		text, whole := f.Excerpt(160)
		if !whole {
			text += "…"
		}
		c.err = fmt.Errorf("%s %s; %s", text, fault, wayOut)
	}
}
