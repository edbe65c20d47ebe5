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

// A frozenTest is what the engine needs to know of a comparison with a frozen value.
type frozenTest struct {
	comparator grammar.Comparator
	relation   expr.Relation
	variable   int
	// easier is how one witness's value must stand to another's for the comparison to be at
	// least as easy to meet. easierNegated is the same for its negation.
	easier, easierNegated expr.Relation
}

// frozenTests is by node. It spares each cell the look-up of its comparators.
type frozenTests []frozenTest

func newFrozenTests(nodes nodeList) frozenTests {
	tests := make(frozenTests, len(nodes))
	for i := range nodes {
		if c := nodes[i].Comparator; c != "" {
			tests[i] = frozenTest{c, expr.RelationOf(c), nodes[i].Variable, easier(c, false), easier(c, true)}
		}
	}
	return tests
}

func easier(comparator grammar.Comparator, negated bool) expr.Relation {
	if comparator == grammar.Equal || comparator == grammar.NotEqual {
		return expr.RelationOf(grammar.Equal)
	}
	if greater := comparator == grammar.Greater || comparator == grammar.GreaterOrEqual; greater != negated {
		return expr.RelationOf(grammar.GreaterOrEqual)
	}
	return expr.RelationOf(grammar.LessOrEqual)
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
func (c condition) metBy(tests frozenTests, frozen []variable) (met bool, rest condition) {
	if len(c) == 0 {
		return true, nil
	}
	t := &c[0]
	if t.op == grammar.Observe {
		test := &tests[t.node]
		return test.relation.Between(t.value, frozen[test.variable].value) != t.negated, c[1:]
	}
	left, rest := c[1:].metBy(tests, frozen)
	right, rest := rest.metBy(tests, frozen)
	if t.op == grammar.And {
		return left && right, rest
	}
	return left || right, rest
}

// covers reports whether all frozen values that meet the other condition are sure to meet c.
func (c condition) covers(tests frozenTests, other condition) bool {
	return len(c) == 0 || slices.EqualFunc(c, other, func(s, t term) bool {
		if s.op != t.op || s.node != t.node || s.negated != t.negated {
			return false
		}
		if s.negated {
			return tests[s.node].easierNegated.Between(s.value, t.value)
		}
		return s.op != grammar.Observe || tests[s.node].easier.Between(s.value, t.value)
	})
}

// isLoneInequality reports whether c is one != and nothing else.
func (c condition) isLoneInequality(tests frozenTests) bool {
	if len(c) != 1 {
		return false
	}
	if c[0].negated {
		return tests[c[0].node].comparator == grammar.Equal
	}
	return tests[c[0].node].comparator == grammar.NotEqual
}

// sameComparison reports whether two conditions are the same lone comparison, but for its value.
func sameComparison(a, b condition) bool {
	return len(a) == 1 && len(b) == 1 && a[0].node == b[0].node && a[0].negated == b[0].negated
}
