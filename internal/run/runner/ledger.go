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

// A ledger keeps the counts of a run.
type ledger struct {
	summary  Summary
	progress Progress
	counter  counter
	// durable says that an earlier run may have reported a violation of a case that ends now.
	durable bool
}

func newLedger(o *Options, roster *roster) *ledger {
	l := &ledger{durable: o.Durable}
	l.summary = Summary{Tallies: make([]Tally, len(o.Properties)), OpenEnded: o.OpenEnded}
	l.progress.Violations = make([]int64, len(o.Properties))
	l.counter = newCounter(l.summary.Tallies, roster.triggers)
	return l
}

// countCase counts a case that gets no more cells, and reports whether it violates a property.
func (l *ledger) countCase(cells int64, verdicts []translate.Verdict, ended bool) (violated bool) {
	l.summary.Cases++
	l.summary.Events += cells
	violated = l.counter.add(verdicts, ended)
	if violated {
		l.summary.Violating++
		l.summary.Violated = l.summary.Violated || !l.durable
	} else if !ended && slices.ContainsFunc(verdicts[:len(l.summary.Tallies)], isUndecided) {
		l.summary.Undecided++
	}
	return violated
}

func isUndecided(v translate.Verdict) bool {
	return v == translate.PresumablySatisfied || v == translate.PresumablyViolated
}

// countViolation counts a violated result as it goes out.
func (l *ledger) countViolation(result *Result) {
	l.summary.Violated = true
	l.progress.Violations[result.Property]++
	if result.Failure != nil {
		l.summary.Tallies[result.Property].Failures++
	}
}

// progressSoFar returns a copy of the progress. Unless results are prompt, few have gone
// out, so the violations are taken from the tallies.
func (l *ledger) progressSoFar(prompt bool) Progress {
	progress := l.progress
	progress.Violations = slices.Clone(progress.Violations)
	if !prompt {
		l.counter.flush()
		for p, t := range l.summary.Tallies {
			progress.Violations[p] = max(t.Failures, t.Verdicts[translate.Violated])
		}
	}
	return progress
}

// draft returns a copy of the ledger, for counts that must stay out of a saved state.
func (l *ledger) draft() *ledger {
	l.counter.flush()
	draft := &ledger{summary: l.summary, durable: l.durable}
	draft.summary.Tallies = slices.Clone(l.summary.Tallies)
	draft.counter = newCounter(draft.summary.Tallies, l.counter.triggers)
	return draft
}

// savedTotals lists the counts of the run as a whole, in the order that they are saved.
func (l *ledger) savedTotals() []*int64 {
	return []*int64{&l.summary.Cases, &l.summary.Events, &l.summary.Violating, &l.progress.Events, &l.progress.Late}
}

const savedCountsPerProperty = 5

// savedCounts lists the counts of a property, in the order that they are saved.
func (l *ledger) savedCounts(property int) [savedCountsPerProperty]*int64 {
	t := &l.summary.Tallies[property]
	return [...]*int64{&t.Verdicts[translate.Violated], &t.Verdicts[translate.Satisfied], &t.Vacuous, &t.Failures, &l.progress.Violations[property]}
}
