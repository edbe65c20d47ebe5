// Package reader turns a file or a stream into batches of events. It checks the
// options, drives the other input packages, and words their errors and notices.
package reader

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/advice"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/order"
	"github.com/rulerunner/rulerunner/internal/input/pipeline"
	"github.com/rulerunner/rulerunner/internal/input/source"
)

// A Reader reads one input. Except for Progress and Live, its methods are for one
// goroutine at a time; cancel its context to stop it from another.
type Reader struct {
	name   string
	ctx    context.Context
	config pipeline.Config
	source *source.Source

	pipeline *pipeline.Pipeline // nil until the first Next
	stop     func()             // ends the pipeline's goroutines
	stopped  chan struct{}
	closed   bool

	format   string // as far as it is known
	layout   string
	calendar *observe.Calendar
	inCase   bool // see dropEmptyCases
	teller   *teller
	keeper   *keeper // nil unless it resumes
	numbered int64   // the cases that have been named by their number
	sorter   *order.Sorter
	sorted   observe.Events
	err      error // to return once the events before it are out
}

// Open opens a file, or standard input if path is "-". Nothing is read before
// the first call of Next.
func Open(ctx context.Context, path string, options Options) (*Reader, error) {
	if path == "-" {
		return New(ctx, "stdin", os.Stdin, options)
	}
	return newReader(ctx, path, options, func(ctx context.Context) (*source.Source, error) {
		return source.Open(ctx, path, options.Follow)
	})
}

// New reads from r, which Close leaves open. The name is for messages, and
// its extension suggests the format.
//
// Unless Options.ReadAhead is set, a reader that can block is read only while Next
// waits for events. A Read outlasts the call only if the context is cancelled or
// NextWithin gives up. Cancelling and Close interrupt it if r has a working
// SetReadDeadline, and then clear r's deadline. Otherwise what it gets is lost.
func New(ctx context.Context, name string, r io.Reader, options Options) (*Reader, error) {
	return newReader(ctx, name, options, func(ctx context.Context) (*source.Source, error) {
		return source.New(ctx, r, options.Follow), nil
	})
}

func newReader(ctx context.Context, name string, options Options, open func(context.Context) (*source.Source, error)) (*Reader, error) {
	config, err := options.config(name)
	if err != nil {
		return nil, err
	}
	reading, cancel := context.WithCancel(ctx)
	src, err := open(reading)
	if err != nil {
		cancel()
		return nil, newError(name, err)
	}
	r := &Reader{name: name, ctx: ctx, config: config, source: src, stopped: make(chan struct{}), calendar: observe.NewCalendar(config.Plan)}
	r.teller = newTeller(name, &config, src.Live, &options)
	r.stop = sync.OnceFunc(func() {
		cancel()
		close(r.stopped)
		src.Release()
	})
	return r, nil
}

// Next returns the next events, which are valid until the next call. On a live
// input it returns as soon as one record is whole.
//
// It returns io.EOF only after a whole input with at least one event. The events
// before a bad record come before its *Error. Once the context is done, it
// returns what had been read from a live input, and then the context's error.
func (r *Reader) Next() (*event.Batch, error) { return r.next(nil) }

// NextWithin is Next, but returns nil, nil once it has waited d for a live input,
// and all that has arrived has been read and has made no event. Time spent on
// reading and parsing does not count, and input that is being sorted is never silent.
func (r *Reader) NextWithin(d time.Duration) (*event.Batch, error) {
	if !r.source.Live {
		return r.next(nil)
	}
	return r.next(r.source.Timeout(d))
}

func (r *Reader) next(timeout *source.Timeout) (*event.Batch, error) {
	for r.err == nil {
		var b *observe.Events
		b, r.err = r.readEvents(timeout)
		if b == nil && r.err == nil {
			return nil, nil
		} else if b == nil {
			break
		}
		b = r.unread(b)
		if problem := r.calendar.Place(b); problem != nil {
			r.err = newError(r.name, problem)
		}
		if len(b.Spans) > 0 {
			r.advance(&b.Batch)
			return &b.Batch, nil
		}
	}
	r.stop()
	if !r.closed {
		r.teller.finish()
	}
	return nil, r.err
}

// readEvents is like read, but sorts the events if the options ask for that.
func (r *Reader) readEvents(timeout *source.Timeout) (*observe.Events, error) {
	if r.config.Plan.Sorts() {
		return r.readSorted()
	}
	b, err := r.read(timeout)
	if b == nil {
		return nil, err
	}
	return &b.Events, err
}

// read returns the next block in the input's own order, or nil, and any error
// that follows it. It returns neither after a timeout.
func (r *Reader) read(timeout *source.Timeout) (*observe.Block, error) {
	if err := r.ctx.Err(); err != nil && !r.source.Live {
		return nil, err
	}
	if r.pipeline == nil {
		r.pipeline = pipeline.Start(r.source, r.config, r.stopped)
	}
	job := r.pipeline.Next(timeout)
	if job == nil {
		return nil, nil
	}
	if r.keeper != nil {
		r.keeper.chunk = job.Origin
	}
	r.format, r.layout = job.Origin.Format, job.Origin.Layout
	r.teller.say(job.Notes...)
	r.teller.tell(&job.Block, &job.Sightings, &r.pipeline.State().Events)
	r.number(&job.Batch)
	if r.config.Plan.Lenient && r.config.Plan.Timed || r.config.Plan.Where != nil {
		r.dropEmptyCases(&job.Batch)
	}
	if job.Problem != nil {
		return &job.Block, newError(r.name, job.Problem)
	}
	return &job.Block, r.conclude(job.End)
}

// conclude turns the end of the text into the error that Next returns.
func (r *Reader) conclude(end error) error {
	switch {
	case end == nil:
		return nil
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case !errors.Is(end, io.EOF):
		return newError(r.name, end)
	}
	if err := advice.CheckNamed(r.teller.ledger); err != nil && (r.teller.ledger.Events > 0 || r.teller.ledger.Causes() > 0) {
		return newError(r.name, err)
	}
	if err := advice.CheckTimeField(r.teller.ledger); err != nil {
		return newError(r.name, err)
	}
	switch {
	case r.teller.ledger.Events > 0, r.config.Plan.Merged != nil: // a rotated file may well be empty
	case r.keeper != nil && r.keeper.Resumed && r.teller.ledger.Causes() == 0:
		r.teller.say(warning.Notef("the input has no events"))
	default:
		return r.noEvents()
	}
	return io.EOF
}

func (r *Reader) noEvents() error {
	return newError(r.name, cmp.Or(advice.CheckKept(r.teller.ledger), errors.New("the input has no events, and a trace needs at least one")))
}

// numbersCases reports whether the input has lines in brackets, and each is a case.
func (r *Reader) numbersCases() bool {
	return r.pipeline.State().Syntax.CaseLines && r.config.Options.BracketsAreCases()
}

// number names the cases that are known by their place in the input. A batch with
// one such case has no others.
func (r *Reader) number(b *event.Batch) {
	if !r.numbersCases() {
		return
	}
	b.Cases = b.Cases[:0]
	for i := range b.Spans {
		r.numbered++
		b.Cases = strconv.AppendInt(b.Cases, r.numbered, 10)
		b.Spans[i].IDEnd = len(b.Cases)
	}
}

// dropEmptyCases leaves out the end of a case whose events were all skipped.
func (r *Reader) dropEmptyCases(b *event.Batch) {
	spans, ids, start := b.Spans[:0], b.Cases[:0], 0
	for _, span := range b.Spans {
		id := b.Cases[start:span.IDEnd]
		start = span.IDEnd
		if span.Len > 0 || r.inCase {
			ids = append(ids, id...)
			spans = append(spans, event.Span{IDEnd: len(ids), Len: span.Len, Last: span.Last})
		}
		r.inCase = !span.Last
	}
	b.Spans, b.Cases = spans, ids
}

func (r *Reader) readSorted() (*observe.Events, error) {
	if r.sorter == nil {
		r.sorter = order.New(r.config.Plan)
		for err := error(nil); !errors.Is(err, io.EOF); {
			var b *observe.Block
			b, err = r.read(nil)
			if err != nil && !errors.Is(err, io.EOF) {
				return nil, err // an event that is missing may belong before any other
			}
			r.sorter.Add(b)
		}
		assumed, problem := r.sorter.Sort(r.ctx)
		if problem != nil {
			return nil, newError(r.name, problem)
		}
		r.teller.say(assumed...)
	}
	switch {
	case r.ctx.Err() != nil:
		return nil, r.ctx.Err()
	case !r.sorter.Next(&r.sorted):
		return nil, io.EOF
	}
	return &r.sorted, nil
}

// Close stops reading, and closes the file that Open opened.
func (r *Reader) Close() error {
	if r.closed {
		return nil
	}
	r.stop()
	r.closed, r.err = true, newError(r.name, fs.ErrClosed)
	return r.source.Close()
}

// Live reports whether events may arrive at any time: the input is followed, or
// is neither a regular file nor in memory, as a strings.Reader is.
func (r *Reader) Live() bool { return r.source.Live }

// Progress returns how many raw bytes have been read, and of how many, or 0 if
// that is not known. It is safe to call from any goroutine.
func (r *Reader) Progress() (read, size int64) { return r.source.Progress() }

// Unread returns how many bytes of a file are still to be read. It is safe from any goroutine.
func (r *Reader) Unread() int64 { return r.source.Unread() }
