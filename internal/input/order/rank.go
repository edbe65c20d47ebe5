package order

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A ranking is the order of the events by one sort key.
type ranking struct {
	*Sorter
	// index is the key's place among the sort keys.
	index int
	name  string
	// isTime says that the key is the time field.
	isTime bool

	// entries are in the order of the input, until the sorter takes those of the first key.
	entries []entry
	// tie orders two keys whose entries are equal. It is nil if the entries are exact.
	tie      func(a, b []byte) int
	warnings []warning.Notice
}

func newRanking(s *Sorter, index int) *ranking {
	r := &ranking{Sorter: s, index: index, name: s.plan.SortBy[index], isTime: s.state.TimeKey(s.plan) == index}
	r.entries = make([]entry, len(s.events.Lines))
	for event := range r.entries {
		r.entries[event].event = event
	}
	return r
}

func (r *ranking) key(event int) []byte { return r.keys.At(event*len(r.plan.SortBy) + r.index) }

func (r *ranking) warn(format string, args ...any) {
	r.warnings = append(r.warnings, warning.Time.Warnf(format, args...))
}

func (r *ranking) compare(a, b entry) int {
	switch {
	case a.major != b.major:
		return cmp.Compare(a.major, b.major)
	case a.minor != b.minor:
		return cmp.Compare(a.minor, b.minor)
	case r.tie != nil && !bytes.Equal(r.key(a.event), r.key(b.event)):
		return r.tie(r.key(a.event), r.key(b.event))
	}
	return 0
}

// rank fills the entries. The keys must all be times, all numbers or all text,
// since a mixture has no order that anyone would expect.
func (r *ranking) rank() *record.Problem {
	switch {
	case !r.isTime:
	case r.plan.Timed, r.plan.Layout == nil && r.hasDuration():
		return r.rankAsRead()
	case r.plan.Layout != nil:
		return r.rankTimes()
	}
	var n value.Number
	for event := range r.entries {
		key := r.key(event)
		_, dayFirst := r.parseTime(key, value.DayFirst)
		_, monthFirst := r.parseTime(key, value.MonthFirst)
		switch {
		case dayFirst != value.Unreadable || monthFirst != value.Unreadable:
			return r.rankTimes()
		case n.Parse(key, value.Point) || n.Parse(key, value.Comma):
			return r.rankNumbers(event)
		}
	}
	if len(r.entries) > 0 && record.TimeRole.IsUsual(r.name) {
		return r.notTime(0)
	}
	r.rankTexts()
	return nil
}

func (r *ranking) rankTexts() {
	r.tie = bytes.Compare
	for event := range r.entries {
		var head [16]byte
		key, e := r.key(event), &r.entries[event]
		copy(head[:], key)
		e.major = int64(binary.BigEndian.Uint64(head[:])) ^ math.MinInt64
		e.minor = int64(binary.BigEndian.Uint64(head[8:])) ^ math.MinInt64
		if r.warnings == nil && bytes.ContainsAny(key, "0123456789") {
			r.warn("values of %q such as %s are neither times nor numbers, so they are sorted as text, with 10 before 9",
				r.name, record.Quote(key))
		}
	}
}

// decimalMark returns the mark that was given, or the one that the telling numbers
// agree on. Without any it is the point, unless a comma makes one ambiguous.
func (r *ranking) decimalMark() (value.Mark, *record.Problem) {
	var n value.Number
	var points, commas bool
	either, withComma := -1, -1 // the first numbers that can be read in two ways
	for event := 0; r.plan.Mark == 0 && event < len(r.entries); event++ {
		key := r.key(event)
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
		return 0, observe.AmbiguousNumber(r.events.Lines[ambiguous], r.name, r.key(ambiguous))
	}
	return cmp.Or(r.plan.Mark, value.Point), nil
}

func (r *ranking) rankNumbers(example int) *record.Problem {
	mark, problem := r.decimalMark()
	if problem != nil {
		return problem
	}
	var n, m value.Number
	parse := func(n *value.Number, key []byte) bool { return n.Parse(key, mark) || n.Parse(key, mark.Other()) }
	for event := range r.entries {
		if !parse(&n, r.key(event)) {
			return record.Problemf(r.events.Lines[event], "cannot sort by %q: %s is not a number, as %s on line %d is; correct one of them",
				r.name, record.Quote(r.key(event)), record.Quote(r.key(example)), r.events.Lines[example])
		}
		e, exact := &r.entries[event], false
		e.major, e.minor, exact = n.Rank()
		if !exact && r.tie == nil {
			r.tie = func(a, b []byte) int {
				parse(&n, a)
				parse(&m, b)
				return n.Compare(&m)
			}
		}
	}
	return nil
}
