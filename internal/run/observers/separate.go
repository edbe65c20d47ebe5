package observers

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// separates reports whether each failure of a violated case is a result of its own, in place of
// the case's. One explanation with all the failures would have to wait for the end of the case.
func (e *explanations) separates() bool {
	return e.archive.scope == explain.EachObligation && (e.run.Prompt() && !e.gathered || e.throttle != nil)
}

// separateFound hands out the failures that the trackers of an open case have found.
func (e *explanations) separateFound(c *route.Case, slot int, followed *followedCase) error {
	for p, t := range followed.trackers {
		if t == nil || !t.Failed() {
			continue
		}
		if err := e.separate(&runner.Outcome{Case: c, Slot: slot}, p, t.Take(false)); err != nil {
			return err
		}
	}
	followed.waiting = slices.DeleteFunc(followed.waiting, followed.isReplaced)
	return nil
}

// separateRest hands out the last failures of a finished case.
func (e *explanations) separateRest(o *runner.Outcome) error {
	if !o.Violated {
		return nil
	}
	followed := e.follow(o.Slot)
	for i := range o.Results {
		result := &o.Results[i]
		if result.Verdict != translate.Violated {
			continue
		}
		t, err := e.trackerFor(o.Case, o.Slot, result, o.Verdicts[result.Property])
		if err != nil {
			return err
		}
		followed.trackers[result.Property] = t
	}
	for p, t := range followed.trackers {
		if t == nil || !o.Violates(p) {
			continue
		}
		if err := e.separate(o, p, t.Take(o.Ended)); err != nil {
			return err
		}
	}
	o.Results = slices.DeleteFunc(o.Results, followed.isReplaced)
	return nil
}

// isReplaced reports whether failures have gone out in place of a result.
func (f *followedCase) isReplaced(r runner.Result) bool { return f.failed[r.Property] }

// separate hands out a result for each failure of a property. Those that are withheld need no reason.
func (e *explanations) separate(o *runner.Outcome, property int, failures []explain.Episode) error {
	if len(failures) == 0 {
		return nil
	}
	results := make([]runner.Result, len(failures))
	var shown []*explain.Episode
	for i := range failures {
		f, r := &failures[i], &results[i]
		*r = e.run.Result(o.Case, property, translate.Violated, runner.Position{Cell: f.Settled.Cell, Line: o.Case.Line, Deadline: f.Deadline})
		r.Failure, r.Line, r.AtEnd, r.WithSource = f, f.Settled.Line, f.AtEnd, o.WithSource
		if f.Settled.Input != "" {
			r.Source = &runner.Source{Name: f.Settled.Input}
		}
		r.Explanation = &explain.Explanation{Failures: failures[i : i+1]}
		e.throttle.markFailure(r)
		if !r.Withheld {
			shown = append(shown, f)
		}
	}
	if err := e.archive.giveReasons(e.archive.pastOf(o.Slot), property, o.Ended, shown...); err != nil {
		return err
	}
	followed := e.follow(o.Slot)
	if e.onFailure != nil && !followed.failed[property] {
		e.onFailure(o.Slot, property, failures[0])
	}
	followed.failed[property] = true
	for i := range results {
		e.run.Emit(&results[i])
	}
	return nil
}
