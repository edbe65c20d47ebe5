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
	"github.com/rulerunner/rulerunner/internal/engine/local"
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
	// engine runs all: the properties, and then the watchers.
	engine engine.Engine
	all    []*property.Property
	// ender runs "EndWhen holds at some time", if there is that formula.
	ender engine.Engine
	// watchers has, for each property, the engine's that watches for its trigger.
	// Those come after the properties. Without one, it is the property itself.
	watchers []int

	source *Source
	// merged has the inputs that it is merged from, by name.
	merged map[string]*Source
	// prompt says that this source's results go out as soon as they are certain.
	prompt bool
	router
	timekeeper

	summary  Summary
	progress Progress
	counter  counter
	// wanting lists the properties whose tallies have room for an example.
	wanting []int
	// urgent says of each property that its next violation needs handling at once.
	urgent []bool
	// tracked says that events go to trackers or the journal, and cellByCell that
	// the engine's verdicts may be needed after any cell.
	tracked, cellByCell bool
	// before has a case's verdicts before a cell, if changes are reported.
	before    []translate.Verdict
	decidedAt []position
	result    Result

	explainers []*explain.Explainer // made when they are first needed
	counters   []*explain.Explainer // likewise, for activations
	journal    *history.Journal
	// kept has the violators by serial, and keptViolations counts what they violate.
	kept           map[int64]*keptCase
	keptViolations int
	// samples is how many more satisfied cases ExplainSome explains.
	samples int

	// unsaved lists the engine's properties that a restored state did not have, and
	// unseen counts the held events of that state which have not been run.
	unsaved []int
	unseen  int
	// restored says that a single trace may have properties that are yet to start.
	restored bool
	saved    []byte // the buffer of Save
}

// New starts the engine. The runner must be closed.
func New(o Options) (r *Runner, err error) {
	if o.MaxOpen <= 0 {
		o.MaxOpen = DefaultMaxOpen
	}
	o.Patterns = o.Patterns && !o.Durable
	o.Vacuity = o.Vacuity || o.Patterns || o.Durable // a later run may want it
	o.Clock = o.Clock || o.Lateness > 0 || o.EndAfter > 0
	r = &Runner{Options: o, schema: event.NewIndex(event.Schema{}), merged: map[string]*Source{}, kept: map[int64]*keptCase{}, samples: len(o.Properties)}
	r.summary.Tallies, r.summary.OpenEnded = make([]Tally, len(o.Properties)), o.OpenEnded
	r.explainers = make([]*explain.Explainer, len(o.Properties))
	for p := range o.Properties {
		r.schema.Add(o.Properties[p].Needs())
		r.watchers = append(r.watchers, p)
		if o.Examples > 0 {
			r.wanting = append(r.wanting, p)
		}
	}
	r.schema.Add(o.Needs)
	r.schema.Timed = r.schema.Timed || o.Clock
	r.schema.Merged = o.Merged
	r.schema.Texts = o.Needs.Texts || o.Detail.wanted()
	r.schema.Details = o.Needs.Details || o.Detail.wanted()
	if o.Explain != ExplainNothing || o.Detail.wanted() || o.Patterns {
		r.journal = history.New(&r.schema.Schema)
		r.prepareReasons()
	}
	r.tracked, r.cellByCell = r.journal != nil || o.All, o.Changes || r.listsFailures() && o.FailFast
	r.urgent = slices.Repeat([]bool{true}, len(o.Properties))
	r.all, r.progress.Violations = r.withWatchers(), make([]int64, len(o.Properties))
	r.counter = newCounter(r.summary.Tallies, r.watchers)
	if o.EndWhen != nil {
		if err := r.startEnder(); err != nil {
			return nil, err
		}
	}
	start := o.Engine
	if start == nil {
		start = local.New
	}
	r.engine, err = start(r.all, r.schema)
	if err != nil {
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
	r.ender, err = local.New([]*property.Property{p}, r.schema)
	return err
}

// Schema says what the batches must hold.
func (r *Runner) Schema() event.Schema { return r.schema.Schema }

// Begin starts a source, whose cases are apart from those of any other unless the run is durable.
func (r *Runner) Begin(s Source) {
	first := r.source == nil
	r.source, r.prompt = &s, r.Durable || r.Prompt && (s.Live || r.Changes || r.FailFast)
	if r.Merged == nil {
		r.summary.Sources = append(r.summary.Sources, s.Name)
	}
	for _, name := range r.Merged {
		r.summary.Sources, r.merged[name] = append(r.summary.Sources, name), &Source{name, s.Live}
	}
	if r.Durable && !first {
		return
	}
	r.router = router{table: newTable(), serial: r.serial}
	r.timekeeper = timekeeper{latest: event.NoTime, clock: event.NoTime, now: event.NoTime, caseEnds: event.NoTime}
}

// Locate returns the input and the line that a line of a batch, or of a notice, stands for.
func (r *Runner) Locate(line int64) (*Source, int64) {
	if r.Merged == nil || line == 0 {
		return r.source, line
	}
	name, line := r.schema.Locate(line)
	return r.merged[name], line
}

// Feed takes the next events. Those before an error count. After [ErrEnough] or
// an error other than a [*Refusal], the runner is good only for Stop and Close.
func (r *Runner) Feed(b *event.Batch) error {
	r.progress.Events += int64(len(b.Lines))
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
	goesOn := r.Durable && r.OpenEnded
	if !goesOn { // otherwise the next source may have earlier events
		if err := r.release(engine.Never); err != nil {
			return err
		}
	}
	r.countNotices()
	if r.OpenEnded && r.Clock && !goesOn {
		if err := r.passTime(max(r.clock, r.latest)); err != nil {
			return err
		}
	}
	ticks := r.OpenEnded && !r.Clock && r.schema.Timed
	if goesOn && !ticks {
		return nil
	}
	for _, slot := range r.open() {
		if ticks {
			if err := r.catchUp(slot, r.latest); err != nil {
				return err
			}
		}
		if goesOn {
			continue
		}
		if r.Durable { // otherwise the next source has a table of its own
			r.detach(slot, true)
		}
		if err := r.finish(slot, !r.OpenEnded, true); err != nil {
			return err
		}
	}
	if !r.Durable {
		r.opened = 0
	}
	return r.compact()
}

// Stop reports the open cases as they stand, as the source was cut short. Events
// that are after the clock count as unread, since earlier ones may be missing.
func (r *Runner) Stop() error {
	r.summary.Interrupted = true
	r.countNotices()
	if r.Durable {
		return nil
	}
	for _, slot := range r.open() {
		if err := r.finish(slot, false, false); err != nil && !errors.Is(err, ErrEnough) {
			return err
		}
	}
	return nil
}

// Violated reports whether a violation has been found.
func (r *Runner) Violated() bool { return r.summary.Violated }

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
