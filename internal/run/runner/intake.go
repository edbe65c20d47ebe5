package runner

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// An intake decides when each event counts, and gives it to its docket then.
type intake struct {
	docket
	schema  *event.Index
	notices *route.Notices

	clock clock.Clock
	// held stays empty in a run without a clock, unless that is paused or restored.
	held clock.Buffer
	// latestLine is that of the event with the clock's latest time, or 0.
	latestLine int64
	latest     latestTime
	// oddEvents counts those that the clock has passed over, and kept those that were run from the buffer.
	oddEvents, kept int64
}

func (in *intake) resetTime() {
	in.clock = clock.New(in.options.Lateness)
	in.held = clock.NewBuffer(&in.schema.Schema)
	in.held.Waiting.Hasty = in.options.Synchronous
	in.alarms = clock.Alarms{}
	in.passed = event.NoTime
	in.latest = latestTime{before: event.NoTime}
}

// run judges some segments. Without a clock, this is where their times are first seen.
func (in *intake) run(b *event.Batch, segments []engine.Segment) error {
	if in.catchesUp() {
		in.latest.add(b, segments)
	}
	for i := 0; i < len(segments) && in.schema.Timed && !in.hasClock; i++ {
		if g := &segments[i]; g.From < g.To {
			in.clock.Note(b.Times[g.To-1])
		}
	}
	return in.judgeSegments(b, segments)
}

// feedInRounds runs a batch without a clock. If the run is paused, the rest of the batch waits.
func (in *intake) feedInRounds(b *event.Batch) error {
	if err := in.admit(false); err != nil {
		return err
	}
	var at route.Cursor
	for !at.AtEnd(b) {
		most, from := in.pace.allowance(), at.Event
		if most == 0 {
			return in.feedOneByOne(b, at)
		}
		if err := in.router.Round(b, &at, most, in.run); err != nil {
			return err
		}
		in.pace.spend(at.Event - from)
	}
	return nil
}

// feedOneByOne takes the events from a cursor on through the buffer.
func (in *intake) feedOneByOne(b *event.Batch, at route.Cursor) error {
	for ; !at.AtEnd(b); at.Span++ {
		span, id := b.Spans[at.Span], b.ID(at.Span)
		for at.SpanStart += span.Len; at.Event < at.SpanStart; at.Event++ {
			if err := in.feedOne(id, b, at.Event); err != nil {
				return err
			}
		}
		if span.Last {
			in.held.AddEnd(id)
		}
	}
	return in.admit(false)
}

func (in *intake) feedOne(id []byte, b *event.Batch, i int) error {
	if !in.hasClock || !in.held.Waiting.Passes(&in.clock, b.Times[i]) {
		in.held.Add(id, b, i)
		return in.admit(false)
	}
	w := clock.Waiting[clock.Event]{Time: b.Times[i], Item: in.held.Pack(id, b, i)}
	in.held.Hold(in.arrive(&w, clock.Sound), w.Item)
	return unlessPaused(in.followClock())
}

// admit runs what need not wait any longer, unless the run is paused. Final says that no more events will come.
func (in *intake) admit(final bool) error {
	if in.hasClock {
		return unlessPaused(in.admitByClock(final))
	}
	return unlessPaused(in.admitAll())
}

func unlessPaused(err error) error {
	if err != nil && errors.Is(err, errPaused) {
		return nil
	}
	return err
}

// admitAll runs the events that a run without a clock has been restored with.
func (in *intake) admitAll() error {
	if _, found := in.held.First(); found {
		if err := in.releaseHeld(engine.Never); err != nil {
			return err
		}
	}
	for len(in.held.Waiting.All()) > 0 {
		if !in.pace.step() {
			return errPaused
		}
		w := in.held.Waiting.Take()
		if w.Time == event.NoTime && in.schema.Timed { // the saved run needed no times
			w.Time = max(0, in.clock.Latest())
		}
		if err := in.runKept(w.Item, w.Time); err != nil {
			return err
		}
	}
	return nil
}

// admitByClock holds each event back until the clock has reached it.
func (in *intake) admitByClock(final bool) error {
	for {
		if err := in.followClock(); err != nil {
			return err
		}
		ruling, ready := in.held.Waiting.Rule(&in.clock, final)
		if !ready {
			return nil
		}
		w := in.held.Waiting.Take()
		in.held.Hold(in.arrive(&w, ruling), w.Item)
		if w.Silence > 0 {
			in.clock.Wait(w.Silence)
		}
	}
}

// arrive shows the clock an event, and returns the time at which that counts.
func (in *intake) arrive(w *clock.Waiting[clock.Event], ruling clock.Ruling) int64 {
	if w.Item.IsEnd() {
		return in.clock.Time()
	}
	if ruling != clock.Sound {
		at := in.clock.PassOver(ruling)
		in.oddEvents++
		in.countLate(noticeOf(troubleOf(ruling), w, at))
		return at
	}
	if w.Time < in.clock.Time() {
		in.reconsiderClock(w)
	}
	at, late := in.clock.Arrive(w.Time)
	if late {
		in.countLate(noticeOf(route.Late, w, at))
	} else if at == in.clock.Latest() && !w.Item.Loaded {
		in.latestLine = w.Item.Line
	}
	return at
}

// reconsiderClock deals with an event that is behind the clock, where the clock may be what is wrong.
func (in *intake) reconsiderClock(w *clock.Waiting[clock.Event]) {
	refuted, doubted := in.clock.IsRefutedBy(w.Time), in.clock.IsDoubtedBy(w.Time)
	if refuted || doubted && in.options.RewindClock {
		in.notices.Tell(route.Notice{Trouble: route.Rewound, Line: in.latestLine, Time: w.Time, Expected: in.clock.Latest()})
		in.clock.Rewind(w.Time)
		in.passed = in.clock.Time()
		for _, moved := range in.held.Rewind(in.passed) {
			in.countLate(noticeOf(route.Leap, &moved, in.passed))
		}
	} else if doubted {
		in.notices.Add(noticeOf(route.Stranded, w, in.clock.Time()))
	}
}

func (in *intake) countLate(n route.Notice) {
	in.ledger.progress.Late++
	in.notices.Add(n)
}

func noticeOf(t route.Trouble, w *clock.Waiting[clock.Event], expected int64) route.Notice {
	return route.Notice{Trouble: t, Case: w.Item.Case(), Line: w.Item.Line, Time: w.Time, Expected: expected}
}

func troubleOf(ruling clock.Ruling) route.Trouble {
	if ruling == clock.Future {
		return route.Future
	}
	return route.Leap
}

// followClock deals with the events and the deadlines that the clock has reached.
func (in *intake) followClock() error {
	if err := in.releaseHeld(in.clock.Time()); err != nil {
		return err
	}
	return in.passTime(in.clock.Time())
}

// releaseHeld runs the held events up to a time, each after the deadlines before it.
func (in *intake) releaseHeld(until int64) error {
	for at, found := in.held.First(); found && at <= until; at, found = in.held.First() {
		if err := in.passTime(at); err != nil {
			return err
		}
		if !in.pace.step() {
			return errPaused
		}
		if err := in.runKept(in.held.Next(), at); err != nil {
			return err
		}
	}
	return nil
}

// runKept runs an event of the buffer at a time. If its case is past that, as after the
// clock was set back, it is late: no later run could do better with it.
func (in *intake) runKept(e clock.Event, at int64) error {
	in.kept++
	b := in.held.Unpack(e, at)
	err := in.router.Route(b, in.run)
	if refusal, refused := errors.AsType[*route.Refusal](err); refused && refusal.Trouble == route.Backwards {
		refusal.Trouble = route.Late
		in.countLate(refusal.Notice)
		b.Times[0] = refusal.Expected
		err = in.router.Route(b, in.run)
	}
	if e.Loaded {
		in.judge.additions.heldEvents--
	}
	return err
}
