package observers

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

const (
	// margin is how many cells a reason is sure to see on either side of the cell that raised its obligation.
	margin = 20_000
	// longHistory is the size at which a case of a live source gets its trackers, as it may never end.
	longHistory = 256 << 10
)

// An archive keeps the events of each open case for the observers that run it again.
type archive struct {
	scope        explain.Scope
	names, texts bool

	run        *runner.Run
	explainers explainers
	journal    *history.Journal
	cases      bySlot[past]
	// retained has the pasts of finished cases that an observer still needs.
	retained []*past
}

// A past is what the archive has of one case.
type past struct {
	events history.Chain
	// dropped counts the cells before these events.
	dropped int64
	// followed says that each property which may need a tracker has one. The case is
	// then never run again, and only its latest cells are kept, for reasons.
	followed bool
}

// Attach makes the batches hold the values that reasons show.
func (a *archive) Attach(run *runner.Run) error {
	a.run = run
	a.explainers = newExplainers(run, a.scope)
	a.journal = history.New(&run.Schema.Schema)
	run.Schema.Details = run.Schema.Details || a.names
	run.Schema.Texts = run.Schema.Texts || a.texts
	for _, p := range run.Properties {
		needs := explain.Needs(p.Formula)
		// A bound that the rules drop, such as [0s,inf], must not make a log without times
		// an error. With Details, the journal has a column of times anyway.
		needs.Timed = needs.Timed && !run.Schema.Details
		run.Schema.Add(needs)
	}
	return nil
}

func (a *archive) Read(_ *route.Case, g *engine.Segment, b *event.Batch, from, to int) error {
	past := a.cases.at(g.Slot)
	if past.events.Bytes == 0 { // a restored case has had cells
		past.dropped = g.Cell(from) - 1
	}
	if a.journal.Wasteful(len(a.cases) + len(a.retained)) {
		if err := a.journal.Compact(a.chains); err != nil {
			return err
		}
	}
	return a.journal.Add(&past.events, b, from, to)
}

func (a *archive) chains(yield func(*history.Chain) bool) {
	for slot := range a.cases {
		if !yield(&a.cases[slot].events) {
			return
		}
	}
	for _, past := range a.retained {
		if !yield(&past.events) {
			return
		}
	}
}

func (a *archive) Finished(o *runner.Outcome) error {
	finished := a.cases.at(o.Slot)
	a.journal.Drop(&finished.events)
	*finished = past{}
	return nil
}

// Close frees the journal's temporary file.
func (a *archive) Close() error { return a.journal.Close() }

// pastOf returns a pointer that is valid until the run goes on.
func (a *archive) pastOf(slot int) *past { return a.cases.at(slot) }

// retain takes the past of a case that is being finished, and keeps it until the run ends.
func (a *archive) retain(slot int) *past {
	kept := *a.cases.at(slot)
	*a.cases.at(slot) = past{}
	a.retained = append(a.retained, &kept)
	return &kept
}

// stopReplaying says that a case's trackers follow it from now on.
func (a *archive) stopReplaying(slot int) { a.cases.at(slot).followed = true }

// trim cuts the past of a followed case to what reasons need.
func (a *archive) trim(slot int) error {
	past := a.cases.at(slot)
	dropped, err := a.journal.Trim(&past.events, longHistory/2)
	past.dropped += dropped
	return err
}

// replay returns a tracker that has read an open case so far. The verdict is certain
// from the given cell, or else is what the tracker seeks the reasons for.
func (a *archive) replay(c *route.Case, slot, property int, seeking explain.Seeking, v translate.Verdict, cell int64) (*explain.Tracker, error) {
	explainer, err := a.explainers.of(property)
	if err != nil {
		return nil, err
	}
	t := explainer.NewTracker(seeking)
	t.Decided(v, cell)
	overflow, err := a.feed(t, a.pastOf(slot), a.run.Passed())
	if overflow != nil {
		return nil, a.run.Overflow(c, property, c.Line, overflow)
	}
	return t, err
}

// feed gives a tracker as much of a past as it needs, and then lets time pass up to the
// given time. Overflow is the tracker's error, and err is the journal's.
func (a *archive) feed(t *explain.Tracker, p *past, passed int64) (overflow, err error) {
	err = a.journal.Replay(p.events, func(b *event.Batch) bool {
		overflow = t.Read(b, 0, len(b.Lines))
		return overflow == nil && !t.Done()
	})
	if overflow == nil && passed != event.NoTime {
		t.Tick(passed)
	}
	return overflow, err
}

// giveReasons gives each of a property's failures its reason, in one pass over the events of their case.
func (a *archive) giveReasons(p *past, property int, ended bool, failures ...*explain.Episode) error {
	left := slices.DeleteFunc(slices.Clone(failures), func(f *explain.Episode) bool { return f.Raised.Cell <= p.dropped })
	if len(left) == 0 || p.events.Bytes == 0 { // a restored case has no events until its next cell
		return nil
	}
	explainer, err := a.explainers.of(property)
	if err != nil {
		return err
	}
	slices.SortStableFunc(left, func(x, y *explain.Episode) int { return cmp.Compare(x.Raised.Cell, y.Raised.Cell) })
	return a.journal.Overlapping(p.events, 2*margin, func(b *event.Batch, before int64, last bool) bool {
		s := explain.Stretch{Batch: b, Before: p.dropped + before, Latest: last, Ended: last && ended}
		n := 0
		for n < len(left) && (last || left[n].Raised.Cell <= s.Before+int64(len(b.Lines))-margin) {
			n++
		}
		explainer.GiveReasons(s, left[:n])
		left = left[n:]
		return len(left) > 0
	})
}
