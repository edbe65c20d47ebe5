// Package check runs the cases of an input through properties, on any backend.
package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/run/spec"
	"github.com/rulerunner/rulerunner/translate"
)

// Options describe a run.
type Options struct {
	Properties []translate.Named
	Input      cases.Input
	// Backend is nil for the native engine, which runs many cases at once.
	Backend  backends.Backend
	Reporter Reporter
	// Changes reports every change among the four verdicts. The reporter must be eager.
	Changes  bool
	FailFast bool
	MaxRules int
}

// grace is how long an engine has, after a signal, to answer for the events
// that were read before it.
const grace = time.Second

// Run checks the input. Cancelling ctx ends it early without an error, and the
// open cases are reported as they stand. After an error, the summary counts what
// had ended until then.
func Run(ctx context.Context, o Options) (*Summary, error) {
	engineCtx, stopEngine := context.WithCancel(context.WithoutCancel(ctx))
	defer stopEngine()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, stopEngine) })()

	r := &runner{Options: o, engineCtx: engineCtx}
	r.summary.Tallies = make([]Tally, len(o.Properties))
	r.counter = newCounter(r.summary.Tallies)
	err := o.Input.Read(ctx, spec.Observations(o.Properties), r.batch, r.interrupt)
	r.counter.flush()
	r.summary.FailedFast = errors.Is(err, cases.ErrEnough)
	if r.summary.FailedFast || r.summary.Interrupted {
		err = nil
	}
	if r.engine != nil {
		err = cmp.Or(err, r.engine.close())
	}
	if err == nil {
		err = o.Reporter.Finish(&r.summary)
	}
	return &r.summary, err
}

type runner struct {
	Options
	engineCtx context.Context
	engine    engine
	mode      Mode
	summary   Summary
	stream    *cases.Stream

	counter counter
	moments moments
	// before has a case's verdicts before a cell, if changes are reported.
	before []translate.Verdict
	// wanting lists the properties whose tallies have room for an example.
	wanting []int
	// sought is Violated for each property whose next violation needs handling
	// at once. For the others it is a verdict that no cell decides. That makes
	// one test, which the processor guesses right.
	sought []translate.Verdict
}

// begin sets the run up for a source.
func (r *runner) begin(s *cases.Stream) (err error) {
	r.stream, r.mode, r.wanting = s, r.Reporter.Begin(s), nil
	r.sought = slices.Repeat([]translate.Verdict{translate.Violated}, len(r.Properties))
	for p, t := range r.summary.Tallies {
		if len(t.Examples) < r.mode.Examples {
			r.wanting = append(r.wanting, p)
		}
	}
	if r.engine != nil {
		return nil
	}
	var systems []*translate.System
	for _, p := range r.Properties {
		systems = append(systems, p.System)
	}
	if r.mode.Vacuity {
		systems = r.watchTriggers(systems)
	}
	r.engine, err = newEngine(r.engineCtx, r.Backend, systems, s.Observations)
	return err
}

// watchTriggers adds a system for "the trigger holds at some time" for each
// distinct trigger.
func (r *runner) watchTriggers(systems []*translate.System) []*translate.System {
	known := map[string]int{}
	for i, p := range r.Properties {
		trigger := p.System.Formula.Trigger()
		if trigger == nil {
			continue
		}
		key := trigger.String()
		if known[key] == 0 {
			system, err := translate.Compile(grammar.New(grammar.Eventually, trigger), r.MaxRules)
			if err != nil { // the count is left out; the verdicts do not need it
				continue
			}
			known[key], systems = len(systems), append(systems, system)
		}
		r.counter.watchers[i], r.summary.Tallies[i].Triggered = known[key], true
	}
	return systems
}

func (r *runner) batch(s *cases.Stream) error {
	if s.Fresh {
		if err := r.begin(s); err != nil {
			return err
		}
	}
	r.engine.prepare(s)
	var stop error
	for i := 0; i < len(s.Segments) && stop == nil; i++ {
		stop = r.segment(&s.Segments[i])
	}
	return cmp.Or(r.Reporter.Batch(s), stop)
}

func (r *runner) segment(g *cases.Segment) error {
	s := r.stream
	if g.First() {
		r.engine.Start(g.Slot)
	}
	for at := g.From; at < g.To; {
		to := g.To
		if r.Changes {
			to = at + 1
			r.before = append(r.before[:0], r.engine.Verdicts(g.Slot)...)
		}
		cells, decided := r.engine.Run(g.Slot, s.Observed(at, to))
		if at += cells; len(decided) == 0 && at < to {
			return r.engine.failure()
		}
		if !r.Changes && (len(decided) == 0 || !r.mode.Results && !r.FailFast && len(r.wanting) == 0) {
			continue
		}
		now := moment{g.Cell(at - 1), s.Line(at - 1)}
		if violated := r.cell(g.Slot, now, decided); violated && r.FailFast {
			r.conclude(g.Slot, now, g.Last && at == g.To)
			return cases.ErrEnough
		}
	}
	if g.Last {
		c := s.Case(g.Slot)
		if violated := r.conclude(g.Slot, moment{c.Cells, c.Line}, true); violated && r.FailFast {
			return cases.ErrEnough
		}
	}
	return nil
}

// cell deals with what one cell decided or changed, and reports whether it
// made a violation certain.
func (r *runner) cell(slot int, now moment, decided []int) (violated bool) {
	for len(decided) > 0 && decided[len(decided)-1] >= len(r.Properties) {
		decided = decided[:len(decided)-1]
	}
	verdicts := r.engine.Verdicts(slot)
	for _, p := range decided {
		if verdicts[p] == r.sought[p] {
			violated, r.summary.Violated = true, true
			r.keepExample(slot, p, now, false)
		}
	}
	switch {
	case r.Changes:
		for p := range r.Properties {
			if now.cell == 1 || verdicts[p] != r.before[p] {
				r.Reporter.Result(r.result(slot, p, verdicts[p], now, false))
			}
		}
	case r.mode.Eager:
		for _, p := range decided {
			r.Reporter.Result(r.result(slot, p, verdicts[p], now, false))
		}
	case r.mode.Results:
		r.moments.add(slot, now, decided)
	}
	return violated
}

func (r *runner) result(slot, property int, v translate.Verdict, at moment, atEnd bool) Result {
	c := r.stream.Case(slot)
	return Result{r.stream.Source, c.ID, c.Serial, property, v, at.cell, at.line, atEnd}
}

func (r *runner) keepExample(slot, property int, at moment, atEnd bool) {
	if t := &r.summary.Tallies[property]; len(t.Examples) < r.mode.Examples {
		if t.Examples = append(t.Examples, r.result(slot, property, translate.Violated, at, atEnd)); len(t.Examples) == r.mode.Examples {
			r.wanting = slices.DeleteFunc(r.wanting, func(p int) bool { return p == property })
			if !r.FailFast {
				r.sought[property] = translate.PresumablyViolated
			}
		}
	}
}

// conclude counts and reports a case that gets no more cells, and says whether
// it violates a property. If it has not ended, "presumably" stays.
func (r *runner) conclude(slot int, last moment, ended bool) (violated bool) {
	verdicts := r.engine.Verdicts(slot)
	if violated = r.counter.add(verdicts, ended); violated {
		r.summary.Violating++
		r.summary.Violated = true
	}
	r.summary.Cases++
	r.summary.Events += last.cell
	for i := len(r.wanting) - 1; i >= 0 && ended && violated; i-- { // backwards, as the list may shrink
		if p := r.wanting[i]; verdicts[p] == translate.PresumablyViolated {
			r.keepExample(slot, p, last, true)
		}
	}
	if r.mode.Results {
		r.report(slot, verdicts, last, ended)
	}
	return violated
}

// report hands over the results of a case that are still to come.
func (r *runner) report(slot int, verdicts []translate.Verdict, last moment, ended bool) {
	decidedAt := r.moments.take(slot, len(r.Properties))
	for p, v := range verdicts[:len(r.Properties)] {
		switch {
		case v.Certain() && !r.mode.Eager:
			r.Reporter.Result(r.result(slot, p, v, decidedAt[p], false))
		case v.Certain():
		case ended:
			r.Reporter.Result(r.result(slot, p, v.Final(), last, true))
		case r.summary.Interrupted:
			r.Reporter.Result(r.result(slot, p, v, last, false))
		}
	}
}

func (r *runner) interrupt(s *cases.Stream) error {
	r.summary.Interrupted = true
	for _, slot := range s.Open() {
		c := s.Case(slot)
		r.conclude(slot, moment{c.Cells, c.Line}, false)
	}
	return nil
}
