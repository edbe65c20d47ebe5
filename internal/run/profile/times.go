package profile

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

var dateOrders = [...]struct {
	order value.DateOrder
	name  string
}{{value.DayFirst, "dmy"}, {value.MonthFirstUnlessDotted, "mdy"}, {value.YearFirst, "ymd"}}

// A timeRange keeps the range of a field's times for each order of day, month and year,
// since only the whole field may show which is meant.
type timeRange struct {
	byOrder [len(dateOrders)]extremes[value.Instant]
	// misfits counts the dates that each order cannot read.
	misfits [len(dateOrders)]int64
	// ambiguous is the first date that two orders read differently.
	ambiguous string
	// form is that of the first time. There is no telling how far a time of another form is from it.
	form value.Reading
	// These are for dates without a year: the day of the last, and the years that have passed.
	day, years int64
}

// add reports whether a text is a time.
func (r *timeRange) add(text []byte, c *observe.Conventions) bool {
	t, reading := c.ParseTime(text, c.Order)
	if reading == value.Unreadable && c.Layout != nil {
		t, reading = value.ParseTime(text, c.Order)
	}
	settled := c.Order != 0 || c.Layout != nil || reading != value.Ordered && !value.YearMayLead(text)
	if reading == value.Unreadable || !settled {
		return c.Order == 0 && r.addInEachOrder(text)
	}
	if reading.IsDate() {
		reading = value.Whole
	}
	if !r.takesForm(reading) {
		return false
	}
	if reading == value.Yearless {
		t = r.inItsYear(t)
	}
	for i := range r.byOrder {
		r.byOrder[i].add(t, text, value.Instant.Compare)
	}
	return true
}

func (r *timeRange) takesForm(form value.Reading) bool {
	if r.form == value.Unreadable {
		r.form = form
	}
	return r.form == form
}

// inItsYear takes a date that is half a year or more from the last one to be across New Year.
func (r *timeRange) inItsYear(t value.Instant) value.Instant {
	const secondsPerYear = observe.DaysInYear * observe.NanosPerDay / 1e9
	first := len(r.byOrder[0].leastText) == 0
	switch step := t.Day - r.day; {
	case step <= -observe.DaysInYear/2:
		r.years++
	case step >= observe.DaysInYear-31 && !first: // a late line of the old year
		r.years--
	}
	r.day = t.Day
	t.Seconds += r.years * secondsPerYear
	return t
}

func (r *timeRange) addInEachOrder(text []byte) bool {
	var readings [len(dateOrders)]value.Instant
	var fits [len(dateOrders)]bool
	first := -1
	for i, o := range dateOrders {
		t, reading := value.ParseTime(text, o.order)
		readings[i], fits[i] = t, reading.IsDate()
		if fits[i] && first < 0 {
			first = i
		}
	}
	if first < 0 || !r.takesForm(value.Whole) {
		return false
	}
	for i, t := range readings {
		if !fits[i] {
			r.misfits[i]++
			continue
		}
		r.byOrder[i].add(t, text, value.Instant.Compare)
		if r.ambiguous == "" && t != readings[first] {
			r.ambiguous = string(text)
		}
	}
	return true
}

func (r *timeRange) describe(f *Field) {
	fewest := slices.Min(r.misfits[:])
	var choices []string
	for i, o := range dateOrders {
		if r.misfits[i] == fewest {
			choices = append(choices, o.name)
		}
	}
	if r.ambiguous != "" {
		f.DateOrder = &Doubt{r.ambiguous, choices}
	}
	if fewest > 0 || r.ambiguous != "" && len(choices) > 1 {
		return
	}
	e := &r.byOrder[slices.Index(r.misfits[:], fewest)]
	f.Least, f.Greatest = e.texts()
	f.Span = &Span{time.Unix(e.least.Seconds, e.least.Nanos).UTC(), time.Unix(e.greatest.Seconds, e.greatest.Nanos).UTC(), r.form}
}
