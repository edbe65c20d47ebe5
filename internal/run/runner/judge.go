package runner

import (
	"cmp"
	"errors"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/translate"
)

// judge takes the routed segments of a batch through the engine.
func (r *Runner) judge(b *event.Batch) error {
	if len(r.segments) == 0 {
		return nil
	}
	r.engine.Prepare(b, r.segments)
	for i := range r.segments {
		g := &r.segments[i]
		if g.Judged != engine.None {
			if err := r.judgeSegment(b, g); err != nil {
				return err
			}
		}
		if g.Last {
			if err := r.finish(g.Slot, true, false); err != nil {
				return err
			}
		} else if r.Clock {
			r.schedule(g.Slot)
		}
	}
	return nil
}

func (r *Runner) judgeSegment(b *event.Batch, g *engine.Segment) error {
	c := r.table.at(g.Slot)
	if r.Cells != nil {
		if err := r.Cells(c, g, b); err != nil {
			return err
		}
	}
	if g.First() {
		r.engine.Start(g.Slot, g.Judged)
	}
	if r.restored || r.unseen > 0 {
		if err := r.admitNew(c, g); err != nil {
			return err
		}
	}
	for at := g.From; at < g.To; {
		from, to := at, g.To
		if r.cellByCell {
			to = at + 1
			r.noteVerdicts(g.Slot)
		}
		cells, decided, err := r.engine.Run(g.Slot, from, to)
		if err != nil {
			return cmp.Or(r.listFailuresBefore(c, g, b, from, from+cells), r.blame(c, b.Lines[from+cells], err))
		}
		at += cells
		if r.tracked {
			if err := r.track(c, g, b, from, at); err != nil {
				return err
			}
		} else if !r.Changes && (len(decided) == 0 || !r.wantsDecisions(c, decided)) {
			continue
		}
		now := position{g.Cell(at - 1), b.Lines[at-1], event.NoTime}
		if err := r.react(c, g.Slot, now, decided); err != nil {
			return r.failFast(err, g.Slot, now, g.Last && at == g.To)
		}
	}
	return nil
}

// noteVerdicts comes before a cell or a tick.
func (r *Runner) noteVerdicts(slot int) {
	if r.Changes {
		r.before = append(r.before[:0], r.engine.Verdicts(slot)...)
	}
}

// listFailuresBefore hands out those of the events that came before an error.
func (r *Runner) listFailuresBefore(c *Case, g *engine.Segment, b *event.Batch, from, to int) error {
	if !r.listsFailures() || from == to {
		return nil
	}
	err := r.track(c, g, b, from, to)
	if err == nil {
		r.handOutFailures(c, position{g.Cell(to - 1), b.Lines[to-1], event.NoTime}, false, false)
	}
	return err
}

func (r *Runner) blame(c *Case, line int64, err error) error {
	if fault := (*engine.PropertyError)(nil); errors.As(err, &fault) {
		return r.overflow(c, fault.Property, line, fault.Err)
	}
	return err
}

func (r *Runner) wantsDecisions(c *Case, decided []int) bool {
	return r.FailFast || r.wantsResults(c) ||
		len(r.wanting) > 0 && slices.ContainsFunc(decided, func(p int) bool { return p < len(r.urgent) && r.urgent[p] })
}

func (r *Runner) wantsResults(c *Case) bool {
	return r.Results == AllResults || r.Results == FewResults && (r.prompt || c.ID == "")
}

// react deals with what a cell or a tick has decided or changed. It returns
// ErrEnough at a violation that ends the run.
func (r *Runner) react(c *Case, slot int, now position, decided []int) error {
	for len(decided) > 0 && decided[len(decided)-1] >= len(r.Properties) { // watchers
		decided = decided[:len(decided)-1]
	}
	if c.judged != engine.All {
		decided = slices.DeleteFunc(slices.Clone(decided), func(p int) bool { return !c.judged.Has(p) })
	}
	var verdicts []translate.Verdict
	if len(decided) > 0 {
		verdicts = r.engine.Verdicts(slot, decided...)
	}
	violated := r.listsFailures() && r.handOutFailures(c, now, false, false)
	for _, p := range decided {
		if r.urgent[p] && verdicts[p] == translate.Violated {
			violated, r.summary.Violated = true, true
			r.keepExample(c, p, now, false)
		}
	}
	switch {
	case r.Changes:
		verdicts = r.engine.Verdicts(slot)
		for p := range r.Properties {
			if c.judged.Has(p) && verdicts[p] != engine.Unjudged && (now.cell == 1 && now.deadline == event.NoTime || verdicts[p] != r.before[p]) {
				r.handOut(r.resultAt(c, p, verdicts[p], now, false))
			}
		}
	case r.prompt && r.Explain != ExplainNothing:
		if err := r.explainPromptly(c, r.engine.Verdicts(slot), now, decided); err != nil {
			return err
		}
	case r.prompt && r.Results != NoResults:
		for _, p := range decided {
			r.handOut(r.resultAt(c, p, verdicts[p], now, false))
		}
	case len(decided) > 0 && r.wantsResults(c):
		c.extra().decisions.add(now, decided)
	}
	if violated && r.FailFast {
		return ErrEnough
	}
	return nil
}

// resultAt returns one that is valid until the next call.
func (r *Runner) resultAt(c *Case, property int, v translate.Verdict, at position, atEnd bool) *Result {
	source, line := r.Locate(at.line)
	r.result = Result{
		Source: source, Case: c.ID, Serial: c.Serial, Property: property, Verdict: v,
		Cell: at.cell, Line: line, Deadline: at.deadline, AtEnd: atEnd,
	}
	return &r.result
}

// handOut leaves out a violation that the results of its failures stand for.
func (r *Runner) handOut(result *Result) {
	if result.Verdict != translate.Violated || !r.listsFailures() {
		r.emit(result)
	}
}

func (r *Runner) keepExample(c *Case, property int, at position, atEnd bool) {
	t := &r.summary.Tallies[property]
	if len(t.Examples) < r.Examples {
		t.Examples = append(t.Examples, *r.resultAt(c, property, translate.Violated, at, atEnd))
		if r.Detail.wanted() && r.kept[c.Serial] == nil {
			r.kept[c.Serial] = &keptCase{}
		}
	}
	if len(t.Examples) == r.Examples && !r.FailFast {
		r.wanting = slices.DeleteFunc(r.wanting, func(p int) bool { return p == property })
		r.urgent[property] = false
	}
}

// failFast returns an error of react. If that is ErrEnough, it first finishes the
// case, which may have had events routed beyond the given cell.
func (r *Runner) failFast(err error, slot int, last position, ended bool) error {
	if !errors.Is(err, ErrEnough) {
		return err
	}
	c := r.table.at(slot)
	c.cells, c.line, r.summary.FailedFast = last.cell, last.line, true
	if err := r.finish(slot, ended, false); err != nil {
		return err
	}
	return ErrEnough
}
