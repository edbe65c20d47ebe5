package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Machine takes the monitors of one system through cells. It follows the automaton where that
// knows the step, and otherwise steps the clauses. It is for one goroutine at a time.
type Machine struct {
	automaton automaton
	system    *linear.System
	stepper   *Stepper
	converter converter
	rest      restCheck
	printer   *printer
}

// New returns a machine for batches of the indexed schema, which has all that the system needs.
func New(system *linear.System, schema *event.Index, o Options) *Machine {
	s := NewStepper(system, schema, o)
	lookBack := newLookBack(system, s.evaluator)
	m := &Machine{
		automaton: newAutomaton(s.memo, s.windows, s.evaluator.layout, s.limit),
		system:    system,
		stepper:   s,
		rest:      restCheck{calm: &s.evaluator.letters.calm, memo: s.memo, windows: s.windows, lookBack: lookBack},
		printer:   newPrinter(system, s.store, s.windows),
	}
	m.converter = converter{system: system, automaton: &m.automaton, store: s.store, windows: s.windows, lookBack: lookBack, rest: &m.rest}
	return m
}

// Read takes a monitor through the events of a batch in the range [from, to). It stops after an event
// that makes its verdict certain. It returns how many events it has read without an error.
func (m *Machine) Read(mon *Monitor, latest Place, b *event.Batch, from, to int) (int, error) {
	if mon.state == nil && mon.full == nil {
		m.wake(mon, latest)
	}
	a := &m.automaton
	shift := latest.Cell + 1 - int64(from)
	i := from
	for decided := false; i < to && !decided; {
		if mon.full == nil {
			i, decided = a.follow(mon, b, i, to, shift)
			if i == to || decided {
				break
			}
		}
		latest.Cell = int64(i) + shift - 1
		if i > from && m.system.Timed {
			latest.Time = b.Times[i-1]
		}
		var err error
		if mon.full == nil {
			changed := m.pass(mon, latest, a.now(b, i, latest.Cell+1))
			if changed { // the automaton may know the step from the new state
				continue
			}
			err = m.stepUnknown(mon, b, i, latest)
		} else {
			err = m.stepFull(mon.full, b, i, latest.Cell)
			if err == nil && a.start != nil && latest.Cell >= mon.full.retry {
				m.converter.retry(mon, latest, a.now(b, i, latest.Cell+1))
			}
		}
		if err != nil {
			return i - from, err
		}
		i++
		decided = m.verdict(mon).Certain()
	}
	return i - from, nil
}

// ReadOne is Read for one event, and then Outlook. Among many properties nearly every
// step is of one event, and setting up Read's loop would be most of its cost.
func (m *Machine) ReadOne(mon *Monitor, latest Place, b *event.Batch, i int) (Outlook, error) {
	a := &m.automaton
	s, r := mon.state, &mon.registers
	if s == nil && mon.full == nil && latest.Cell > 0 {
		s = a.dormant
	}
	if s != nil && mon.backlog == nil {
		now := a.now(b, i, latest.Cell+1)
		if s.mayBeOverdue(r, now) {
			s = s.ticked(r, now)
		}
		if s != nil {
			e := knownEdge(s.cells, s.cellInput(r, a.alphabet.number(b.Observed[i*a.words:]), now))
			if e != nil && e.queues == 0 {
				mon.state = e.to
				r[e.register] = now
				return e.to.outlook(r), nil
			}
		}
	}
	if _, err := m.Read(mon, latest, b, i, i+1); err != nil {
		return Outlook{}, err
	}
	return m.Outlook(mon), nil
}

// Wait tells a monitor that has read a cell that no cell will come before the given time.
func (m *Machine) Wait(mon *Monitor, latest Place, time int64) {
	if m.automaton.measure == inTime {
		m.pass(mon, latest, time)
	}
	if mon.full != nil {
		m.stepper.Tick(&mon.full.set, time)
	}
}

// Outlook returns how a monitor stands. The monitor must have read a cell.
func (m *Machine) Outlook(mon *Monitor) Outlook {
	if f := mon.full; f != nil {
		v := f.set.propertyVerdict(m.system.Negated)
		return Outlook{f.set.Due(), v, !v.Certain() && m.rest.rests(f)}
	}
	o := mon.state.outlook(&mon.registers)
	waiting, due := m.automaton.backlogs.goalsIn(mon.backlog)
	o.Verdict = mon.state.verdicts[waiting]
	if m.automaton.measure == inTime {
		o.Due = min(o.Due, due)
	} else if waiting != noneWaiting {
		o.Rests = false
	}
	return o
}

// Dormant reports whether every monitor is known to rest from its first cell on, with the given
// verdict, until a cell has one of the system's observations. A monitor need not be shown
// the cells before that.
func (m *Machine) Dormant() (translate.Verdict, bool) {
	if s := m.automaton.dormant; s != nil && s.rests {
		return s.verdicts[noneWaiting], true
	}
	return 0, false
}

// Reset puts a monitor before the first cell.
func (m *Machine) Reset(mon *Monitor) {
	if mon.full != nil {
		m.converter.freeFull(mon)
	}
	if mon.backlog != nil {
		m.automaton.backlogs.drop(mon)
	}
	mon.state = nil
}

// Owed returns what further cells would have to satisfy, as a formula for the next cell.
// Unlike in a formula that starts there, its bounds in time count from the latest cell, and
// its past operators still see the cells so far.
func (m *Machine) Owed(mon *Monitor, latest Place) (owed *grammar.Formula) {
	m.view(mon, latest, func(f *fullState) { owed = m.printer.owed(&f.set, f.past.latest) })
	return owed
}

// Texts writes the clauses of a monitor, each as a list of goals, and its witnesses.
func (m *Machine) Texts(mon *Monitor, latest Place) (clauses, witnesses []string) {
	if latest.Cell == 0 {
		return []string{m.printer.firstClause()}, nil
	}
	m.view(mon, latest, func(f *fullState) {
		clauses = m.printer.clauses(&f.set)
		witnesses = m.printer.witnesses(&f.past)
	})
	return clauses, witnesses
}

// Saver returns a function that writes a monitor which has read a cell; see docs/state.md.
func (m *Machine) Saver(e *wire.Encoder) func(*Monitor, Place) {
	saver := m.stepper.NewSaver(e)
	return func(mon *Monitor, latest Place) { m.view(mon, latest, saver.fullState) }
}

// Loader returns a function that reads a saved monitor into a monitor which stands before the
// first cell, and returns its place. The function leaves its errors in the decoder.
func (m *Machine) Loader(d *wire.Decoder) func(*Monitor) Place {
	loader := m.stepper.NewLoader(d)
	return func(mon *Monitor) Place { return loader.fullState(m.converter.newFull(mon)) }
}

// wake gives its state to a monitor that has not been shown a cell.
func (m *Machine) wake(mon *Monitor, latest Place) {
	switch {
	case latest.Cell > 0:
		mon.state = m.automaton.dormant
	case m.automaton.start != nil:
		mon.state = m.automaton.start
	default:
		m.converter.newFull(mon)
	}
}

func (m *Machine) verdict(mon *Monitor) translate.Verdict {
	if mon.full != nil {
		return mon.full.set.propertyVerdict(m.system.Negated)
	}
	waiting, _ := m.automaton.backlogs.goalsIn(mon.backlog)
	return mon.state.verdicts[waiting]
}

// view shows the full state of a monitor that has read a cell.
func (m *Machine) view(mon *Monitor, latest Place, show func(*fullState)) {
	if mon.full != nil {
		mon.full.past.latest = latest.onMeasures(m.system.Timed)
		show(mon.full)
		return
	}
	copied := Monitor{state: mon.state, registers: mon.registers}
	if copied.state == nil {
		m.wake(&copied, latest)
	}
	m.converter.expand(&copied, latest)
	m.converter.restoreBacklog(copied.full, mon.backlog)
	show(copied.full)
	m.Reset(&copied)
}

// stepFull takes a full state through an event, clause by clause.
func (m *Machine) stepFull(f *fullState, b *event.Batch, i int, cellsBefore int64) error {
	s := m.stepper
	f.past.latest[inCells] = cellsBefore
	s.Begin(&f.past, b, i)
	if cellsBefore == 0 {
		s.Raise(&f.set, 0, nil)
	} else {
		s.Step(&f.set)
	}
	return s.End()
}

// stepUnknown reads an event for which the automaton has no step, and teaches it the step.
// Nothing may be overdue.
func (m *Machine) stepUnknown(mon *Monitor, b *event.Batch, i int, latest Place) error {
	a, from := &m.automaton, mon.state
	now := a.now(b, i, latest.Cell+1)
	letter := a.alphabet.number(b.Observed[i*a.words:])
	input := from.cellInput(&mon.registers, letter, now)
	if letter == noLetter || input < len(from.cells) && from.cells[input].leaves || a.backlogs.nearLimit(mon) {
		m.converter.leave(mon, latest)
		return m.stepFull(mon.full, b, i, latest.Cell)
	}
	m.converter.expand(mon, latest)
	if err := m.stepFull(mon.full, b, i, latest.Cell); err != nil {
		return err
	}
	e := edge{leaves: true}
	if m.stepper.evaluator.compared { // another cell with the same letter may step otherwise
		m.converter.stayOut(mon)
	} else {
		e = m.converter.collapse(mon, from, now)
	}
	a.learnCell(from, letter, input, e)
	return nil
}

// pass lets time pass for a monitor of the automaton, and reports whether that has changed
// the monitor. It may leave the automaton.
func (m *Machine) pass(mon *Monitor, latest Place, now int64) (changed bool) {
	for mon.full == nil {
		from := m.automaton.ripen(mon, mon.state, now)
		changed = changed || from != mon.state
		mon.state = from
		ripens := mon.ripens()
		overdue, due := from.overdue(&mon.registers, min(now, ripens))
		switch {
		case now == Never: // which only a full state can tell from no deadline at all
			m.converter.leave(mon, latest)
		case overdue != 0 && knownEdge(from.ticks, overdue) != nil:
			mon.state = from.ticks[overdue].to
		case overdue != 0:
			m.tickUnknown(mon, latest, overdue, due)
		case ripens <= now:
			m.ripenUnknown(mon, latest)
		default:
			return changed
		}
		changed = true
	}
	return changed
}

// tickUnknown lets a set of expiries pass when they are due, and teaches the automaton the step.
func (m *Machine) tickUnknown(mon *Monitor, latest Place, overdue int, due int64) {
	a, from := &m.automaton, mon.state
	m.converter.expand(mon, latest)
	m.stepper.store.expire(&mon.full.set, a.measure, due)
	a.learn(&from.ticks, overdue, m.converter.collapse(mon, from, due))
}

// ripenUnknown takes the first time out of a monitor's backlog, and teaches the automaton the step.
func (m *Machine) ripenUnknown(mon *Monitor, latest Place) {
	a, from := &m.automaton, mon.state
	queue, time, ripens := mon.backlog.next, mon.backlog.first(), mon.backlog.ripens
	input := from.ripeningInput(&mon.registers, queue, time)
	m.converter.expand(mon, latest)
	m.converter.restoreTimes(mon.full, queue, []int64{time})
	a.backlogs.pop(mon)
	m.stepper.store.expire(&mon.full.set, a.measure, ripens)
	a.learn(&from.ripenings, input, m.converter.collapse(mon, from, ripens))
}
