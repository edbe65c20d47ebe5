package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A lookBack says what a system reads of the cells that Y can reach.
type lookBack struct {
	// observed masks their observations.
	observed []uint64
	// windows has those that are measured from the place of such a cell, or to it.
	windows []linear.Window
	values  bool
	// nodes lists each Y, and each O, S or count under one.
	nodes []int
}

func (m *Machine) planLookBack() {
	m.back.observed = make([]uint64, m.words)
	for i := range m.nodes {
		n := &m.nodes[i]
		if n.Op == grammar.Previous || n.Op == grammar.Since && n.Lag > 0 {
			m.back.nodes = append(m.back.nodes, i)
		}
		switch {
		case n.Op == grammar.Previous && n.Window.Timed, n.Op == grammar.Since && n.Lag > 0 && n.Window.Bounded():
			m.back.windows = append(m.back.windows, n.Window)
		case n.Lag == 0 || n.Op != grammar.Observe:
		case n.Comparator != "":
			m.back.values = true
		default:
			bit := m.bits[n.Observation]
			m.back.observed[bit/64] |= 1 << (bit % 64)
		}
	}
}

// onlyObservedMatter reports whether no later cell can read the time, the number or the
// values of a cell that Y can reach. Where Y reaches several, it goes by the system alone.
func (m *Machine) onlyObservedMatter(p *Past) bool {
	if len(m.back.windows) == 0 && !m.back.values || len(p.earlier) == 0 {
		return true
	}
	if m.system.Lag > 1 {
		return false
	}
	// What is under a Y can be evaluated before the next cell is known, to see if it compares.
	m.past, m.epoch, m.letter, m.compared = p, m.epoch+2, &m.unknown, false
	m.cell.at[inCells], m.probes = p.latest[inCells]+1, m.probes[:0]
	for v := range m.variables {
		m.variables[v] = variable{stranger: true}
	}
	for _, node := range m.back.nodes {
		if m.readsPlace(node) || m.compared {
			return false
		}
	}
	return true
}

// readsPlace evaluates the operands of one of lookBack.nodes, and reports whether
// its window will be measured from the latest cell.
func (m *Machine) readsPlace(node int) bool {
	n := &m.nodes[node]
	if n.Op == grammar.Previous {
		return m.value(n.Left) != no && n.Window.Timed
	}
	s := &m.past.stores[m.storeOf[node]]
	if len(s.buckets) <= fewBuckets && n.Window.Bounded() {
		m.sweep(n, s, m.past.earlier[0].at[clockOf(n.Window)])
	}
	if n.Left != linear.None {
		m.value(n.Left)
	}
	return (m.value(n.Right) != no || !s.empty()) && n.Window.Bounded()
}
