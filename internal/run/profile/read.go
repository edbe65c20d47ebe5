package profile

import (
	"context"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// Read gives each log of an input its profile: each source is a log, unless Options.Merged
// names them. Malformed records are skipped and counted. If ctx is cancelled, Read hands out
// a partial profile of the log at hand, and returns the context's error.
func Read(ctx context.Context, in feed.Input, each func(*Profile)) error {
	t := &target{each: each, schema: event.Schema{Details: true, Packed: true, Merged: in.Options.Merged}}
	t.sources = route.NewSources(&t.schema)
	t.eventFieldGiven = in.Options.Event != ""
	in.Options.Describing, in.Options.Lenient = true, true
	watch := in.Watch
	in.Watch = func(log feed.Log) (done func()) {
		t.log = log
		if watch == nil {
			return func() {}
		}
		return watch(log)
	}
	return in.Into(ctx, t)
}

// A target is the [feed.Target] that gives each log to a profiler of its own.
type target struct {
	each     func(*Profile)
	schema   event.Schema
	sources  *route.Sources
	observer route.Observer // may be nil

	eventFieldGiven bool

	log      feed.Log
	profiler *Profiler
}

func (t *target) Schema() event.Schema                     { return t.schema }
func (t *target) ObserveCases(o route.Observer)            { t.observer = o }
func (t *target) Locate(line int64) (*route.Source, int64) { return t.sources.Locate(line) }
func (t *target) End() error                               { return t.finish(false) }
func (t *target) Stop() error                              { return t.finish(true) }

func (t *target) Begin(source route.Source) {
	t.sources.Begin(source)
	t.profiler = New(t.log.Overview().Conventions, t.eventFieldGiven)
	t.profiler.cases.observer = t.observer
}

func (t *target) Feed(b *event.Batch) error {
	t.profiler.Add(b)
	return nil
}

func (t *target) finish(partial bool) error {
	p := t.profiler.Finish(t.log.Overview())
	p.Source, p.Partial = t.sources.Current().Name, partial
	t.each(p)
	return nil
}
