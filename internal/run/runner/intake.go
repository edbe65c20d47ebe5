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
	// An event first waits for a ruling on its time, and is then held until the clock reaches it.
	// In a run without a clock, waiting and held stay empty unless the run is paused or restored.
	waiting clock.Screen[clock.Held]
	held    clock.Buffer
	packer  clock.Packer
	// latestLine is the line of the event with the clock's latest time, or 0.
	latestLine int64
	latest     latestTime
	// oddEvents counts the events that the clock has passed over, and kept counts the events that were run after waiting or being held.
	oddEvents, kept int64
}

func (in *intake) resetTime() {
	in.clock = clock.New(in.options.Lateness)
	in.waiting = clock.Screen[clock.Held]{Hasty: in.options.Synchronous}
	in.held = clock.NewBuffer()
	in.packer = clock.NewPacker(&in.schema.Schema)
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

// feedOneByOne takes the rest of a batch, from a cursor on, through the screen and the buffer.
func (in *intake) feedOneByOne(b *event.Batch, at route.Cursor) error {
	for ; !at.AtEnd(b); at.Span++ {
		span, id := b.Spans[at.Span], b.ID(at.Span)
		for at.SpanStart += span.Len; at.Event < at.SpanStart; at.Event++ {
			if err := in.feedOne(id, b, at.Event); err != nil {
				return err
			}
		}
		if span.Last {
			in.waiting.Add(event.NoTime, in.packer.PackEnd(id))
		}
	}
	return in.admit(false)
}

func (in *intake) feedOne(id []byte, b *event.Batch, i int) error {
	if !in.hasClock || !in.waiting.Passes(&in.clock, b.Times[i]) {
		at := event.NoTime
		if i < len(b.Times) {
			at = b.Times[i]
		}
		in.waiting.Add(at, in.packer.Pack(id, b, i))
		return in.admit(false)
	}
	w := clock.Waiting[clock.Held]{Time: b.Times[i], Item: in.packer.Pack(id, b, i)}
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
	for len(in.waiting.All()) > 0 {
		if !in.pace.step() {
			return errPaused
		}
		w := in.waiting.Take()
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
		ruling, ready := in.waiting.Rule(&in.clock, final)
		if !ready {
			return nil
		}
		w := in.waiting.Take()
		in.held.Hold(in.arrive(&w, ruling), w.Item)
		if w.Silence > 0 {
			in.clock.Wait(w.Silence)
		}
	}
}

// arrive shows the clock an event, and returns the time at which the event counts.
func (in *intake) arrive(w *clock.Waiting[clock.Held], ruling clock.Ruling) int64 {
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
func (in *intake) reconsiderClock(w *clock.Waiting[clock.Held]) {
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

func noticeOf(t route.Trouble, w *clock.Waiting[clock.Held], expected int64) route.Notice {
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

// runKept runs an event of the buffer at a time. If its case is already past that time, as after
// the clock was set back, the event counts as late. To refuse it would not help, as no later run could place it either.
func (in *intake) runKept(e clock.Held, at int64) error {
	in.kept++
	b := in.packer.Unpack(e, at)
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
