package clauses

import (
	"math"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate"
)

// A Monitor is the state of one case for a system's only root: a state of the
// automaton with its registers and any backlog, or else a full one. The zero value stands
// before the first cell.
type Monitor struct {
	state     *state
	backlog   *backlog
	full      *fullState
	registers registerFile
}

type fullState struct {
	past Past
	set  Set
	// retry is the cell from which it may go back into the automaton.
	retry int64
}

// cellsBeforeRetry is how many cells a monitor stays out of the automaton, since
// entering and leaving cost as much as many steps.
const cellsBeforeRetry = 256

// A Place is that of a case's latest cell: how many it has had, and the time. The caller
// keeps it, since a monitor that rests need not be shown each cell.
type Place struct{ Cell, Time int64 }

func (m *Machine) onClocks(p Place) (at [clocks]int64) {
	at[inCells] = p.Cell
	if m.system.Timed {
		at[inTime] = p.Time
	}
	return at
}

// Read takes a monitor through the events from to to-1 of a batch, and stops after one
// that makes its verdict certain. It returns how many it has read without an error.
func (m *Machine) Read(c *Monitor, latest Place, b *event.Batch, from, to int) (int, error) {
	if c.state == nil && c.full == nil {
		m.wake(c, latest)
	}
	i, shift := from, latest.Cell+1-int64(from)
	for decided := false; i < to && !decided; {
		if c.full == nil {
			i, decided = m.follow(c, b, i, to, shift)
			if i == to || decided {
				break
			}
		}
		latest.Cell = int64(i) + shift - 1
		if i > from && m.system.Timed {
			latest.Time = b.Times[i-1]
		}
		var err error
		switch {
		case c.full != nil:
			if err = m.stepFull(c.full, b, i, latest.Cell); err == nil && m.start != nil && latest.Cell >= c.full.retry {
				c.full.retry = latest.Cell + cellsBeforeRetry
				m.enter(c, m.start, m.now(b, i, latest.Cell+1), math.MinInt64)
			}
		case m.pass(c, latest, m.now(b, i, latest.Cell+1)):
			continue
		default:
			err = m.stepUnknown(c, b, i, latest)
		}
		if err != nil {
			return i - from, err
		}
		i, decided = i+1, m.verdict(c).Certain()
	}
	return i - from, nil
}

// Dormant reports whether a monitor is known to rest from its first cell on, with the given
// verdict, until a cell has one of the system's observations. It need not be shown those before.
func (m *Machine) Dormant() (translate.Verdict, bool) {
	if s := m.dormant; s != nil && s.rests {
		return s.verdicts[noneWaiting], true
	}
	return 0, false
}

// wake gives its state to a monitor that has not been shown a cell.
func (m *Machine) wake(c *Monitor, latest Place) {
	switch {
	case latest.Cell > 0:
		c.state = m.dormant
	case m.start != nil:
		c.state = m.start
	default:
		c.full = m.spareStates.Take()
	}
}

// ReadOne is Read for one event, and then Outlook. Among many properties nearly every
// step is such, and setting up Read's loop would be most of it.
func (m *Machine) ReadOne(c *Monitor, latest Place, b *event.Batch, i int) (Outlook, error) {
	s, r := c.state, &c.registers
	if s == nil && c.full == nil && latest.Cell > 0 {
		s = m.dormant
	}
	if s != nil && c.backlog == nil {
		now := m.now(b, i, latest.Cell+1)
		if s.mayBeOverdue(r, now) {
			s = s.ticked(r, now)
		}
		if s != nil {
			if e := known(s.cells, s.input(r, m.letterNumber(b.Observed[i*m.words:]), now)); e != nil && e.queues == 0 {
				c.state, r[e.store] = e.to, now
				return e.to.outlook(r), nil
			}
		}
	}
	if _, err := m.Read(c, latest, b, i, i+1); err != nil {
		return Outlook{}, err
	}
	return m.Outlook(c), nil
}

func (m *Machine) stepFull(f *fullState, b *event.Batch, i int, cellsBefore int64) error {
	f.past.latest[inCells] = cellsBefore
	m.Begin(&f.past, b, i)
	if cellsBefore == 0 {
		m.Raise(&f.set, 0, nil)
	} else {
		m.Step(&f.set)
	}
	return m.End()
}

// view shows the full state of a monitor that has read a cell.
func (m *Machine) view(c *Monitor, latest Place, show func(*fullState)) {
	if c.full != nil {
		c.full.past.latest = m.onClocks(latest)
		show(c.full)
		return
	}
	copied := Monitor{state: c.state, registers: c.registers}
	if copied.state == nil {
		m.wake(&copied, latest)
	}
	m.expand(&copied, latest)
	m.restoreBacklog(copied.full, c.backlog)
	show(copied.full)
	m.Reset(&copied)
}

// Wait tells a monitor that has read a cell that none will come before the given time.
func (m *Machine) Wait(c *Monitor, latest Place, time int64) {
	if m.clock == inTime {
		m.pass(c, latest, time)
	}
	if c.full != nil {
		m.Tick(&c.full.set, time)
	}
}

func (m *Machine) verdict(c *Monitor) translate.Verdict {
	if c.full != nil {
		return m.verdictOf(&c.full.set)
	}
	kind, _ := m.waits(c.backlog)
	return c.state.verdicts[kind]
}

func (m *Machine) verdictOf(s *Set) translate.Verdict {
	if m.system.Negated {
		return s.Verdict() ^ 1
	}
	return s.Verdict()
}

// An Outlook is how a monitor stands after a cell or a tick.
type Outlook struct {
	// Due is the earliest time at which a tick can change the verdict, or [Never].
	Due     int64
	Verdict translate.Verdict
	// Rests says that it may be spared the cells before Due that have none of the system's observations.
	Rests bool
}

// Outlook is for a monitor that has read a cell.
func (m *Machine) Outlook(c *Monitor) Outlook {
	if f := c.full; f != nil {
		v := m.verdictOf(&f.set)
		return Outlook{f.set.Due(), v, !v.Certain() && m.rests(f)}
	}
	o := c.state.outlook(&c.registers)
	kind, due := m.waits(c.backlog)
	o.Verdict = c.state.verdicts[kind]
	if m.clock == inTime {
		o.Due = min(o.Due, due)
	} else if kind != noneWaiting {
		o.Rests = false
	}
	return o
}

// Reset puts a monitor before the first cell.
func (m *Machine) Reset(c *Monitor) {
	if c.full != nil {
		m.freeFull(c)
	}
	if c.backlog != nil {
		m.dropBacklog(c)
	}
	c.state = nil
}

func (m *Machine) freeFull(c *Monitor) {
	m.Clear(&c.full.set)
	m.Forget(&c.full.past)
	m.spareStates.Give(c.full)
	c.full = nil
}
