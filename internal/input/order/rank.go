package order

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A tieBreak orders two keys of equal rank. It is nil if ranks are exact.
type tieBreak func(a, b []byte) int

// rank fills the entries. The keys must all be times, all numbers or all text,
// since a mixture has no order that anyone would expect.
func (s *Sorter) rank() (tie tieBreak, warning string, _ *observe.Problem) {
	for event := range s.entries {
		s.entries[event].event = event
	}
	switch {
	case !s.state.SortsByTime(s.plan):
	case s.plan.Timed, s.plan.Layout == nil && s.hasDuration():
		warning, problem := s.rankAsRead()
		return nil, warning, problem
	case s.plan.Layout != nil:
		warning, problem := s.rankTimes()
		return nil, warning, problem
	}
	var n value.Number
	for event := range s.entries {
		key := s.key(event)
		_, dayFirst := s.parseTime(key, value.DayFirst)
		_, monthFirst := s.parseTime(key, value.MonthFirst)
		switch {
		case dayFirst != value.Unreadable || monthFirst != value.Unreadable:
			warning, problem := s.rankTimes()
			return nil, warning, problem
		case n.Parse(key, value.Point) || n.Parse(key, value.Comma):
			tie, problem := s.rankNumbers(event)
			return tie, "", problem
		}
	}
	if len(s.entries) > 0 && observe.IsTimeName(s.plan.SortBy) {
		return nil, "", s.notTime(0)
	}
	return bytes.Compare, s.rankTexts(), nil
}

func (s *Sorter) rankTexts() (warning string) {
	for event := range s.entries {
		var head [16]byte
		key, e := s.key(event), &s.entries[event]
		copy(head[:], key)
		e.major = int64(binary.BigEndian.Uint64(head[:])) ^ math.MinInt64
		e.minor = int64(binary.BigEndian.Uint64(head[8:])) ^ math.MinInt64
		if warning == "" && bytes.ContainsAny(key, "0123456789") {
			warning = fmt.Sprintf("values of %q such as %s are neither times nor numbers, so they are sorted as text, with 10 before 9",
				s.plan.SortBy, observe.Quote(key))
		}
	}
	return warning
}

// decimalMark returns the mark that was given, or the one that the telling numbers
// agree on. Without any it is the point, unless a comma makes one ambiguous.
func (s *Sorter) decimalMark() (value.Mark, *observe.Problem) {
	var n value.Number
	var points, commas bool
	either, withComma := -1, -1 // the first numbers that can be read in two ways
	for event := 0; s.plan.Decimal == 0 && event < len(s.entries); event++ {
		key := s.key(event)
		point := n.Parse(key, value.Point)
		if point && !n.Marked {
			continue
		}
		comma := n.Parse(key, value.Comma)
		points, commas = points || point && !comma, commas || comma && !point
		if point && comma && either < 0 {
			either = event
		}
		if point && comma && withComma < 0 && bytes.IndexByte(key, ',') >= 0 {
			withComma = event
		}
	}
	ambiguous := -1
	switch {
	case points && commas:
		ambiguous = either
	case commas:
		return value.Comma, nil
	case !points:
		ambiguous = withComma
	}
	if ambiguous >= 0 {
		return 0, observe.AmbiguousNumber(s.lines[ambiguous], s.plan.SortBy, s.key(ambiguous))
	}
	return cmp.Or(s.plan.Decimal, value.Point), nil
}

func (s *Sorter) rankNumbers(example int) (tie tieBreak, _ *observe.Problem) {
	mark, problem := s.decimalMark()
	if problem != nil {
		return nil, problem
	}
	var n, m value.Number
	parse := func(n *value.Number, key []byte) bool { return n.Parse(key, mark) || n.Parse(key, mark.Other()) }
	for event := range s.entries {
		if !parse(&n, s.key(event)) {
			return nil, observe.Problemf(s.lines[event], "cannot sort by %q: %s is not a number, as %s on line %d is; correct one of them",
				s.plan.SortBy, observe.Quote(s.key(event)), observe.Quote(s.key(example)), s.lines[example])
		}
		e, exact := &s.entries[event], false
		e.major, e.minor, exact = n.Rank()
		if !exact && tie == nil {
			tie = func(a, b []byte) int {
				parse(&n, a)
				parse(&m, b)
				return n.Compare(&m)
			}
		}
	}
	return tie, nil
}
