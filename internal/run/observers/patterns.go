package observers

import (
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// patterns groups the violating cases of each property by the reason of their first failure.
type patterns struct {
	archive *archive

	run *runner.Run
	// explained has, by slot and then by property, the first failure that an explanation has found.
	explained bySlot[[]*explain.Finding]
}

func (p *patterns) Attach(run *runner.Run) error {
	p.run = run
	run.Requests.Triggers = true // the patterns are a share of the activated cases
	run.Requests.Unsavable = true
	return nil
}

// remember spares a case that has been explained a second replay.
func (p *patterns) remember(slot, property int, first explain.Finding) {
	byProperty := p.explained.at(slot)
	if *byProperty == nil {
		*byProperty = make([]*explain.Finding, len(p.run.Properties))
	}
	(*byProperty)[property] = &first
}

func (p *patterns) Finished(o *runner.Outcome) error {
	explained := p.explained.get(o.Slot)
	if explained != nil {
		p.explained[o.Slot] = nil
	}
	if !o.Violated {
		return nil
	}
	for property := range p.run.Properties {
		if !o.Case.Judged.Has(property) || !o.Violates(property) {
			continue
		}
		var known *explain.Finding
		if explained != nil {
			known = explained[property]
		}
		first, err := p.firstFailure(o, property, known)
		if err != nil {
			return err
		}
		p.run.Tallies[property].Patterns.Add(explain.Example{Source: p.run.SourceOf(o.Case).Name, Case: o.Case.ID, Serial: o.Case.Serial, Finding: first})
	}
	return nil
}

// firstFailure returns a violation's first failure with its reason, or an empty finding
// if it has none. Known is what an explanation has found, or nil.
func (p *patterns) firstFailure(o *runner.Outcome, property int, known *explain.Finding) (explain.Finding, error) {
	past := p.archive.pastOf(o.Slot)
	var failures []explain.Finding
	switch {
	case known != nil && known.Reason != nil && !p.run.Prompt():
		return *known, nil
	case known != nil: // its reason is found again, as what was due may have come since
		failures = []explain.Finding{*known}
	case !past.followed:
		v := o.Verdicts[property]
		t, err := p.archive.replay(o.Case, o.Slot, property, explain.Failures, v, 0)
		if err != nil {
			return explain.Finding{}, err
		}
		defer t.Close()
		failures = t.Explain(v, o.Ended).Failures
	}
	if len(failures) == 0 {
		return explain.Finding{}, nil
	}
	err := p.archive.giveReasons(past, property, o.Ended, &failures[0])
	return failures[0], err
}
