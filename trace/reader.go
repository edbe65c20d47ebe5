package trace

import (
	"context"
	"io"

	"github.com/rulerunner/rulerunner/internal/input/reader"
)

// A Reader reads one input. Except for Progress and Live, its methods are for one
// goroutine at a time; cancel its context to stop it from another.
type Reader struct {
	inner  *reader.Reader
	sorted bool
	batch  Batch
}

// Open opens a file, or standard input if path is "-". Nothing is read before
// the first call of Next.
func Open(ctx context.Context, path string, options Options) (*Reader, error) {
	inner, err := reader.Open(ctx, path, options.internal())
	if err != nil {
		return nil, publicError(err)
	}
	return &Reader{inner: inner, sorted: options.SortBy != ""}, nil
}

// NewReader reads from r, which Close leaves open. The name is for messages, and
// its extension suggests the format.
//
// A reader that can block is read only while Next waits for events. If the context
// is cancelled meanwhile, that Read is interrupted if r has a working
// SetReadDeadline, and r's deadline is cleared. Otherwise what it gets is lost.
func NewReader(ctx context.Context, name string, r io.Reader, options Options) (*Reader, error) {
	inner, err := reader.New(ctx, name, r, options.internal())
	if err != nil {
		return nil, publicError(err)
	}
	return &Reader{inner: inner, sorted: options.SortBy != ""}, nil
}

// Next returns the next events, which are valid until the next call. On a live
// input it returns as soon as one record is whole.
//
// It returns io.EOF only after a whole input with at least one event. The events
// before a bad record come before its *Error. Once the context is done, it
// returns what had been read from a live input, and then the context's error.
func (r *Reader) Next() (*Batch, error) {
	b, err := r.inner.Next()
	if err != nil {
		return nil, publicError(err)
	}
	r.batch = Batch{Spans: r.batch.Spans[:0], Observed: b.Observed, Lines: b.Lines}
	for i, span := range b.Spans {
		r.batch.Spans = append(r.batch.Spans, Span{b.ID(i), span.Len, span.Last})
	}
	if !r.sorted {
		r.batch.Times = b.Times
	}
	if len(b.Details) > 0 {
		r.batch.Details = make([]Detail, len(b.Details))
		for i, detail := range b.Details {
			r.batch.Details[i] = Detail{detail.Event, detail.Names, string(b.Texts.At(i))}
		}
	}
	return &r.batch, nil
}

// Close stops reading, and closes the file that Open opened.
func (r *Reader) Close() error { return r.inner.Close() }

// Live reports whether events may arrive at any time: the input is followed, or
// is neither a regular file nor in memory, as a strings.Reader is.
func (r *Reader) Live() bool { return r.inner.Live() }

// Progress returns how many raw bytes have been read, and of how many, or 0 if
// that is not known. It is safe to call from any goroutine.
func (r *Reader) Progress() (read, size int64) { return r.inner.Progress() }

// Unseen returns a warning, with the nearest name, for each plain observation
// that none of the inputs showed and each compared field that none had. A
// Boolean field that is never true gets none. An input that lacks an event field,
// or a field that the others have, gets its own. Call it after reading.
//
// A reader that was not read to an error or to its end has not told Notify the
// counts of what it passed over. Those come first.
func Unseen(readers ...*Reader) []Notice {
	inner := make([]*reader.Reader, len(readers))
	for i, r := range readers {
		inner[i] = r.inner
	}
	var notices []Notice
	for _, notice := range reader.Unseen(inner...) {
		notices = append(notices, noticeOf(notice))
	}
	return notices
}
