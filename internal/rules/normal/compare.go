package normal

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// compare returns the node of a comparison with aggregates, given the nodes of their conditions.
func (g *Graph) compare(f *grammar.Formula, conditions []*Node) *Node {
	shown := &grammar.Formula{Op: grammar.Compare, Observation: f.Observation}
	s := Shape{Op: grammar.Compare, Terms: f.Observation.String()}
	for t := range f.Observation.Terms() {
		if t.Op == grammar.Aggregate {
			s.Terms += fmt.Sprint(" ", conditions[t.Condition].ID)
		}
	}
	free := f.Observation.FrozenFields()
	for _, condition := range conditions {
		shown.Args = append(shown.Args, condition.Formula)
		free = append(free, condition.Free...)
	}
	slices.Sort(free)
	n := g.shownAs(s, shown)
	if n.Conditions == nil {
		n.Conditions, n.Free = conditions, slices.Compact(free)
	}
	return n
}
