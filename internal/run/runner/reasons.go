package runner

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/translate"
)

// margin is how many cells a reason is sure to see on either side of the one that raised its obligation.
const margin = 20_000

// prepareReasons makes the batches hold the values that reasons show. A durable run has
// no reasons: its state has no past events, so they would depend on where it was stopped.
func (r *Runner) prepareReasons() {
	if r.Durable {
		return
	}
	r.counters = make([]*explain.Explainer, len(r.Properties))
	for i, p := range r.Properties {
		needs := explain.Needs(p.Formula)
		// A bound that the rules drop, such as [0s,inf], must not make a log without times
		// an error. With Details, the journal has a column of times anyway.
		needs.Timed = needs.Timed && !r.schema.Details
		r.schema.Add(needs)
		if r.Activations && explain.HasActivations(p.Formula) {
			r.summary.Tallies[i].Activations = &explain.Activations{}
		}
	}
}

// giveReasons gives them to the failures of a case, in one pass over its events.
// The chain lacks the given number of cells at its start.
func (r *Runner) giveReasons(e *explain.Explainer, events history.Chain, dropped int64, ended bool, failures []explain.Finding) error {
	var left []*explain.Finding
	for i := range failures {
		if failures[i].Raised.Cell > dropped {
			left = append(left, &failures[i])
		}
	}
	if r.Durable || len(left) == 0 {
		return nil
	}
	slices.SortStableFunc(left, func(a, b *explain.Finding) int { return cmp.Compare(a.Raised.Cell, b.Raised.Cell) })
	return r.journal.Overlapping(events, 2*margin, func(b *event.Batch, before int64, last bool) bool {
		s := explain.Stretch{Batch: b, Before: dropped + before, Latest: last, Ended: last && ended}
		n := 0
		for n < len(left) && (last || left[n].Raised.Cell <= s.Before+int64(len(b.Lines))-margin) {
			n++
		}
		e.GiveReasons(s, left[:n])
		left = left[n:]
		return len(left) > 0
	})
}

// explainFailures gives reasons to those of an open case, and keeps the first for the patterns.
func (r *Runner) explainFailures(c *Case, property int, failures []explain.Finding, ended bool) error {
	if len(failures) == 0 {
		return nil
	}
	f := r.followersOf(c)
	err := r.giveReasons(r.explainers[property], c.more.history, f.dropped, ended, failures)
	if r.Patterns {
		if f.causes == nil {
			f.causes = make([]*explain.Finding, len(r.Properties))
		}
		first := failures[0]
		f.causes[property] = &first
	}
	return err
}

// survey adds a case that gets no more cells to the patterns and the activations.
func (r *Runner) survey(c *Case, verdicts []translate.Verdict, ended bool) error {
	for p, v := range verdicts[:len(r.Properties)] {
		if !c.judged.Has(p) || v == engine.Unjudged {
			continue
		}
		violated := v == translate.Violated || ended && !v.Holds()
		if violated {
			if err := r.addPattern(c, p, v, ended); err != nil {
				return err
			}
		}
		tally := &r.summary.Tallies[p]
		switch watcher := verdicts[r.watchers[p]]; {
		case tally.Activations == nil, tally.Triggered && watcher != engine.Unjudged && !watcher.Holds():
		case !ended || c.trackers() != nil && c.more.complete:
			tally.Activations.Uncounted++
		default:
			if err := r.countActivations(c, p, violated); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Runner) addPattern(c *Case, property int, v translate.Verdict, ended bool) (err error) {
	source, _ := r.Locate(c.line)
	example, f := explain.Example{Source: source.Name, Case: c.ID, Serial: c.Serial}, r.followersOf(c)
	switch explained := f.causes != nil && f.causes[property] != nil; {
	case explained && r.prompt: // what was due may have come since
		err = r.explainFailures(c, property, []explain.Finding{*f.causes[property]}, ended)
	case !explained && !f.complete:
		var t *explain.Tracker
		t, err = r.replay(c, property, explain.Failures, v, 0)
		if err != nil {
			return err
		}
		defer t.Close()
		failures := t.Explain(v, ended).Failures
		err = r.explainFailures(c, property, failures[:min(1, len(failures))], ended)
	}
	if f.causes != nil && f.causes[property] != nil {
		example.Finding = *f.causes[property]
	}
	r.summary.Tallies[property].Patterns.Add(example)
	return err
}

func (r *Runner) countActivations(c *Case, property int, violated bool) (err error) {
	if r.counters[property] == nil {
		r.counters[property], err = explain.New(r.Properties[property], r.schema, explain.EachObligation)
		if err != nil {
			return err
		}
	}
	seeking := explain.Triggers
	if violated {
		seeking |= explain.Failures
	}
	t := r.counters[property].NewTracker(seeking)
	defer t.Close()
	var overflow error
	violations := 0
	err = r.journal.Replay(c.more.history, func(b *event.Batch) bool {
		overflow = t.Read(b, 0, len(b.Lines))
		violations += len(t.Take(false))
		return overflow == nil
	})
	a := r.summary.Tallies[property].Activations
	if overflow != nil { // the verdict did not need each cause, and stands
		a.Uncounted++
		return err
	}
	violations += len(t.Take(violated))
	a.Violations, a.Fulfilments = a.Violations+int64(violations), a.Fulfilments+t.Triggers()-int64(violations)
	return err
}
