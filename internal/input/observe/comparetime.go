package observe

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A field that is compared with a time settles its own order of day and month, as
// it does its decimal mark.
var dateOrders = [...]struct {
	order    value.DateOrder
	ruledOut usage
}{{value.DayFirst, notDayFirst}, {value.MonthFirstUnlessDotted, notMonthFirst}, {value.YearFirst, notYearFirst}}

func isDate(r value.Reading) bool { return r == value.Whole || r == value.Ordered }

// comparedTime returns the time that a field of the current record spells, or nil.
// It need only be right as far as the field's comparisons can tell.
func (s *Sink) comparedTime(at fieldID, line int64) *value.Instant {
	f, text := &s.plan.fields[at], s.values[at].text
	readings := s.readings(at, text)
	switch {
	case len(readings) > 0:
		s.checkReadings(f, text, readings, line)
		return &readings[0]
	case !slices.ContainsFunc(f.comparisons, func(c comparison) bool { return c.needsTime }):
	case value.IsPlaceholder(text), s.plan.Lenient:
		s.countIn(f, warning.Time, "value%s taken as missing for not being a time", line, text)
	default:
		s.Failf(line, "field %q is compared with a time, but %s is not a whole date; correct it, check --date-order, describe it with --time-format or --time-unit, or give --lenient to let such comparisons be false",
			f.name, Quote(text))
	}
	return nil
}

// readings returns the times that text may stand for, and rules out the orders that do not fit it.
func (s *Sink) readings(at fieldID, text []byte) []value.Instant {
	found := s.instants[:0]
	if s.plan.Layout != nil {
		if t, reading := s.plan.Layout.Parse(text); isDate(reading) {
			return append(found, t)
		}
	}
	if t, ok := s.sinceEpoch(text); ok {
		return append(found, t)
	}
	t, reading := value.ParseTime(text, s.plan.DateOrder)
	if isDate(reading) && (s.plan.DateOrder != 0 || reading == value.Whole && !value.YearMayLead(text)) {
		return append(found, t)
	} else if s.plan.DateOrder != 0 {
		return nil
	}
	var unfit usage
	for _, d := range dateOrders {
		if t, reading := value.ParseTime(text, d.order); !isDate(reading) {
			unfit |= d.ruledOut
		} else if s.state.usage(at)&d.ruledOut == 0 {
			found = append(found, t)
		}
	}
	if len(found) > 0 && unfit&^s.state.usage(at) != 0 {
		s.state.addUsage(at, unfit)
		if s.ambiguity != nil {
			s.hindsight().addUsage(at, s.state.usage(at)&^ofNumbers)
		}
	}
	return found
}

// sinceEpoch reads a number as a time. Without --time-unit, its size must show its unit.
func (s *Sink) sinceEpoch(text []byte) (value.Instant, bool) {
	n := &s.itemNumber
	for scale := len(unitFlags) - 1; scale > 0 && n.Parse(text, value.Point); scale -= 3 {
		nanos, fits := n.Scaled(scale - 1)
		if fits && (s.plan.TimeUnit == unitFlags[scale] || s.plan.TimeUnit == "" && nanos >= earliestEpoch) {
			t := time.Unix(0, nanos)
			return value.Instant{Seconds: t.Unix(), Nanos: int64(t.Nanosecond())}, true
		}
	}
	return value.Instant{}, false
}

// checkReadings objects if a comparison tells the readings of a date apart.
func (s *Sink) checkReadings(f *field, text []byte, readings []value.Instant, line int64) {
	for i := 1; i < len(readings) && s.ambiguity == nil; i++ {
		differs := func(c comparison) bool {
			return c.holds(&operand{text: text, time: &readings[0]}) != c.holds(&operand{text: text, time: &readings[i]})
		}
		if slices.ContainsFunc(f.comparisons, differs) {
			s.ambiguity = Problemf(line, "the date %s in field %q is ambiguous; give --date-order dmy, mdy or ymd", Quote(text), f.name)
			s.certain = len(s.block.Lines)
		}
	}
}
