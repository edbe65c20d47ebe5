package grammar

import (
	"iter"
	"slices"
)

// A Term is a node of one side of a comparison, as 3 * avg(amount) is. Like a
// [Formula], it must not be changed once it is in use.
type Term struct {
	Op TermOp
	// Args are the operands. An aggregate has the term that it reduces, or none if it is a count.
	Args []*Term
	// Text is a constant as it was written, without quotes, or the name of a field.
	Text string

	// These are set on an aggregate. Condition is the place, in the Args of the formula around
	// the term, of what selects the events. Bound and Period are as on a count.
	Reducer   Reducer
	Condition int
	Bound     *Bound
	Period    *Period
}

// A TermOp is the main operator of a term.
type TermOp uint8

// The operators of terms.
const (
	NumberTerm    TermOp = iota // 2.5
	DurationTerm                // 1h30m
	TimeTerm                    // 2024-06-30T14:05:06Z
	TimeOfDayTerm               // 08:00
	FieldTerm                   // amount
	FrozenTerm                  // $amount
	Add                         // a + b
	Subtract                    // a - b
	Multiply                    // a * b
	Divide                      // a / b
	Negate                      // -a
	Abs                         // abs(a)
	Len                         // len(field)
	Weekday                     // weekday(field)
	Lower                       // lower(field)
	Aggregate                   // avg[0,1m](took, request)
)

// A Reducer makes one value of the events in a window.
type Reducer string

// The reducers, as they are spelled in a formula.
const (
	CountOf    Reducer = "count"
	DistinctOf Reducer = "distinct"
	SumOf      Reducer = "sum"
	MinOf      Reducer = "min"
	MaxOf      Reducer = "max"
	AvgOf      Reducer = "avg"
)

// Binding strengths in a term, loosest first.
const (
	levelSum = iota
	levelProduct
	levelSign
	levelFactor
)

// termOperators gives each operator's spelling, binding strength and number of operands.
var termOperators = [...]struct {
	spelling     string
	level, arity int
}{
	NumberTerm:    {"a number", levelFactor, 0},
	DurationTerm:  {"a duration", levelFactor, 0},
	TimeTerm:      {"a time", levelFactor, 0},
	TimeOfDayTerm: {"a time of day", levelFactor, 0},
	FieldTerm:     {"a field", levelFactor, 0},
	FrozenTerm:    {"a frozen value", levelFactor, 0},
	Add:           {"+", levelSum, 2},
	Subtract:      {"-", levelSum, 2},
	Multiply:      {"*", levelProduct, 2},
	Divide:        {"/", levelProduct, 2},
	Negate:        {"-", levelSign, 1},
	Abs:           {"abs", levelFactor, 1},
	Len:           {"len", levelFactor, 1},
	Weekday:       {"weekday", levelFactor, 1},
	Lower:         {"lower", levelFactor, 1},
	Aggregate:     {"an aggregate", levelFactor, 1},
}

var reducers = []Reducer{CountOf, DistinctOf, SumOf, MinOf, MaxOf, AvgOf}

// hasItsOperands reports whether the operator of t is known, and has as many
// operands as it takes.
func (t *Term) hasItsOperands() bool {
	if t.Op == Aggregate && t.Reducer == CountOf {
		return len(t.Args) == 0
	}
	return int(t.Op) < len(termOperators) && len(t.Args) == termOperators[t.Op].arity
}

// All yields t and every term in it, from left to right. A nil Term has none.
func (t *Term) All() iter.Seq[*Term] {
	return func(yield func(*Term) bool) { t.walk(yield) }
}

func (t *Term) walk(yield func(*Term) bool) bool {
	if t == nil {
		return true
	}
	if !yield(t) {
		return false
	}
	for _, arg := range t.Args {
		if !arg.walk(yield) {
			return false
		}
	}
	return true
}

// Has reports whether t, or a term in it, has the given operator.
func (t *Term) Has(op TermOp) bool {
	for inner := range t.All() {
		if inner.Op == op {
			return true
		}
	}
	return false
}

func (t *Term) isField() bool { return t.Op == FieldTerm || t.Op == FrozenTerm }

func (t *Term) equal(u *Term) bool {
	if t == nil || u == nil {
		return t == u
	}
	return t.Op == u.Op && t.Text == u.Text && t.Reducer == u.Reducer && t.Condition == u.Condition &&
		samePointee(t.Bound, u.Bound) && samePointee(t.Period, u.Period) && slices.EqualFunc(t.Args, u.Args, (*Term).equal)
}
