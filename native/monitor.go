package native

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// A Monitor follows one trace. It is for one goroutine at a time. A copy goes
// on by itself from where the original stood.
type Monitor struct {
	state   State
	table   table
	program *Program
}

// NewMonitor returns a monitor that stands before the first cell.
func (p *Program) NewMonitor() *Monitor {
	return &Monitor{state: p.start, program: p}
}

// Step reads the next cell, and returns the verdict so far. It panics if the
// cell is another program's.
func (m *Monitor) Step(c Cell) translate.Verdict {
	if to := m.table.next(m.state.entry, c.column); to != 0 && c.program == m.program {
		m.state.entry = to
		return to.verdict()
	}
	return m.miss(c)
}

func (m *Monitor) miss(c Cell) translate.Verdict {
	m.state, m.table = m.program.miss(m.state, c)
	return m.state.entry.verdict()
}

// Verdict returns what the last Step did.
func (m *Monitor) Verdict() translate.Verdict { return m.state.entry.verdict() }

// State returns where the monitor stands.
func (m *Monitor) State() State { return m.state }

// Reset puts the monitor before the first cell of a new trace.
func (m *Monitor) Reset() { m.state = m.program.start }

// Restart asks for the property anew from the next cell of the same trace.
// Unlike after Reset, past operators still see the cells before.
func (m *Monitor) Restart() {
	p := m.program
	if len(p.system.Memory) == 0 {
		m.Reset()
		return
	}
	facts := p.chainer.Pack(p.system.Anew(m.holds()))
	p.mu.Lock()
	defer p.mu.Unlock()
	m.state = p.state(facts, 0)
}

// Owed returns what the cells to come must satisfy; see [translate.System.Owed].
func (m *Monitor) Owed() *grammar.Formula { return m.program.system.Owed(m.holds()) }

func (m *Monitor) holds() func(translate.Fact) bool {
	m.program.mu.Lock()
	defer m.program.mu.Unlock()
	return m.program.chainer.Unpack(m.program.facts(m.state))
}
