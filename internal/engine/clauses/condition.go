package clauses

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A condition is what a witness still asks of the frozen values, once its own cell and its
// keys are known. It is comparisons under & and |, with each operator before its
// operands. An empty condition asks nothing.
type condition []term

// A term is an operator or a comparison in a condition.
type term struct {
	// op is And, Or or Observe.
	op      grammar.Op
	negated bool
	// node is the comparison, and value is what its field had in the witness's cell.
	node  int
	value []byte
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

// metBy evaluates the first expression of c on some frozen values, and returns the terms that follow it.
func (c condition) metBy(nodes nodeList, frozen []variable) (met bool, rest condition) {
	if len(c) == 0 {
		return true, nil
	}
	t := &c[0]
	if t.op == grammar.Observe {
		n := &nodes[t.node]
		return expr.RelationOf(n.Comparator).Between(t.value, frozen[n.Variable].value) != t.negated, c[1:]
	}
	left, rest := c[1:].metBy(nodes, frozen)
	right, rest := rest.metBy(nodes, frozen)
	if t.op == grammar.And {
		return left && right, rest
	}
	return left || right, rest
}

// covers reports whether all frozen values that meet the other condition are sure to meet c.
func (c condition) covers(nodes nodeList, other condition) bool {
	return len(c) == 0 || slices.EqualFunc(c, other, func(s, t term) bool {
		if s.op != t.op || s.node != t.node || s.negated != t.negated {
			return false
		}
		return s.op != grammar.Observe || expr.RelationOf(easier(nodes[s.node].Comparator, s.negated)).Between(s.value, t.value)
	})
}

// easier returns how one witness's value must stand to another's for a comparison with it
// to be at least as easy to meet.
func easier(comparator grammar.Comparator, negated bool) grammar.Comparator {
	if comparator == grammar.Equal || comparator == grammar.NotEqual {
		return grammar.Equal
	}
	if greater := comparator == grammar.Greater || comparator == grammar.GreaterOrEqual; greater != negated {
		return grammar.GreaterOrEqual
	}
	return grammar.LessOrEqual
}

// isLoneInequality reports whether c is one != and nothing else.
func (c condition) isLoneInequality(nodes nodeList) bool {
	if len(c) != 1 {
		return false
	}
	if c[0].negated {
		return nodes[c[0].node].Comparator == grammar.Equal
	}
	return nodes[c[0].node].Comparator == grammar.NotEqual
}

// sameComparison reports whether two conditions are the same lone comparison, but for its value.
func sameComparison(a, b condition) bool {
	return len(a) == 1 && len(b) == 1 && a[0].node == b[0].node && a[0].negated == b[0].negated
}
