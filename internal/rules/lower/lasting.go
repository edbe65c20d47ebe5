package lower

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Lasts reports whether a property has a G without an end among its conjuncts. No cell then makes it satisfied for certain.
func Lasts(s *linear.System) bool {
	var lasts func(node int) bool
	lasts = func(node int) bool {
		n := &s.Nodes[node]
		if n.Op == grammar.And {
			return lasts(n.Left) || lasts(n.Right)
		}
		return n.Op == grammar.Always && n.Window.High == linear.Endless
	}
	return !s.Negated && lasts(s.Roots[0])
}

// Essentials lists observations that a case must show for the property to be anything but
// presumably satisfied, after any of its cells. It may miss some.
func Essentials(s *linear.System) (observations []int) {
	// An aggregate may come to a number that is too long, whatever the verdict.
	if !Lasts(s) || slices.ContainsFunc(s.Nodes, func(n linear.Node) bool { return n.Op == grammar.Count }) {
		return nil
	}
	const most = 16 // as each takes a pass over the nodes
	for o := range min(len(s.Observations), most) {
		if holdsWithout(s, o) {
			observations = append(observations, o)
		}
	}
	return observations
}

// holdsWithout reports whether the root is known to hold in every trace that lacks an observation.
func holdsWithout(s *linear.System, observation int) bool {
	// always and never say of each node that it holds in all cells of such a trace, or in none.
	always, never := make([]bool, len(s.Nodes)), make([]bool, len(s.Nodes))
	for i := range s.Nodes {
		switch n := &s.Nodes[i]; n.Op {
		case grammar.Observe:
			never[i] = n.Comparator == "" && n.Observation == observation
		case grammar.Not:
			always[i], never[i] = never[n.Left], always[n.Left]
		case grammar.And:
			always[i], never[i] = always[n.Left] && always[n.Right], never[n.Left] || never[n.Right]
		case grammar.Or:
			always[i], never[i] = always[n.Left] || always[n.Right], never[n.Left] && never[n.Right]
		case grammar.With:
			always[i], never[i] = always[n.Left], never[n.Left]
		case grammar.Previous:
			never[i] = never[n.Left]
		case grammar.Since:
			never[i] = never[n.Right]
		case grammar.Always, grammar.WeakNext:
			always[i] = always[n.Left]
		}
	}
	return always[s.Roots[0]]
}
