package normal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Beside a frozen value, engines do no arithmetic. This file moves the terms of such a
// comparison until this event's fields are on the left and the frozen values on the right.
// Each side is then one computed field: v - $v > 5 becomes v > $v + 5.

// mostOpened bounds the abs around both sorts of value in one comparison, as each doubles it.
const mostOpened = 4

var errMixed = errors.New("multiplies or divides a field of this event with a frozen value, so it cannot be monitored")

// Separate returns a comparison with frozen values as comparisons that are separated, joined by & and |.
func Separate(f *grammar.Formula) (*grammar.Formula, error) {
	o := f.Observation
	if o.Right == nil {
		return f, nil
	}
	separated, err := separate(o, mostOpened)
	if errors.Is(err, errMixed) {
		return nil, fmt.Errorf("%s %w; %s", excerpt(f), err, wayAround(o))
	} else if err != nil {
		return nil, fmt.Errorf("%s %w", excerpt(f), err)
	}
	return separated, nil
}

// Sides returns the field and the variable of a comparison that is separated.
func Sides(o grammar.Observation) (field, variable linear.Field) {
	if o.Right == nil {
		isOrder := o.Comparator != grammar.Equal && o.Comparator != grammar.NotEqual
		return linear.Field{Name: o.Name, Number: isOrder}, linear.Field{Name: o.Values[0].Text, Number: isOrder}
	}
	return linear.FieldOf(o.Left, o.Reading()), linear.FieldOf(Rename(o.Right, sameName), o.Reading())
}

// Rename returns a term over one event's fields, with each field and each frozen value of t renamed.
func Rename(t *grammar.Term, rename func(name string) string) *grammar.Term {
	return withLeaves(t, grammar.FieldTerm, rename)
}

// Frozen returns the term of a variable as a formula has it, with $ before each field.
func Frozen(t *grammar.Term) *grammar.Term { return withLeaves(t, grammar.FrozenTerm, sameName) }

func sameName(name string) string { return name }

func withLeaves(t *grammar.Term, op grammar.TermOp, rename func(name string) string) *grammar.Term {
	if t.Op == grammar.FieldTerm || t.Op == grammar.FrozenTerm {
		return &grammar.Term{Op: op, Text: rename(t.Text)}
	}
	changed := &grammar.Term{Op: t.Op, Text: t.Text}
	for _, arg := range t.Args {
		changed.Args = append(changed.Args, withLeaves(arg, op, rename))
	}
	return changed
}

func isMixed(t *grammar.Term) bool { return t.Has(grammar.FieldTerm) && t.Has(grammar.FrozenTerm) }

var mirrored = map[grammar.Comparator]grammar.Comparator{
	grammar.Equal: grammar.Equal, grammar.NotEqual: grammar.NotEqual,
	grammar.Less: grammar.Greater, grammar.Greater: grammar.Less,
	grammar.LessOrEqual: grammar.GreaterOrEqual, grammar.GreaterOrEqual: grammar.LessOrEqual,
}

func mirror(o grammar.Observation) grammar.Observation {
	return grammar.Observation{Left: o.Right, Comparator: mirrored[o.Comparator], Right: o.Left}
}

// separate may open the given number of abs.
func separate(o grammar.Observation, opens int) (*grammar.Formula, error) {
	if opened, found := openAbs(newTerm(grammar.Subtract, o.Left, o.Right)); found {
		return separateAbs(o, opened, opens)
	}
	if !o.Right.Has(grammar.FrozenTerm) && !isMixed(o.Left) {
		o = mirror(o)
	}
	if !o.Left.Has(grammar.FrozenTerm) && !o.Right.Has(grammar.FieldTerm) && !o.Left.Has(grammar.Divide) && !o.Right.Has(grammar.Divide) {
		return &grammar.Formula{Op: grammar.Observe, Observation: o}, nil
	}
	sum, err := summandsOf(newTerm(grammar.Subtract, o.Left, o.Right), o.Reading())
	if err != nil {
		return nil, err
	}
	switch {
	case slices.ContainsFunc(sum, func(s summand) bool { return s.factor.IsMissing() }): // it divides by zero
		return grammar.New(grammar.False), nil
	case !sum.multiplyThrough():
		return nil, fmt.Errorf("has a constant that is too long; %w", expr.ErrTooLong)
	}
	moved := sum.comparison(o.Comparator)
	if !slices.Equal(operandsOf(moved), operandsOf(o)) {
		return nil, errors.New("reads its fields in another way once the frozen values are on one side; write it with them on one side, as in t <= $t + 1h")
	}
	return &grammar.Formula{Op: grammar.Observe, Observation: moved}, nil
}

// operandsOf lists how a comparison reads each of its fields.
func operandsOf(o grammar.Observation) (operands []string) {
	var visit func(*grammar.Term, grammar.Reading)
	visit = func(t *grammar.Term, r grammar.Reading) {
		if t.Op == grammar.FieldTerm || t.Op == grammar.FrozenTerm {
			operands = append(operands, fmt.Sprint(t, " ", r))
		}
		for i, arg := range t.Args {
			visit(arg, t.ArgReading(i, r))
		}
	}
	visit(o.Left, o.Reading())
	visit(o.Right, o.Reading())
	slices.Sort(operands)
	return operands
}

// An openedAbs is a term with its first mixed abs(e) replaced by e, and by -e.
type openedAbs struct {
	plus, minus *grammar.Term
	// sign is 1 if the term grows with that abs, and -1 if it shrinks.
	sign int
}

func openAbs(t *grammar.Term) (opened openedAbs, found bool) {
	if t.Op == grammar.Abs && isMixed(t) {
		return openedAbs{t.Args[0], newTerm(grammar.Negate, t.Args[0]), 1}, true
	}
	for i, arg := range t.Args {
		opened, found = openAbs(arg)
		if !found {
			continue
		}
		switch t.Op {
		case grammar.Negate:
			opened.sign = -opened.sign
		case grammar.Subtract:
			opened.sign *= 1 - 2*i
		case grammar.Multiply, grammar.Divide: // which are refused later, unless the other operand is a constant
			opened.sign *= valueOf(t.Args[1-i]).Sign()
		}
		return openedAbs{withArg(t, i, opened.plus), withArg(t, i, opened.minus), opened.sign}, true
	}
	return opened, false
}

// separateAbs uses that abs(e) is the greater of e and -e. opened is of the left side less the right.
func separateAbs(o grammar.Observation, opened openedAbs, opens int) (*grammar.Formula, error) {
	if opens == 0 {
		return nil, fmt.Errorf("has more than %d abs around both a field and a frozen value; split it", mostOpened)
	}
	left, right := o, o
	op := grammar.And
	switch o.Comparator {
	case grammar.Equal:
		left.Comparator, right.Comparator = grammar.LessOrEqual, grammar.GreaterOrEqual
	case grammar.NotEqual:
		left.Comparator, right.Comparator, op = grammar.Less, grammar.Greater, grammar.Or
	default:
		left.Left, left.Right = opened.plus.Args[0], opened.plus.Args[1]
		right.Left, right.Right = opened.minus.Args[0], opened.minus.Args[1]
		opens--
		below := o.Comparator == grammar.Less || o.Comparator == grammar.LessOrEqual
		if below != (opened.sign > 0) {
			op = grammar.Or
		}
	}
	first, err := separate(left, opens)
	if err != nil {
		return nil, err
	}
	second, err := separate(right, opens)
	return grammar.New(op, first, second), err
}

// wayAround offers to multiply a comparison by its divisor, if that is enough.
func wayAround(o grammar.Observation) string {
	for _, side := range []grammar.Observation{o, mirror(o)} {
		if side.Left.Op != grammar.Divide {
			continue
		}
		divisor := side.Left.Args[1]
		multiplied := grammar.Observation{Left: side.Left.Args[0], Comparator: side.Comparator, Right: newTerm(grammar.Multiply, side.Right, divisor)}
		if _, err := separate(multiplied, mostOpened); err == nil {
			return fmt.Sprintf("where %s is above zero, write %s", divisor, multiplied)
		}
	}
	return "write it so that fields and frozen values are only added and subtracted, each with a constant factor, as in v > 2 * $v"
}

func excerpt(f *grammar.Formula) string { return (&Node{Formula: f}).Name() }

func newTerm(op grammar.TermOp, args ...*grammar.Term) *grammar.Term {
	return &grammar.Term{Op: op, Args: args}
}

func withArg(t *grammar.Term, i int, arg *grammar.Term) *grammar.Term {
	changed := newTerm(t.Op, slices.Clone(t.Args)...)
	changed.Args[i] = arg
	return changed
}
