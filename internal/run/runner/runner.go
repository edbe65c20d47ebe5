// Package runner runs cases through properties. A [Runner] is fed batches of
// events, told that time has advanced, and ended. It owns all state of the open
// cases, and hands out plain results. It knows no file, flag or format.
package runner

import (
	"errors"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/translate"
)

// ErrEnough says that the run needs no more events, and that nothing is wrong.
var ErrEnough = errors.New("enough was read")

// A Runner is for one goroutine at a time. For each source, it takes Begin, any
// calls of Feed and Advance, and End or Stop. Close comes last.
type Runner struct {
	Options
	schema *event.Index
	engine engine.Engine
	// ender runs "EndWhen holds at some time", if there is that formula.
	ender engine.Engine
	// watchers has, for each property, the engine's that watches for its trigger.
	// Those come after the properties. Without one, it is the property itself.
	watchers []int

	source *Source
	// prompt says that this source's results go out as soon as they are certain.
	prompt bool
	router
	timekeeper

	summary Summary
	counter counter
	// wanting lists the properties whose tallies have room for an example.
	wanting []int
	// before has a case's verdicts before a cell, if changes are reported.
	before    []translate.Verdict
	decidedAt []position
	result    Result

	explainers []*explain.Explainer // made when they are first needed
	journal    *history.Journal
	// kept has, by serial, the events of the cases that a timeline may show.
	kept map[int64]*keptCase
	// samples is how many more satisfied cases ExplainSome explains.
	samples int
}

// New starts the engine. The runner must be closed.
func New(o Options) (r *Runner, err error) {
	if o.MaxOpen <= 0 {
		o.MaxOpen = DefaultMaxOpen
	}
	o.Clock = o.Clock || o.Lateness > 0 || o.EndAfter > 0
	r = &Runner{Options: o, schema: event.NewIndex(event.Schema{}), kept: map[int64]*keptCase{}, samples: len(o.Properties)}
	r.summary.Tallies, r.summary.OpenEnded = make([]Tally, len(o.Properties)), o.OpenEnded
	r.explainers = make([]*explain.Explainer, len(o.Properties))
	for p := range o.Properties {
		r.schema.Add(o.Properties[p].Needs())
		if r.watchers = append(r.watchers, p); o.Examples > 0 {
			r.wanting = append(r.wanting, p)
		}
	}
	r.schema.Add(o.Needs)
	r.schema.Timed = r.schema.Timed || o.Clock
	r.schema.Texts = o.Needs.Texts || o.Explain != ExplainNothing || o.Timelines > 0
	r.schema.Details = o.Needs.Details || o.Timelines > 0
	if o.Explain != ExplainNothing || o.Timelines > 0 {
		r.journal = history.New(&r.schema.Schema)
	}
	all := r.withWatchers()
	r.counter = newCounter(r.summary.Tallies, r.watchers)
	if o.EndWhen != nil {
		if err := r.startEnder(); err != nil {
			return nil, err
		}
	}
	start := o.Engine
	if start == nil {
		start = engine.Native
	}
	if r.engine, err = start(all, r.schema); err != nil {
		return nil, err
	}
	if e, ok := r.engine.(engine.Remote); ok && !o.Clock && !o.OpenEnded {
		e.ForgoDue()
	}
	return r, nil
}

// withWatchers returns the properties, and "the trigger holds at some time" for
// each distinct trigger if vacuity is wanted.
func (r *Runner) withWatchers() []*property.Property {
	all := append([]*property.Property(nil), r.Properties...)
	known := map[string]int{}
	for i, p := range r.Properties {
		trigger := p.Formula.Trigger()
		if trigger == nil || !r.Vacuity && r.Explain < ExplainSome {
			continue
		}
		key := trigger.String()
		if known[key] == 0 {
			watcher, err := property.Compile(p.Name, grammar.New(grammar.Eventually, trigger), r.Rules)
			// The count is left out; the verdicts do not need it, and a backend may not run it.
			if err != nil || r.Engine != nil && watcher.Linear != nil && p.Linear == nil {
				continue
			}
			r.schema.Add(watcher.Needs())
			known[key], all = len(all), append(all, watcher)
		}
		r.watchers[i], r.summary.Tallies[i].Triggered = known[key], true
	}
	return all
}

func (r *Runner) startEnder() error {
	p, err := property.Compile(r.EndWhen.String(), grammar.New(grammar.Eventually, r.EndWhen), property.Options{})
	if err != nil {
		return err
	}
	r.schema.Add(p.Needs())
	r.ender, err = engine.Native([]*property.Property{p}, r.schema)
	return err
}

// Schema says what the batches must hold.
func (r *Runner) Schema() event.Schema { return r.schema.Schema }

// Begin starts a source, whose cases are apart from those of any other.
func (r *Runner) Begin(s Source) {
	r.source, r.prompt = &s, r.Prompt && (s.Live || r.Changes || r.FailFast)
	r.summary.Sources = append(r.summary.Sources, s.Name)
	r.router = router{table: newTable(), serial: r.serial}
	r.timekeeper = timekeeper{latest: event.NoTime, clock: event.NoTime, now: event.NoTime, caseEnds: event.NoTime}
}

// Feed takes the next events. Those before an error count. After [ErrEnough] or
// an error other than a [*Refusal], the runner is good only for Stop and Close.
func (r *Runner) Feed(b *event.Batch) error {
	run := r.run
	if r.Clock {
		run = r.reorder
	}
	if err := run(b); err != nil {
		return err
	}
	return r.compact()
}

// End says that the source was read whole. That ends its cases, unless the run is open-ended.
func (r *Runner) End() error {
	if err := r.release(engine.Never); err != nil {
		return err
	}
	r.countNotices()
	until := max(r.clock, r.latest)
	if r.OpenEnded && r.Clock {
		if err := r.passTime(until); err != nil {
			return err
		}
	}
	for _, slot := range r.open() {
		if r.OpenEnded && !r.Clock && r.schema.Timed {
			if err := r.catchUp(slot, until); err != nil {
				return err
			}
		}
		if err := r.finish(slot, !r.OpenEnded, true); err != nil {
			return err
		}
	}
	return r.compact()
}

// Stop reports the open cases as they stand, as the source was cut short. Events
// that are after the clock count as unread, since earlier ones may be missing.
func (r *Runner) Stop() error {
	r.summary.Interrupted = true
	r.countNotices()
	for _, slot := range r.open() {
		if err := r.finish(slot, false, false); err != nil && !errors.Is(err, ErrEnough) {
			return err
		}
	}
	return nil
}

// Violated reports whether a violation has been found.
func (r *Runner) Violated() bool { return r.summary.Violated }

// Summary counts the cases that have ended, and those that End and Stop have reported.
func (r *Runner) Summary() (*Summary, error) {
	r.counter.flush()
	return &r.summary, r.drawTimelines()
}

// Close frees the engine and any temporary file.
func (r *Runner) Close() error {
	if r.journal != nil {
		_ = r.journal.Close() // nothing in it is needed any more
	}
	return r.engine.Close()
}

// WaitsForDeadlines reports whether time alone can decide a property.
func (r *Runner) WaitsForDeadlines() bool {
	return slices.ContainsFunc(r.Properties, func(p *property.Property) bool { return p.Linear != nil && len(lower.Deadlines(p.Linear)) > 0 })
}
