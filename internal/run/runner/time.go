package runner

import (
	"errors"
	"fmt"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

func (r *Runner) resetTime() {
	r.clock = clock.New(r.options.Lateness)
	r.held = clock.NewBuffer(&r.schema.Schema)
	r.held.Waiting.Hasty = r.options.Synchronous
	r.alarms = clock.Alarms{}
	r.passed = event.NoTime
	r.latest = latestTime{before: event.NoTime}
}

// HasClock is [Cases.HasClock].
func (r *Runner) HasClock() bool { return r.hasClock }

// Latest returns the latest time of any event, or event.NoTime if the run needs no times.
func (r *Runner) Latest() int64 { return r.clock.Latest() }

// Heard counts the events that end a silence. One whose time is odd does not.
func (r *Runner) Heard() int64 { return r.ledger.progress.Events - r.oddEvents }

// Advance says that time has gone on by d with no event. A clock runs on by that much.
func (r *Runner) Advance(d time.Duration) error {
	r.pace.rested(d)
	if r.hasClock {
		r.catchUpWithMark()
		r.held.Waiting.Silent(&r.clock, d)
	}
	return r.admit(false)
}

// Waited says that a live source was waited for before the events since the last call. That is
// no silence, but it limits how long a doubtful time waits for the events after it.
func (r *Runner) Waited(d time.Duration) error {
	r.pace.rested(d)
	r.held.Waiting.Waited(d)
	return r.admit(false)
}

// Settle judges the events that wait for those after them, as no more will come.
func (r *Runner) Settle() error { return r.admit(true) }

// followClock deals with the events and the deadlines that the clock has reached.
func (r *Runner) followClock() error {
	if err := r.releaseHeld(r.clock.Time()); err != nil {
		return err
	}
	return r.passTime(r.clock.Time())
}

// releaseHeld runs the held events up to a time, each after the deadlines before it.
func (r *Runner) releaseHeld(until int64) error {
	for at, found := r.held.First(); found && at <= until; at, found = r.held.First() {
		if err := r.passTime(at); err != nil {
			return err
		}
		if !r.pace.step() {
			return errPaused
		}
		if err := r.runKept(r.held.Next(), at); err != nil {
			return err
		}
	}
	return nil
}

// runKept runs an event of the buffer at a time. If its case is past that, as after the
// clock was set back, it is late: no later run could do better with it.
func (r *Runner) runKept(e clock.Event, at int64) error {
	r.kept++
	b := r.held.Unpack(e, at)
	err := r.router.Route(b, r.judgeSegments)
	if refusal, refused := errors.AsType[*route.Refusal](err); refused && refusal.Trouble == route.Backwards {
		refusal.Trouble = route.Late
		r.countLate(refusal.Notice)
		b.Times[0] = refusal.Expected
		err = r.router.Route(b, r.judgeSegments)
	}
	if e.Loaded {
		r.judge.additions.heldEvents--
	}
	return err
}

// passTime deals, in order, with the deadlines before a time.
func (r *Runner) passTime(to int64) error {
	for r.alarms.MayRing(to) {
		if !r.pace.step() {
			return errPaused
		}
		slot, due, found := r.alarms.Next(to)
		if !found {
			break
		}
		if err := r.catchUp(slot, due); err != nil {
			return err
		}
		c := r.router.At(slot)
		if due < r.silentAt(c) {
			r.setAlarm(c, slot)
			continue
		}
		r.deadlines++
		r.router.End(slot)
		if err := r.finish(slot, true, false); err != nil {
			return err
		}
	}
	r.passed = max(r.passed, to)
	return nil
}

// silentAt returns the first time at which a case has been silent for too long.
func (r *Runner) silentAt(c *route.Case) int64 {
	if r.options.EndAfter == 0 {
		return engine.Never
	}
	return clock.Add(clock.Add(c.Time, r.options.EndAfter), 1)
}

func (r *Runner) setAlarm(c *route.Case, slot int) {
	r.alarms.Set(slot, c.Serial, min(r.judge.due(c, slot), r.silentAt(c)))
}

// catchUp ticks a case at each of its deadlines before a time.
func (r *Runner) catchUp(slot int, to int64) error {
	c := r.router.At(slot)
	for due := r.judge.due(c, slot); due <= to && due != engine.Never; due = r.judge.due(c, slot) {
		r.deadlines++
		r.passed = due
		if !r.hasClock { // then nothing else keeps the next source from going back behind the tick
			c.Time = max(c.Time, due)
		}
		if err := r.judge.tick(c, slot, due); err != nil {
			return r.stopAt(err, slot, false)
		}
	}
	r.passed = to
	return nil
}

// A Tick says that an open case will have no event before Time.
type Tick struct {
	Case string
	Time int64
}

// Tick moves the time of single cases, each at most once, in a run that has no clock
// and no observers. A result's Deadline is then the time before its tick.
func (r *Runner) Tick(ticks []Tick) error {
	bySlot := make([]engine.Tick, len(ticks))
	for i, t := range ticks {
		slot := r.router.Find([]byte(t.Case))
		if slot < 0 {
			return fmt.Errorf("the case %q has a tick, but is not open", t.Case)
		}
		bySlot[i] = engine.Tick{Slot: slot, Time: t.Time}
	}
	if remote, ok := r.judge.engine.(engine.Remote); ok {
		if err := remote.PrepareTicks(bySlot); err != nil {
			return err
		}
	}
	for _, t := range bySlot {
		if err := r.judge.tick(r.router.At(t.Slot), t.Slot, t.Time); err != nil {
			return err
		}
	}
	return nil
}
