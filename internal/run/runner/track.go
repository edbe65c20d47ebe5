package runner

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/translate"
)

// A tracker takes much more time and memory than a verdict, and most cases need
// none. So the events of a case go to the journal, and a tracker is run over
// them when its verdict calls for one. It follows the case from then on if it
// has to, and from the first cell if All lists failures as they come.

// more is what only some runs keep of a case.
type more struct {
	decisions decisions
	history   history.Chain
	// due is when the case has to be looked at again, if it has an alarm.
	due      int64
	hasAlarm bool
	*followers
}

type followers struct {
	// trackers and failed are by property.
	trackers []*explain.Tracker
	failed   []bool
	// complete says that each property that may need a tracker has one, so that the journal
	// need keep only the latest cells, for reasons. dropped counts the others.
	complete bool
	dropped  int64
	// causes has, by property, the first failure of each explanation, for the patterns.
	causes []*explain.Finding
	// waiting has the prompt results whose explanations are not ready.
	waiting []Result
}

func (c *Case) extra() *more {
	if c.more == nil {
		c.more = &more{}
	}
	return c.more
}

func (r *Runner) followersOf(c *Case) *followers {
	m := c.extra()
	if m.followers == nil {
		m.followers = &followers{trackers: make([]*explain.Tracker, len(r.Properties)), failed: make([]bool, len(r.Properties))}
	}
	return m.followers
}

func (c *Case) trackers() []*explain.Tracker {
	if c.more == nil || c.more.followers == nil {
		return nil
	}
	return c.more.trackers
}

func (c *Case) waitingFor(property int) *Result {
	for i := 0; c.trackers() != nil && i < len(c.more.waiting); i++ {
		if c.more.waiting[i].Property == property {
			return &c.more.waiting[i]
		}
	}
	return nil
}

// forget frees what a finished case has besides its verdicts.
func (r *Runner) forget(c *Case) {
	for _, t := range c.trackers() {
		if t != nil {
			t.Close()
		}
	}
	if k := r.kept[c.Serial]; k != nil {
		k.history, k.now = c.more.history, r.now
	} else if r.journal != nil {
		r.journal.Drop(&c.more.history)
	}
	*c.more = more{decisions: c.more.decisions[:0]}
}

func (r *Runner) compact() error {
	if r.journal == nil {
		return nil
	}
	return r.journal.Compact(func(yield func(*history.Chain) bool) {
		for slot := range r.table.slots {
			if m := r.table.at(slot).more; m != nil && !yield(&m.history) {
				return
			}
		}
		for _, k := range r.kept {
			if !yield(&k.history) {
				return
			}
		}
	}, r.table.slots+len(r.kept))
}

func (r *Runner) listsFailures() bool { return r.All && r.Explain == ExplainNothing }

// track passes a case's events to its trackers, and to the journal for those to come.
func (r *Runner) track(c *Case, g *engine.Segment, b *event.Batch, from, to int) error {
	if r.listsFailures() && c.trackers() == nil {
		f := r.followersOf(c)
		for p, v := range r.engine.Verdicts(g.Slot)[:len(r.Properties)] {
			e, err := r.explainer(p)
			if err != nil {
				return err
			}
			if v != engine.Unjudged {
				f.trackers[p] = e.NewTracker(explain.Failures)
			}
		}
	}
	for at, end := from, to; at < to && c.trackers() != nil; at = end {
		if r.listsFailures() {
			end = at + 1
		}
		failed := false
		for p, t := range c.trackers() {
			if t == nil {
				continue
			}
			if err := t.Read(b, at, end); err != nil {
				return r.overflow(c, p, b.Lines[end-1], err)
			}
			failed = failed || t.Failed()
		}
		if failed && end < to { // those of the last cell are left for react
			r.handOutFailures(c, position{g.Cell(at), b.Lines[at], event.NoTime}, false, false)
		}
	}
	if r.journal == nil || r.Durable && c.trackers() != nil && c.more.complete {
		return nil
	}
	if before := g.Cell(from) - 1; before > 0 && c.extra().history.Bytes == 0 { // it was restored
		r.followersOf(c).dropped = before
	}
	return r.journal.Add(&c.extra().history, b, from, to)
}

func (r *Runner) explainer(property int) (e *explain.Explainer, err error) {
	if r.explainers[property] == nil {
		scope := explain.FirstFailure
		if r.listsFailures() {
			scope = explain.EachCell
		} else if r.All {
			scope = explain.EachObligation
		}
		r.explainers[property], err = explain.New(r.Properties[property], r.schema, scope)
	}
	return r.explainers[property], err
}

// replay returns a tracker that has read a case so far. The verdict is certain
// from the given cell, or else is what it seeks the reasons for.
func (r *Runner) replay(c *Case, property int, seeking explain.Seeking, v translate.Verdict, cell int64) (t *explain.Tracker, err error) {
	e, err := r.explainer(property)
	if err != nil {
		return nil, err
	}
	t = e.NewTracker(seeking)
	t.Decided(v, cell)
	var overflow error
	err = r.journal.Replay(c.more.history, func(b *event.Batch) bool {
		overflow = t.Read(b, 0, len(b.Lines))
		return overflow == nil && !t.Done()
	})
	if overflow != nil {
		return nil, r.overflow(c, property, c.line, overflow)
	}
	if r.now != event.NoTime {
		t.Tick(r.now)
	}
	return t, err
}

// trackerFor returns the case's tracker for a result, which is run now if there is none.
func (r *Runner) trackerFor(c *Case, result *Result, v translate.Verdict) (t *explain.Tracker, err error) {
	if all := c.trackers(); all != nil && all[result.Property] != nil {
		t, all[result.Property] = all[result.Property], nil
		t.Decided(v, result.Cell)
		return t, nil
	}
	seeking := explain.Failures
	if v.Holds() {
		seeking = explain.Witnesses
	}
	return r.replay(c, result.Property, seeking, v, result.Cell)
}

func (r *Runner) wantsExplanation(c *Case, v translate.Verdict) bool {
	return !v.Holds() || r.Explain == ExplainAll || r.Explain == ExplainSome && (v != translate.Satisfied || c.ID == "" || r.samples > 0)
}

// explain gives a result its explanation, if one is wanted. The engine's verdict is v.
func (r *Runner) explain(c *Case, result *Result, v translate.Verdict, untriggered, ended bool) error {
	if !r.wantsExplanation(c, result.Verdict) {
		return nil
	}
	if result.Verdict == translate.Satisfied && c.ID != "" {
		r.samples--
	}
	if v.Holds() && untriggered {
		result.Explanation = &explain.Explanation{Vacuous: r.Properties[result.Property].Formula.Trigger()}
		return nil
	}
	t, err := r.trackerFor(c, result, v)
	if err != nil {
		return err
	}
	defer t.Close()
	result.Explanation = t.Explain(v, ended)
	return r.explainFailures(c, result.Property, result.Explanation.Failures, ended)
}

// explainPromptly hands out each certain result as soon as its explanation is complete.
func (r *Runner) explainPromptly(c *Case, verdicts []translate.Verdict, now position, decided []int) error {
	for _, p := range decided {
		f, result := r.followersOf(c), r.resultAt(c, p, verdicts[p], now, false)
		f.waiting = append(f.waiting, *result)
		if f.trackers[p] != nil {
			f.trackers[p].Decided(verdicts[p], now.cell)
		}
	}
	for i := 0; c.trackers() != nil && i < len(c.more.waiting); i++ {
		f := c.more.followers
		result := &f.waiting[i]
		ready, err := r.ready(c, result, verdicts)
		if err == nil && ready {
			err = r.explain(c, result, result.Verdict, false, false)
		}
		if err != nil {
			return err
		}
		if !ready {
			continue
		}
		r.handOut(result)
		if t := f.trackers[result.Property]; t != nil {
			t.Close()
			f.trackers[result.Property] = nil
		}
		f.waiting = slices.Delete(f.waiting, i, i+1)
		i--
	}
	if !r.source.Live || c.more.history.Bytes < longHistory {
		return nil
	}
	return r.shorten(c, verdicts)
}

// ready reports whether further cells can add nothing to a certain result's explanation.
func (r *Runner) ready(c *Case, result *Result, verdicts []translate.Verdict) (bool, error) {
	if result.Verdict == translate.Satisfied { // it may yet stop being vacuous
		return r.Explain == ExplainViolations || verdicts[r.watchers[result.Property]] == translate.Satisfied, nil
	}
	t, err := r.trackerFor(c, result, result.Verdict)
	c.more.trackers[result.Property] = t
	return err == nil && t.Done(), err
}

// longHistory is where a case of a live source gets its trackers, as it may never end.
const longHistory = 256 << 10

// shorten cuts the history of a case to what reasons need.
func (r *Runner) shorten(c *Case, verdicts []translate.Verdict) error {
	f := r.followersOf(c)
	if !f.complete {
		if err := r.followFromNow(c, verdicts); err != nil {
			return err
		}
	}
	dropped, err := r.journal.Trim(&c.more.history, longHistory/2)
	f.dropped += dropped
	return err
}

// followFromNow gives a case all the trackers that it may need, in place of its history.
func (r *Runner) followFromNow(c *Case, verdicts []translate.Verdict) (err error) {
	seeking := explain.Failures | explain.Witnesses
	if r.Explain == ExplainViolations {
		seeking = explain.Failures
	}
	f := r.followersOf(c)
	for p := 0; p < len(r.Properties) && err == nil; p++ {
		switch waiting := c.waitingFor(p); {
		case f.trackers[p] != nil:
		case waiting != nil:
			f.trackers[p], err = r.replay(c, p, seeking, waiting.Verdict, waiting.Cell)
		case !verdicts[p].Certain() && verdicts[p] != engine.Unjudged:
			f.trackers[p], err = r.replay(c, p, seeking, verdicts[p], 0)
		}
	}
	f.complete = true
	if r.Durable { // which has no reasons
		r.journal.Drop(&c.more.history)
	}
	return err
}

// handOutFailures hands out a result for each failure that a case's trackers have
// found, and reports whether there were any.
func (r *Runner) handOutFailures(c *Case, at position, ended, withSource bool) (found bool) {
	for p, t := range c.trackers() {
		if t == nil {
			continue
		}
		failures := t.Take(ended)
		for i := range failures {
			f := &failures[i]
			result := r.resultAt(c, p, translate.Violated, position{at.cell, at.line, f.Deadline}, f.AtEnd)
			result.Failure, result.WithSource = f, withSource
			r.summary.Tallies[p].Failures++
			found, c.more.failed[p], r.summary.Violated = true, true, true
			if r.Results != NoResults {
				r.emit(result)
			}
		}
	}
	return found
}

// handOutUncaused hands out the violations of a case that has not ended, where
// the whole is certain to fail before any one obligation is.
func (r *Runner) handOutUncaused(c *Case, verdicts []translate.Verdict, at position) {
	for p := range c.trackers() {
		if verdicts[p] == translate.Violated && !c.more.failed[p] && r.Results != NoResults {
			r.emit(r.resultAt(c, p, translate.Violated, at, false))
		}
	}
}

// dueOf returns the earliest time at which a tick can change something in a case.
func (r *Runner) dueOf(slot int) int64 {
	c := r.table.at(slot)
	if c.judged == engine.None {
		return engine.Never
	}
	due := r.engine.Due(slot)
	for _, t := range c.trackers() {
		if t != nil {
			due = min(due, t.Due())
		}
	}
	return due
}
