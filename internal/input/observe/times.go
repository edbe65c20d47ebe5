package observe

import (
	"math"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A Timed plan needs each time exactly, and refuses a record without one. Any
// other takes what it can read for certain, and NoTime for the rest.

// The units of a numeric time, by State.timeScale.
var (
	nanosPer  = [...]uint64{1: 1, 4: 1e3, 7: 1e6, 10: 1e9}
	unitFlags = [...]string{1: "ns", 4: "us", 7: "ms", 10: "s"}
	unitNames = [...]string{1: "nanoseconds", 4: "microseconds", 7: "milliseconds", 10: "seconds"}
)

// earliestEpoch is 1990. A number that is too large for seconds, and too small for
// a later date in a finer unit, does not show its unit.
const earliestEpoch = 631152000e9

// IsTimeUnit reports whether Settings.TimeUnit may be unit.
func IsTimeUnit(unit string) bool { return slices.Contains(unitFlags[:], unit) }

// sortKeyIsTime judges by the first record whether the SortBy field is one of
// times. A number may just as well be a counter.
func (s *Sink) sortKeyIsTime() bool {
	p, key, n := s.plan, s.sortKey, &s.numbers[0]
	_, dayFirst := p.ParseTime(key, value.DayFirst)
	_, monthFirst := p.ParseTime(key, value.MonthFirst)
	if IsTimeName(p.SortBy) || dayFirst != value.Unreadable || monthFirst != value.Unreadable {
		return true
	}
	_, duration, _ := value.ParseDuration(key)
	return s.state.fields[timeRole] == 0 && (p.Timed && duration || p.TimeUnit != "" && (n.Parse(key, value.Point) || n.Parse(key, value.Comma)))
}

// ParseTime reads a date or a time of day, in the plan's layout if it has one.
func (p *Plan) ParseTime(text []byte, order value.DateOrder) (value.Instant, value.Reading) {
	if p.Layout != nil {
		return p.Layout.Parse(text)
	}
	return value.ParseTime(text, order)
}

// findTime records the time of the event that is about to be added, and is false
// if the record should have one and has not.
func (s *Sink) findTime(r *Record) bool {
	at, parts := s.state.fields[timeRole], s.plan.timeParts
	switch {
	case r.HasTime && !s.takesForm(value.Whole):
		s.Failf(r.Line, "the record is given a whole time, but earlier ones had no year or no date in their field; give all their times in one way")
		return false
	case r.HasTime:
		s.putTime(r.Time)
		return true
	case at == 0 && s.plan.timeOptional:
		s.state.timeless = true
		return true
	case at == 0 && s.plan.Timed:
		s.noTimeField(r)
		return false
	case at == 0:
		return true
	case at == s.plan.sortBy:
		parts = s.plan.sortParts
	}
	if text := s.text(at); text != nil {
		return s.addTime(text, s.values[at].kind, r.Line, r.Text)
	}
	var missing fieldID
	s.timeText, missing = s.join(s.timeText[:0], at, parts)
	switch {
	case missing == 0:
		return s.addTime(s.timeText, Text, r.Line, r.Text)
	case s.plan.Timed:
		s.noTime(r, missing)
		return false
	}
	s.putTime(event.NoTime)
	return true
}

// addTime is findTime, given the field's text. The source is that of the record.
func (s *Sink) addTime(text []byte, kind Kind, line int64, source []byte) bool {
	return s.addPlainTime(text) || s.addAnyTime(text, kind, line, source)
}

// addPlainTime is the fast path, for whole numbers and ISO times that settle
// nothing. On others it does nothing and returns false.
func (s *Sink) addPlainTime(text []byte) bool {
	nanos, ok := s.plainCount(text)
	if !ok {
		nanos, ok = s.plainISO(text)
	}
	if ok {
		s.putTime(nanos)
	}
	return ok
}

func (s *Sink) plainCount(text []byte) (int64, bool) {
	if s.state.timeScale == 0 {
		return 0, false
	}
	count, ok := value.Digits(text)
	high, nanos := bits.Mul64(count, nanosPer[s.state.timeScale])
	return int64(nanos), ok && high == 0 && nanos <= math.MaxInt64 && int64(nanos) >= s.state.leastTime
}

func (s *Sink) plainISO(text []byte) (int64, bool) {
	t, ok := s.iso.Parse(text)
	nanos, fits := t.UnixNano()
	return nanos, ok && fits && s.plan.Layout == nil && (!s.plan.Timed || s.state.timeForm == value.Whole)
}

func (s *Sink) addAnyTime(text []byte, kind Kind, line int64, source []byte) bool {
	text = value.Clean(text)
	nanos, fault := s.readTime(text, kind, line)
	switch {
	case fault == noFault:
	case s.plan.Timed:
		s.refuseTime(fault, text, &Record{Line: line, Text: source})
		return false
	default:
		nanos = event.NoTime
	}
	s.putTime(nanos)
	return true
}

func (s *Sink) putTime(nanos int64) {
	s.padTimes(len(s.block.Lines))
	s.block.Times = append(s.block.Times, nanos)
}

// padTimes sees to the events that came before the first time.
func (s *Sink) padTimes(events int) {
	for b := s.block; len(b.Times) < events; {
		b.Times = append(b.Times, event.NoTime)
	}
}

func (s *Sink) readTime(text []byte, kind Kind, line int64) (int64, timeFault) {
	if s.plan.Layout != nil {
		return s.nanos(s.plan.Layout.Parse(text))
	}
	if n := s.timeNumber(text, kind, line); n != nil {
		return s.numericTime(n)
	}
	switch nanos, duration, fits := value.ParseDuration(text); {
	case !duration:
		return s.spelledTime(text, line)
	case !fits:
		return 0, outOfRange
	case !s.takesForm(value.Whole):
		return 0, otherForm
	default:
		return nanos, noFault
	}
}

// takesForm lets the first exact time set the form of all: there is no telling how
// far a date without a year is from one with a year.
func (s *Sink) takesForm(form value.Reading) bool {
	if s.plan.Timed && s.state.timeForm == value.Unreadable {
		s.state.timeForm = form
	}
	return s.state.timeForm == form || !s.plan.Timed
}

func (s *Sink) nanos(t value.Instant, reading value.Reading) (int64, timeFault) {
	if reading == value.Ordered {
		reading = value.Whole
	}
	nanos, fits := t.UnixNano()
	switch {
	case reading == value.Unreadable, reading == value.TimeOfDay && !s.plan.Timed:
		return 0, unreadable
	case !fits:
		return 0, outOfRange
	case !s.takesForm(reading):
		return 0, otherForm
	case reading == value.Yearless && s.plan.Timed:
		s.block.Days = append(s.block.Days, int16(t.Day))
		return t.SinceDay(), noFault
	}
	return nanos, noFault
}

func (s *Sink) timeNumber(text []byte, kind Kind, line int64) *value.Number {
	if s.plan.Timed {
		return s.readNumber(s.state.fields[timeRole], text, kind, line, true)
	}
	if n := &s.numbers[0]; n.Parse(text, value.Point) || n.Parse(text, value.Comma) {
		return n
	}
	return nil
}

// numericTime reads a count of seconds or of a smaller unit. The size of the
// first one sets the unit for all, so that their order is kept.
func (s *Sink) numericTime(n *value.Number) (int64, timeFault) {
	scale, least := s.state.timeScale, s.state.leastTime
	if scale == 0 {
		scale = slices.Index(unitFlags[:], s.plan.TimeUnit)
	}
	for power := 9; scale == 0 && power >= 0; power -= 3 {
		if _, fits := n.Scaled(power); fits {
			scale = power + 1
			if power < 9 && s.plan.Timed {
				least = earliestEpoch
			}
		}
	}
	nanos, fits := n.Scaled(scale - 1)
	switch {
	case scale == 0 || !fits || least != 0 && nanos < least:
		return 0, wrongUnit
	case !s.takesForm(value.Whole):
		return 0, otherForm
	}
	s.state.timeScale, s.state.leastTime = scale, least
	return nanos, noFault
}
