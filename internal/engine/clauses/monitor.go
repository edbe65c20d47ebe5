package clauses

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate"
)

// A Monitor is the state of one case for a system's only root. The zero value
// stands before the first cell.
type Monitor struct {
	past Past
	set  Set
}

// Due returns the earliest time at which a tick can change the verdict, or [Never].
func (c *Monitor) Due() int64 { return c.set.Due() }

// Read takes a monitor through an event of a batch, and returns the verdict so far.
func (m *Machine) Read(c *Monitor, b *event.Batch, i int) (translate.Verdict, error) {
	m.Begin(&c.past, b, i)
	if c.past.latest[inCells] == 1 {
		m.Raise(&c.set, 0, nil)
	} else {
		m.Step(&c.set)
	}
	return m.Verdict(c), m.End()
}

// Wait tells a monitor that no cell will come before the given time, and returns
// the verdict so far.
func (m *Machine) Wait(c *Monitor, time int64) translate.Verdict {
	m.Tick(&c.set, time)
	return m.Verdict(c)
}

// Verdict returns that of a monitor that has read a cell.
func (m *Machine) Verdict(c *Monitor) translate.Verdict {
	if m.system.Negated {
		return c.set.Verdict() ^ 1
	}
	return c.set.Verdict()
}

// Reset puts a monitor before the first cell.
func (m *Machine) Reset(c *Monitor) {
	m.Clear(&c.set)
	c.past = Past{}
}

// Started reports whether the monitor has read a cell.
func (c *Monitor) Started() bool { return c.past.latest[inCells] > 0 }
