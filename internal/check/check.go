// Package check runs the cases of an input through properties, on any backend.
package check

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/spec"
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

	r := &runner{Options: o, engineCtx: engineCtx, summary: Summary{Tallies: make([]Tally, len(o.Properties))}}
	err := o.Input.Read(ctx, spec.Observations(o.Properties), r.batch, r.interrupt)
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

	// The engine's systems are the properties, then any that watch for their
	// triggers. watchers has the index of each property's, or its own if it has none.
	watchers         []int
	verdicts, before []translate.Verdict
	moments          moments
	// wanting counts the tallies that have room for an example.
	wanting int
}

// begin sets the run up for a source.
func (r *runner) begin(s *cases.Stream) (err error) {
	r.stream, r.mode, r.wanting = s, r.Reporter.Begin(s), 0
	for _, t := range r.summary.Tallies {
		if len(t.Examples) < r.mode.Examples {
			r.wanting++
		}
	}
	if r.engine != nil {
		return nil
	}
	var systems []*translate.System
	for i, p := range r.Properties {
		systems, r.watchers = append(systems, p.System), append(r.watchers, i)
	}
	if r.mode.Vacuity {
		systems = r.watchTriggers(systems)
	}
	r.verdicts, r.before = make([]translate.Verdict, len(systems)), make([]translate.Verdict, len(systems))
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
		r.watchers[i], r.summary.Tallies[i].Triggered = known[key], true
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
			r.engine.Verdicts(g.Slot, r.before)
		}
		cells, decided := r.engine.Run(g.Slot, s.Observed(at, to))
		if at += cells; len(decided) == 0 && at < to {
			return r.engine.failure()
		}
		if !r.Changes && (len(decided) == 0 || !r.mode.Results && !r.FailFast && r.wanting == 0) {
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
	r.engine.Verdicts(slot, r.verdicts)
	for _, p := range decided {
		if r.verdicts[p] == translate.Violated {
			violated, r.summary.Violated = true, true
			r.keepExample(slot, p, now, false)
		}
	}
	switch {
	case r.Changes:
		for p := range r.Properties {
			if now.cell == 1 || r.verdicts[p] != r.before[p] {
				r.Reporter.Result(r.result(slot, p, r.verdicts[p], now, false))
			}
		}
	case r.mode.Eager:
		for _, p := range decided {
			r.Reporter.Result(r.result(slot, p, r.verdicts[p], now, false))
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
			r.wanting--
		}
	}
}

// conclude counts and reports a case that gets no more cells, and says whether
// it violates a property. If it has not ended, "presumably" stays.
func (r *runner) conclude(slot int, last moment, ended bool) (violated bool) {
	r.engine.Verdicts(slot, r.verdicts)
	var final translate.Verdict
	if ended {
		final = final.Final()
	}
	// Without branches, as 1,000 properties on 13,000 cases make this the hottest loop.
	var seen uint
	tallies := r.summary.Tallies
	for p, watcher := range r.watchers[:len(tallies)] {
		v := (r.verdicts[p] | final) % 4
		tallies[p].Verdicts[v]++
		tallies[p].Vacuous += int64(v >> 1 & v &^ r.verdicts[watcher] & 1)
		seen |= 1 << v
	}
	violated = seen&(1<<translate.Violated) != 0
	r.summary.Cases++
	r.summary.Events += last.cell
	if violated {
		r.summary.Violating++
		r.summary.Violated = true
	}
	for p := 0; p < len(tallies) && ended && violated && r.wanting > 0; p++ {
		if len(tallies[p].Examples) < r.mode.Examples && r.verdicts[p] == translate.PresumablyViolated {
			r.keepExample(slot, p, last, true)
		}
	}
	if r.mode.Results {
		r.report(slot, last, ended)
	}
	return violated
}

// report hands over the results of a case that are still to come.
func (r *runner) report(slot int, last moment, ended bool) {
	decidedAt := r.moments.take(slot, len(r.Properties))
	for p, v := range r.verdicts[:len(r.Properties)] {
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
