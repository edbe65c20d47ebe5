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
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// An Input is all that a run reads.
type Input struct {
	Sources []Source
	// Options lack the schema, which is the runner's. Options.Notify must be set.
	Options reader.Options
	// Watch, if set, is told of each reader, and its result is called when that is done.
	Watch func(*reader.Reader) (done func())
	// Pause, if set, is called whenever the runner has dealt with all that has come.
	Pause func(live bool) error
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

// Into feeds each source to the runner, in order, until that has had enough. If
// ctx is cancelled, it stops the runner and returns the context's error.
func (in Input) Into(ctx context.Context, r *runner.Runner) (err error) {
	in.Options.Schema = r.Schema()
	var readers []*reader.Reader
	interrupted := false
	for i := 0; i < len(in.Sources) && err == nil; i++ {
		var events *reader.Reader
		if events, err = in.open(ctx, in.Sources[i]); err == nil {
			readers = append(readers, events)
			interrupted, err = in.read(events, in.Sources[i], r)
		}
	}
	if early := interrupted || errors.Is(err, runner.ErrEnough); err == nil || early {
		for _, notice := range reader.Unseen(readers...) {
			if early { // the rest of the input might have shown it
				notice = reader.Notice{Text: notice.Text + ", as far as it was read"}
			}
			in.Options.Notify(notice)
		}
	}
	if errors.Is(err, runner.ErrEnough) {
		return nil
	}
	if interrupted {
		if err := r.Stop(); err != nil {
			return err
		}
	}
	return err
}

func (in Input) open(ctx context.Context, s Source) (*reader.Reader, error) {
	o := in.Options
	switch {
	case s.Inline:
		o = reader.Options{
			Schema: o.Schema, Format: "trace", NoCase: true, Time: o.Time, TimeFormat: o.TimeFormat, TimeUnit: o.TimeUnit,
			DateOrder: o.DateOrder, Decimal: o.Decimal, MaxRecord: o.MaxRecord, Notify: o.Notify,
		}
	case s.Stream == nil:
		return reader.Open(ctx, s.Name, o)
	}
	return reader.New(ctx, s.Name, s.Stream, o)
}

// IdleStep is how often a clock runs on while its input is silent.
const IdleStep = 20 * time.Millisecond

// Silence returns how long an input has been silent in a wait of one step. If the
// wait took much longer, the process was stopped, and events may be waiting.
func Silence(since time.Time) time.Duration { return min(time.Since(since), 3*IdleStep) }

// read feeds one source. It reports whether the reader's context was cancelled.
func (in Input) read(events *reader.Reader, s Source, r *runner.Runner) (interrupted bool, err error) {
	defer events.Close()
	if in.Watch != nil {
		defer in.Watch(events)()
	}
	source := runner.Source{Name: s.Name, Live: events.Live()}
	r.Begin(source)
	if source.Live && r.WaitsForDeadlines() && !r.Clock {
		in.Options.Notify(reader.Notice{Text: name(&source) +
			": a missed deadline shows only at the next event of its case; if all events come in order of time, --lateness 0s reports it when it passes"})
	}
	for ended := false; !ended && err == nil; {
		next, began := events.Next, time.Now()
		if source.Live && r.Clock {
			next = func() (*event.Batch, error) { return events.NextWithin(IdleStep) }
		}
		switch batch, fault := next(); {
		case errors.Is(fault, io.EOF):
			ended, err = true, r.End()
		case fault != nil:
			return errors.Is(fault, context.Canceled), fault
		case batch == nil:
			err = r.Advance(Silence(began))
		default:
			if s.Inline {
				clear(batch.Lines)
			}
			err = r.Feed(batch)
		}
		// The results before an error count too.
		if in.Pause != nil {
			err = cmp.Or(in.Pause(source.Live), err)
		}
	}
	return false, Word(&source, err)
}
