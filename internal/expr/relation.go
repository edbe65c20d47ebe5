// Package expr evaluates what a formula says about values. Reading, the engine and
// explanations all compare through it. The reference in internal/oracle has its own
// evaluator, so that it can be a check on this one.
package expr

import (
	"bytes"
)

// A Relation is the set of outcomes for which a comparison holds.
type Relation uint8

// The outcomes of comparing two values.
const (
	less Relation = 1 << iota
	equal
	greater
	// unordered is the outcome for values of different types.
	unordered

	unequal = less | greater | unordered
)

// outcome turns -1, 0 or 1 into less, equal or greater.
func outcome(sign int) Relation { return 1 << (1 + sign) }

// Holds reports whether two things are so related, given -1, 0 or 1 as the first is
// less than, equal to or greater than the second.
func (r Relation) Holds(sign int) bool { return r&outcome(sign) != 0 }

// Between compares two values of an event.Batch, whose bytes order as the values do.
// It is false if either is missing.
func (r Relation) Between(left, right []byte) bool {
	return len(left) > 0 && len(right) > 0 && r.Holds(bytes.Compare(left, right))
}
