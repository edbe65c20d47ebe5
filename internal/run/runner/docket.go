package runner

import (
	"errors"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/run/clock"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A docket takes the open cases through their events and their deadlines, in the order that it is given.
type docket struct {
	options Options
	router  *route.Router
	judge   judge
	ledger  *ledger
	pace    *pace

	// hasClock is Options.HasClock. Without a clock, alarms stays empty.
	hasClock bool
	alarms   clock.Alarms
	// passed is the time up to which deadlines have been dealt with, or event.NoTime.
	passed int64
	// deadlines counts the deadlines that have changed a case.
	deadlines int64
}

func (d *docket) judgeSegments(b *event.Batch, segments []engine.Segment) error {
	d.judge.engine.Prepare(b, segments)
	for i := range segments {
		g := &segments[i]
		c := d.router.At(g.Slot)
		if g.Judged != engine.None {
			if err := d.judge.read(c, g, b); err != nil {
				return d.stopAt(err, g.Slot, g.Last && c.Cells == g.Cell(g.To-1))
			}
		}
		if g.Last {
			if err := d.finish(g.Slot, true, false); err != nil {
				return err
			}
		} else if d.hasClock {
			d.setAlarm(c, g.Slot)
		}
	}
	return nil
}

// stopAt returns an error that the judge met in a case. If that is ErrEnough, it first finishes the case.
func (d *docket) stopAt(err error, slot int, ended bool) error {
	if !errors.Is(err, ErrEnough) {
		return err
	}
	d.ledger.summary.FailedFast = true
	if err := d.finish(slot, ended, false); err != nil {
		return err
	}
	return ErrEnough
}

// finish reports and frees a case that gets no more cells.
func (d *docket) finish(slot int, ended, withSource bool) (err error) {
	c := d.router.At(slot)
	if c.Judged != engine.None {
		err = d.judge.finish(c, slot, ended, withSource)
	}
	d.alarms.Cancel(slot)
	d.router.Release(slot)
	return err
}

// passTime deals, in order, with the deadlines before a time.
func (d *docket) passTime(to int64) error {
	for d.alarms.MayRing(to) {
		if !d.pace.step() {
			return errPaused
		}
		slot, due, found := d.alarms.Next(to)
		if !found {
			break
		}
		if err := d.catchUp(slot, due); err != nil {
			return err
		}
		c := d.router.At(slot)
		if due < d.silentAt(c) {
			d.setAlarm(c, slot)
			continue
		}
		d.deadlines++
		d.router.End(slot)
		if err := d.finish(slot, true, false); err != nil {
			return err
		}
	}
	d.passed = max(d.passed, to)
	return nil
}

// silentAt returns the first time at which a case has been silent for too long.
func (d *docket) silentAt(c *route.Case) int64 {
	if d.options.EndAfter == 0 {
		return engine.Never
	}
	return clock.Add(clock.Add(c.Time, d.options.EndAfter), 1)
}

func (d *docket) setAlarm(c *route.Case, slot int) {
	d.alarms.Set(slot, c.Serial, min(d.judge.due(c, slot), d.silentAt(c)))
}

// catchUp ticks a case at each of its deadlines before a time.
func (d *docket) catchUp(slot int, to int64) error {
	c := d.router.At(slot)
	for due := d.judge.due(c, slot); due <= to && due != engine.Never; due = d.judge.due(c, slot) {
		d.deadlines++
		d.passed = due
		if !d.hasClock { // then nothing else keeps the next source from going back behind the tick
			c.Time = max(c.Time, due)
		}
		if err := d.judge.tick(c, slot, due); err != nil {
			return d.stopAt(err, slot, false)
		}
	}
	d.passed = to
	return nil
}
