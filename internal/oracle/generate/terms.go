package generate

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// Reducers lists all that there are.
var Reducers = []grammar.Reducer{grammar.CountOf, grammar.DistinctOf, grammar.SumOf, grammar.MinOf, grammar.MaxOf, grammar.AvgOf}

var (
	// The constants are small, and have few decimals, so that the integers of every engine hold the results.
	constants = []string{"0", "1", "1", "2", "2", "3", "0.5", "0.3", "1.5", "10"}
	factors   = []string{"2", "3", "0.5", "1.5"}
	additive  = []grammar.TermOp{grammar.Add, grammar.Subtract}
	binaryOps = []grammar.TermOp{grammar.Add, grammar.Subtract, grammar.Multiply, grammar.Divide}
)

// WithTerms is [Full] with arithmetic beside frozen values, and with aggregates that have the
// given reducers. An engine may also refuse one whose frozen values cannot be separated.
func WithTerms(random Source, size int, reducers ...grammar.Reducer) *grammar.Formula {
	for {
		f := scope{random: random, daring: random(8) == 7, terms: true, reducers: reducers}.property(size)
		if len(survey(f).terms) > 0 {
			return f
		}
	}
}

func apply(op grammar.TermOp, args ...*grammar.Term) *grammar.Term {
	return &grammar.Term{Op: op, Args: args}
}

func number(text string) *grammar.Term { return &grammar.Term{Op: grammar.NumberTerm, Text: text} }
func own(field string) *grammar.Term   { return &grammar.Term{Op: grammar.FieldTerm, Text: field} }
func held(field string) *grammar.Term  { return &grammar.Term{Op: grammar.FrozenTerm, Text: field} }

func compareTerms(left *grammar.Term, c grammar.Comparator, right *grammar.Term) *grammar.Formula {
	return &grammar.Formula{Observation: grammar.Observation{Left: left, Comparator: c, Right: right}}
}

// signed returns one of some numbers, or its negative.
func (s scope) signed(numbers []string) *grammar.Term {
	n := number(pick(s.random, numbers))
	if n.Text != "0" && s.random(4) == 0 {
		return number("-" + n.Text)
	}
	return n
}

func (s scope) anyField() *grammar.Term { return own(fields[pick(s.random, someFields)]) }

// arithmetic returns a term with an operator over a leaf. Its other operand may be a second leaf.
func (s scope) arithmetic(leaf, second *grammar.Term) *grammar.Term {
	switch n := s.random(10); {
	case n == 0:
		return apply(pick(s.random, []grammar.TermOp{grammar.Abs, grammar.Negate}), leaf)
	case n < 3:
		return apply(pick(s.random, binaryOps), leaf, second)
	case n < 5:
		return apply(pick(s.random, binaryOps), s.signed(constants), leaf)
	}
	return apply(pick(s.random, binaryOps), leaf, s.signed(constants))
}

// sometimes returns the leaf, or arithmetic over it.
func (s scope) sometimes(leaf, second *grammar.Term) *grammar.Term {
	if s.random(3) > 0 {
		return leaf
	}
	return s.arithmetic(leaf, second)
}

// besideFrozen returns a comparison of terms, with a field of this cell and the given frozen field.
func (s scope) besideFrozen(field int) *grammar.Formula {
	here, there := own(s.fieldBeside(field)), held(fields[field])
	second := there
	if other := pick(s.random, someFields); s.frozen[other] == s.frozen[field] && s.frozen[other].moved {
		second = held(fields[other])
	}
	c := pick(s.random, comparators[1:])
	switch n := s.random(12); {
	case n == 0:
		return compareTerms(apply(grammar.Lower, here), pick(s.random, comparators[:4]), apply(grammar.Lower, there))
	case n == 1:
		return compareTerms(apply(grammar.Len, here), c, pick(s.random, []*grammar.Term{there, apply(grammar.Len, there)}))
	case n == 2:
		return compareTerms(s.arithmetic(there, second), c, s.signed(constants))
	case n < 5:
		return compareTerms(s.sometimes(here, s.anyField()), c, s.arithmetic(there, second))
	case n < 7:
		return compareTerms(s.sometimes(there, second), c, s.arithmetic(here, s.anyField()))
	}
	limit := s.signed(constants)
	if s.random(4) == 0 {
		limit = s.arithmetic(pick(s.random, []*grammar.Term{here, there}), limit)
	}
	return compareTerms(s.mixed(s.sometimes(here, s.anyField()), s.sometimes(there, second)), c, limit)
}

// mixed returns a term with both of two others, that can be taken apart again.
func (s scope) mixed(here, there *grammar.Term) *grammar.Term {
	t := apply(pick(s.random, additive), here, there)
	if s.random(3) == 0 {
		slices.Reverse(t.Args)
	}
	for range s.random(3) {
		switch s.random(5) {
		case 0:
			t = apply(grammar.Multiply, s.signed(factors), t)
		case 1:
			t = apply(grammar.Divide, t, s.signed(factors))
		case 2:
			t = apply(grammar.Negate, t)
		default:
			t = apply(grammar.Abs, t)
		}
	}
	return t
}

// aggregates returns a comparison with one or two.
func (s scope) aggregates(size int) *grammar.Formula {
	f := grammar.New(grammar.Compare)
	var left, right *grammar.Term
	switch n := s.random(8); {
	case n == 0:
		left = s.aggregate(f, size/2)
		right = s.sometimes(s.aggregate(f, size/2), s.anyField())
	case n == 1:
		left = s.aggregate(f, size/2)
		left, right = apply(pick(s.random, binaryOps), left, s.aggregate(f, size/2)), s.signed(constants)
	case n < 5:
		left, right = s.sometimes(s.besideAggregate(), s.anyField()), s.sometimes(s.aggregate(f, size-1), s.anyField())
	default:
		left, right = s.sometimes(s.aggregate(f, size-1), s.anyField()), s.signed(constants)
	}
	if left.Reducer == grammar.CountOf && right.Op == grammar.NumberTerm { // its text may be that of a Count
		left, right = right, left
	}
	f.Observation = grammar.Observation{Left: left, Comparator: pick(s.random, comparators[2:]), Right: right}
	return f
}

// besideAggregate returns a field, or a frozen value where an engine has to take one.
func (s scope) besideAggregate() *grammar.Term {
	field := pick(s.random, someFields)
	if v := s.frozen[field]; v.moved && v.depth == 0 && s.random(3) > 0 {
		return held(fields[field])
	}
	return own(fields[field])
}

// aggregate returns a new one, and adds its condition to the operands of f.
func (s scope) aggregate(f *grammar.Formula, size int) *grammar.Term {
	window := s.bounded(grammar.Count)
	a := &grammar.Term{
		Op: grammar.Aggregate, Reducer: pick(s.random, s.reducers), Condition: len(f.Args), Bound: window.Bound, Period: window.Period,
	}
	if a.Reducer == grammar.DistinctOf && s.random(6) == 0 {
		a.Args = []*grammar.Term{apply(grammar.Lower, s.anyField())}
	} else if a.Reducer != grammar.CountOf {
		a.Args = []*grammar.Term{s.sometimes(s.anyField(), s.anyField())}
	}
	f.Args = append(f.Args, s.under(grammar.Count).condition(size))
	return a
}

// condition returns what selects the events of an aggregate. It often groups them by a frozen value.
func (s scope) condition(size int) *grammar.Formula {
	field := pick(s.random, someFields)
	switch n := s.random(6); {
	case n == 0:
		return grammar.New(grammar.True)
	case n > 2 || s.frozen[field].depth > supportedDepth:
		return s.formula(size)
	case size <= 2:
		return s.comparison(grammar.Equal, field)
	}
	return s.fixing(field, scope.formula, size-2)
}

// nodesOf lists the terms of a comparison, and all that is in them.
func nodesOf(o grammar.Observation) []*grammar.Term {
	nodes := slices.DeleteFunc([]*grammar.Term{o.Left, o.Right}, func(t *grammar.Term) bool { return t == nil })
	for i := 0; i < len(nodes); i++ {
		nodes = append(nodes, nodes[i].Args...)
	}
	return nodes
}
