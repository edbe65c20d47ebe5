package normal

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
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

// VariableBeside returns the variable that a term beside an aggregate stands for, if the term
// is a frozen value or a function of one, such as len($f). The engine does any arithmetic on it.
func VariableBeside(t *grammar.Term, r grammar.Reading) (variable linear.Field, found bool) {
	isFunction := t.Op == grammar.Len || t.Op == grammar.Weekday
	if t.Op != grammar.FrozenTerm && (!isFunction || t.Args[0].Op != grammar.FrozenTerm) {
		return variable, false
	}
	return linear.FieldOf(Rename(t, sameName), r), true
}

// A substitution puts values in place of the variables beside an aggregate.
type substitution struct {
	value func(variable linear.Field) []byte
	// frozen has the fields that stay, as a with freezes them.
	frozen []string
	// missing says that some value was.
	missing bool
}

func (s *substitution) in(t *grammar.Term, r grammar.Reading) *grammar.Term {
	if len(without(grammar.Observation{Left: t}.FrozenFields(), s.frozen)) == 0 {
		return t
	}
	variable, found := VariableBeside(t, r)
	if !found {
		changed := newTerm(t.Op)
		for i, arg := range t.Args {
			changed.Args = append(changed.Args, s.in(arg, t.ArgReading(i, r)))
		}
		return changed
	}
	number := expr.Decode(s.value(variable))
	if !number.IsKnown() {
		s.missing = true
		return t
	}
	return number.Constant(r)
}
