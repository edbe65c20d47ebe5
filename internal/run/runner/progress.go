package runner

import (
	"slices"

	"github.com/rulerunner/rulerunner/translate"
)

// Progress counts what a run has met so far, since the first of the runs that it resumes.
type Progress struct {
	Events, Open, Late int64
	// Violations is by property. Unless results are prompt, a case counts when it ends.
	Violations []int64
}

// Progress is cheap enough to call after every batch.
func (r *Runner) Progress() Progress {
	p := r.progress
	p.Open, p.Violations = int64(r.opened), slices.Clone(p.Violations)
	if !r.prompt {
		r.counter.flush()
		for i, t := range r.summary.Tallies {
			p.Violations[i] = max(t.Failures, t.Verdicts[translate.Violated])
		}
	}
	return p
}

// emit is the one way out for results.
func (r *Runner) emit(result *Result) {
	if result.Verdict == translate.Violated {
		r.summary.Violated = true
		r.progress.Violations[result.Property]++
	}
	r.Result(result)
}

// Summary counts the cases that have ended, and those that are still open after End or Stop.
func (r *Runner) Summary() (*Summary, error) {
	r.counter.flush()
	if !r.Durable {
		return &r.summary, r.listViolators()
	}
	// The open cases stay out of the counts that are saved.
	s := r.summary
	s.Tallies = slices.Clone(s.Tallies)
	open := newCounter(s.Tallies, r.watchers)
	for slot := range r.table.slots {
		if c := r.table.at(slot); c.Serial != 0 {
			s.Cases, s.Events = s.Cases+1, s.Events+c.cells
			if open.add(r.engine.Verdicts(slot), false) {
				s.Violating++
			}
		}
	}
	return &s, nil
}

// Latest returns the latest time of any event, or event.NoTime if the run needs no times.
func (r *Runner) Latest() int64 { return r.latest }
