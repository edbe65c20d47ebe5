package observe

import (
	"math"
	"math/bits"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A timeReader reads the values of the time field, which must all have one form.
//
// A Timed plan needs each time exactly. In any other plan, an event whose time is unclear has no time.
type timeReader struct {
	*draft
	numbers *numberReader
	zones   *zoneReader
	iso     value.ISOReader
	number  value.Number
}

// read returns the time of a clean text in nanoseconds since 1970, or why the text gives no time.
func (r *timeReader) read(text []byte, kind record.Kind) (int64, timeFault) {
	if r.plan.Layout != nil {
		t, reading := r.plan.Layout.Parse(text)
		return r.fromWritten(t, reading, text)
	}
	if t, ok := r.iso.Parse(text); ok && !r.plan.PlainPath { // certainISO gives up on such a time if it needs a zone
		return r.fromWritten(t, value.Whole, text)
	}
	if n := r.asNumber(text, kind); n != nil {
		return r.fromNumber(n)
	}
	switch nanos, isDuration, fits := value.ParseDuration(text); {
	case !isDuration:
		return r.fromSpelling(text)
	case !fits:
		return 0, outOfRange
	case !r.takesForm(value.Whole):
		return 0, otherForm
	default:
		return nanos, noFault
	}
}

// certain is the fast path of read for the usual times, which settle nothing. The text need not be clean.
func (r *timeReader) certain(text []byte) (int64, bool) {
	if nanos, ok := r.certainCount(text); ok {
		return nanos, true
	}
	return r.certainISO(text)
}

// certainCount is the fast path of read for a whole number, once the unit is settled.
func (r *timeReader) certainCount(text []byte) (int64, bool) {
	if !r.state.timeUnit.isDecimal() {
		return 0, false
	}
	count, ok := value.Digits(text)
	high, nanos := bits.Mul64(count, timeUnits[r.state.timeUnit].nanos)
	return int64(nanos), ok && high == 0 && nanos <= math.MaxInt64 && int64(nanos) >= r.state.leastTime
}

// certainISO is the fast path of read for a time in the usual ISO form, once the form is settled.
func (r *timeReader) certainISO(text []byte) (int64, bool) {
	t, ok := r.iso.Parse(text)
	nanos, fits := t.UnixNano()
	return nanos, ok && fits && r.plan.Layout == nil && (r.plan.Location == nil || t.Offset.Known) && (!r.plan.Timed || r.state.timeForm == value.Whole && r.state.zoneSorts&sortOf(t) != 0)
}

// takesForm reports whether a time may have the given form. The first exact time sets the form for
// all times, since there is no telling how far a date without a year is from a date with one.
func (r *timeReader) takesForm(form value.Reading) bool {
	if r.plan.Timed && r.state.timeForm == value.Unreadable {
		r.state.timeForm = form
	}
	return r.state.timeForm == form || !r.plan.Timed
}

// fromWritten is fromInstant for a time that may lack its offset.
func (r *timeReader) fromWritten(t value.Instant, reading value.Reading, text []byte) (int64, timeFault) {
	if r.plan.Timed && reading != value.Unreadable {
		r.zones.compare(t, text)
	}
	if r.plan.Location == nil || !reading.IsDate() {
		return r.fromInstant(t, reading)
	}
	t, occurrence := r.zones.advance(t)
	if r.plan.Timed || r.plan.Sorts() {
		r.zones.warn(occurrence, r.state.fields[record.TimeRole], text)
	}
	return r.fromInstant(t, reading)
}

func (r *timeReader) fromInstant(t value.Instant, reading value.Reading) (int64, timeFault) {
	if reading == value.Ordered {
		reading = value.Whole
	}
	nanos, fits := t.UnixNano()
	switch {
	case reading == value.Unreadable, reading == value.TimeOfDay && !r.plan.Timed:
		return 0, unreadable
	case !fits:
		return 0, outOfRange
	case !r.takesForm(reading):
		return 0, otherForm
	case reading == value.Yearless && r.plan.Timed:
		r.block.Days = append(r.block.Days, int16(t.Day))
		return t.SinceDay(), noFault
	}
	return nanos, noFault
}

func (r *timeReader) asNumber(text []byte, kind record.Kind) *value.Number {
	if r.plan.Timed {
		return r.numbers.read(r.state.fields[record.TimeRole], text, kind, whole)
	}
	if r.number.Parse(text, value.Point) || r.number.Parse(text, value.Comma) {
		return &r.number
	}
	return nil
}

// fromNumber reads a count of seconds or of a smaller unit. The size of the
// first count sets the unit for all counts, so that their order is kept.
func (r *timeReader) fromNumber(n *value.Number) (int64, timeFault) {
	unit, least := r.state.timeUnit, r.state.leastTime
	if unit == 0 {
		unit = r.plan.unit
	}
	if unit == 0 {
		unit = largestUnit(n)
		if unit != seconds && r.plan.Timed {
			least = earliestEpoch
		}
	}
	nanos, fits := unit.toNanos(n)
	switch {
	case unit == 0 || !fits || least != 0 && nanos < least:
		return 0, wrongUnit
	case !r.takesForm(value.Whole):
		return 0, otherForm
	}
	if r.state.timeUnit == 0 && r.plan.unit == 0 {
		r.state.likelyUnit = unit.lookalike(nanos)
	}
	r.state.timeUnit, r.state.leastTime = unit, least
	return nanos, noFault
}

// fromSpelling lets the first date that can be read in only one way settle the
// order of day and month.
func (r *timeReader) fromSpelling(text []byte) (int64, timeFault) {
	t, reading := value.ParseTime(text, r.state.dateOrder)
	yearMayLead := r.plan.Timed && value.YearMayLead(text)
	if r.state.dateOrder != 0 || reading != value.Unreadable && reading != value.Ordered && !yearMayLead {
		return r.fromWritten(t, reading, text)
	}
	monthFirst := value.MonthFirst
	if r.plan.Timed { // dates with dots may have been read already
		monthFirst = value.MonthFirstUnlessDotted
	}
	switch other, otherReading := value.ParseTime(text, monthFirst); {
	case reading != value.Unreadable && otherReading != value.Unreadable:
		return r.leaveUndecided(t, other, text)
	case reading != value.Unreadable && yearMayLead:
		return 0, ambiguous
	case reading != value.Unreadable:
		r.settleOrder(value.DayFirst)
	case otherReading != value.Unreadable:
		r.settleOrder(monthFirst)
		return r.fromWritten(other, otherReading, text)
	}
	return r.fromWritten(t, reading, text)
}

func (r *timeReader) settleOrder(order value.DateOrder) {
	r.state.dateOrder = order
	if r.hindsight.inDoubt() {
		r.hindsight.revise().dateOrder = order
	}
}

func (r *timeReader) leaveUndecided(dayFirst, monthFirst value.Instant, text []byte) (int64, timeFault) {
	dayFirst, dayFirstCertain := r.zones.certain(dayFirst)
	monthFirst, monthFirstCertain := r.zones.certain(monthFirst)
	other, fits := monthFirst.UnixNano()
	if !r.plan.Timed || !fits {
		return 0, ambiguous
	}
	if !dayFirstCertain || !monthFirstCertain { // the next time may depend on this time, so this time cannot be corrected afterwards
		r.hindsight.raiseDoubt(r.describe(ambiguous, text), r.event)
	}
	nanos, fault := r.fromInstant(dayFirst, value.Whole)
	if u := &r.block.Undecided; fault == noFault {
		u.dates = append(u.dates, undecidedDate{r.event, other})
		if u.problem == nil {
			u.problem = r.describe(ambiguous, text)
		}
	}
	return nanos, fault
}
