package lower

import (
	"math/big"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A comparison lowers the terms of a node with aggregates.
type comparison struct {
	*compiler
	normal *normal.Node
	// nodeOf returns the node of an aggregate with the given Value.
	nodeOf func(aggregate *grammar.Term, value *linear.Term) int
}

// compare adds a comparison with aggregates, after a node for each aggregate.
func (c *compiler) compare(n *normal.Node, lag int) int {
	nodeOf := func(t *grammar.Term, value *linear.Term) int { return c.aggregate(n, t, value, lag) }
	o := n.Formula.Observation
	node := c.draft(n, linear.None, linear.None)
	node.Comparator, node.Lag, node.Sides = o.Comparator, lag, comparison{c, n, nodeOf}.sides()
	for _, side := range node.Sides {
		for t := range side.All() {
			if t.Op == grammar.FrozenTerm {
				node.Free = append(node.Free, t.Field)
			}
		}
	}
	for i, side := range node.Sides {
		if other := node.Sides[1-i]; side.Op == grammar.Aggregate && other.Op == grammar.NumberTerm {
			aggregate := &c.system.Nodes[side.Node]
			aggregate.Enough = enough(aggregate.Reducer, o.Comparator, i == 0, expr.ParseNumber(other.Number))
		}
	}
	return c.add(node)
}

// addFieldsOf gives the system the fields that a comparison with aggregates reads, and no node.
func (c *compiler) addFieldsOf(n *normal.Node) {
	comparison{c, n, func(*grammar.Term, *linear.Term) int { return linear.None }}.sides()
}

func (c comparison) sides() [2]*linear.Term {
	o := c.normal.Formula.Observation
	return [...]*linear.Term{c.term(o.Left, o.Reading()), c.term(o.Right, o.Reading())}
}

// term lowers a term that is read as r. Each largest part that one event settles becomes a
// field, except that a division is left to the engine, as its result may be no finite decimal.
func (c comparison) term(t *grammar.Term, r grammar.Reading) *linear.Term {
	switch variable, isVariable := normal.VariableBeside(t, r); {
	case isVariable:
		return &linear.Term{Op: grammar.FrozenTerm, Field: c.number(variable)}
	case t.Op == grammar.Aggregate:
		var value *linear.Term
		if len(t.Args) > 0 {
			value = c.term(t.Args[0], t.ArgReading(0, r))
		}
		return &linear.Term{Op: grammar.Aggregate, Node: c.nodeOf(t, value)}
	case t.Has(grammar.Aggregate) || t.Has(grammar.FrozenTerm) || t.Has(grammar.Divide):
		lowered := &linear.Term{Op: t.Op}
		for i, arg := range t.Args {
			lowered.Args = append(lowered.Args, c.term(arg, t.ArgReading(i, r)))
		}
		return lowered
	case t.Has(grammar.FieldTerm):
		return &linear.Term{Op: grammar.FieldTerm, Field: c.number(linear.FieldOf(t, r))}
	}
	return &linear.Term{Op: grammar.NumberTerm, Number: c.constant(t).String()}
}

func (c comparison) constant(t *grammar.Term) expr.Number {
	compiled, err := expr.CompileTerm(t, nil)
	if err == nil && compiled.Eval(nil).IsKnown() {
		return compiled.Eval(nil)
	}
	c.refuse(c.normal.Formula, "has a constant that is too long", expr.ErrTooLong.Error())
	return expr.Int(0)
}

// aggregate adds the node of an aggregate in the comparison n.
func (c *compiler) aggregate(n *normal.Node, t *grammar.Term, value *linear.Term, lag int) int {
	condition := n.Conditions[t.Condition]
	node := linear.Node{
		Op: grammar.Count, Left: linear.None, Right: c.node(condition, lag), Instant: true, Window: windowOf(t), Lag: lag,
		Reducer: t.Reducer, Value: value, Formula: n.Formula, Aggregate: t,
	}
	if c.err == nil { // or else the condition may be too large to walk
		c.findKeys(&node, condition)
	}
	return c.add(node)
}

func windowOf(aggregate *grammar.Term) linear.Window {
	w := linear.Window{High: linear.Endless}
	if p := aggregate.Period; normal.LeavesOut(p) {
		w.Low, w.Timed = uint64(p.Low), true
		if p.High != grammar.Forever {
			w.High = uint64(p.High)
		}
	}
	if b := aggregate.Bound; b != nil {
		w.Low = uint64(b.Low)
		if b.High != grammar.Inf {
			w.High = uint64(b.High)
		}
	}
	return w
}

// enough returns the Enough of an aggregate that is compared with a constant: the least
// number, from 1, for which the comparison comes out as it does for all greater numbers.
func enough(r grammar.Reducer, c grammar.Comparator, onLeft bool, constant expr.Number) int {
	const most = 1 << 30
	if r != grammar.CountOf && r != grammar.DistinctOf || constant.Compare(expr.Int(most)) > 0 {
		return 0
	}
	if constant.Sign() <= 0 {
		return 1
	}
	exact := constant.Rat()
	floor := int(new(big.Int).Quo(exact.Num(), exact.Denom()).Int64())
	beyond := 1
	if !onLeft {
		beyond = -1
	}
	if relation := expr.RelationOf(c); exact.IsInt() && relation.Holds(0) == relation.Holds(beyond) {
		return floor
	}
	return floor + 1
}
