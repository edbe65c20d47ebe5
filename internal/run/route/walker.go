package route

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
)

// A Show function is given some cells of a case. Its error ends the walk.
type Show func(*Case, *engine.Segment, *event.Batch) error

// A Walker shows the cells of each chosen case without judging them. For each
// source, it takes Begin, any calls of Feed, and End or Stop.
type Walker struct {
	schema  *event.Index
	sources *Sources
	notices *Notices
	router  *Router
	show    Show
}

// NewWalker returns a walker whose batches hold what needs asks for. Notify may be nil.
func NewWalker(o Options, needs event.Schema, notify func(*Source, Notice), show Show) (*Walker, error) {
	w := &Walker{schema: event.NewIndex(needs), show: show}
	w.sources = NewSources(&w.schema.Schema)
	w.notices = NewNotices(w.sources, notify)
	var err error
	w.router, err = New(o, w.schema, w.notices)
	return w, err
}

// Schema says what the batches must hold.
func (w *Walker) Schema() event.Schema { return w.schema.Schema }

// ObserveCases has an observer told of each case that begins.
func (w *Walker) ObserveCases(o Observer) { w.router.Observe(o) }

// Begin starts a source, whose cases are apart from the cases of any other.
func (w *Walker) Begin(s Source) { w.sources.Begin(s) }

// Locate is [Sources.Locate].
func (w *Walker) Locate(line int64) (*Source, int64) { return w.sources.Locate(line) }

// Feed takes the next events. The events before an error are shown too.
func (w *Walker) Feed(b *event.Batch) error { return w.router.Route(b, w.visit) }

func (w *Walker) visit(b *event.Batch, segments []engine.Segment) error {
	for i := range segments {
		g := &segments[i]
		if g.Judged != engine.None {
			if err := w.show(w.router.At(g.Slot), g, b); err != nil {
				return err
			}
		}
		if g.Last {
			w.router.Release(g.Slot)
		}
	}
	return nil
}

// End says that the source was read whole.
func (w *Walker) End() error {
	w.notices.Flush()
	for slot := range w.router.Cases() {
		w.router.Release(slot)
	}
	w.router.Reset()
	return nil
}

// Stop says that the source was cut short. With no verdicts to give, that is the same as End.
func (w *Walker) Stop() error { return w.End() }
