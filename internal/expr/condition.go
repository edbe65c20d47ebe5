package expr

import "github.com/rulerunner/rulerunner/grammar"

// A Condition is a compiled formula about one record.
type Condition struct {
	op   grammar.Op
	args []*Condition
	// observation is set on a leaf: its place in the Observations of the whole formula.
	observation int
}

// NewCondition compiles a formula that has only observations, constants and Boolean operators.
func NewCondition(f *grammar.Formula) *Condition {
	places := map[string]int{}
	for i, o := range f.Observations() {
		places[o.String()] = i
	}
	return newCondition(f, places)
}

func newCondition(f *grammar.Formula, places map[string]int) *Condition {
	c := &Condition{op: f.Op}
	if f.Op == grammar.Observe {
		c.observation = places[f.Observation.String()]
	}
	for _, arg := range f.Args {
		c.args = append(c.args, newCondition(arg, places))
	}
	return c
}

// Holds asks for observations by their place in the formula's Observations. It goes from
// left to right and no further than it must, so that one test can guard another.
func (c *Condition) Holds(observed func(observation int) bool) bool {
	switch c.op {
	case grammar.Observe:
		return observed(c.observation)
	case grammar.Not:
		return !c.args[0].Holds(observed)
	case grammar.And, grammar.Or:
		decisive := c.op == grammar.Or
		for _, arg := range c.args {
			if arg.Holds(observed) == decisive {
				return decisive
			}
		}
		return !decisive
	case grammar.Implies:
		return !c.args[0].Holds(observed) || c.args[1].Holds(observed)
	case grammar.Iff:
		return c.args[0].Holds(observed) == c.args[1].Holds(observed)
	}
	return c.op == grammar.True
}
