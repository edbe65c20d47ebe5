package runner

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// additions starts the properties that a restored state did not have. The state's held
// events lack what these properties read, so they start only once all of those events have been run.
type additions struct {
	engine engine.Durable
	// keeper may be nil.
	keeper Keeper
	// properties counts the user's properties, which the watchers follow.
	properties int
	// added lists the entries of the roster that the state did not have.
	added []int
	// heldEvents counts the held events of the state that have not been run.
	heldEvents int
	// traceJoined says that the properties have started on the single trace.
	traceJoined bool
}

// admit comes before a segment is run. A named case that has begun goes on without the
// new properties, but a single trace may never end, so they join it.
func (a *additions) admit(c *route.Case, g *engine.Segment) error {
	if a.heldEvents > 0 {
		if g.First() {
			for _, p := range a.added {
				a.engine.Judge(g.Slot, p, false)
			}
		}
		return nil
	}
	if c.ID != "" || a.traceJoined {
		return nil
	}
	a.traceJoined = true
	for p, v := range slices.Clone(a.engine.Verdicts(g.Slot)) {
		if v != engine.Unjudged {
			continue
		}
		a.engine.Judge(g.Slot, p, true)
		if a.keeper == nil || p >= a.properties {
			continue
		}
		explainer, err := a.keeper.Explainer(p)
		if err != nil {
			return err
		}
		a.keeper.Adopt(c, g.Slot, p, Tracking{Tracker: explainer.NewTracker(explain.Failures).From(g.Before)})
	}
	return nil
}
