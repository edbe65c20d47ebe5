package order

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/message"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// parseTime uses the plan's layout only on the field that it is for.
func (r *ranking) parseTime(key []byte, order value.DateOrder) (value.Instant, value.Reading) {
	if r.isTime {
		return r.plan.ParseTime(key, order)
	}
	return value.ParseTime(key, order)
}

func (r *ranking) notTime(event int) *record.Problem {
	wayOut := message.Textf("write it like 2024-01-31T14:30:00+01:00, or check %s", option.DateOrder)
	if r.plan.Layout != nil {
		wayOut = message.Textf("correct it, or %s", option.TimeFormat)
	}
	return record.Problemf(r.events.Lines[event], "cannot sort by %q: %s is not a time that can be read; %s", r.name, record.Quote(r.key(event)), wayOut)
}

// dateOrder returns the order that was given, or the one that the first telling
// date has. Without either, it returns the first date that needs one, or -1.
func (r *ranking) dateOrder() (order value.DateOrder, ambiguous int) {
	ambiguous = -1
	for event := 0; r.plan.Order == 0 && event < len(r.entries); event++ {
		_, dayFirst := r.parseTime(r.key(event), value.DayFirst)
		if dayFirst == value.Whole {
			continue
		}
		switch _, monthFirst := r.parseTime(r.key(event), value.MonthFirst); {
		case dayFirst == value.Ordered && monthFirst != value.Ordered:
			return value.DayFirst, -1
		case dayFirst != value.Ordered && monthFirst == value.Ordered:
			return value.MonthFirst, -1
		case dayFirst == value.Ordered && ambiguous < 0:
			ambiguous = event
		}
	}
	return r.plan.Order, ambiguous
}

func (r *ranking) rankTimes() *record.Problem {
	order, ambiguous := r.dateOrder()
	if ambiguous >= 0 {
		return record.Problemf(r.events.Lines[ambiguous], "cannot sort by %q: the date %s is ambiguous, as its day or its month may come first; give %s dmy or %[3]s mdy%s",
			r.name, record.Quote(r.key(ambiguous)), option.DateOrder, r.orYearFirst(ambiguous))
	}
	var first value.Reading
	region := value.Region{Location: r.plan.Location}
	for event := range r.entries {
		t, reading := r.parseTime(r.key(event), order)
		if reading == value.Ordered {
			reading = value.Whole
		}
		if event == 0 {
			first = reading
		}
		if reading == value.Unreadable || reading != first {
			return r.notTime(event)
		}
		if first == value.Whole {
			t = r.place(&region, t, event)
		}
		r.entries[event].major, r.entries[event].minor = t.Seconds, t.Nanos
		// Here the order of day and month is known from the first date on.
		if nanos, fits := t.UnixNano(); fits && first == value.Whole && r.isTime {
			r.events.Times[event] = nanos
		}
	}
	switch first {
	case value.Yearless:
		r.warn("the dates in %q have no year, so they are sorted as if all were in one", r.name)
	case value.TimeOfDay:
		r.warnOfOneDay()
	default:
		if r.yearFirstDiffers() {
			r.warn("dates in %q such as %s are read with the year last, and have another order with the year first; give %s ymd, dmy or mdy",
				r.name, record.Quote(r.key(0)), option.DateOrder)
		}
	}
	return nil
}

// place gives a date its offset. In the hour that comes twice, it keeps the reading that the event came with.
func (r *ranking) place(region *value.Region, t value.Instant, event int) value.Instant {
	first, second, _ := region.Place(t)
	if nanos, _ := second.UnixNano(); r.isTime && r.events.Times[event] == nanos {
		return second
	}
	return first
}

func (r *ranking) orYearFirst(event int) message.Text {
	if value.YearMayLead(r.key(event)) {
		return message.Textf(", or %s ymd if its year does", option.DateOrder)
	}
	return message.Text{}
}

// yearFirstDiffers reports whether the ranked dates can all be read with the year
// first, and are then in another order.
func (r *ranking) yearFirstDiffers() bool {
	if r.plan.Order != 0 || r.plan.Layout != nil && r.isTime {
		return false
	}
	var readings [][2]value.Instant // as ranked, and with the year first
	for event, e := range r.entries {
		if !value.YearMayLead(r.key(event)) {
			return false
		}
		other, _ := value.ParseTime(r.key(event), value.YearFirst)
		readings = append(readings, [2]value.Instant{{Seconds: e.major, Nanos: e.minor}, other})
	}
	slices.SortFunc(readings, func(a, b [2]value.Instant) int { return a[0].Compare(b[0]) })
	return !slices.IsSortedFunc(readings, func(a, b [2]value.Instant) int { return a[1].Compare(b[1]) })
}

func (r *ranking) warnOfOneDay() {
	r.warn("the times in %q have no date, so they are sorted as if all were on one day", r.name)
}

// rankAsRead ranks by the times that the events came with.
func (r *ranking) rankAsRead() *record.Problem {
	if i := slices.Index(r.events.Times, event.NoTime); i >= 0 {
		return r.notTime(i)
	}
	for i, nanos := range r.events.Times {
		r.entries[i].major = nanos
	}
	switch r.state.TimeForm() {
	case value.TimeOfDay:
		r.warnOfOneDay()
	case value.Yearless:
		first := r.firstDay()
		for i, day := range r.days {
			r.entries[i].major += int64((day-first+observe.DaysInYear)%observe.DaysInYear) * observe.NanosPerDay
		}
		r.warn("the dates in %q have no year, so they are sorted as if all were within a year from the day of %s",
			r.name, record.Quote(r.key(slices.Index(r.days, first))))
	}
	return nil
}

// firstDay returns the day after the longest stretch of the year without events.
func (r *ranking) firstDay() (first int16) {
	days := slices.Compact(slices.Sorted(slices.Values(r.days)))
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
func (r *ranking) hasDuration() bool {
	for i := range r.entries {
		if _, is, _ := value.ParseDuration(r.key(i)); is {
			return true
		}
	}
	return false
}
