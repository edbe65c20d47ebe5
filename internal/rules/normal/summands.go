package normal

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A summand is a factor times a term that has fields, or frozen values, or neither.
// A nil term is 1.
type summand struct {
	factor expr.Number
	term   *grammar.Term
}

// summands are never cancelled against each other, since v - v is missing if v is.
type summands []summand

func isConstant(t *grammar.Term) bool { return !t.Has(grammar.FieldTerm) && !t.Has(grammar.FrozenTerm) }

// valueOf is missing unless t is a constant.
func valueOf(t *grammar.Term) expr.Number {
	compiled, err := expr.CompileTerm(t, nil)
	if err != nil {
		return expr.Number{}
	}
	return compiled.Eval(nil)
}

// summandsOf takes apart a term that is read as r. It fails with errMixed.
func summandsOf(t *grammar.Term, r grammar.Reading) (summands, error) {
	switch {
	case isConstant(t) && r == grammar.AsNumber:
		compiled, err := expr.CompileTerm(t, nil)
		if err != nil {
			return nil, fmt.Errorf("has a constant that cannot be computed: %w", err)
		}
		return summands{{factor: compiled.Eval(nil)}}, nil
	case t.Op == grammar.Add || t.Op == grammar.Subtract:
		left, leftErr := summandsOf(t.Args[0], r)
		right, rightErr := summandsOf(t.Args[1], r)
		if t.Op == grammar.Subtract {
			right.scale(expr.Int(-1))
		}
		return append(left, right...), cmp.Or(leftErr, rightErr)
	case t.Op == grammar.Negate:
		sum, err := summandsOf(t.Args[0], r)
		sum.scale(expr.Int(-1))
		return sum, err
	case (t.Op == grammar.Multiply || t.Op == grammar.Divide) && isConstant(t.Args[1]):
		return scaled(t, 0, r)
	case t.Op == grammar.Multiply && isConstant(t.Args[0]):
		return scaled(t, 1, r)
	case isMixed(t):
		return nil, errMixed
	}
	return summands{{expr.Int(1), t}}, nil
}

// scaled takes apart operand i of a product or a quotient whose other operand is a constant.
func scaled(t *grammar.Term, i int, r grammar.Reading) (summands, error) {
	sum, err := summandsOf(t.Args[i], t.ArgReading(i, r))
	constant := t.Args[1-i]
	switch hasUnit := t.ArgReading(1-i, r) != grammar.AsNumber; {
	case hasUnit: // which has to stay, as it says how the fields are read
		for n, s := range sum {
			sum[n].term = withArg(t, i, cmp.Or(s.term, expr.Int(1).Constant(grammar.AsNumber)))
		}
	case t.Op == grammar.Divide:
		sum.scale(expr.Int(1).Div(valueOf(constant)))
	default:
		sum.scale(valueOf(constant))
	}
	return sum, err
}

func (sum summands) scale(by expr.Number) {
	for i := range sum {
		sum[i].factor = sum[i].factor.Mul(by)
	}
}

// multiplyThrough makes each factor a finite decimal, which every engine can take. It is false if one gets too long.
func (sum summands) multiplyThrough() bool {
	for i := range sum {
		if _, isDecimal := sum[i].factor.Rounded(); !isDecimal {
			sum.scale(expr.FromRat(new(big.Rat).SetInt(sum[i].factor.Rat().Denom())))
		}
	}
	return !slices.ContainsFunc(sum, func(s summand) bool { return s.factor.IsTooLong() })
}

// comparison returns the separated form of sum c 0.
func (sum summands) comparison(c grammar.Comparator) grammar.Observation {
	var fields, frozen, constants summands
	for _, s := range sum {
		switch {
		case s.term.Has(grammar.FieldTerm):
			fields = append(fields, s)
		case s.term.Has(grammar.FrozenTerm):
			frozen = append(frozen, s)
		default:
			constants = append(constants, s)
		}
	}
	left, right := fields, append(frozen, constants...)
	if len(fields) == 0 {
		left, right = constants, frozen
	}
	if len(left) > 0 && left[0].factor.Sign() < 0 {
		left.scale(expr.Int(-1))
		c = mirrored[c]
	} else {
		right.scale(expr.Int(-1))
	}
	o := grammar.Observation{Left: left.term(), Comparator: c, Right: right.term()}
	if o.Left.Op == grammar.FieldTerm && o.Right.Op == grammar.FrozenTerm { // which would be another comparison
		o.Right = append(right, summand{factor: expr.Int(0)}).term()
	}
	return o
}

// term writes the sum out.
func (sum summands) term() (t *grammar.Term) {
	for _, s := range sum {
		switch size := s.size(); {
		case t == nil && s.factor.Sign() < 0:
			t = newTerm(grammar.Negate, size)
		case t == nil:
			t = size
		case s.factor.Sign() < 0:
			t = newTerm(grammar.Subtract, t, size)
		default:
			t = newTerm(grammar.Add, t, size)
		}
	}
	return cmp.Or(t, expr.Int(0).Constant(grammar.AsNumber))
}

// size writes the summand without its sign.
func (s summand) size() *grammar.Term {
	factor := s.factor.Abs()
	switch {
	case s.term == nil:
		return factor.Constant(grammar.AsNumber)
	case factor.Compare(expr.Int(1)) == 0:
		return s.term
	}
	return newTerm(grammar.Multiply, factor.Constant(grammar.AsNumber), s.term)
}
