package prolog

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A reducer says how an aggregate is made of the shares of its cells.
type reducer struct {
	// empty is the share of no cells.
	empty string
	// combine is the call that makes C of the shares A and B.
	combine string
	// finish is the call that makes the value %[2]s of the share %[1]s. It is empty if they are the same.
	finish string
}

var reducers = map[grammar.Reducer]reducer{
	grammar.CountOf:    {empty: "0", combine: "C is A + B"},
	grammar.DistinctOf: {empty: "[]", combine: "rr_union(A, B, C)", finish: "rr_count(%s, 0, %s)"},
	grammar.SumOf:      {empty: "0/1", combine: "rr_plus(A, B, C)"},
	grammar.MinOf:      {empty: "none", combine: "rr_least(A, B, C)", finish: `%[1]s \== none, %[2]s = %[1]s`},
	grammar.MaxOf:      {empty: "none", combine: "rr_greatest(A, B, C)", finish: `%[1]s \== none, %[2]s = %[1]s`},
	grammar.AvgOf:      {empty: "0/1-0", combine: "rr_pooled(A, B, C)", finish: "rr_mean(%s, %s)"},
}

func (s *linearSystem) shareClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Count {
		return ""
	}
	c, share := linearCalculation{linearSystem: s}, "1"
	switch {
	case export.IsLoneField(n):
		c.calls = []string{s.valueCall("Cell", n.Value.Field, "Value"), `Value \== []`}
		share = "[Value]"
	case n.Reducer == grammar.DistinctOf:
		share = "[" + c.call("rr_identity", c.fraction(n.Value)) + "]"
	case n.Reducer == grammar.AvgOf:
		share = c.fraction(n.Value) + "-1"
	case n.Value != nil:
		share = c.fraction(n.Value)
	}
	return clause(compound("rr_share", s.functor(node), "Cell", share), c.calls...)
}

func (s *linearSystem) combineClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Count {
		return ""
	}
	body := []string{reducers[n.Reducer].combine}
	if n.Reducer == grammar.DistinctOf && n.Enough > 0 && n.Enough < 1e9 {
		body = []string{"rr_union(A, B, U)", fmt.Sprintf("rr_take(%d, U, C)", n.Enough)}
	}
	return clause(compound("rr_combine", s.functor(node), "A", "B", "C"), body...)
}

// compareCalls returns the calls that succeed if a comparison with aggregates is true in Cell.
func (s *linearSystem) compareCalls(n *linear.Node) []string {
	c := linearCalculation{linearSystem: s}
	left, right := c.fraction(n.Sides[0]), c.fraction(n.Sides[1])
	c.compare(left, n.Comparator, right)
	return c.calls
}

// A linearCalculation finds the values of the terms of linear rules.
type linearCalculation struct {
	*linearSystem
	calculation
}

// fraction adds the calls that a term needs, and returns its value.
func (c *linearCalculation) fraction(t *linear.Term) string {
	switch t.Op {
	case grammar.NumberTerm:
		return c.constant(t.Number)
	case grammar.FieldTerm:
		return c.call("rr_operand", "Cell", c.fields[t.Field])
	case grammar.FrozenTerm:
		return c.call("rr_fraction", c.variables[t.Field])
	case grammar.Aggregate:
		if export.IsWhole(c.System, t) {
			return c.aggregate(t.Node) + "/1"
		}
		return c.aggregate(t.Node)
	}
	var operands []string
	for _, arg := range t.Args {
		operands = append(operands, c.fraction(arg))
	}
	return c.call(operations[t.Op], operands...)
}

func (c *linearCalculation) aggregate(node int) string {
	n := &c.Nodes[node]
	r := reducers[n.Reducer]
	share := c.call("rr_reduce", c.plainGoal(node), c.keyList(n), "Cell", r.empty)
	if r.finish == "" {
		return share
	}
	value := c.newVariable()
	c.calls = append(c.calls, fmt.Sprintf(r.finish, share, value))
	return value
}
