package expr

import "github.com/rulerunner/rulerunner/grammar"

// These build a Term from a tree that is not the grammar's, as that of linear rules.

// Constant returns the term whose value is always n.
func Constant(n Number) *Term { return &Term{operand: NoOperand, constant: n} }

// Operand returns the term whose value [Term.Eval] finds at a place.
func Operand(place int) *Term { return &Term{operand: place} }

// Apply returns an operator of arithmetic on its operands. Right is nil if it takes one.
func Apply(op grammar.TermOp, left, right *Term) *Term {
	return &Term{function: functions[op], left: left, right: right}
}
