package runner

import (
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// Counts has the cases of one property, by how they turned out.
type Counts struct {
	// Verdicts is indexed by verdict. A case counts as "presumably" only if it did not end.
	Verdicts [4]int64
	// Vacuous counts the satisfied cases in which the trigger never held, and Dormant the
	// undecided cases in which it has not held yet. Both are known only if the run watches the trigger.
	Vacuous, Dormant int64
}

// Add counts cases that have a verdict, and returns the verdict that they count as. Trigger
// is the verdict of "the property's trigger holds at some time", as [Run.Trigger] gives it.
func (c *Counts) Add(v, trigger translate.Verdict, ended bool, cases int64) translate.Verdict {
	if v == engine.Unjudged {
		return v
	}
	idle := v.Holds() && !trigger.Holds() && trigger != engine.Unjudged
	if ended {
		v = v.Final()
	}
	c.Verdicts[v] += cases
	if idle && v.Certain() {
		c.Vacuous += cases
	} else if idle {
		c.Dormant += cases
	}
	return v
}

// Cases counts them all.
func (c *Counts) Cases() int64 {
	return c.Verdicts[translate.Violated] + c.Verdicts[translate.Satisfied] + c.Undecided()
}

// Violated counts the cases that violate the property for certain.
func (c *Counts) Violated() int64 { return c.Verdicts[translate.Violated] }

// Activated counts the cases in which the trigger held, decided or not. Without a trigger, that is all of them.
func (c *Counts) Activated() int64 { return c.Cases() - c.Vacuous - c.Dormant }

// Undecided counts the cases that did not end, and that no cell decided.
func (c *Counts) Undecided() int64 {
	return c.Verdicts[translate.PresumablyViolated] + c.Verdicts[translate.PresumablySatisfied]
}
