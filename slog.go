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
func (c *Checker) FeedRecord(r slog.Record) error {
	attrs, _ := resolvedAttrs(make([]slog.Attr, 0, 8), &r)
	return c.feedRecord(&r, nil, attrs)
}

// resolvedAttrs appends those of a record, and reports whether any had a LogValuer. It comes
// before the checker's lock, as a value may log while it is resolved.
func resolvedAttrs(attrs []slog.Attr, r *slog.Record) (_ []slog.Attr, changed bool) {
	r.Attrs(func(a slog.Attr) bool {
		changed = changed || hasValuer(a)
		attrs = append(attrs, resolved(a))
		return true
	})
	return attrs, changed
}

// feedRecord takes a record's resolved attributes apart from it, and those of the handler that come before them.
func (c *Checker) feedRecord(r *slog.Record, before, attrs []slog.Attr) error {
	return c.take(func() (*event.Batch, error) {
		at, err := c.timeOf(r.Time, true)
		if err != nil {
			return nil, err
		}
		w := &c.fields
		w.begin(r.Message, true)
		w.setBuiltIn(slog.MessageKey, r.Message)
		w.setBuiltIn(slog.LevelKey, r.Level.String())
		if c.options.Time == slog.TimeKey && !r.Time.IsZero() {
			w.add(slog.TimeKey, slog.TimeValue(r.Time))
		}
		for _, a := range before {
			w.add(a.Key, a.Value)
		}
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

func hasValuer(a slog.Attr) bool {
	kind := a.Value.Kind()
	return kind == slog.KindLogValuer || kind == slog.KindGroup && slices.ContainsFunc(a.Value.Group(), hasValuer)
}

func resolved(a slog.Attr) slog.Attr {
	a.Value = a.Value.Resolve()
	if hasValuer(a) {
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
	// attrs are those outside any group. groups are the open ones, the outermost first.
	attrs  []slog.Attr
	groups []openGroup
}

type openGroup struct {
	name  string
	attrs []slog.Attr
}

func (*handler) Enabled(context.Context, slog.Level) bool { return true }

func (h *handler) Handle(ctx context.Context, r slog.Record) (err error) {
	attrs, changed := resolvedAttrs(make([]slog.Attr, 0, 8), &r)
	if changed { // so that the next handler sees the same values, and resolves none again
		r = slog.NewRecord(r.Time, r.Level, r.Message, r.PC)
		r.AddAttrs(attrs...)
	}
	if h.next.Enabled(ctx, r.Level) { // first, so that a record comes before any report of it
		err = h.next.Handle(ctx, r)
	}
	for _, g := range slices.Backward(h.groups) {
		attrs = []slog.Attr{slog.GroupAttrs(g.name, slices.Concat(g.attrs, attrs)...)}
	}
	if c, fault := h.checker, h.checker.feedRecord(&r, h.attrs, attrs); fault != nil {
		c.mu.Lock()
		defer c.unlock()
		c.keep(fault)
		return errors.Join(err, fault)
	}
	return err
}

func (h *handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	with := *h
	attrs = slices.Clone(attrs)
	for i := range attrs {
		attrs[i] = resolved(attrs[i])
	}
	own := &with.attrs
	if len(h.groups) > 0 {
		with.groups = slices.Clone(h.groups)
		own = &with.groups[len(h.groups)-1].attrs
	}
	*own = slices.Concat(*own, attrs)
	with.next = h.next.WithAttrs(attrs)
	return &with
}

func (h *handler) WithGroup(name string) slog.Handler {
	if name == "" {
		return h
	}
	with := *h
	with.groups, with.next = append(slices.Clip(h.groups), openGroup{name: name}), h.next.WithGroup(name)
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
