package clauses

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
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
	relation expr.Relation
	// signs is the relation as a probe has it.
	signs    signs
	variable int
	reads    reading
}

// A reading is a field of the cell that is lag cells before the current cell.
type reading struct{ field, lag int }

// easier returns how one witness's value must stand to another's for the comparison, or its
// negation, to be at least as easy to meet.
func (t *frozenTest) easier(negated bool) signs {
	switch {
	case !t.isOrder():
		return equal
	case negated:
		return t.signs.not() | equal
	}
	return t.signs | equal
}

func (t *frozenTest) isOrder() bool { return t.signs != equal && t.signs != unequal }

// frozenTests is by node. It spares each cell the look-up of its comparators.
type frozenTests []frozenTest

func newFrozenTests(nodes nodeList) frozenTests {
	tests := make(frozenTests, len(nodes))
	for i := range nodes {
		if n := &nodes[i]; n.Comparator != "" {
			relation := expr.RelationOf(n.Comparator)
			tests[i] = frozenTest{relation, signsOf(relation), n.Variable, reading{n.Field, n.Lag}}
		}
	}
	return tests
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
		return s.sameForm(&t) && (s.op != grammar.Observe || tests[s.node].easier(s.negated)&signOf(bytes.Compare(s.value, t.value)) != 0)
	})
}

// sameForm reports whether two conditions are the same but for their values.
func (c condition) sameForm(other condition) bool {
	return slices.EqualFunc(c, other, func(s, t term) bool { return s.sameForm(&t) })
}

func (t *term) sameForm(other *term) bool {
	return t.op == other.op && t.node == other.node && t.negated == other.negated
}

// isLoneInequality reports whether c is one != and nothing else.
func (c condition) isLoneInequality(tests frozenTests) bool {
	if len(c) != 1 {
		return false
	}
	if c[0].negated {
		return tests[c[0].node].signs == equal
	}
	return tests[c[0].node].signs == unequal
}

// conditionTerms lists the comparisons that the conditions of an operator's witnesses may have. It
// stops when it has more than the given number.
func (nodes nodeList) conditionTerms(operator *linear.Node, most int) (comparisons []int) {
	var walk func(node int, open []int)
	walk = func(node int, open []int) {
		if node == linear.None || len(comparisons) > most {
			return
		}
		n := &nodes[node]
		open = slices.DeleteFunc(slices.Clone(open), func(v int) bool { return !slices.Contains(n.Free, v) })
		switch {
		case len(open) == 0:
		case n.Op == grammar.Observe:
			comparisons = append(comparisons, node)
		default:
			walk(n.Left, open)
			walk(n.Right, open)
		}
	}
	walk(operator.Right, slices.DeleteFunc(slices.Clone(operator.Free), func(v int) bool {
		return slices.ContainsFunc(operator.Keys, func(k linear.Key) bool { return k.Variable == v })
	}))
	return comparisons
}
