package decide

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// This file has what is known of arithmetic and aggregates. That is little: each distinct
// side of a comparison is a quantity of its own, and an event is among its own values.

// constantOf evaluates a side that has no field and no aggregate.
func constantOf(t *grammar.Term) (_ expr.Number, found bool) {
	if t.Has(grammar.FieldTerm) || t.Has(grammar.FrozenTerm) || t.Has(grammar.Aggregate) {
		return expr.Number{}, false
	}
	compiled, err := expr.CompileTerm(t, nil)
	if err != nil {
		return expr.Number{}, false
	}
	n := compiled.Eval(nil)
	return n, n.IsKnown()
}

// allExist holds if an event has all the fields.
func (a *atoms) allExist(fields []string) term {
	all := top
	for _, name := range fields {
		all = a.and(all, a.exists(name))
	}
	return all
}

// quantity returns the scale of something that is computed from some fields. If it is total, it has a value wherever they can be read.
func (a *atoms) quantity(key string, fields []string, total bool) *scale[expr.Number] {
	if a.quantities[key] == nil {
		applies := a.allExist(fields)
		if applies != top || !total {
			applies = a.opaque(key, applies)
		}
		a.quantities[key] = &scale[expr.Number]{applies: applies, compare: expr.Number.Compare}
	}
	return a.quantities[key]
}

// computed returns what a comparison of terms means. It has no frozen value.
func (a *atoms) computed(f *grammar.Formula) term {
	o := f.Observation
	if o.Right == nil || o.Reading() == grammar.AsText {
		return a.opaque(o.String(), a.allExist(o.Fields()))
	}
	key, fields, total := fmt.Sprint(o.Reading(), " ", f.TermString(o.Left)), o.Fields(), true
	constant, isConstant := constantOf(o.Right)
	if !isConstant {
		key, constant = key+" less "+f.TermString(o.Right), expr.Int(0)
	}
	for t := range o.Terms() {
		switch t.Op {
		case grammar.Aggregate:
			fields = nil
			total = total && t.Reducer != grammar.MinOf && t.Reducer != grammar.MaxOf && t.Reducer != grammar.AvgOf
		case grammar.Divide:
			total = false
		}
	}
	sides := a.quantity(key, fields, total).sides(a, constant)
	equal := a.and(sides.atLeast, sides.above.not())
	switch o.Comparator {
	case grammar.Equal:
		return equal
	case grammar.NotEqual:
		return a.and(sides.applies, equal.not())
	}
	return a.ordered(sides, o.Comparator)
}

// readable holds if a term over this event's fields has a value.
func (a *atoms) readable(t *grammar.Term, r grammar.Reading) term {
	fields := grammar.Observation{Left: t, Comparator: grammar.Equal}.Fields()
	return a.quantity(fmt.Sprint(r, " ", t), fields, !t.Has(grammar.Divide)).applies
}

// computedFrozen returns the term of a comparison with frozen values that has arithmetic or a function.
func (a *abstraction) computedFrozen(n *normal.Node, c context) term {
	o := n.Formula.Observation
	if !slices.ContainsFunc(n.Free, func(name string) bool { return !c.values[name].here }) {
		left, leftShift := shifted(o.Left)
		right, rightShift := shifted(normal.Rename(o.Right, func(name string) string { return name }))
		if left.String() == right.String() {
			return a.and(a.readable(left, o.Reading()), top.negatedIf(!expr.RelationOf(o.Comparator).Holds(leftShift.Compare(rightShift))))
		}
	}
	return a.and(a.allExist(o.Fields()), a.unknown(c))
}

// shifted splits a constant off a term, as in time + 1h.
func shifted(t *grammar.Term) (base *grammar.Term, by expr.Number) {
	if t.Op != grammar.Add && t.Op != grammar.Subtract {
		return t, expr.Int(0)
	}
	by, isConstant := constantOf(t.Args[1])
	switch {
	case !isConstant:
		return t, expr.Int(0)
	case t.Op == grammar.Subtract:
		return t.Args[0], by.Neg()
	}
	return t.Args[0], by
}

// aggregated returns the term of a comparison with aggregates.
func (a *abstraction) aggregated(n *normal.Node, c context) term {
	t, o := a.unknown(c), n.Formula.Observation
	if _, whole := n.Formula.Excerpt(longestKey); whole && len(n.Free) == 0 && !a.unanchored {
		t = a.computed(n.Formula)
	}
	for i, aggregate := range []*grammar.Term{o.Left, o.Right} {
		signs := signsWithThisEvent(aggregate, []*grammar.Term{o.Right, o.Left}[i])
		holds := func(sign int) bool { return expr.RelationOf(o.Comparator).Holds(sign * (1 - 2*i)) }
		fails := func(sign int) bool { return !holds(sign) }
		switch {
		case signs == nil:
		case !slices.ContainsFunc(signs, fails):
			t = a.or(t, a.hasThisEvent(n, aggregate, c))
		case !slices.ContainsFunc(signs, holds):
			t = a.and(t, a.hasThisEvent(n, aggregate, c.opposite()).not())
		}
	}
	return t
}

// longestKey bounds the text by which a comparison is known, as shared subformulas can make it very long.
const longestKey = 10_000

// signsWithThisEvent lists how an aggregate that has this event can compare with another term: as
// less (-1), equal (0) or greater (1). It returns nil if nothing is known.
func signsWithThisEvent(aggregate, other *grammar.Term) []int {
	if aggregate.Op != grammar.Aggregate || aggregate.Bound != nil && aggregate.Bound.Low > 0 || aggregate.Period != nil && aggregate.Period.Low > 0 {
		return nil
	}
	constant, isConstant := constantOf(other)
	isOwnValue := len(aggregate.Args) > 0 && !other.Has(grammar.Aggregate) && aggregate.Args[0].String() == other.String()
	counts := aggregate.Reducer == grammar.CountOf || aggregate.Reducer == grammar.DistinctOf
	switch {
	case counts && isConstant && constant.Compare(expr.Int(1)) < 0:
		return []int{1}
	case counts && isConstant && constant.Compare(expr.Int(1)) == 0, aggregate.Reducer == grammar.MaxOf && isOwnValue:
		return []int{0, 1}
	case aggregate.Reducer == grammar.MinOf && isOwnValue:
		return []int{-1, 0}
	}
	return nil
}

// hasThisEvent returns the term that an aggregate takes a value from this cell.
func (a *abstraction) hasThisEvent(n *normal.Node, aggregate *grammar.Term, c context) term {
	t := a.of(n.Conditions[aggregate.Condition], c)
	for _, arg := range aggregate.Args {
		t = a.and(t, a.readable(arg, aggregate.ArgReading(0, n.Formula.Observation.Reading())))
	}
	return t
}
