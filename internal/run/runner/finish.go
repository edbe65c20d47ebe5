package runner

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// finish counts, reports and frees a case that gets no more cells. If it has not
// ended, "presumably" stays. It returns ErrEnough at a violation that ends the run.
func (r *Runner) finish(slot int, ended, withSource bool) (err error) {
	c, violated := r.table.at(slot), false
	if c.judged != engine.None {
		violated, err = r.conclude(slot, ended, withSource)
		r.engine.Free(slot)
	}
	if r.ender != nil {
		r.ender.Free(slot)
	}
	if c.more != nil {
		r.forget(c)
	}
	r.table.release(slot)
	if err == nil && violated && r.FailFast {
		r.summary.FailedFast = !r.summary.Interrupted
		return ErrEnough
	}
	return err
}

func (r *Runner) conclude(slot int, ended, withSource bool) (violated bool, err error) {
	c, verdicts := r.table.at(slot), r.engine.Verdicts(slot)
	last := position{c.cells, c.line, event.NoTime}
	violated = r.counter.add(verdicts, ended)
	if violated {
		r.summary.Violating++
		r.summary.Violated = r.summary.Violated || !r.Durable // or it may be one that an earlier run has reported
	}
	r.summary.Cases++
	r.summary.Events += c.cells
	for i := len(r.wanting) - 1; i >= 0 && ended && violated; i-- { // backwards, as the list may shrink
		if p := r.wanting[i]; verdicts[p] == translate.PresumablyViolated {
			r.keepExample(c, p, last, true)
		}
	}
	if violated && r.Detail.wanted() {
		r.keepViolator(c, verdicts, ended)
	}
	if r.listsFailures() {
		r.handOutFailures(c, last, ended, withSource)
		r.handOutUncaused(c, verdicts, last)
	}
	if r.wantsResults(c) {
		err = r.report(slot, verdicts, ended, withSource)
	}
	if r.Patterns && err == nil {
		err = r.survey(c, verdicts, ended)
	}
	return violated, err
}

// report hands out the results of a case that are still to come.
func (r *Runner) report(slot int, verdicts []translate.Verdict, ended, withSource bool) error {
	c := r.table.at(slot)
	last := position{c.cells, c.line, event.NoTime}
	r.decidedAt = slices.Grow(r.decidedAt[:0], len(r.Properties))[:len(r.Properties)]
	if c.more != nil {
		c.more.decisions.read(r.decidedAt)
	}
	for p, v := range verdicts[:len(r.Properties)] {
		var result *Result
		switch {
		case !c.judged.Has(p) || v == engine.Unjudged:
			continue
		case v.Certain() && r.prompt:
			result = c.waitingFor(p)
			if result == nil {
				continue
			}
		case v.Certain():
			result = r.resultAt(c, p, v, r.decidedAt[p], false)
		case ended:
			result = r.resultAt(c, p, v.Final(), last, true)
		case r.summary.FailedFast:
			continue
		default:
			result = r.resultAt(c, p, v, last, false)
		}
		result.WithSource, result.Finished = withSource && !v.Certain(), true
		result.Vacuous = result.Verdict == translate.Satisfied && !verdicts[r.watchers[p]].Holds()
		if r.Explain != ExplainNothing {
			if err := r.explain(c, result, v, !verdicts[r.watchers[p]].Holds(), ended); err != nil {
				return err
			}
			if x := result.Explanation; x != nil && !v.Certain() {
				x.Owed = r.engine.Owed(slot, p)
			}
		}
		r.handOut(result)
	}
	return nil
}
