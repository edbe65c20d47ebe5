package expr

import (
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
)

// A function says how to compute an operator of terms. It has one of its two members.
type function struct {
	// ofNumbers is given a missing b if the function has one argument.
	ofNumbers func(a, b Number) Number
	// ofField is given a field's value, in the form that [grammar.Term.ArgReading] names.
	ofField func(*Value) Number
}

var functions = map[grammar.TermOp]*function{
	grammar.Add:      {ofNumbers: Number.Add},
	grammar.Subtract: {ofNumbers: Number.Sub},
	grammar.Multiply: {ofNumbers: Number.Mul},
	grammar.Divide:   {ofNumbers: Number.Div},
	grammar.Negate:   {ofNumbers: func(a, _ Number) Number { return a.Neg() }},
	grammar.Abs:      {ofNumbers: func(a, _ Number) Number { return a.Abs() }},
	grammar.Len:      {ofField: length},
	grammar.Weekday:  {ofField: func(v *Value) Number { return Int(v.Time.Weekday()) }},
}

func length(v *Value) Number {
	if v.IsList {
		return Int(int64(v.Items))
	}
	return Int(int64(utf8.RuneCount(v.Text)))
}

// A FieldOperand is what a term takes from one field.
type FieldOperand struct {
	Field string
	// Op is FieldTerm, or the function that is applied to the field.
	Op grammar.TermOp
	// Reading says which form of the field's value is needed.
	Reading grammar.Reading
}

// OperandOf returns the operand that a term is, where it is read in the given way. It is
// false for a constant, and for arithmetic.
func OperandOf(t *grammar.Term, r grammar.Reading) (FieldOperand, bool) {
	switch f := functions[t.Op]; {
	case t.Op == grammar.FieldTerm:
		return FieldOperand{t.Text, t.Op, r}, true
	case t.Op == grammar.Lower || f != nil && f.ofField != nil:
		return FieldOperand{t.Args[0].Text, t.Op, t.ArgReading(0, r)}, true
	}
	return FieldOperand{}, false
}

// Function returns what makes the operand's number of a value, or nil if the operand is a text.
func (o FieldOperand) Function() func(*Value) Number {
	switch f := functions[o.Op]; {
	case f != nil:
		return f.ofField
	case o.Reading == grammar.AsNumber:
		return func(v *Value) Number { return FromDecimal(v.Number) }
	case o.Reading == grammar.AsTime:
		return func(v *Value) Number { return FromInstant(*v.Time) }
	case o.Reading == grammar.AsTimeOfDay:
		return func(v *Value) Number { return Int(v.Time.SinceMidnight()) }
	}
	return nil
}
