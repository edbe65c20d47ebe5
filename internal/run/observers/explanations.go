package observers

import (
	"cmp"
	"errors"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// explanations gives results their explanations. A prompt result waits until further cells can add nothing to it.
type explanations struct {
	which    Explaining
	gathered bool
	archive  *archive
	throttle *throttle
	// onFailure, if set, is told of the first failure of each explanation.
	onFailure func(slot, property int, first explain.Episode)

	run *runner.Run
	// cases has nil for most cases, which need no tracker until they are finished.
	cases bySlot[*followedCase]
	// samples is how many more satisfied results of named cases ExplainSome explains.
	samples int
}

// A followedCase is an open case that has had a prompt result, or that has trackers in place of its events.
type followedCase struct {
	trackers trackers
	// waiting has the prompt results whose explanations are not ready, oldest first.
	waiting []runner.Result
	// failed says, by property, that a failure has been handed out as a result of its own.
	failed []bool
}

func (f *followedCase) waitingFor(property int) *runner.Result {
	for i := range f.waiting {
		if f.waiting[i].Property == property {
			return &f.waiting[i]
		}
	}
	return nil
}

func (e *explanations) Attach(run *runner.Run) error {
	if run.Changes {
		return errors.New("a run that hands out every change cannot explain its results")
	}
	e.run = run
	e.samples = len(run.Properties)
	if e.which >= ExplainSome { // a satisfied result is explained by its trigger, or by witnesses
		run.Requests.Triggers = true
		run.Requests.Unsavable = true
	}
	return nil
}

func (e *explanations) follow(slot int) *followedCase {
	followed := e.cases.at(slot)
	if *followed == nil {
		*followed = &followedCase{trackers: make(trackers, len(e.run.Properties)), failed: make([]bool, len(e.run.Properties))}
	}
	return *followed
}

func (e *explanations) trackersOf(slot int) trackers {
	followed := e.cases.get(slot)
	if followed == nil {
		return nil
	}
	return followed.trackers
}

func (e *explanations) Read(c *route.Case, g *engine.Segment, b *event.Batch, from, to int) error {
	property, err := e.trackersOf(g.Slot).read(b, from, to)
	if err != nil {
		return e.run.Overflow(c, property, b.Lines[to-1], err)
	}
	return nil
}

func (e *explanations) Due(slot int) int64 { return e.trackersOf(slot).due() }

func (e *explanations) Tick(_ *route.Case, slot int, time int64) error {
	e.trackersOf(slot).tick(time)
	return nil
}

// Stepped takes the prompt results of a step, and hands out each result whose explanation is complete.
func (e *explanations) Stepped(s *runner.Step) error {
	if !e.run.Prompt() {
		return nil
	}
	for _, result := range s.Results {
		followed := e.follow(s.Slot)
		followed.waiting = append(followed.waiting, result)
		if t := followed.trackers[result.Property]; t != nil {
			t.Decided(result.Verdict, result.Cell)
		}
	}
	s.Results = s.Results[:0]
	if followed := e.cases.get(s.Slot); followed != nil {
		if err := e.handOutReady(s.Case, s.Slot, followed); err != nil {
			return err
		}
	}
	past := e.archive.pastOf(s.Slot)
	if past.events.Bytes < longHistory || !e.run.Live() {
		return nil
	}
	if !past.followed {
		if err := e.followFromNow(s.Case, s.Slot); err != nil {
			return err
		}
	}
	return e.archive.trim(s.Slot)
}

func (e *explanations) handOutReady(c *route.Case, slot int, followed *followedCase) error {
	for i := 0; i < len(followed.waiting); {
		result := &followed.waiting[i]
		ready, err := e.isReady(c, slot, result)
		if err != nil {
			return err
		}
		if !ready {
			i++
			continue
		}
		if err := e.explain(c, slot, result, result.Verdict, true, false); err != nil {
			return err
		}
		e.run.Emit(result)
		if t := e.takeTracker(slot, result.Property); t != nil {
			t.Close()
		}
		followed.waiting = slices.Delete(followed.waiting, i, i+1)
	}
	if e.separates() {
		return e.separateFound(c, slot, followed)
	}
	return nil
}

// isReady reports whether further cells can add nothing to the explanation of a waiting
// result. A violated result has a tracker from then on.
func (e *explanations) isReady(c *route.Case, slot int, result *runner.Result) (bool, error) {
	if result.Verdict == translate.Satisfied { // it may yet stop being vacuous
		return e.which == ExplainViolations || e.run.Trigger(e.run.Verdicts(slot), result.Property) == translate.Satisfied, nil
	}
	t, err := e.trackerFor(c, slot, result, result.Verdict)
	e.follow(slot).trackers[result.Property] = t
	return err == nil && t.Done(), err
}

// Finished adds the results that still wait to the outcome, and explains them all.
func (e *explanations) Finished(o *runner.Outcome) error {
	defer e.forget(o.Slot)
	if followed := e.cases.get(o.Slot); followed != nil && len(followed.waiting) > 0 {
		for i := range followed.waiting {
			e.run.Complete(&followed.waiting[i], o)
		}
		o.Results = append(o.Results, followed.waiting...)
		slices.SortFunc(o.Results, func(a, b runner.Result) int { return cmp.Compare(a.Property, b.Property) })
	}
	if e.separates() {
		if err := e.separateRest(o); err != nil {
			o.Results = nil
			return err
		}
	}
	for i := range o.Results {
		result := &o.Results[i]
		v := o.Verdicts[result.Property]
		triggered := e.run.Trigger(o.Verdicts, result.Property).Holds()
		if err := e.explain(o.Case, o.Slot, result, v, triggered, o.Ended); err != nil {
			o.Results = o.Results[:i]
			return err
		}
		if result.Explanation != nil && !v.Certain() {
			result.Explanation.Owed = e.run.Owed(o.Slot, result.Property)
		}
	}
	return nil
}

func (e *explanations) forget(slot int) {
	if followed := e.cases.get(slot); followed != nil {
		followed.trackers.close()
		e.cases[slot] = nil
	}
}

func (e *explanations) wants(c *route.Case, v translate.Verdict) bool {
	switch e.which {
	case ExplainViolations:
		return !v.Holds()
	case ExplainSome:
		return v != translate.Satisfied || c.ID == "" || e.samples > 0
	}
	return true
}

// explain gives a result its explanation, if that is wanted. The engine's verdict is v,
// which is still "presumably" if only the end of the case decided the result.
func (e *explanations) explain(c *route.Case, slot int, result *runner.Result, v translate.Verdict, triggered, ended bool) error {
	if !e.wants(c, result.Verdict) {
		return nil
	}
	if result.Verdict == translate.Satisfied && c.ID != "" {
		e.samples--
	}
	p := result.Property
	if v.Holds() && !triggered {
		result.Explanation = &explain.Explanation{Vacuous: e.run.Properties[p].Formula.Trigger()}
		return nil
	}
	t, err := e.trackerFor(c, slot, result, v)
	if err != nil {
		return err
	}
	defer t.Close()
	result.Explanation = t.Explain(v, ended)
	failures := result.Explanation.Failures
	if len(failures) == 0 {
		return nil
	}
	each := make([]*explain.Episode, len(failures))
	for i := range failures {
		each[i] = &failures[i]
	}
	err = e.archive.giveReasons(e.archive.pastOf(slot), p, ended, each...)
	if e.onFailure != nil {
		e.onFailure(slot, p, failures[0])
	}
	return err
}

// takeTracker takes a property's tracker away from a case. It returns nil if there is none.
func (e *explanations) takeTracker(slot, property int) *explain.Tracker {
	all := e.trackersOf(slot)
	if all == nil {
		return nil
	}
	t := all[property]
	all[property] = nil
	return t
}

// trackerFor takes the case's tracker for a result. If there is none, it runs a new tracker over the case.
func (e *explanations) trackerFor(c *route.Case, slot int, result *runner.Result, v translate.Verdict) (*explain.Tracker, error) {
	t := e.takeTracker(slot, result.Property)
	if t != nil {
		t.Decided(v, result.Cell)
		return t, nil
	}
	seeking := explain.Failures
	if v.Holds() {
		seeking = explain.Witnesses
	}
	return e.archive.replay(c, slot, result.Property, seeking, v, result.Cell)
}

// followFromNow gives a case all the trackers that it may need, in place of its events.
func (e *explanations) followFromNow(c *route.Case, slot int) (err error) {
	seeking := explain.Failures | explain.Witnesses
	if e.which == ExplainViolations {
		seeking = explain.Failures
	}
	followed := e.follow(slot)
	for p, v := range e.run.Verdicts(slot)[:len(e.run.Properties)] {
		waiting := followed.waitingFor(p)
		switch {
		case followed.trackers[p] != nil:
		case waiting != nil:
			followed.trackers[p], err = e.archive.replay(c, slot, p, seeking, waiting.Verdict, waiting.Cell)
		case !v.Certain() && v != engine.Unjudged:
			followed.trackers[p], err = e.archive.replay(c, slot, p, seeking, v, 0)
		}
		if err != nil {
			break
		}
	}
	e.archive.stopReplaying(slot)
	return err
}

func (e *explanations) Causes() runner.Causes {
	if e.archive.scope == explain.EachObligation {
		return runner.AllCauses
	}
	return runner.FirstCause
}

func (e *explanations) Explainer(property int) (*explain.Explainer, error) {
	return e.archive.explainers.of(property)
}

// Trackings runs the case through its trackers now, since the archive is not saved.
func (e *explanations) Trackings(list []runner.Tracking, c *route.Case, slot int) ([]runner.Tracking, error) {
	if err := e.followFromNow(c, slot); err != nil {
		return nil, err
	}
	followed := e.follow(slot)
	for p, t := range followed.trackers {
		tracking := runner.Tracking{Tracker: t, Failed: followed.failed[p]}
		if waiting := followed.waitingFor(p); waiting != nil {
			tracking.Waits = true
			tracking.DecidedAt = runner.Position{Cell: waiting.Cell, Line: waiting.Line, Deadline: waiting.Deadline}
		}
		list = append(list, tracking)
	}
	return list, nil
}

func (e *explanations) Restored(slot int) { e.archive.stopReplaying(slot) }

func (e *explanations) Adopt(c *route.Case, slot, property int, t runner.Tracking) {
	followed := e.follow(slot)
	followed.trackers[property] = t.Tracker
	followed.failed[property] = t.Failed && e.separates()
	if t.Waits {
		followed.waiting = append(followed.waiting, e.run.Result(c, property, translate.Violated, t.DecidedAt))
	}
}
