// Package runner runs cases through properties. A [Runner] is fed batches of events,
// told that time has advanced, and ended. A router sorts its events into cases, a
// clock says when they count, and a judge gives the verdicts. Whatever else a run yields
// comes from an [Observer]. The package knows no file, flag or format.
package runner

import (
	"context"
	"errors"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// ErrEnough says that the run needs no more events, and that nothing is wrong.
var ErrEnough = errors.New("enough was read")

// A Runner turns events into verdicts. It is for one goroutine at a time. For each source,
// it takes Begin, any calls of Feed and Advance, and End or Stop. Close comes last.
type Runner struct {
	intake
	requests Requests
	sources  *route.Sources
	lag      *lagDetector
	// recalled is the mark that RecallClock was given.
	recalled   ClockMark
	saveBuffer []byte
}

// New attaches the observers and starts the engine. The runner must be closed.
func New(o Options, observers ...Observer) (*Runner, error) {
	r := &Runner{}
	r.options, r.hasClock = o, o.HasClock()
	r.schema = event.NewIndex(event.Schema{Timed: r.hasClock, Merged: o.Merged})
	for _, p := range o.Properties {
		r.schema.Add(p.Needs())
	}
	roster := newRoster(o.Properties)
	r.sources = route.NewSources(&r.schema.Schema)
	r.notices = route.NewNotices(r.sources, o.Notify)
	r.ledger = newLedger(&o, roster)
	reporter := &reporter{
		wanted: o.Results, changes: o.Changes, deliver: o.Result, known: o.Known,
		roster: roster, sources: r.sources, ledger: r.ledger, decidedAt: make([]Position, len(o.Properties)),
	}
	run := &Run{
		Properties: o.Properties, Schema: r.schema, Tallies: r.ledger.summary.Tallies, Changes: o.Changes, FailFast: o.FailFast, Durable: o.Durable, MaySave: o.maySave(),
		heeding: make([]int, len(o.Properties)), roster: roster, reporter: reporter, passed: &r.passed, judge: &r.judge,
	}
	for _, observer := range observers {
		if err := observer.Attach(run); err != nil {
			return nil, err
		}
	}
	r.requests = run.Requests
	if err := o.check(r.requests); err != nil {
		return nil, err
	}
	if o.watchesTriggers(r.requests) {
		roster.addWatchers(o.Rules, o.Engine == nil, r.schema)
	}
	for p, watcher := range roster.triggers {
		run.Tallies[p].Triggered = watcher != p
	}
	var err error
	r.router, err = route.New(o.Routing(), r.schema, r.notices)
	if err != nil {
		return nil, err
	}
	run.engine, err = startEngine(&o, roster.all, r.schema)
	if err != nil {
		return nil, err
	}
	audience := newAudience(observers)
	r.judge = judge{
		engine: run.engine, roster: roster, reporter: reporter, ledger: r.ledger, audience: audience, heeding: run.heeding,
		delegated: delegate(&o, run.engine, observers),
		abandoned: &r.schema.Abandoned, failFast: o.FailFast, everyStep: o.Changes || len(audience.cells) > 0, singleCells: o.Changes || r.requests.SingleCells,
	}
	r.lag = newLagDetector(run.engine, roster.all)
	r.pace = newPace(run.engine, roster.all, r.lag)
	r.resetTime()
	return r, nil
}

func startEngine(o *Options, properties []*property.Property, schema *event.Index) (engine.Engine, error) {
	if o.Engine == nil {
		return local.New(properties, schema)
	}
	e, err := o.Engine(properties, schema)
	if err != nil {
		return nil, err
	}
	if remote, ok := e.(engine.Remote); ok && !o.HasClock() && !o.OpenEnded {
		remote.ForgoDue()
	}
	return e, nil
}

// Options returns the options that New was given.
func (r *Runner) Options() Options { return r.options }

// Schema says what the batches must hold.
func (r *Runner) Schema() event.Schema { return r.schema.Schema }

// ObserveCases has an observer told of each case that begins.
func (r *Runner) ObserveCases(o route.Observer) { r.router.Observe(o) }

// Begin starts a source. Unless the run is durable, its cases are apart from the cases of any other.
func (r *Runner) Begin(s Source) {
	r.sources.Begin(s)
	r.judge.reporter.prompt = r.options.promptFor(s)
	r.latestLine, r.lag.tell = 0, nil
	if s.Live {
		r.lag.tell = r.tellLag
	}
	names := r.options.Merged
	if names == nil {
		names = []string{s.Name}
	}
	r.ledger.summary.Sources = append(r.ledger.summary.Sources, names...)
	if !r.options.Durable {
		r.resetTime()
	}
}

// tellLag says nothing of a pipe that is only quick, as from a program that unpacks a file.
func (r *Runner) tellLag(lag Lag) {
	if r.options.Behind != nil && (lag.Slowest != "" || r.options.Durable || r.hasClock) {
		r.options.Behind(r.sources.Current(), lag)
	}
}

// Locate is [route.Sources.Locate].
func (r *Runner) Locate(line int64) (*Source, int64) { return r.sources.Locate(line) }

// Feed takes the next events. The events before an error count. After [ErrEnough] or
// an error other than a [*route.Refusal], the runner is good only for Stop and Close.
func (r *Runner) Feed(b *event.Batch) error {
	r.ledger.progress.Events += int64(len(b.Lines))
	if r.hasClock {
		return r.feedOneByOne(b, route.Cursor{})
	}
	return r.feedInRounds(b)
}

// End says that the source was read whole. That ends its cases, unless the run is open-ended.
// If the run is paused before it has judged all events, End returns context.Canceled, and Stop follows.
func (r *Runner) End() error {
	err := r.end()
	if errors.Is(err, errPaused) {
		return context.Canceled
	}
	return err
}

func (r *Runner) end() error {
	if err := r.admit(true); err != nil {
		return err
	}
	if len(r.waiting.All()) > 0 {
		return errPaused
	}
	openEnded, durable := r.options.OpenEnded, r.options.Durable
	casesGoOn := durable && openEnded
	if !casesGoOn { // otherwise the next source may have earlier events
		if err := r.releaseHeld(engine.Never); err != nil {
			return err
		}
	}
	r.settleLatest()
	r.notices.Flush()
	if openEnded && r.hasClock && !casesGoOn {
		if err := r.passTime(max(r.clock.Time(), r.clock.Latest())); err != nil {
			return err
		}
	}
	// Without a clock, the latest time of the source passes for each case only now.
	catchesUp := r.catchesUp()
	if casesGoOn && !catchesUp {
		return nil
	}
	for _, slot := range r.router.OldestFirst() {
		if catchesUp {
			if err := r.catchUp(slot, r.clock.Latest()); err != nil {
				return err
			}
		}
		if casesGoOn {
			continue
		}
		if durable { // otherwise the router is reset, which is quicker
			r.router.End(slot)
		}
		if err := r.finish(slot, !openEnded, true); err != nil {
			return err
		}
	}
	if !durable {
		r.router.Reset()
	}
	return nil
}

// Stop reports the open cases as they stand, as the source was cut short. Events
// that are after the clock count as unread, since earlier ones may be missing.
func (r *Runner) Stop() error {
	r.ledger.summary.Interrupted = true
	if r.options.Durable { // a doubtful time waits on in the state
		r.settleLatest()
		r.notices.Flush()
		return nil
	}
	if err := r.Settle(); err != nil && !errors.Is(err, ErrEnough) {
		return err
	}
	r.notices.Flush()
	for _, slot := range r.router.OldestFirst() {
		if err := r.finish(slot, false, false); err != nil && !errors.Is(err, ErrEnough) {
			return err
		}
	}
	return nil
}

// Violated reports whether a violation has been found.
func (r *Runner) Violated() bool { return r.ledger.summary.Violated }

// Progress is cheap enough to call after every batch.
func (r *Runner) Progress() Progress {
	progress := r.ledger.progressSoFar(r.judge.reporter.prompt)
	progress.Open = int64(r.router.Open())
	return progress
}

// Summary counts the cases that have ended, and the cases that are still open after End or Stop.
func (r *Runner) Summary() (*Summary, error) {
	counts := r.ledger.draft()
	if r.options.Durable { // only then are any cases left unfinished on purpose
		for slot, c := range r.router.Cases() {
			counts.countCase(c.Cells, r.judge.engine.Verdicts(slot), false)
		}
	}
	counts.summary.Named = r.router.Named()
	for _, s := range r.judge.audience.summarizers {
		if err := s.Summarize(&counts.summary); err != nil {
			return nil, err
		}
	}
	return &counts.summary, nil
}

// WaitsForDeadlines reports whether time alone can decide a property.
func (r *Runner) WaitsForDeadlines() bool {
	return slices.ContainsFunc(r.options.Properties, func(p *property.Property) bool {
		return p.Linear != nil && len(lower.Deadlines(p.Linear)) > 0
	})
}

// Close frees the engine, and closes the observers.
func (r *Runner) Close() error {
	for _, c := range r.judge.audience.closers {
		_ = c.Close() // nothing that an observer holds is needed any more
	}
	return r.judge.engine.Close()
}
