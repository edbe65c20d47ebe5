package observe

import (
	"cmp"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A momentReader reads the operands that are times, durations or times of day.
type momentReader struct {
	*draft
	dates   *dateReader
	numbers *numberReader
	zones   *zoneReader

	probe   value.Number
	instant value.Instant
	value   expr.Value
}

var (
	notAMoment    = warning.Time.Cause("value", "taken as missing for not being the time or duration that a term needs")
	borrowedUnit  = warning.Time.Cause("number", "taken in the unit of the time field, for lack of a unit of its own (write one, as in took * 1ms),")
	counterAsDate = warning.Time.Cause("number", "taken as a date before 1990 for its time of day or its weekday (if that is right, give %s)", option.TimeUnit)
	acrossYear    = warning.Time.Cause("date", "without a year, read in a term as if all were in one leap year, so a distance across New Year or February may be wrong,")
)

// certain is the fast path of read, for the usual times and durations. For any other text the result is missing.
func (r *momentReader) certain(o *operand, text []byte, isTimeField bool) expr.Number {
	if t := r.dates.certain(text); t != nil {
		return r.ofInstant(o, *t)
	}
	if r.plan.Layout != nil {
		return expr.Number{}
	}
	if count, ok := value.Digits(text); ok && isTimeField && r.state.timeUnit != 0 && int64(count) >= 0 {
		if n := expr.Int(int64(count)); !r.isCounter(o, n, r.state.timeUnit) {
			return r.ofCount(o, n, r.state.timeUnit)
		}
	}
	return r.duration(o, text)
}

// read returns the operand for a value that is not empty.
func (r *momentReader) read(o *operand, d *datum) expr.Number {
	text := d.clean()
	if t := r.dates.certain(text); t != nil {
		return r.ofInstant(o, *t)
	}
	t, reading := r.plan.ParseTime(text, 0)
	if reading == value.Unreadable {
		if r.probe.Parse(text, value.Point) || r.probe.Parse(text, value.Comma) {
			return r.readCount(o, d)
		}
		if n := r.duration(o, text); n.IsKnown() {
			return n
		}
		t, reading = value.ParseTime(text, 0) // the layout may be for another field
	}
	if reading == value.Yearless || reading == value.TimeOfDay {
		return r.readPartial(o, d, t, reading)
	}
	readings := r.dates.possibleReadings(o.at, text)
	if len(readings) == 0 {
		return r.object(o, d)
	}
	r.dates.place(o.at, text, readings)
	n := r.ofInstant(o, readings[0])
	for _, other := range readings[1:] {
		if r.ofInstant(o, other).Compare(n) != 0 {
			r.dates.doubtOrder(o.at, text)
		}
	}
	return n
}

// duration returns a missing number unless the text is a duration. A duration may be added to a
// time of day, but has no weekday.
func (r *momentReader) duration(o *operand, text []byte) expr.Number {
	if nanos, _, fits := value.ParseDuration(text); fits && o.Op == grammar.FieldTerm {
		return expr.Int(nanos)
	}
	return expr.Number{}
}

// ofInstant returns the operand for an instant, in the local time of Zone if Zone is given.
func (r *momentReader) ofInstant(o *operand, t value.Instant) expr.Number {
	return r.asWritten(o, r.zones.Show(t))
}

func (r *momentReader) asWritten(o *operand, t value.Instant) expr.Number {
	r.instant = t
	r.value.Time = &r.instant
	return o.number(&r.value)
}

func (r *momentReader) ofNanos(o *operand, nanos int64, east int32) expr.Number {
	t := time.Unix(0, nanos)
	return r.ofInstant(o, value.Instant{Seconds: t.Unix(), Nanos: int64(t.Nanosecond()), Offset: value.Offset{East: east, Known: true}})
}

// ofCount returns the operand for a count of units. The result is missing if the operand needs
// a date, and the count is out of the range of dates.
func (r *momentReader) ofCount(o *operand, count expr.Number, unit timeUnit) expr.Number {
	nanos := unit.exactNanos(count)
	if !o.needsLocalTime() {
		return nanos
	}
	if truncated, fits := nanos.Truncated(); fits {
		return r.ofNanos(o, truncated, 0)
	}
	return expr.Number{}
}

// isCounter reports whether a number is asked for its time of day or its weekday, but seems not to count from 1970.
func (r *momentReader) isCounter(o *operand, count expr.Number, unit timeUnit) bool {
	return o.needsLocalTime() && r.plan.unit == 0 && count.Compare(expr.Int(earliestEpoch/int64(timeUnits[unit].nanos))) < 0
}

// readCount reads a bare number.
func (r *momentReader) readCount(o *operand, d *datum) expr.Number {
	count := r.numbers.read(o.at, d.clean(), d.Kind, whole)
	unit := r.unitOf(o, count, d)
	if unit == 0 {
		r.objectToBare(o, d)
		return expr.Number{}
	}
	n := r.ofCount(o, expr.FromDecimal(count), unit)
	switch {
	case n.IsMissing():
		return r.object(o, d)
	case d.Kind != record.Nanos && r.isCounter(o, expr.FromDecimal(count), unit):
		r.count(counterAsDate, o.at, d.clean())
	}
	return n
}

// unitOf returns the unit of a number, or 0 if that would be a guess. The size of a number shows
// the unit of a date, but not the unit of a duration: 700000000 may be 1992, or 0.7 seconds.
func (r *momentReader) unitOf(o *operand, count *value.Number, d *datum) timeUnit {
	switch isTimeField, given := r.dates.isTimeField(o.at), r.plan.unit; {
	case isTimeField:
		return cmp.Or(r.state.timeUnit, given, largestUnit(count))
	case d.Kind == record.Nanos, expr.FromDecimal(count).Sign() == 0 && !o.needsLocalTime():
		return finestUnit
	case given != 0:
		if nanos, _ := given.toNanos(count); r.state.timeUnit != 0 && nanos < earliestEpoch {
			r.count(borrowedUnit, o.at, d.clean())
		}
		return given
	case o.needsLocalTime():
		if nanos, fits := largestUnit(count).toNanos(count); fits && nanos >= earliestEpoch {
			return largestUnit(count)
		}
	}
	return 0
}

// readPartial reads a date without its year, or a time without its date. Zone applies to neither.
func (r *momentReader) readPartial(o *operand, d *datum, t value.Instant, reading value.Reading) expr.Number {
	if o.Op == grammar.Weekday || o.needsYear && reading == value.Yearless {
		return r.object(o, d)
	}
	if reading == value.Yearless && o.Reading == grammar.AsTime {
		season, before := hadEarlyDate, r.state.usage(o.at)
		if t.Day > leapDay {
			season = hadLateDate
		}
		r.state.addUsage(o.at, season)
		if before&season == 0 && before&(hadEarlyDate|hadLateDate) != 0 {
			r.count(acrossYear, o.at, d.clean())
		}
	}
	return r.asWritten(o, t)
}

// object warns or fails, because a value is not what the operand needs. The result is missing.
func (r *momentReader) object(o *operand, d *datum) expr.Number {
	needed := "a time or a duration, such as 2024-01-31T14:30:00Z or 250ms"
	switch {
	case o.needsYear:
		needed = "a whole date"
	case o.Reading == grammar.AsTimeOfDay:
		needed = "a time"
	}
	switch text := d.clean(); {
	case !d.firstObjection():
	case r.lenient || value.IsPlaceholder(text):
		r.count(notAMoment, o.at, text)
	default:
		r.failf("field %q is read as %s, but %s is not one; correct it, check %s, describe it with %s, or give %s to take it as missing",
			o.Field, needed, record.Quote(text), option.DateOrder, option.TimeFormat, option.Lenient)
	}
	return expr.Number{}
}

// objectToBare fails even with Lenient: all the values of the field are like this one, so no comparison would ever hold.
func (r *momentReader) objectToBare(o *operand, d *datum) {
	if o.needsLocalTime() {
		r.failf("field %q is read as a time, but %s has no unit; give it with %s, or describe the time with %s",
			o.Field, record.Quote(d.clean()), option.TimeUnit, option.TimeFormat)
		return
	}
	r.failf("field %q is read as a time or a duration, but %s has no unit; write the unit in the formula, as in %s * 1ms, or give %s",
		o.Field, record.Quote(d.clean()), grammar.Observation{Name: o.Field}, option.TimeUnit)
}
