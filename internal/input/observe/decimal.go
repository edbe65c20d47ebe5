package observe

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Each field settles its own decimal mark. Only compared fields are read as
// numbers, so a shared mark would let one property change another's verdict.

// A usage is what a field has shown of its decimal mark, and of the order in its dates.
type usage byte

const (
	showedPoint usage = 1 << iota
	showedComma
	// reliedOn says that a comparison has depended on how a number like 1.250 was read.
	reliedOn
	// These say that it has had a date that cannot be read in that order.
	notDayFirst
	notMonthFirst
	notYearFirst

	showedBoth = showedPoint | showedComma
	ofNumbers  = showedBoth | reliedOn
)

func showed(mark value.Mark) usage {
	if mark == value.Comma {
		return showedComma
	}
	return showedPoint
}

func (s *State) usage(at fieldID) usage { return usage(s.usages[at]) }

func (s *State) addUsage(at fieldID, u usage) {
	u |= s.usage(at)
	if u != s.usage(at) {
		usages := []byte(s.usages)
		usages[at] = byte(u)
		s.usages = string(usages)
	}
}

// markOf returns the decimal mark to try first.
func (s *Sink) markOf(at fieldID, kind Kind) value.Mark {
	if kind != Typed && (s.plan.Decimal == value.Comma || s.state.usage(at)&showedBoth == showedComma) {
		return value.Comma
	}
	return value.Point
}

// readNumber returns the number that a field spells, or nil. Unless exact is set,
// it need only be right as far as the field's comparisons can tell.
func (s *Sink) readNumber(at fieldID, text []byte, kind Kind, line int64, exact bool) *value.Number {
	if n := s.certainNumber(at, text, kind, exact); n != nil {
		return n
	}
	first, second, mark := &s.numbers[0], &s.numbers[1], s.markOf(at, kind)
	switch ok, other := first.Parse(text, mark), second.Parse(text, mark.Other()); {
	case ok && other:
		s.ambiguous(at, text, line)
		return first
	case ok:
		s.settleDecimal(at, text, mark, line)
		return first
	case other:
		s.settleDecimal(at, text, mark.Other(), line)
		return second
	}
	return nil
}

// certainNumber is readNumber for a number that settles nothing. For any other it returns nil.
func (s *Sink) certainNumber(at fieldID, text []byte, kind Kind, exact bool) *value.Number {
	first, second := &s.numbers[0], &s.numbers[1]
	mark, u := s.markOf(at, kind), s.state.usage(at)&ofNumbers
	shown := u&showed(mark) != 0
	differs := func(c comparison) bool {
		return c.holds(&operand{text: text, number: first}) != c.holds(&operand{text: text, number: second})
	}
	switch {
	case !first.Parse(text, mark):
	case kind == Typed, !first.Marked, s.plan.Decimal != 0, shown && (!first.Threes || u == showed(mark)|reliedOn):
		return first
	case !second.Parse(text, mark.Other()):
		if shown {
			return first
		}
	case !exact && !slices.ContainsFunc(s.plan.fields[at].comparisons, differs):
		return first
	}
	return nil
}

// settleDecimal notes a number that can be read with only the given mark.
func (s *Sink) settleDecimal(at fieldID, text []byte, mark value.Mark, line int64) {
	if s.plan.Decimal != 0 || s.state.usage(at)&showed(mark) != 0 {
		return
	}
	s.state.addUsage(at, showed(mark))
	u := s.state.usage(at)
	misread := u&reliedOn != 0 && u&showedComma != 0 // a point alone is what was assumed
	switch {
	case misread && s.block.before.usage(at)&reliedOn != 0:
		s.Failf(line, "the number %s in field %q is ambiguous: earlier ones, like 1.250 or 1,250, were read with the other decimal mark; give --decimal point or --decimal comma",
			Quote(text), s.plan.fields[at].name)
	case misread || s.ambiguity != nil:
		s.hindsight().addUsage(at, u&showedBoth)
	}
}

// ambiguous handles a number such as 1,234, whose reading matters.
func (s *Sink) ambiguous(at fieldID, text []byte, line int64) {
	switch marks := s.state.usage(at) & showedBoth; {
	case marks == showedPoint, marks == showedComma, marks == 0 && !s.CommaLikely && bytes.IndexByte(text, ',') < 0:
		s.state.addUsage(at, reliedOn)
	case s.ambiguity == nil:
		s.ambiguity, s.certain = AmbiguousNumber(line, s.plan.fields[at].name, text), len(s.block.Lines)
	}
}

// AmbiguousNumber describes a number whose decimal mark is unknown.
func AmbiguousNumber(line int64, field string, text []byte) *Problem {
	return Problemf(line, "the number %s in field %q is ambiguous: its mark may start decimals or group thousands; give --decimal point or --decimal comma", Quote(text), field)
}
