package lower

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A part is a goal that a rule's head names.
type part uint8

const (
	nothing part = iota
	p            // the left operand of an infix operator
	q            // the right one, or the only one
	itself
)

// A scheme is a Rule for any node of an operator.
type scheme struct {
	phases linear.Phase
	runs   linear.Run
	now    []part
	later  part
}

const (
	early, open, last, late = linear.Early, linear.Open, linear.Last, linear.Late
	anyPhase                = early | open | last | late
	withEnd, withoutEnd     = linear.WithEnd, linear.WithoutEnd
	bothRuns                = withEnd | withoutEnd
)

var (
	// p U q is q | (p & X itself). F has no p, so it lacks the first two.
	until = []scheme{
		{early, bothRuns, []part{p}, nothing},
		{open, bothRuns, []part{q, p}, nothing},
		{early, withoutEnd, nil, itself},
		{open, withoutEnd, []part{q}, itself},
		{early, withEnd, nil, nothing},
		{open, withEnd, []part{q}, nothing},
		{last, bothRuns, []part{q}, nothing},
		{late, bothRuns, nil, nothing},
	}
	// p R q is q & (p | WX itself). G has no p.
	release = []scheme{
		{open | last, bothRuns, []part{q}, nothing},
		{early | open, withoutEnd, []part{p}, itself},
	}

	schemes = map[grammar.Op][]scheme{
		grammar.And:           {{anyPhase, bothRuns, []part{p}, nothing}, {anyPhase, bothRuns, []part{q}, nothing}},
		grammar.Or:            {{anyPhase, bothRuns, []part{p, q}, nothing}},
		grammar.With:          {{anyPhase, bothRuns, []part{q}, nothing}},
		grammar.Next:          {{anyPhase, withoutEnd, nil, q}, {anyPhase, withEnd, nil, nothing}},
		grammar.WeakNext:      {{anyPhase, withoutEnd, nil, q}},
		grammar.Eventually:    until[2:],
		grammar.Until:         until,
		grammar.WeakUntil:     until[:4],
		grammar.Always:        release,
		grammar.Release:       release,
		grammar.StrongRelease: {release[0], release[1], {open, withEnd, []part{p}, nothing}},
	}

	gapSchemes = map[grammar.Op][]scheme{
		grammar.Next:     {{open, bothRuns, []part{q}, nothing}, {early | late, bothRuns, nil, nothing}},
		grammar.WeakNext: {{open, bothRuns, []part{q}, nothing}},
	}

	weak = map[grammar.Op]bool{grammar.WeakNext: true, grammar.Always: true, grammar.Release: true, grammar.WeakUntil: true}
)

func (c *compiler) future(n *normal.Node) int {
	s := n.Shape
	switch {
	case n.IsNext() && !n.Timed && n.High > 1: // X[3] p is F[3,3] p
		s.Op = grammar.Eventually
		if n.Op == grammar.WeakNext {
			s.Op = grammar.Always
		}
		return c.node(c.graph.Node(s), 0)
	case (n.Op == grammar.Always || n.Op == grammar.With) && !n.Left.Instant && c.conjunction(n.Left) != nil:
		// A clause for each conjunct has a few outcomes; one for all has their product.
		return c.node(c.spread(s, c.conjunction(n.Left)), 0)
	}
	node := c.draft(n, c.node(n.Left, 0), c.node(n.Right, 0))
	node.Weak = weak[n.Op]
	if n.IsNext() {
		if gap := node; n.Timed {
			gap.Gap, gap.Negation = true, c.graph.Negate(n).Formula
			node.Left = c.withRules(gap, gapSchemes[n.Op])
		}
		node.Window = linear.Window{High: linear.Endless}
	}
	return c.withRules(node, schemes[n.Op])
}

// conjunction returns n as an And, with any With above that moved into its
// operands. It returns nil if n is none.
func (c *compiler) conjunction(n *normal.Node) *normal.Node {
	if n.Op == grammar.With {
		if both := c.conjunction(n.Left); both != nil {
			n = c.spread(n.Shape, both)
		}
	}
	if n.Op != grammar.And {
		return nil
	}
	return n
}

// spread applies a prefix operator to each operand of a junction.
func (c *compiler) spread(operator normal.Shape, junction *normal.Node) *normal.Node {
	left, right := operator, operator
	left.Left, right.Left = junction.Left, junction.Right
	return c.graph.Node(normal.Shape{Op: junction.Op, Left: c.graph.Node(left), Right: c.graph.Node(right)})
}

// withRules adds a node with those of the rules that its window can reach.
func (c *compiler) withRules(n linear.Node, schemes []scheme) int {
	phases := open
	if n.Window.Low > 0 {
		phases |= early
	}
	switch w := n.Window; {
	case w.High == linear.Endless:
	case w.Timed:
		phases |= late
	case w.Low == w.High:
		phases = early | last
	default:
		phases |= last
	}
	parts := [...]int{nothing: linear.None, p: n.Left, q: n.Right, itself: len(c.system.Nodes)}
	if n.Right == linear.None {
		parts[p], parts[q] = linear.None, n.Left
	}
	for _, s := range schemes {
		r := linear.Rule{Phases: s.phases & phases, Runs: s.runs, Later: parts[s.later]}
		for _, part := range s.now {
			if parts[part] != linear.None {
				r.Now = append(r.Now, parts[part])
			}
		}
		if r.Phases != 0 {
			n.Rules = append(n.Rules, r)
		}
	}
	return c.add(n)
}
