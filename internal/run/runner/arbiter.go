package runner

import (
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// An Arbiter is an observer that follows every obligation of every case, and so knows the verdict
// of a property that [lower.Lasts]. The engine then need not keep a state of its own for that property.
// The arbiter calls [Run.Violated] as soon as a verdict becomes certain. A run has at most one.
type Arbiter interface {
	Verdict(slot, property int) translate.Verdict
}

// A delegation has the properties whose verdicts an arbiter gives in the engine's place.
type delegation struct {
	arbiter Arbiter
	// has is by property, and nil if no property is delegated.
	has []bool
}

// delegate takes from an engine the properties that an arbiter among the observers can judge.
func delegate(o *Options, e engine.Engine, observers []Observer) (d delegation) {
	arbiters := thatAre[Arbiter](observers)
	omitter, canOmit := e.(engine.Omitter)
	// A state has the engine's clauses, and the other two want verdicts between the arbiter's steps.
	if len(arbiters) == 0 || !canOmit || o.maySave() || o.Changes || o.FailFast {
		return d
	}
	d = delegation{arbiters[0], make([]bool, len(o.Properties))}
	for i, p := range o.Properties {
		if p.Ground == nil && lower.Lasts(p.Linear) {
			d.has[i] = true
			omitter.Omit(i)
		}
	}
	return d
}

// fillIn sets the delegated verdicts among those that the engine has for a case.
func (d delegation) fillIn(slot int, verdicts []translate.Verdict) {
	for p, delegated := range d.has {
		if delegated {
			verdicts[p] = d.arbiter.Verdict(slot, p)
		}
	}
}

// Violated says that the [Arbiter] has found a case to violate a property. If the engine does not
// run that property, the observers hear of it as a step with no results.
func (r *Run) Violated(c *route.Case, slot, property int, at Position) error {
	j := r.judge
	if j.delegated.has == nil || !j.delegated.has[property] {
		return nil
	}
	j.ledger.summary.Violated = true
	verdicts := j.engine.Verdicts(slot, property)
	verdicts[property] = translate.Violated
	return j.audience.stepped(&Step{Case: c, Slot: slot, At: at, Decided: []int{property}, Verdicts: verdicts})
}
