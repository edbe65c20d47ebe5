package expr

import (
	"bytes"
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/needle"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A Test is a compiled comparison of one field with constants, such as status >= 500.
// It is immutable, and so safe to share.
type Test struct {
	// Bit is where a [Set] marks that the test holds.
	Bit      int
	Relation Relation
	// OfItems says that the test is for each item of a list.
	OfItems bool

	// matches, if not nil, reports whether a value counts as equal.
	matches func(*Value) bool
	// needles, unless nil, has literals of which each value that matches has one.
	needles []needle.Needle
	// texts are trimmed, as the fields of a table are. exact has them with their padding.
	texts, exact [][]byte
	booleans     []string
	numbers      []value.Number
	times        []value.Instant
	// index has the texts and the numbers, if they are many.
	index *equalityIndex

	needsNumber, needsTime, needsAddress bool
	heedsPadding                         bool
}

// Compile fails if the comparison has a bad number, time, range or regular expression. Its
// left side is a field, or lower of one.
func Compile(o grammar.Observation, bit int) (*Test, error) {
	c, known := comparators[o.Comparator]
	t := &Test{Bit: bit, Relation: c.relation, OfItems: c.ofItems}
	switch {
	case known && c.compile == nil:
		return t, nil
	case !known || len(o.Values) == 0:
		return nil, fmt.Errorf("%q is not a comparator with a value", o.Comparator)
	}
	err := c.compile(t, o.Values)
	if o.Left != nil {
		return lowered(t), err
	}
	return t, err
}

// Holds evaluates the test on a value that is not missing.
func (t *Test) Holds(v *Value) bool {
	if v.Number == nil && t.needsNumber || v.Time == nil && t.needsTime || t.needsAddress && v.Address == nil {
		return false
	}
	return t.compare(v)&t.Relation != 0
}

// compare returns equal if the value equals any constant, and else the outcome for the last one.
func (t *Test) compare(v *Value) Relation {
	if t.matches != nil && t.matches(v) {
		return equal
	}
	found, texts, numbers := unordered, t.texts, t.numbers
	if v.Exact {
		texts = t.exact
	}
	if t.index != nil {
		var room [2]int
		if len(t.index.appendBits(room[:0], v)) > 0 {
			return equal
		}
		texts, numbers = nil, nil
	}
	for i := 0; v.Number != nil && i < len(numbers) && found != equal; i++ {
		found = outcome(v.Number.Compare(&numbers[i]))
	}
	for i := 0; v.Time != nil && i < len(t.times) && found != equal; i++ {
		found = outcome(v.Time.Compare(t.times[i]))
	}
	for i := 0; i < len(texts) && found != equal; i++ {
		found = outcome(bytes.Compare(v.Text, texts[i]))
	}
	for _, word := range t.booleans {
		if value.Is(v.Text, word) {
			return equal
		}
	}
	return found
}

// IsEquality reports whether the test asks only if a value is among its constants, or
// is not. That leaves out orders, patterns and exists.
func (t *Test) IsEquality() bool {
	return t.matches == nil && (t.Relation == equal || t.Relation == unequal)
}

// Texts returns the constants that are texts, trimmed. The caller must not change them.
func (t *Test) Texts() [][]byte { return t.texts }

// HasNumbers reports whether some constant is a number.
func (t *Test) HasNumbers() bool { return len(t.numbers) > 0 }

// HasTimes reports whether some constant is a time.
func (t *Test) HasTimes() bool { return len(t.times) > 0 }
