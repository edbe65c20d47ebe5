package order

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// parseTime uses the plan's layout only on the field that it is for.
func (s *Sorter) parseTime(key []byte, order value.DateOrder) (value.Instant, value.Reading) {
	if s.state.SortsByTime(s.plan) {
		return s.plan.ParseTime(key, order)
	}
	return value.ParseTime(key, order)
}

func (s *Sorter) notTime(event int) *observe.Problem {
	wayOut := "write it like 2024-01-31T14:30:00+01:00, or check --date-order"
	if s.plan.Layout != nil {
		wayOut = "correct it, or --time-format"
	}
	return observe.Problemf(s.lines[event], "cannot sort by %q: %s is not a time that can be read; %s", s.plan.SortBy, observe.Quote(s.key(event)), wayOut)
}

// dateOrder returns the order that was given, or the one that the first telling
// date has. Without either, it returns the first date that needs one, or -1.
func (s *Sorter) dateOrder() (order value.DateOrder, ambiguous int) {
	ambiguous = -1
	for event := 0; s.plan.DateOrder == 0 && event < len(s.entries); event++ {
		_, dayFirst := s.parseTime(s.key(event), value.DayFirst)
		if dayFirst == value.Whole {
			continue
		}
		switch _, monthFirst := s.parseTime(s.key(event), value.MonthFirst); {
		case dayFirst == value.Ordered && monthFirst != value.Ordered:
			return value.DayFirst, -1
		case dayFirst != value.Ordered && monthFirst == value.Ordered:
			return value.MonthFirst, -1
		case dayFirst == value.Ordered && ambiguous < 0:
			ambiguous = event
		}
	}
	return s.plan.DateOrder, ambiguous
}

func (s *Sorter) rankTimes() (warning string, _ *observe.Problem) {
	order, ambiguous := s.dateOrder()
	if ambiguous >= 0 {
		return "", observe.Problemf(s.lines[ambiguous], "cannot sort by %q: the date %s is ambiguous, as its day or its month may come first; give --date-order dmy or --date-order mdy%s",
			s.plan.SortBy, observe.Quote(s.key(ambiguous)), s.orYearFirst(ambiguous))
	}
	var first value.Reading
	for event := range s.entries {
		t, reading := s.parseTime(s.key(event), order)
		if reading == value.Ordered {
			reading = value.Whole
		}
		if event == 0 {
			first = reading
		}
		if reading == value.Unreadable || reading != first {
			return "", s.notTime(event)
		}
		s.entries[event].major, s.entries[event].minor = t.Seconds, t.Nanos
		// Here the order of day and month is known from the first date on.
		if nanos, fits := t.UnixNano(); fits && first == value.Whole && s.state.SortsByTime(s.plan) {
			s.times[event] = nanos
		}
	}
	switch first {
	case value.Yearless:
		warning = fmt.Sprintf("the dates in %q have no year, so they are sorted as if all were in one", s.plan.SortBy)
	case value.TimeOfDay:
		warning = s.oneDayWarning()
	default:
		if s.yearFirstDiffers() {
			warning = fmt.Sprintf("dates in %q such as %s are read with the year last, and have another order with the year first; give --date-order ymd, dmy or mdy",
				s.plan.SortBy, observe.Quote(s.key(0)))
		}
	}
	return warning, nil
}

func (s *Sorter) orYearFirst(event int) string {
	if value.YearMayLead(s.key(event)) {
		return ", or --date-order ymd if its year does"
	}
	return ""
}

// yearFirstDiffers reports whether the ranked dates can all be read with the year
// first, and are then in another order.
func (s *Sorter) yearFirstDiffers() bool {
	if s.plan.DateOrder != 0 || s.plan.Layout != nil && s.state.SortsByTime(s.plan) {
		return false
	}
	var readings [][2]value.Instant // as ranked, and with the year first
	for event, e := range s.entries {
		if !value.YearMayLead(s.key(event)) {
			return false
		}
		other, _ := value.ParseTime(s.key(event), value.YearFirst)
		readings = append(readings, [2]value.Instant{{Seconds: e.major, Nanos: e.minor}, other})
	}
	slices.SortFunc(readings, func(a, b [2]value.Instant) int { return a[0].Compare(b[0]) })
	return !slices.IsSortedFunc(readings, func(a, b [2]value.Instant) int { return a[1].Compare(b[1]) })
}

func (s *Sorter) oneDayWarning() string {
	return fmt.Sprintf("the times in %q have no date, so they are sorted as if all were on one day", s.plan.SortBy)
}

// rankAsRead ranks by the times that the events came with.
func (s *Sorter) rankAsRead() (warning string, _ *observe.Problem) {
	if i := slices.Index(s.times, event.NoTime); i >= 0 {
		return "", s.notTime(i)
	}
	for i, nanos := range s.times {
		s.entries[i].major = nanos
	}
	switch s.state.TimeForm() {
	case value.TimeOfDay:
		warning = s.oneDayWarning()
	case value.Yearless:
		first := s.firstDay()
		for i, day := range s.days {
			s.entries[i].major += int64((day-first+observe.DaysInYear)%observe.DaysInYear) * observe.NanosPerDay
		}
		warning = fmt.Sprintf("the dates in %q have no year, so they are sorted as if all were within a year from the day of %s",
			s.plan.SortBy, observe.Quote(s.key(slices.Index(s.days, first))))
	}
	return warning, nil
}

// firstDay returns the day after the longest stretch of the year without events.
func (s *Sorter) firstDay() (first int16) {
	days := slices.Compact(slices.Sorted(slices.Values(s.days)))
	var longest int16
	before := days[len(days)-1] - observe.DaysInYear
	for _, day := range days {
		if day-before > longest {
			first, longest = day, day-before
		}
		before = day
	}
	return first
}

// hasDuration reports whether some key is a duration such as 500ms.
func (s *Sorter) hasDuration() bool {
	for i := range s.entries {
		if _, is, _ := value.ParseDuration(s.key(i)); is {
			return true
		}
	}
	return false
}
