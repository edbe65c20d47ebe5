package rulerunner

import (
	"context"
	"errors"
	"log/slog"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// FeedRecord is Feed for a record of slog. Its message names the event, unless
// Options.Event names a field. Its fields are msg, level and its attributes,
// those of a group as group.name.
func (c *Checker) FeedRecord(r slog.Record) error { return c.feedRecord(&r, &handler{}) }

func (c *Checker) feedRecord(r *slog.Record, h *handler) error {
	// Before the lock, as a value may log while it is resolved.
	attrs := make([]slog.Attr, 0, 8)
	r.Attrs(func(a slog.Attr) bool {
		attrs = append(attrs, resolved(a))
		return true
	})
	return c.take(func() (*event.Batch, error) {
		at, err := c.timeOf(r.Time, true)
		if err != nil {
			return nil, err
		}
		w := &c.fields
		w.begin(r.Message)
		w.setBuiltIn(slog.MessageKey, r.Message)
		w.setBuiltIn(slog.LevelKey, r.Level.String())
		if c.options.Time == slog.TimeKey && !r.Time.IsZero() {
			w.add(slog.TimeKey, slog.TimeValue(r.Time))
		}
		for _, a := range h.attrs {
			w.add(a.Key, a.Value)
		}
		w.path = append(w.path, h.groups...)
		for _, a := range attrs {
			w.add(a.Key, a.Value)
		}
		known := reader.Context{Time: at, East: eastOf(r.Time), Text: w.text()}
		if c.options.Event == "" {
			known.Event = r.Message
		}
		return c.records.End(known)
	})
}

func (w *fieldWriter) setBuiltIn(name, text string) {
	w.path, w.value = append(w.path, name...), append(w.value[:0], text...)
	w.records.Set(w.path, w.value, record.Exact)
	w.path = w.path[:0]
}

func resolved(a slog.Attr) slog.Attr {
	a.Value = a.Value.Resolve()
	if a.Value.Kind() == slog.KindGroup {
		members := slices.Clone(a.Value.Group())
		for i := range members {
			members[i] = resolved(members[i])
		}
		a.Value = slog.GroupValue(members...)
	}
	return a
}

// Handler returns one that feeds each record to the checker, at any level, and
// passes it on to next if that is enabled for it. Next may be nil. A logger drops
// its handler's errors, so the first goes to Options.Warn and comes back from Close.
func (c *Checker) Handler(next slog.Handler) slog.Handler {
	if next == nil {
		next = slog.DiscardHandler
	}
	return &handler{checker: c, next: next}
}

type handler struct {
	checker *Checker
	next    slog.Handler
	// attrs have the groups around them in their keys. groups are the open ones, each with a dot.
	attrs  []slog.Attr
	groups string
}

func (*handler) Enabled(context.Context, slog.Level) bool { return true }

func (h *handler) Handle(ctx context.Context, r slog.Record) (err error) {
	if h.next.Enabled(ctx, r.Level) { // first, so that a record comes before any report of it
		err = h.next.Handle(ctx, r)
	}
	if c, fault := h.checker, h.checker.feedRecord(&r, h); fault != nil {
		c.mu.Lock()
		defer c.unlock()
		c.keep(fault)
		return errors.Join(err, fault)
	}
	return err
}

func (h *handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	with := *h
	with.attrs = slices.Clip(h.attrs)
	for _, a := range attrs {
		a = resolved(a)
		if a.Key == "" && h.groups != "" {
			a.Key = h.groups[:len(h.groups)-1] // a group without a name is spread into the open one
		} else {
			a.Key = h.groups + a.Key
		}
		with.attrs = append(with.attrs, a)
	}
	with.next = h.next.WithAttrs(attrs)
	return &with
}

func (h *handler) WithGroup(name string) slog.Handler {
	if name == "" {
		return h
	}
	with := *h
	with.groups, with.next = h.groups+name+".", h.next.WithGroup(name)
	return &with
}

// T is the part of a *testing.T that [Spec.Expect] uses.
type T interface {
	Helper()
	Cleanup(func())
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}

// Expect returns a handler for the logging of the code under test. When the test
// ends, it fails with the explanation of each violation, or if nothing was logged.
func (s *Spec) Expect(t T, o Options) slog.Handler {
	t.Helper()
	o.Explain = true
	if o.Warn == nil {
		o.Warn = func(text string) { t.Logf("warning: %s", text) }
	}
	var violations []Result
	c, err := s.NewChecker(o, func(r Result) {
		if r.Verdict == Violated {
			violations = append(violations, r)
		}
	})
	if err != nil {
		t.Errorf("%v", err)
		return slog.DiscardHandler
	}
	t.Cleanup(func() {
		t.Helper()
		if err := c.Close(); err != nil {
			t.Errorf("%v", err)
		} else if c.events == 0 {
			t.Errorf("no event was logged, so the spec was not checked")
		}
		for _, r := range violations {
			t.Errorf("%s\n%s", r, r.Explanation)
		}
	})
	return c.Handler(nil)
}
