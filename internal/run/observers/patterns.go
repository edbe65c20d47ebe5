package observers

import (
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// patterns groups the violating cases of each property by the reason of their first failure.
type patterns struct {
	archive  *archive
	outliner *outliner

	run *runner.Run
	// explained has, by slot and then by property, the first failure that an explanation has found.
	explained bySlot[[]*explain.Episode]
	// shapes numbers the keys of reasons. Groups has, by property and shape, the group of those reasons, or 0.
	shapes map[string]int
	groups [][]int16
	// classes has, by property, where the violations of the latest case were counted.
	classes []explain.Class
}

// A likeness is what the first failures of the cases with one outline have in common.
type likeness struct {
	// shape counts from 1. It is 0 until a failure has been found.
	shape int
	// value is what the reason has sighted. If named is set, that is instead the name of the event
	// at a distance from the cell that raised the obligation.
	value    string
	named    bool
	raised   anchor
	distance int
}

func (p *patterns) Attach(run *runner.Run) error {
	p.shapes, p.groups = map[string]int{}, make([][]int16, len(run.Properties))
	p.run, p.classes = run, make([]explain.Class, len(run.Properties))
	run.Requests.Triggers = true // the patterns are a share of the activated cases
	run.Requests.Unsavable = true
	return nil
}

// remember spares a case that has been explained a second replay.
func (p *patterns) remember(slot, property int, first explain.Episode) {
	byProperty := p.explained.at(slot)
	if *byProperty == nil {
		*byProperty = make([]*explain.Episode, len(p.run.Properties))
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
		var known *explain.Episode
		if explained != nil {
			known = explained[property]
		}
		if err := p.add(o, property, known); err != nil {
			return err
		}
	}
	return nil
}

// add counts a violation. Known is what an explanation has found, or nil.
func (p *patterns) add(o *runner.Outcome, property int, known *explain.Episode) error {
	groups := &p.run.Tallies[property].Patterns
	outline, err := p.outliner.of(o, property)
	if err != nil {
		return err
	}
	var like likeness
	if outline != nil {
		like = outline.likeness
	}
	// The first case of each group is run again all the same, as it is the example.
	if byShape := p.groups[property]; like.shape < len(byShape) && byShape[like.shape] > 0 {
		if like.named {
			like.value = p.outliner.details[outline.cell(like.raised)+like.distance].Label()
		}
		p.classes[property] = groups.AddAlike(byShape[like.shape], like.value)
		return nil
	}
	first, err := p.firstFailure(o, property, known)
	if err != nil {
		return err
	}
	class := groups.Add(explain.Example{Source: p.run.SourceOf(o.Case).Name, Case: o.Case.ID, Serial: o.Case.Serial, Episode: first})
	p.classes[property] = class
	if outline != nil && first.Reason != nil {
		p.learn(outline, property, &first, class.Group)
	}
	return nil
}

func (p *patterns) learn(outline *outline, property int, first *explain.Episode, group int16) {
	key := string(first.Key())
	if _, known := p.shapes[key]; !known {
		p.shapes[key] = len(p.shapes) + 1
	}
	like := likeness{shape: p.shapes[key]}
	var naming *explain.Fact
	like.value, naming = first.Reason.Sighted()
	if naming != nil && p.run.Schema.Details {
		like.named, like.raised, like.distance = true, outline.anchor(int(first.Raised.Cell-1)), int(naming.At.Cell-first.Raised.Cell)
	}
	outline.likeness = like
	for len(p.groups[property]) <= like.shape {
		p.groups[property] = append(p.groups[property], 0)
	}
	p.groups[property][like.shape] = group
}

// firstFailure returns a violation's first failure with its reason, or an empty episode
// if it has none. Known is what an explanation has found, or nil.
func (p *patterns) firstFailure(o *runner.Outcome, property int, known *explain.Episode) (explain.Episode, error) {
	past := p.archive.pastOf(o.Slot)
	var failures []explain.Episode
	switch {
	case known != nil && known.Reason != nil && !p.run.Prompt():
		return *known, nil
	case known != nil: // its reason is found again, as what was due may have come since
		failures = []explain.Episode{*known}
	case !past.followed:
		v := o.Verdicts[property]
		t, err := p.archive.replay(o.Case, o.Slot, property, explain.Failures, v, 0)
		if err != nil {
			return explain.Episode{}, err
		}
		defer t.Close()
		failures = t.Explain(v, o.Ended).Failures
	}
	if len(failures) == 0 {
		return explain.Episode{}, nil
	}
	err := p.archive.giveReasons(past, property, o.Ended, &failures[0])
	return failures[0], err
}
