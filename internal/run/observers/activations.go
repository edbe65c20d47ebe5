package observers

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// activations counts how each activation of a template turned out.
type activations struct {
	archive  *archive
	outliner *outliner

	run        *runner.Run
	explainers explainers
}

// violationRates give the violated activations of any case with one outline.
type violationRates struct {
	known bool
	// atEnds counts those at the ends of all stretches. Inner has a stretch for each violation
	// that all the cells between its ends have.
	atEnds int
	inner  []int
}

func ratesOf(o *outline, failedCells []int64) violationRates {
	r := violationRates{known: true, atEnds: len(failedCells)}
	for _, cell := range failedCells {
		if a := o.anchor(int(cell - 1)); a.offset == o.reach && o.inner(a.stretch) > 0 {
			r.inner = append(r.inner, a.stretch)
			r.atEnds -= o.inner(a.stretch)
		}
	}
	return r
}

func (r *violationRates) violationsIn(o *outline) int64 {
	n := r.atEnds
	for _, stretch := range r.inner {
		n += o.inner(stretch)
	}
	return int64(n)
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

// count adds a case's activations of a property to the counts.
func (a *activations) count(o *runner.Outcome, property int, counts *explain.Activations) error {
	lens, err := a.outliner.lensFor(o, property)
	if err != nil {
		return err
	}
	if lens != nil && !o.Violates(property) {
		counts.Fulfilments += a.outliner.activations(lens)
		return nil
	}
	outline, err := a.outliner.of(o, property)
	if err != nil {
		return err
	}
	if outline != nil && outline.violations.known {
		violations := outline.violations.violationsIn(outline)
		counts.Violations += violations
		counts.Fulfilments += a.outliner.activations(lens) - violations
		return nil
	}
	return a.replay(o, property, outline, counts)
}

// replay runs a whole case again to count its activations. The outline may be nil.
func (a *activations) replay(o *runner.Outcome, property int, outline *outline, counts *explain.Activations) error {
	explainer, err := a.explainers.of(property)
	if err != nil {
		return err
	}
	violated := o.Violates(property)
	seeking := explain.Triggers
	if violated {
		seeking |= explain.Failures | explain.CellsOnly
	}
	t := explainer.NewTracker(seeking)
	defer t.Close()
	var overflow error
	err = a.archive.journal.Replay(a.archive.pastOf(o.Slot).events, func(b *event.Batch) bool {
		overflow = t.Read(b, 0, len(b.Lines))
		return overflow == nil
	})
	if overflow != nil { // the verdict did not need each cause, and stands
		counts.Uncounted++
		return err
	}
	failedCells := t.FailedCells(violated)
	counts.Violations += int64(len(failedCells))
	counts.Fulfilments += t.Triggers() - int64(len(failedCells))
	if outline != nil {
		outline.violations = ratesOf(outline, failedCells)
	}
	return err
}
