package runner

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// A judge takes cases through the engine to their verdicts. Its methods return ErrEnough
// at a violation that ends the run.
type judge struct {
	engine   engine.Engine
	roster   *roster
	reporter *reporter
	ledger   *ledger
	audience audience
	// heeding counts, by property, the observers that want to hear of its decisions.
	heeding   []int
	delegated delegation
	// additions is nil unless the run was restored.
	additions *additions

	// abandoned says that a tick may have been cut short.
	abandoned *atomic.Bool

	failFast bool
	// everyStep says that a step matters even if it decides nothing.
	everyStep bool
	// singleCells says that the engine's verdicts may be needed after any cell.
	singleCells bool

	// step and outcome are used again for each call of the observers.
	step    Step
	outcome Outcome
}

// read runs a segment that the engine is prepared for. At ErrEnough, the case is cut
// back to the cell of the violation, as the router may have given it later cells.
func (j *judge) read(c *route.Case, g *engine.Segment, b *event.Batch) error {
	if g.First() {
		j.engine.Start(g.Slot, g.Judged)
	}
	if j.additions != nil {
		if err := j.additions.admit(c, g); err != nil {
			return err
		}
	}
	for next := g.From; next < g.To; {
		from, to := next, g.To
		if j.singleCells {
			to = from + 1
			j.beforeStep(g.Slot)
		}
		cells, decided, err := j.engine.Run(g.Slot, from, to)
		next += cells
		if err != nil {
			return j.fail(c, g, b, from, next, err)
		}
		if !j.everyStep && (len(decided) == 0 || !j.wantsDecisions(c, decided)) {
			continue
		}
		if err := j.audience.read(c, g, b, from, next); err != nil {
			return err
		}
		at := Position{g.Cell(next - 1), b.Lines[next-1], event.NoTime}
		if err := j.afterStep(c, g.Slot, at, decided); err != nil {
			if errors.Is(err, ErrEnough) {
				c.Cells, c.Line = at.Cell, at.Line
			}
			return err
		}
	}
	return nil
}

// fail returns the error for an event that the engine could not run. The events from
// from up to that one still count, so the observers are shown them.
func (j *judge) fail(c *route.Case, g *engine.Segment, b *event.Batch, from, failed int, err error) error {
	fault, ok := errors.AsType[*engine.PropertyError](err)
	if !ok {
		return err
	}
	var earlier error
	if from < failed {
		earlier = j.audience.read(c, g, b, from, failed)
	}
	return cmp.Or(earlier, j.roster.overflow(c, fault.Property, b.Lines[failed], fault.Err))
}

func (j *judge) wantsDecisions(c *route.Case, decided []int) bool {
	if j.failFast || j.reporter.wants(c) {
		return true
	}
	for _, p := range decided {
		if p < len(j.heeding) && j.heeding[p] > 0 {
			return true
		}
	}
	return false
}

// due returns the earliest time at which a tick can change something in a case.
func (j *judge) due(c *route.Case, slot int) int64 {
	if c.Judged == engine.None {
		return engine.Never
	}
	due := j.engine.Due(slot)
	for _, o := range j.audience.times {
		due = min(due, o.Due(slot))
	}
	return due
}

// tick says that a case will have no cell before the given time.
func (j *judge) tick(c *route.Case, slot int, time int64) error {
	j.beforeStep(slot)
	for _, o := range j.audience.times {
		if err := o.Tick(c, slot, time); err != nil {
			return err
		}
	}
	decided, err := j.engine.Tick(slot, time)
	if err != nil {
		return err
	}
	if j.abandoned.Load() {
		return ErrAbandoned
	}
	return j.afterStep(c, slot, Position{c.Cells, c.Line, time - 1}, decided)
}

func (j *judge) beforeStep(slot int) {
	if j.reporter.changes {
		j.reporter.before = append(j.reporter.before[:0], j.engine.Verdicts(slot)...)
	}
}

// afterStep deals with what some cells or a tick have decided or changed.
func (j *judge) afterStep(c *route.Case, slot int, at Position, decided []int) error {
	s := &j.step
	s.Case, s.Slot, s.At = c, slot, at
	s.Decided = j.chosen(c, decided)
	s.Results = s.Results[:0]
	if j.reporter.changes {
		s.Verdicts = j.engine.Verdicts(slot)
		j.reporter.addChanges(s)
	} else if len(s.Decided) > 0 {
		s.Verdicts = j.engine.Verdicts(slot, s.Decided...)
		j.reporter.addDecisions(s)
	}
	for _, p := range s.Decided {
		if s.Verdicts[p] == translate.Violated {
			j.ledger.summary.Violated = true
		}
	}
	if err := j.audience.stepped(s); err != nil {
		return err
	}
	j.reporter.emitAll(s.Results)
	if j.stops() && j.ledger.summary.Violated {
		return ErrEnough
	}
	return nil
}

// stops reports whether a violation that has been found ends the run.
func (j *judge) stops() bool { return j.failFast && (j.reporter.known == nil || j.reporter.foundNew) }

// chosen leaves out of the decided properties the watchers, and any that do not judge the case.
func (j *judge) chosen(c *route.Case, decided []int) []int {
	for len(decided) > 0 && decided[len(decided)-1] >= len(j.roster.properties) {
		decided = decided[:len(decided)-1]
	}
	if c.Judged == engine.All {
		return decided
	}
	return slices.DeleteFunc(slices.Clone(decided), func(p int) bool { return !c.Judged.Has(p) })
}

// finish gives the last verdicts of a case that gets no more cells. If the case has
// not ended, "presumably" stays.
func (j *judge) finish(c *route.Case, slot int, ended, withSource bool) error {
	o := &j.outcome
	o.Case, o.Slot = c, slot
	o.Ended, o.WithSource = ended, withSource
	o.Verdicts = j.engine.Verdicts(slot)
	j.delegated.fillIn(slot, o.Verdicts)
	o.Violated = j.ledger.countCase(c.Cells, o.Verdicts, ended)
	o.Results = o.Results[:0]
	if j.reporter.wants(c) {
		j.reporter.addRemaining(o)
	}
	err := j.audience.finished(o)
	j.reporter.emitAll(o.Results)
	j.engine.Free(slot)
	if err == nil && o.Violated && j.stops() {
		j.ledger.summary.FailedFast = !j.ledger.summary.Interrupted
		return ErrEnough
	}
	return err
}
