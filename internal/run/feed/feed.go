// Package feed pours inputs into a runner, and words what the runner has to say of them.
package feed

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// An Input is all that a run reads.
type Input struct {
	Sources []Source
	// Options lack the schema, which is the runner's. Options.Notify must be set.
	Options reader.Options
	// Watch, if set, is told of each log, and its result is called when that is done.
	Watch func(Log) (done func())
	// Pause, if set, is called whenever the runner has dealt with all that has come.
	Pause func(live bool) error
	// Bookmark, if set, says what earlier runs have read, and follows this one. Begun
	// is then called before the events of each source, and told if they can be read again.
	// InStep follows Pause on a live source, if the runner has had just what the bookmark says.
	Bookmark *reader.Bookmark
	Begun    func(replays bool) error
	InStep   func() error
	// Surveyor, if set, is shown the whole input.
	Surveyor Surveyor

	// readers has those that have been opened so far.
	readers   []*reader.Reader
	recurring *recurrence // nil if there is only one log
}

// A Surveyor is shown each batch before the target is, and then what the readers have found.
type Surveyor interface {
	Look(b *event.Batch, live bool)
	Learn(advice.Evidence)
}

// A Target is what events are fed to: a [runner.Runner], or a [route.Walker] that only shows them.
type Target interface {
	Schema() event.Schema
	ObserveCases(route.Observer)
	Begin(route.Source)
	Feed(*event.Batch) error
	End() error
	Stop() error
	Locate(line int64) (*route.Source, int64)
}

// runnerOf returns the runner that a target is, with its options. A walker has neither a
// clock nor a state, so for a walker it returns nil and the zero options.
func runnerOf(t Target) (*runner.Runner, runner.Options) {
	r, ok := t.(*runner.Runner)
	if !ok {
		return nil, runner.Options{}
	}
	return r, r.Options()
}

// A Log is one source as it is read, or several that are merged.
type Log interface {
	Next() (*event.Batch, error)
	NextWithin(time.Duration) (*event.Batch, error)
	Live() bool
	Progress() (read, size int64)
	Overview() reader.Overview
}

// A Source is a file, unless it has a Stream or is Inline.
type Source struct {
	// Name is a path, or - for standard input.
	Name   string
	Stream io.Reader
	// Inline says that Stream has a trace that was typed as an argument, and so has no lines.
	Inline bool
}

// Inline returns the source of a trace in the paper's notation.
func Inline(name, trace string) Source { return Source{name, strings.NewReader(trace), true} }

// Names returns those of the sources, for [runner.Options].Merged.
func (in Input) Names() (names []string) {
	for _, s := range in.Sources {
		names = append(names, s.Name)
	}
	return names
}

// Into feeds each source to the target, in order or merged as that was told, until it has
// had enough. If ctx is cancelled, it stops the target and returns the context's error.
func (in Input) Into(ctx context.Context, target Target) (err error) {
	in.Options.Schema, in.Options.Inputs = target.Schema(), in.Names()
	r, running := runnerOf(target)
	if r != nil {
		defer r.Heed(ctx)()
	}
	interrupted := false
	together := max(1, len(in.Options.Merged))
	if len(in.Sources) > together && !running.Durable {
		in.recurring = newRecurrence()
		target.ObserveCases(in.recurring)
	}
	for i := 0; i < len(in.Sources) && err == nil; i += together {
		sources := in.Sources[i : i+together]
		var opened []*reader.Reader
		opened, err = in.openAll(ctx, sources)
		if err == nil {
			in.readers = append(in.readers, opened...)
			interrupted, err = in.read(opened, sources, target)
		}
		for _, events := range opened {
			_ = events.Close() // it was only read
		}
	}
	if notice, found := in.recurring.notice(); found && err == nil {
		in.Options.Notify(notice)
	}
	if early := interrupted || errors.Is(err, runner.ErrEnough); err == nil || early {
		for _, notice := range reader.Unseen(in.readers...) {
			if early { // the rest of the input might have shown it
				notice = notice.Softened(", as far as it was read")
			}
			in.Options.Notify(notice)
		}
		if in.Surveyor != nil && !early {
			in.Surveyor.Learn(reader.Evidence(in.readers...))
		}
	}
	if errors.Is(err, runner.ErrEnough) {
		return nil
	}
	if interrupted {
		if err := target.Stop(); err != nil {
			return Word(target, err)
		}
	}
	return err
}

// openAll returns the readers that it could open, also with an error.
func (in Input) openAll(ctx context.Context, sources []Source) (readers []*reader.Reader, _ error) {
	for _, s := range sources {
		events, err := in.open(ctx, s)
		if err != nil {
			return readers, err
		}
		readers = append(readers, events)
	}
	return readers, nil
}

func (in Input) open(ctx context.Context, s Source) (*reader.Reader, error) {
	o := in.Options
	switch {
	case s.Inline:
		o = reader.Options{Schema: o.Schema, Notify: o.Notify, Where: o.Where, Activities: o.Activities, Reading: option.Reading{
			Format: "trace", NoCase: true, Time: o.Time, TimeFormat: o.TimeFormat, TimeUnit: o.TimeUnit, Zone: o.Zone,
			Lenient: o.Lenient, DateOrder: o.DateOrder, Decimal: o.Decimal, MaxRecord: o.MaxRecord,
		}}
	case s.Stream == nil:
		return reader.Open(ctx, s.Name, o)
	}
	return reader.New(ctx, s.Name, s.Stream, o)
}

// checkFields waits for the end of the last source, as a rotated file may have only a banner.
func (in Input) checkFields() error {
	if len(in.readers) < len(in.Sources) {
		return nil
	}
	return reader.CheckFields(in.readers...)
}

// IdleStep is how often a clock runs on while its input is silent.
const IdleStep = 20 * time.Millisecond

// Silence returns how long an input has been silent in a wait of one step. If the
// wait took much longer, the process was stopped, and events may be waiting.
func Silence(since time.Time) time.Duration { return min(time.Since(since), 3*IdleStep) }

// read feeds one log. It reports whether the readers' context was cancelled.
func (in Input) read(readers []*reader.Reader, sources []Source, target Target) (interrupted bool, err error) {
	r, running := runnerOf(target)
	events, s := Log(readers[0]), sources[0]
	if merged := in.Options.Merged; merged != nil {
		events, s.Name = reader.Merge(readers), reader.NameAll(merged)
	}
	if in.Watch != nil {
		defer in.Watch(events)()
	}
	source := runner.Source{Name: s.Name, Live: events.Live()}
	target.Begin(source)
	if in.Bookmark != nil {
		if err := readers[0].Resume(in.Bookmark); err != nil {
			return false, err
		}
		if err := in.Begun(readers[0].Replays()); err != nil {
			return false, err
		}
	}
	defer in.recurring.end(name(&source))
	if source.Live && r != nil && r.WaitsForDeadlines() && !r.HasClock() {
		in.Options.Notify(warning.Notef("a missed deadline shows only at the next event of its case; if all events come in order of time, %s 0s reports it when it passes",
			option.Lateness).About(name(&source)))
	}
	for ended := false; !ended && err == nil; {
		next, began := events.Next, time.Now()
		if source.Live && (running.HasClock() || running.Durable) {
			next = func() (*event.Batch, error) { return events.NextWithin(IdleStep) }
		}
		switch batch, fault := next(); {
		case errors.Is(fault, io.EOF):
			if err := in.checkFields(); err != nil {
				return false, err
			}
			ended, err = true, target.End()
			interrupted = errors.Is(err, context.Canceled)
			if !interrupted {
				readers[0].Finished(!running.OpenEnded)
			}
		case errors.Is(fault, context.Canceled):
			return true, fault
		case fault != nil && r == nil:
			return false, fault
		case fault != nil:
			err = cmp.Or(r.Settle(), fault)
		case batch == nil:
			err = r.Advance(Silence(began))
		default:
			if s.Inline {
				clear(batch.Lines)
			}
			in.recurring.look(batch)
			if in.Surveyor != nil {
				in.Surveyor.Look(batch, source.Live)
			}
			if source.Live && r != nil {
				err = feedLive(r, batch, began)
			} else {
				err = target.Feed(batch)
			}
		}
		// The results before an error count too.
		if in.Pause != nil {
			err = cmp.Or(in.Pause(source.Live), err)
		}
		if err == nil && in.Bookmark != nil && source.Live {
			err = in.InStep()
		}
	}
	return interrupted, Word(target, err)
}

// feedLive feeds a batch that was waited for since some time.
func feedLive(r *runner.Runner, batch *event.Batch, since time.Time) error {
	waited, silence, heard := time.Since(since), Silence(since), r.Heard()
	if err := r.Feed(batch); err != nil {
		return err
	}
	if r.Heard() == heard { // events with odd times must not keep the clock from running
		return r.Advance(silence)
	}
	return r.Waited(waited)
}
