package clauses

import (
	"math"

	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// cellsBeforeRetry is how many cells a monitor stays out of the automaton, since
// entering and leaving cost as much as many steps.
const cellsBeforeRetry = 256

// A converter turns either form of a monitor into the other: a state of the automaton, or a full state.
type converter struct {
	system    *linear.System
	automaton *automaton
	store     *clauseStore
	windows   windows
	lookBack  *lookBack
	rest      *restCheck
	spare     spare.Stack[fullState]
}

// newFull gives a monitor a full state that stands before the first cell.
func (c *converter) newFull(mon *Monitor) *fullState {
	mon.state = nil
	mon.full = c.spare.Take()
	return mon.full
}

func (c *converter) freeFull(mon *Monitor) {
	c.store.clear(&mon.full.set)
	c.windows.forget(&mon.full.past)
	c.spare.Give(mon.full)
	mon.full = nil
}

// expand gives a monitor of the automaton the full state that it stands for. Its backlog stays apart.
func (c *converter) expand(mon *Monitor, latest Place) {
	o := mon.state.outline
	f := c.newFull(mon)
	f.set.broken = o.broken
	for _, from := range o.clauses {
		c.store.insertStarts(&f.set, from.shape, func(place int) int64 { return mon.registers[from.starts[place]] })
	}
	p := &f.past
	p.latest = latest.onMeasures(c.system.Timed)
	c.windows.makeStores(p)
	for i, from := range o.buckets {
		if from.tally == (tally{}) && len(from.witnesses) == 0 {
			continue
		}
		store := &p.stores[i]
		b := c.windows[i].newBucket(store, nil, 0, 0)
		b.tally = from.tally
		for _, register := range from.witnesses {
			store.restore(b, witness{at: mon.registers[register]})
		}
	}
	p.growRing(len(o.earlier), len(c.system.Fields))
	for back, from := range o.earlier {
		earlier := p.back(back)
		earlier.observed = append(earlier.observed[:0], from.observed...)
		earlier.at = p.latest
		earlier.at[inCells] -= int64(back)
		if from.at != noRegister {
			earlier.at[c.automaton.measure] = mon.registers[from.at]
		}
	}
}

// restoreTimes gives a full state some times of a queue.
func (c *converter) restoreTimes(f *fullState, queue int, times []int64) {
	kind := c.automaton.backlogs.kinds[queue]
	if kind.window != nil {
		kind.window.restoreTimes(kind.window.storeIn(&f.past), times)
		return
	}
	for _, time := range times {
		c.store.insertStarts(&f.set, kind.shape, func(int) int64 { return time })
	}
}

// restoreBacklog gives a full state all times of a backlog, which may be nil.
func (c *converter) restoreBacklog(f *fullState, b *backlog) {
	if b == nil {
		return
	}
	for queue := range c.automaton.backlogs.kinds {
		c.restoreTimes(f, queue, b.queues[queue].waiting())
	}
}

// leave takes a monitor out of the automaton.
func (c *converter) leave(mon *Monitor, latest Place) {
	c.expand(mon, latest)
	c.stayOut(mon)
}

// stayOut moves the backlog of a monitor that has been expanded into its full state.
func (c *converter) stayOut(mon *Monitor) {
	mon.full.retry = mon.full.past.latest[inCells] + cellsBeforeRetry
	if b := mon.backlog; b != nil {
		mon.full.retry += int64(b.size)
		c.restoreBacklog(mon.full, b)
		c.automaton.backlogs.drop(mon)
	}
}

// collapse undoes expand if it can. It returns the step that the monitor has taken
// meanwhile, from the state that was expanded.
func (c *converter) collapse(mon *Monitor, from *state, now int64) edge {
	e := c.enter(mon, from.outline.inUse, now, now)
	if e.leaves {
		c.stayOut(mon)
	}
	return e
}

// retry puts a monitor that has stayed out back in the automaton, if it can. The monitor has
// just read the cell after latest, which lies at now.
func (c *converter) retry(mon *Monitor, latest Place, now int64) {
	mon.full.retry = latest.Cell + cellsBeforeRetry
	c.enter(mon, nil, now, math.MinInt64)
}

// enter puts a monitor in the automaton if its full state fits, and returns the step to there.
// The registers in use before keep their times, and all phases are taken at now. What
// can wait in the backlog goes there, unless it is older than since.
func (c *converter) enter(mon *Monitor, before []uint8, now, since int64) edge {
	a, f := c.automaton, mon.full
	if a.room < 0 {
		return edge{leaves: true}
	}
	plain := c.tidyPlain(&f.past, now)
	if !plain {
		return edge{leaves: true}
	}
	d := drafter{
		store: c.store, windows: c.windows, lookBack: c.lookBack, queues: a.backlogs.kinds, measure: a.measure,
		full: f, now: now, since: since, registers: mon.registers,
	}
	fits := d.draft(before)
	if !fits {
		return edge{leaves: true}
	}
	s := a.states[string(d.key)]
	if s == nil {
		if len(d.expiries) > mostExpiries {
			return edge{leaves: true}
		}
		s = d.state(c.system.Negated)
		a.add(d.key, s)
	}
	e := edge{to: s, register: d.written}
	for queue, kind := range a.backlogs.kinds {
		for _, time := range d.queued(kind) {
			a.backlogs.push(mon, 1<<queue, time)
			e.queues |= 1 << queue
		}
	}
	s.rests = s.rests || e.queues == 0 && c.rest.rests(f)
	c.freeFull(mon)
	mon.state, mon.registers = s, d.registers
	return e
}

// tidyPlain drops the witnesses that no later cell needs. It gives up, and returns false, if
// a witness has a key, a condition or a value.
func (c *converter) tidyPlain(p *Past, now int64) bool {
	for _, w := range c.windows {
		store := w.storeIn(p)
		b := store.plain()
		if b == nil {
			continue
		}
		if len(w.operator.Keys) > 0 || b.conditional {
			return false
		}
		at := now
		if lag := w.operator.Lag; lag > 0 && lag <= len(p.earlier) {
			at = p.back(lag - 1).at[c.automaton.measure]
		}
		w.tidy(store, b, at)
		if b.summary != nil && !b.empty() {
			return false
		}
	}
	return true
}
