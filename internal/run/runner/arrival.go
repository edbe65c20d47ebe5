package runner

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// feedInRounds runs a batch without a clock. If the run is paused, the rest of the batch waits.
func (r *Runner) feedInRounds(b *event.Batch) error {
	if err := r.admit(false); err != nil {
		return err
	}
	var at route.Cursor
	for !at.AtEnd(b) {
		most, from := r.pace.allowance(), at.Event
		if most == 0 {
			return r.feedOneByOne(b, at)
		}
		if err := r.router.Round(b, &at, most, r.judgeSegments); err != nil {
			return err
		}
		r.pace.spend(at.Event - from)
	}
	return nil
}

// feedOneByOne takes the events from a cursor on through the buffer.
func (r *Runner) feedOneByOne(b *event.Batch, at route.Cursor) error {
	for ; !at.AtEnd(b); at.Span++ {
		span, id := b.Spans[at.Span], b.ID(at.Span)
		for at.SpanStart += span.Len; at.Event < at.SpanStart; at.Event++ {
			if err := r.feedOne(id, b, at.Event); err != nil {
				return err
			}
		}
		if span.Last {
			r.held.AddEnd(id)
		}
	}
	return r.admit(false)
}

func (r *Runner) feedOne(id []byte, b *event.Batch, i int) error {
	if !r.hasClock || !r.held.Waiting.Passes(&r.clock, b.Times[i]) {
		r.held.Add(id, b, i)
		return r.admit(false)
	}
	w := clock.Waiting[clock.Event]{Time: b.Times[i], Item: r.held.Pack(id, b, i)}
	r.held.Hold(r.arrive(&w, clock.Sound), w.Item)
	return unlessPaused(r.followClock())
}

// admit runs what need not wait any longer, unless the run is paused. Final says that no more events will come.
func (r *Runner) admit(final bool) error {
	if r.hasClock {
		return unlessPaused(r.admitByClock(final))
	}
	return unlessPaused(r.admitAll())
}

func unlessPaused(err error) error {
	if err != nil && errors.Is(err, errPaused) {
		return nil
	}
	return err
}

// admitAll runs the events that a run without a clock has been restored with.
func (r *Runner) admitAll() error {
	if _, found := r.held.First(); found {
		if err := r.releaseHeld(engine.Never); err != nil {
			return err
		}
	}
	for len(r.held.Waiting.All()) > 0 {
		if !r.pace.step() {
			return errPaused
		}
		w := r.held.Waiting.Take()
		if w.Time == event.NoTime && r.schema.Timed { // the saved run needed no times
			w.Time = max(0, r.clock.Latest())
		}
		if err := r.runKept(w.Item, w.Time); err != nil {
			return err
		}
	}
	return nil
}

// admitByClock holds each event back until the clock has reached it.
func (r *Runner) admitByClock(final bool) error {
	for {
		if err := r.followClock(); err != nil {
			return err
		}
		ruling, ready := r.held.Waiting.Rule(&r.clock, final)
		if !ready {
			return nil
		}
		w := r.held.Waiting.Take()
		r.held.Hold(r.arrive(&w, ruling), w.Item)
		if w.Silence > 0 {
			r.clock.Wait(w.Silence)
		}
	}
}

// arrive shows the clock an event, and returns the time at which that counts.
func (r *Runner) arrive(w *clock.Waiting[clock.Event], ruling clock.Ruling) int64 {
	if w.Item.IsEnd() {
		return r.clock.Time()
	}
	if ruling != clock.Sound {
		at := r.clock.PassOver(ruling)
		r.oddEvents++
		r.countLate(noticeOf(troubleOf(ruling), w, at))
		return at
	}
	if w.Time < r.clock.Time() {
		r.reconsiderClock(w)
	}
	at, late := r.clock.Arrive(w.Time)
	if late {
		r.countLate(noticeOf(route.Late, w, at))
	} else if at == r.clock.Latest() && !w.Item.Loaded {
		r.latestLine = w.Item.Line
	}
	return at
}

// reconsiderClock deals with an event that is behind the clock, where the clock may be what is wrong.
func (r *Runner) reconsiderClock(w *clock.Waiting[clock.Event]) {
	refuted, doubted := r.clock.IsRefutedBy(w.Time), r.clock.IsDoubtedBy(w.Time)
	if refuted || doubted && r.options.RewindClock {
		r.notices.Tell(route.Notice{Trouble: route.Rewound, Line: r.latestLine, Time: w.Time, Expected: r.clock.Latest()})
		r.clock.Rewind(w.Time)
		r.passed = r.clock.Time()
		for _, moved := range r.held.Rewind(r.passed) {
			r.countLate(noticeOf(route.Leap, &moved, r.passed))
		}
	} else if doubted {
		r.notices.Add(noticeOf(route.Stranded, w, r.clock.Time()))
	}
}

func (r *Runner) countLate(n route.Notice) {
	r.ledger.progress.Late++
	r.notices.Add(n)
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
