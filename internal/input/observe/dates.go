package observe

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A dateReader reads the values that are compared with a time. Each field shows its own order
// of day and month. A time that it returns is valid until the next call.
type dateReader struct {
	*draft
	values *valueTable
	zones  *zoneReader

	iso      value.ISOReader
	readings [len(possibleOrders)]value.Instant
	number   value.Number
}

var possibleOrders = [...]struct {
	order    value.DateOrder
	ruledOut usage
}{{value.DayFirst, notDayFirst}, {value.MonthFirstUnlessDotted, notMonthFirst}, {value.YearFirst, notYearFirst}}

var notATime = warning.Time.Cause("value", "taken as missing for not being a time")

// certain is the fast path of read for a time in the usual ISO form. For any other text it returns nil.
func (r *dateReader) certain(text []byte) *value.Instant {
	t, ok := r.iso.Parse(text)
	if ok && r.plan.Location != nil {
		t, ok = r.zones.certain(t)
	}
	if !ok || r.plan.Layout != nil || r.plan.PlainPath {
		return nil
	}
	r.readings[0] = t
	return &r.readings[0]
}

// read returns the time that a text spells, or nil. If the text can be read in several ways,
// the field's tests get the same results from each.
func (r *dateReader) read(at FieldID, text []byte) *value.Instant {
	if t := r.certain(text); t != nil {
		return t
	}
	readings := r.possibleReadings(at, text)
	if len(readings) == 0 {
		return nil
	}
	r.place(at, text, readings)
	r.checkReadings(at, text, readings)
	return &readings[0]
}

// object warns or fails, because a value that must be a time is not a time.
func (r *dateReader) object(at FieldID, text []byte) {
	switch f := &r.plan.Wanted[at]; {
	case value.IsPlaceholder(text), r.lenient:
		r.count(notATime, at, text)
	default:
		r.failf("field %q is compared with a time, but %s is not a whole date; correct it, check %s, describe it with %s or %s, or give %s to let such comparisons be false",
			f.Name, record.Quote(text), option.DateOrder, option.TimeFormat, option.TimeUnit, option.Lenient)
	}
}

// place gives the readings of a field's date their offset, if they have none.
func (r *dateReader) place(at FieldID, text []byte, readings []value.Instant) {
	place, isOwn := r.zones.placeNear, r.isTimeField(at)
	if isOwn {
		place = r.zones.place
	}
	isCounted := isOwn && (r.plan.Timed || r.plan.Sorts()) // the time reader warns of it
	for i := range readings {
		var occurrence value.Occurrence
		readings[i], occurrence = place(readings[i])
		if i == 0 && !isCounted {
			r.zones.warn(occurrence, at, text)
		}
	}
}

// isTimeField reports whether a field that the record has gives the event its time. Where is
// tested before the time field is detected, so until then a field of Where counts if its name is usual for a time.
func (r *dateReader) isTimeField(at FieldID) bool {
	if player := r.state.fields[record.TimeRole]; player != 0 {
		return r.values.comesFrom(player, r.values.get(at))
	}
	f := &r.plan.Wanted[at]
	return f.Filters && len(r.plan.candidates[record.TimeRole]) > 0 && record.TimeRole.IsUsual(f.Name)
}

// possibleReadings returns the times that a text may stand for, and rules out the orders that do not fit it.
func (r *dateReader) possibleReadings(at FieldID, text []byte) []value.Instant {
	found := r.readings[:0]
	if r.plan.Layout != nil {
		if t, reading := r.plan.Layout.Parse(text); reading.IsDate() {
			return append(found, t)
		}
	}
	if t, ok := r.sinceEpoch(text); ok {
		return append(found, t)
	}
	t, reading := value.ParseTime(text, r.plan.Order)
	if reading.IsDate() && (r.plan.Order != 0 || reading == value.Whole && !value.YearMayLead(text)) {
		return append(found, t)
	} else if r.plan.Order != 0 {
		return nil
	}
	var unfit usage
	for _, possible := range possibleOrders {
		if t, reading := value.ParseTime(text, possible.order); !reading.IsDate() {
			unfit |= possible.ruledOut
		} else if r.state.usage(at)&possible.ruledOut == 0 {
			found = append(found, t)
		}
	}
	if len(found) > 0 && unfit&^r.state.usage(at) != 0 {
		r.state.addUsage(at, unfit)
		if r.hindsight.inDoubt() {
			r.hindsight.revise().addUsage(at, r.state.usage(at)&ofOrders)
		}
	}
	return found
}

// sinceEpoch reads a number as a time. Unless the unit is given, the number's size must show it.
func (r *dateReader) sinceEpoch(text []byte) (value.Instant, bool) {
	isNumber := r.number.Parse(text, value.Point)
	for unit := seconds; isNumber && unit <= max(finestUnit, r.plan.unit); unit++ {
		nanos, fits := unit.toNanos(&r.number)
		if fits && (r.plan.unit == unit || r.plan.unit == 0 && nanos >= earliestEpoch) {
			t := time.Unix(0, nanos)
			return value.Instant{Seconds: t.Unix(), Nanos: int64(t.Nanosecond()), Offset: value.Offset{Known: true}}, true
		}
	}
	return value.Instant{}, false
}

// checkReadings raises a doubt if the readings of a date give a test different results.
func (r *dateReader) checkReadings(at FieldID, text []byte, readings []value.Instant) {
	for i := 1; i < len(readings) && !r.hindsight.inDoubt(); i++ {
		if r.plan.Wanted[at].Tests.TellsApart(&expr.Value{Text: text, Time: &readings[0]}, &expr.Value{Text: text, Time: &readings[i]}) {
			r.doubtOrder(at, text)
		}
	}
}

func (r *dateReader) doubtOrder(at FieldID, text []byte) {
	if !r.hindsight.inDoubt() {
		problem := record.Problemf(r.line, "the date %s in field %q is ambiguous; give %s dmy, mdy or ymd", record.Quote(text), r.plan.Wanted[at].Name, option.DateOrder)
		r.hindsight.raiseDoubt(problem, r.event)
	}
}
