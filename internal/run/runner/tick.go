package runner

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/engine"
)

// A Tick says that an open case will have no event before Time.
type Tick struct {
	Case string
	Time int64
}

// Tick moves the clocks of single cases, each at most once, in a run that has no
// Clock and explains nothing. A result's Deadline is then the time before its tick.
func (r *Runner) Tick(ticks []Tick) error {
	bySlot := make([]engine.Tick, len(ticks))
	for i, t := range ticks {
		id := []byte(t.Case)
		bySlot[i] = (engine.Tick{Slot: r.table.find(id, r.table.hash(id)), Time: t.Time})
		if bySlot[i].Slot < 0 {
			return fmt.Errorf("the case %q has a tick, but is not open", t.Case)
		}
	}
	if e, ok := r.engine.(engine.Remote); ok {
		if err := e.PrepareTicks(bySlot); err != nil {
			return err
		}
	}
	for _, t := range bySlot {
		c := r.table.at(t.Slot)
		r.noteVerdicts(t.Slot)
		decided, err := r.engine.Tick(t.Slot, t.Time)
		if err != nil {
			return err
		}
		if err := r.react(c, t.Slot, position{c.cells, c.line, t.Time - 1}, decided); err != nil {
			return err
		}
	}
	return nil
}
