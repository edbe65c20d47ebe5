package expr

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A Term is compiled arithmetic over constants and operands. It is immutable, and so safe to share.
type Term struct {
	// function is nil on a leaf, which is the operand at a place, or else a constant.
	function    *function
	left, right *Term
	operand     int
	constant    Number
}

// NoOperand is the place of a part of a term that is not an operand.
const NoOperand = -1

// CompileTerm compiles a term whose value is a number, a time or a duration.
//
// It asks place about each part of the term, from the top down, and place returns where
// [Term.Eval] will find the value of that part, or NoOperand to have it computed. Fields,
// functions of a field, and aggregates have to be operands. place may be nil if there are none.
func CompileTerm(t *grammar.Term, place func(part *grammar.Term) int) (*Term, error) {
	return compile(t, grammar.AsNumber, func(part *grammar.Term, _ grammar.Reading) int {
		if place == nil {
			return NoOperand
		}
		return place(part)
	})
}

// CompileOverFields is CompileTerm for a term over the fields of one event, which is read in the given way.
func CompileOverFields(t *grammar.Term, r grammar.Reading, place func(FieldOperand) int) (*Term, error) {
	return compile(t, r, func(part *grammar.Term, r grammar.Reading) int {
		if o, is := OperandOf(part, r); is {
			return place(o)
		}
		return NoOperand
	})
}

func compile(t *grammar.Term, r grammar.Reading, place func(*grammar.Term, grammar.Reading) int) (*Term, error) {
	if at := place(t, r); at != NoOperand {
		return &Term{operand: at}, nil
	}
	f := functions[t.Op]
	if f == nil || f.ofNumbers == nil {
		constant, err := constantOf(t)
		return &Term{operand: NoOperand, constant: constant}, err
	}
	var args [2]*Term
	for i, arg := range t.Args {
		compiled, err := compile(arg, t.ArgReading(i, r), place)
		if err != nil {
			return nil, err
		}
		args[i] = compiled
	}
	return &Term{function: f, left: args[0], right: args[1]}, nil
}

func constantOf(t *grammar.Term) (n Number, _ error) {
	switch text := []byte(t.Text); t.Op {
	case grammar.NumberTerm:
		n = ParseNumber(t.Text)
	case grammar.DurationTerm:
		if nanos, _, fits := value.ParseDuration(text); fits {
			n = Int(nanos)
		}
	case grammar.TimeTerm, grammar.TimeOfDayTerm:
		if instant, reading := value.ParseTime(text, 0); reading != value.Unreadable {
			n = FromInstant(instant)
		}
	}
	switch {
	case n.IsTooLong():
		return n, fmt.Errorf("%.20s… is too long; %w", t.Text, ErrTooLong)
	case n.IsMissing():
		return n, fmt.Errorf("%q is not a constant", t.Text)
	}
	return n, nil
}

// FromInstant returns the nanoseconds since 1970.
func FromInstant(t value.Instant) Number { return Int(t.Seconds).Mul(Int(1e9)).Add(Int(t.Nanos)) }

// Eval returns the value of the term, given those of its operands.
func (t *Term) Eval(operands []Number) Number {
	switch {
	case t.right != nil:
		return t.function.ofNumbers(t.left.Eval(operands), t.right.Eval(operands))
	case t.left != nil:
		return t.function.ofNumbers(t.left.Eval(operands), Number{})
	case t.operand != NoOperand:
		return operands[t.operand]
	}
	return t.constant
}

// Relates reports whether two numbers are so related. It is false if either is missing,
// and else fails with [ErrTooLong] if either is too long.
func (r Relation) Relates(left, right Number) (bool, error) {
	switch {
	case left.IsMissing() || right.IsMissing():
		return false, nil
	case left.IsTooLong() || right.IsTooLong():
		return false, ErrTooLong
	}
	return r.Holds(left.Compare(right)), nil
}
