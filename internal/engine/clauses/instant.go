package clauses

import (
	"bytes"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An evaluator is the part of a machine that settles instant nodes in the current cell.
type evaluator struct {
	past *Past
	cell frame
	// letter is that of the cell.
	letter *letter
	atEnd  bool
	// compared says that the value of some field has been read in this cell.
	compared bool
	// variables has the frozen values, by field.
	variables []variable
	// probes lists the values that a stranger was compared with. A clause that holds one is stepped by itself.
	probes []probe
	// known has the values of the nodes without variables. Those of this cell
	// carry its epoch, plus one in the run with END.
	known []knownValue
	epoch uint64
}

// A variable is a frozen value, which is empty if the field was missing.
type variable struct {
	value []byte
	// A stranger stands for many values at once: all that are present, and differ
	// from those that it is compared with. Place tells strangers apart in a probe.
	stranger bool
	place    int
}

// A probe is a value that the stranger of some place was compared with.
type probe struct {
	place int
	value []byte
}

// A truth is maybe only if it is not the same for all that a stranger stands for.
type truth uint8

const (
	no truth = iota
	yes
	maybe
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) not() truth { return [...]truth{no: yes, yes: no, maybe: maybe}[t] }

type knownValue struct {
	epoch uint64
	truth truth
}

// Holds reports whether an instant root holds in the current cell, if more follow.
func (m *Machine) Holds(root int) bool { return m.value(m.system.Roots[root]) == yes }

func (m *Machine) value(node int) truth {
	if t := m.letter.settled[node]; t != maybe {
		return t
	}
	return m.evaluate(node)
}

func (m *Machine) evaluate(node int) truth {
	n := &m.nodes[node]
	if n.Op == grammar.Observe && n.Comparator == "" {
		return m.observes(m.frame(n.Lag).observed, n)
	}
	if len(n.Free) > 0 {
		return m.compute(node, n)
	}
	epoch := m.epoch
	if m.atEnd && n.ReadsEnd {
		epoch++
	}
	if m.known[node].epoch != epoch {
		m.known[node] = knownValue{epoch, m.compute(node, n)}
	}
	return m.known[node].truth
}

func (m *Machine) compute(node int, n *linear.Node) truth {
	switch n.Op {
	case grammar.Observe:
		return m.compare(n)
	case grammar.End:
		return truthOf(m.atEnd && n.Lag == 0)
	case grammar.Not:
		return m.value(n.Left).not()
	case grammar.And:
		return m.junction(n, no)
	case grammar.Or:
		return m.junction(n, yes)
	case grammar.With:
		outer := m.freeze(n)
		t := m.value(n.Left)
		m.thaw(n, outer)
		return t
	case grammar.Previous:
		if !m.hasPrevious(n) {
			return no
		}
		return m.value(n.Left)
	case grammar.Since:
		return m.since(node, n)
	}
	return truthOf(n.Op == grammar.True)
}

// junction evaluates & or |. An operand that decides it for any value of the
// strangers makes the other's probes needless.
func (m *Machine) junction(n *linear.Node, decisive truth) truth {
	before := len(m.probes)
	left := m.value(n.Left)
	between := len(m.probes)
	if left == decisive && between == before {
		return decisive
	}
	right := m.value(n.Right)
	if right == decisive && len(m.probes) == between {
		m.probes = m.probes[:before]
	}
	if left == decisive || right == decisive {
		return decisive
	} else if left == maybe {
		return maybe
	}
	return right
}

func (m *Machine) compare(n *linear.Node) truth {
	field, frozen := m.frame(n.Lag).values[n.Field], &m.variables[n.Variable]
	m.compared = true
	switch {
	case len(field) == 0:
		return no
	case !frozen.stranger:
		return truthOf(related(field, n.Comparator, frozen.value))
	case n.Comparator == grammar.Equal:
		m.probes = append(m.probes, probe{frozen.place, field})
		return no
	case n.Comparator == grammar.NotEqual:
		m.probes = append(m.probes, probe{frozen.place, field}, probe{frozen.place, nil})
		return yes
	}
	return maybe
}

// related compares a field that is present. Numbers order as their bytes do.
func related(field []byte, c grammar.Comparator, frozen []byte) bool {
	if len(frozen) == 0 {
		return false
	}
	switch order := bytes.Compare(field, frozen); c {
	case grammar.Equal:
		return order == 0
	case grammar.NotEqual:
		return order != 0
	case grammar.Less:
		return order < 0
	case grammar.LessOrEqual:
		return order <= 0
	case grammar.Greater:
		return order > 0
	default:
		return order >= 0
	}
}

// freeze sets the variables of a With, and returns what they were: a field's
// text, and its number.
func (m *Machine) freeze(n *linear.Node) (outer [2]variable) {
	m.compared = m.compared || n.Lag > 0
	for i, v := range n.Freezes {
		outer[i], m.variables[v] = m.variables[v], variable{value: m.frame(n.Lag).values[v]}
	}
	return outer
}

func (m *Machine) thaw(n *linear.Node, outer [2]variable) {
	for i, v := range n.Freezes {
		m.variables[v] = outer[i]
	}
}

func (m *Machine) hasStranger(n *linear.Node) bool {
	for _, v := range n.Free {
		if m.variables[v].stranger {
			return true
		}
	}
	return false
}

// hasPrevious reports whether there is a cell before that of a Y, at a gap in its window.
func (m *Machine) hasPrevious(n *linear.Node) bool {
	before := m.frame(n.Lag + 1)
	return before != nil && (!n.Window.Timed || n.Window.Has(distance(before.at[inTime], m.frame(n.Lag).at[inTime])))
}

// distance is exact even where the difference does not fit an int64.
func distance(from, to int64) uint64 { return uint64(to) - uint64(from) }
