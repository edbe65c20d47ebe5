package clauses

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// A condition is what a witness still asks of the frozen values, once its own
// cell and its keys are known: comparisons under & and |, operators first. An
// empty one asks nothing.
type condition []term

type term struct {
	// op is And, Or or Observe.
	op      grammar.Op
	negated bool
	// node is the comparison, and value that of its field in the witness's cell.
	node  int
	value []byte
}

// residue appends to m.terms the condition under which a node, or its negation,
// holds for the strangers. It appends nothing if the result is not maybe.
func (m *Machine) residue(node int, negated bool) truth {
	n := &m.nodes[node]
	if m.letter.settled[node] != maybe || !m.hasStranger(n) {
		return truthOf(m.value(node) == yes != negated)
	}
	switch n.Op {
	case grammar.Not:
		return m.residue(n.Left, !negated)
	case grammar.With:
		outer := m.freeze(n)
		defer m.thaw(n, outer)
		return m.residue(n.Left, negated)
	case grammar.Previous:
		if !m.hasPrevious(n) {
			return truthOf(negated)
		}
		return m.residue(n.Left, negated)
	case grammar.Observe:
		value := m.frame(n.Lag).values[n.Field]
		m.compared = true
		if len(value) == 0 {
			return truthOf(negated)
		}
		m.terms = append(m.terms, term{grammar.Observe, negated, node, value})
		return maybe
	}
	op, decisive, start := grammar.Or, yes, len(m.terms)
	if n.Op == grammar.And != negated {
		op, decisive = grammar.And, no
	}
	left, right := m.residue(n.Left, negated), decisive
	if left != decisive {
		right = m.residue(n.Right, negated)
	}
	switch {
	case right == decisive:
		m.terms = m.terms[:start]
	case left == maybe && right == maybe:
		m.terms = slices.Insert(m.terms, start, term{op: op})
	case left == maybe:
		return maybe
	}
	return right
}

// clone returns a condition that outlives the cell.
func (c condition) clone() condition {
	if len(c) == 0 {
		return nil
	}
	c = slices.Clone(c)
	for i := range c {
		c[i].value = bytes.Clone(c[i].value)
	}
	return c
}

// meets evaluates the first expression of c on the frozen values, and returns what follows it.
func (m *Machine) meets(c condition) (bool, condition) {
	if len(c) == 0 {
		return true, nil
	}
	t := &c[0]
	if t.op == grammar.Observe {
		n := &m.nodes[t.node]
		return related(t.value, n.Comparator, m.variables[n.Variable].value) != t.negated, c[1:]
	}
	left, rest := m.meets(c[1:])
	right, rest := m.meets(rest)
	if t.op == grammar.And {
		return left && right, rest
	}
	return left || right, rest
}

// covers reports whether all frozen values that meet b are sure to meet a.
func (m *Machine) covers(a, b condition) bool {
	return len(a) == 0 || slices.EqualFunc(a, b, func(s, t term) bool {
		if s.op != t.op || s.node != t.node || s.negated != t.negated {
			return false
		}
		order := bytes.Compare(s.value, t.value)
		if order == 0 {
			return true
		}
		switch m.nodes[s.node].Comparator {
		case grammar.Greater, grammar.GreaterOrEqual:
			return order > 0 != s.negated
		case grammar.Less, grammar.LessOrEqual:
			return order < 0 != s.negated
		}
		return false
	})
}

// differs reports whether c is a lone !=. Any value differs from one of two
// others, so two such witnesses cover a third.
func (m *Machine) differs(c condition) bool {
	return len(c) == 1 && m.nodes[c[0].node].Comparator == [...]grammar.Comparator{no: grammar.NotEqual, yes: grammar.Equal}[truthOf(c[0].negated)]
}
