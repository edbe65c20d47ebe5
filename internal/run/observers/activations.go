package observers

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// activations counts how each activation of a template turned out.
type activations struct {
	archive *archive

	run        *runner.Run
	explainers explainers
}

func (a *activations) Attach(run *runner.Run) error {
	a.run = run
	a.explainers = newExplainers(run, explain.EachObligation)
	run.Requests.Triggers = true // a case in which the trigger never held is not run again
	run.Requests.Unsavable = true
	for i, p := range run.Properties {
		if explain.HasActivations(p.Formula) {
			run.Tallies[i].Activations = &explain.Activations{}
		}
	}
	return nil
}

func (a *activations) Finished(o *runner.Outcome) error {
	for p := range a.run.Properties {
		tally := &a.run.Tallies[p]
		if tally.Activations == nil || !o.Case.Judged.Has(p) || o.Verdicts[p] == engine.Unjudged {
			continue
		}
		trigger := a.run.Trigger(o.Verdicts, p)
		if tally.Triggered && trigger != engine.Unjudged && !trigger.Holds() {
			continue
		}
		if !o.Ended || a.archive.pastOf(o.Slot).followed {
			tally.Activations.Uncounted++
			continue
		}
		if err := a.count(o, p, tally.Activations); err != nil {
			return err
		}
	}
	return nil
}

// count runs a whole case again, and adds its activations of a property to the counts.
func (a *activations) count(o *runner.Outcome, property int, counts *explain.Activations) error {
	explainer, err := a.explainers.of(property)
	if err != nil {
		return err
	}
	violated := o.Violates(property)
	seeking := explain.Triggers
	if violated {
		seeking |= explain.Failures
	}
	t := explainer.NewTracker(seeking)
	defer t.Close()
	var overflow error
	var violations int64
	err = a.archive.journal.Replay(a.archive.pastOf(o.Slot).events, func(b *event.Batch) bool {
		overflow = t.Read(b, 0, len(b.Lines))
		violations += int64(len(t.Take(false)))
		return overflow == nil
	})
	if overflow != nil { // the verdict did not need each cause, and stands
		counts.Uncounted++
		return err
	}
	violations += int64(len(t.Take(violated)))
	counts.Violations += violations
	counts.Fulfilments += t.Triggers() - violations
	return err
}
