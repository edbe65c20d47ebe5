package runner

import (
	"fmt"
	"time"

	"github.com/rulerunner/rulerunner/internal/engine"
)

// HasClock is [Cases.HasClock].
func (r *Runner) HasClock() bool { return r.hasClock }

// Latest returns the latest time of any event, or event.NoTime if the run needs no times.
func (r *Runner) Latest() int64 { return r.clock.Latest() }

// Heard counts the events that end a silence. An event whose time is odd does not end a silence.
func (r *Runner) Heard() int64 { return r.ledger.progress.Events - r.oddEvents }

// Advance says that time has gone on by d with no event. A clock runs on by that much.
func (r *Runner) Advance(d time.Duration) error {
	r.lag.rested(d)
	if r.hasClock {
		r.catchUpWithMark()
		r.waiting.Silent(&r.clock, d)
	}
	return r.admit(false)
}

// Waited says that a live source was waited for before the events since the last call. That is
// no silence, but it limits how long a doubtful time waits for the events after it.
func (r *Runner) Waited(d time.Duration) error {
	r.lag.rested(d)
	r.waiting.Waited(d)
	return r.admit(false)
}

// Settle judges the events that wait for later events, as no more will come.
func (r *Runner) Settle() error { return r.admit(true) }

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
