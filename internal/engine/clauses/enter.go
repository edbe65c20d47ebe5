package clauses

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// leave takes a monitor out of the automaton.
func (m *Machine) leave(c *Monitor, latest Place) {
	m.expand(c, latest)
	m.stayOut(c)
}

// stayOut moves the backlog of a monitor that has been expanded into its full state.
func (m *Machine) stayOut(c *Monitor) {
	c.full.retry = c.full.past.latest[inCells] + cellsBeforeRetry
	if b := c.backlog; b != nil {
		c.full.retry += int64(b.size)
		m.restoreBacklog(c.full, b)
		m.dropBacklog(c)
	}
}

// collapse undoes expand if it can, and returns the step that the monitor has taken meanwhile.
func (m *Machine) collapse(c *Monitor, from *state, now int64) edge {
	e := m.enter(c, from, now, now)
	if e.leaves {
		m.stayOut(c)
	}
	return e
}

// expand gives a monitor of the automaton the full state that it stands for, but for its backlog.
func (m *Machine) expand(c *Monitor, latest Place) {
	o, f := c.state.outline, m.spareStates.Take()
	p := &f.past
	c.state, c.full = nil, f
	m.past, p.latest, f.set.broken = p, m.onClocks(latest), o.broken
	for _, from := range o.pending {
		one := m.newClause(nil)
		for _, register := range from.starts {
			one.arguments = binary.LittleEndian.AppendUint64(one.arguments, uint64(c.registers[register]))
		}
		m.insert(&f.set, one, from.shape, event.NoTime)
	}
	m.makeStores(p)
	for i, from := range o.stores {
		if from.lasting > 0 || len(from.witnesses) > 0 {
			b := m.newBucket(&m.nodes[m.sinces[i]], &p.stores[i], nil, 0)
			b.lasting, p.witnesses = from.lasting, p.witnesses+len(from.witnesses)
			for _, register := range from.witnesses {
				b.all = append(b.all, witness{at: c.registers[register]})
			}
		}
	}
	m.makeFrames(p, len(o.earlier))
	for back, from := range o.earlier {
		earlier := m.earlierFrame(p, back)
		earlier.at, earlier.observed = p.latest, append(earlier.observed[:0], from.observed...)
		earlier.at[inCells] -= int64(back)
		if from.at != noRegister {
			earlier.at[m.clock] = c.registers[from.at]
		}
	}
}

// enter puts a monitor in the automaton if its full state fits, and returns the step to there.
// From has the registers that keep their times, and all phases are those at now. What
// can wait in the backlog goes there, unless it is older than since.
func (m *Machine) enter(c *Monitor, from *state, now, since int64) edge {
	f := c.full
	d := drafter{Machine: m, full: f, now: now, since: since, file: c.registers}
	if m.room < 0 || !m.tidyAll(&f.past, now) || !d.gather() {
		return edge{leaves: true}
	}
	d.placed, d.outline = !m.onlyObservedMatter(&f.past), &outline{broken: f.set.broken}
	if d.placed && m.back.values || !d.assign(from.inUse) {
		return edge{leaves: true}
	}
	d.draft()
	s := m.states[string(d.key)]
	if s == nil && len(d.expiries) <= mostExpiries {
		s, m.room = d.state(), m.room-500-12*len(d.key)
		m.states[string(d.key)] = s
	}
	if s == nil {
		return edge{leaves: true}
	}
	e := edge{to: s, store: d.store}
	for i := range m.queueKinds {
		for _, time := range d.waiting(m.queueKinds[i]) {
			m.push(c, 1<<i, time)
			e.queues |= 1 << i
		}
	}
	s.rests = s.rests || e.queues == 0 && m.rests(f)
	m.freeFull(c)
	c.state, c.registers = s, d.file
	return e
}

// tidyAll drops the witnesses that no later cell needs, and reports whether none has a value.
func (m *Machine) tidyAll(p *Past, now int64) bool {
	m.past = p
	for i, node := range m.sinces {
		n, s, at := &m.nodes[node], &p.stores[i], now
		if len(s.buckets) == 0 {
			continue
		}
		if len(n.Keys) > 0 || s.plain().conditional {
			return false
		}
		if n.Lag > 0 && n.Lag <= len(p.earlier) {
			at = m.earlierFrame(p, n.Lag-1).at[m.clock]
		}
		m.tidy(n, s.plain(), at)
	}
	return true
}
