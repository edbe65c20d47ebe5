package linear

import (
	"iter"

	"github.com/rulerunner/rulerunner/grammar"
)

// A Term is exact arithmetic, as on fractions, in the cell that its node speaks of. It is
// missing if an operand is, or if it divides by zero. Of no cells, count, distinct and sum
// are zero, and min, max and avg are missing.
//
// Its operators are NumberTerm, FieldTerm, FrozenTerm and Aggregate, which have no Args; Negate
// and Abs, which have one; and Add, Subtract, Multiply and Divide, which have two. Times and
// durations are numbers here, and functions such as len are part of a field.
type Term struct {
	Op   grammar.TermOp
	Args []*Term
	// Number is the value of a NumberTerm: digits, with a minus sign and a decimal point if it needs them.
	Number string
	// Field is the field of a FieldTerm, or the variable of a FrozenTerm.
	Field int
	// Node is the Count node of an Aggregate.
	Node int
}

// All yields a term and all terms in it, each before its operands. A nil term has none.
func (t *Term) All() iter.Seq[*Term] {
	return func(yield func(*Term) bool) { t.walk(yield) }
}

func (t *Term) walk(yield func(*Term) bool) (more bool) {
	if t == nil {
		return true
	}
	more = yield(t)
	for _, arg := range t.Args {
		more = more && arg.walk(yield)
	}
	return more
}
