package value

import (
	"bytes"
	"cmp"
	"math"
)

// A DateOrder says how to read a date such as 01/02/2024.
type DateOrder uint8

// The orders. The zero DateOrder means that it is not known.
const (
	DayFirst DateOrder = iota + 1
	MonthFirst
	// MonthFirstUnlessDotted leaves 01.02.2024 as it is read without an order.
	MonthFirstUnlessDotted
	// YearFirst reads 19/04/30 as 30 April 2019.
	YearFirst
)

// An Instant is a time since 1970. A time without a zone is taken for UTC, until a [Region] places it.
type Instant struct {
	Seconds, Nanos int64
	// Day is only for a Yearless date: the one that was written, whatever the zone,
	// counted from 0 in a leap year.
	Day    int64
	Offset Offset
}

// An Offset is the zone that a time was written with.
type Offset struct {
	// East is in seconds.
	East  int32
	Known bool
	// Doubtful says that it was written as PST, which the Philippines use too.
	Doubtful bool
}

// SinceDay returns the nanoseconds from the start of a Yearless date's Day, in UTC.
func (t Instant) SinceDay() int64 { return (t.Seconds-leapYearStart-t.Day*86400)*1e9 + t.Nanos }

// Compare returns -1, 0 or 1 as t is before, at or after u.
func (t Instant) Compare(u Instant) int {
	return cmp.Or(cmp.Compare(t.Seconds, u.Seconds), cmp.Compare(t.Nanos, u.Nanos))
}

// UnixNano returns the instant in nanoseconds, if that fits.
func (t Instant) UnixNano() (int64, bool) {
	const limit = math.MaxInt64/1_000_000_000 - 1
	return t.Seconds*1e9 + t.Nanos, -limit <= t.Seconds && t.Seconds <= limit
}

// A Reading says how much a text told about its instant.
type Reading uint8

// The readings.
const (
	Unreadable Reading = iota
	Whole              // a date, with or without a time of day
	Ordered            // like Whole, but it rests on the DateOrder
	Yearless           // as syslog writes it
	TimeOfDay          // no date at all
)

// ParseTime reads the usual spellings of a date and time.
func ParseTime(text []byte, order DateOrder) (Instant, Reading) {
	if t, ok := ParseISO(text); ok {
		return t, Whole
	}
	return scanTime(text, order)
}

func scanTime(text []byte, order DateOrder) (Instant, Reading) {
	s := timeScanner{text: text}
	if t, reading := s.scan(order); s.unknownZoneEnd == 0 {
		return t, reading
	}
	return Instant{}, Unreadable
}

// YearMayLead reports whether text starts with a date such as 17/06/09, which may
// also be 9 June 2017.
func YearMayLead(text []byte) bool {
	if len(text) < 8 || text[2] != '/' && text[2] != '-' || text[5] != text[2] || len(text) > 8 && isDigit(text[8]) {
		return false
	}
	month, monthOK := twoDigits(text[3], text[4])
	day, dayOK := twoDigits(text[6], text[7])
	_, exists := secondsSince1970(leapYear, month, day, 0, 0, 0)
	return monthOK && dayOK && exists
}

func (s *timeScanner) scan(order DateOrder) (Instant, Reading) {
	reading := s.date(order)
	if reading == Unreadable || !s.clock() {
		return Instant{}, Unreadable
	}
	s.fraction()
	s.zone()
	if reading == Yearless && s.skip(' ') { // as in Mon Jan 2 15:04:05 2006
		if year, digits := s.number(); digits == 4 {
			s.year, reading = year, Whole
			s.zone() // git puts it after the year
		} else {
			s.bad = true
		}
	}
	if s.second == leapSecond {
		s.nanos = 0
	}
	var endOfDay int64
	if s.hour == 24 && s.minute+s.second+s.nanos == 0 && reading != Yearless {
		s.hour, endOfDay = 0, 86400
	}
	seconds, ok := secondsSince1970(s.year, s.month, s.day, s.hour, s.minute, s.second)
	if s.bad || s.at < len(s.text) || !ok {
		return Instant{}, Unreadable
	}
	t := Instant{Seconds: seconds + endOfDay - int64(s.offset), Nanos: int64(s.nanos), Offset: Offset{int32(s.offset), s.zoned, s.doubtful}}
	if reading == Yearless {
		t.Day = leapDay(s.month, s.day)
	}
	return t, reading
}

type timeScanner struct {
	text []byte
	at   int
	bad  bool
	// zoned says that the text has an offset or the name of a zone.
	zoned, doubtful bool

	year, month, day, hour, minute, second, nanos, offset int
	unknownZoneStart, unknownZoneEnd                      int
}

func (s *timeScanner) peek() byte {
	if s.at < len(s.text) {
		return s.text[s.at]
	}
	return 0
}

func (s *timeScanner) skip(c byte) bool {
	found := s.peek() == c
	if found {
		s.at++
	}
	return found
}

func (s *timeScanner) skipAny(set string) {
	for bytes.IndexByte([]byte(set), s.peek()) >= 0 {
		s.at++
	}
}

// number reads up to nine digits.
func (s *timeScanner) number() (n, digits int) {
	for ; digits < 9 && isDigit(s.peek()); digits++ {
		n = n*10 + int(s.text[s.at]-'0')
		s.at++
	}
	return n, digits
}

func (s *timeScanner) word() []byte {
	start := s.at
	for s.peek()|0x20-'a' < 26 {
		s.at++
	}
	return s.text[start:s.at]
}

var (
	months = []string{"january", "february", "march", "april", "may", "june", "july",
		"august", "september", "october", "november", "december"}
	weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// name reads one of names or its abbreviation, and returns its place from 1, or 0.
func (s *timeScanner) name(names []string) int {
	start := s.at
	word := s.word()
	for i := 0; len(word) >= 3 && i < len(names); i++ {
		if Is(word, names[i][:min(len(word), len(names[i]))]) {
			s.skipAny(" ,./-")
			return i + 1
		}
	}
	s.at = start
	return 0
}

// leapSecond is read as the start of the next minute, without its fraction, so that time does not run backwards after it.
const leapSecond = 60

// leapYear stands in for a missing year, so that 29 February can be read.
const (
	leapYear      = 2000
	leapYearStart = 946684800
)

func leapDay(month, day int) int64 {
	seconds, _ := secondsSince1970(leapYear, month, day, 0, 0, 0)
	return (seconds - leapYearStart) / 86400
}

func (s *timeScanner) date(order DateOrder) Reading {
	s.name(weekdays)
	s.month = s.name(months)
	if s.month != 0 {
		s.day, _ = s.number()
		afterDay := s.at
		s.skipAny(" ,")
		if year, digits := s.number(); digits == 4 {
			s.year = year
			return Whole
		}
		s.at, s.year = afterDay, leapYear
		return Yearless
	}
	start := s.at
	first, digits := s.number()
	gap := s.peek()
	switch {
	case digits == 8 && gap|0x20 == 't':
		s.year, s.month, s.day = first/10000, first/100%100, first%100
		return Whole
	case digits == 0 || digits == 3 || digits > 4:
		return Unreadable
	case gap == ':':
		s.at, s.year, s.month, s.day = start, 1970, 1, 1
		return TimeOfDay
	}
	s.skipAny(" ./-")
	s.month = s.name(months)
	named := s.month != 0
	if !named {
		s.month, _ = s.number()
		if gap == ' ' || !s.skip(gap) {
			return Unreadable
		}
	}
	last, lastDigits := s.number()
	switch {
	case digits == 4:
		s.year, s.day = first, last
		return Whole
	case lastDigits == 4:
		s.year, s.day = last, first
	case order == YearFirst && digits == 2 && (lastDigits == 1 || lastDigits == 2):
		s.year, s.day = withCentury(first), last
		return Ordered
	case lastDigits == 2:
		s.year, s.day = withCentury(last), first
	default:
		return Unreadable
	}
	if named || s.day == s.month {
		return Whole
	}
	if gap == '.' && order != MonthFirst {
		return Whole // where dates have dots, the day comes first
	}
	switch order {
	case YearFirst:
		return Unreadable
	case MonthFirst, MonthFirstUnlessDotted:
		s.day, s.month = s.month, s.day
	}
	return Ordered
}

func withCentury(year int) int { return 1969 + (year+31)%100 }

// clock reads the time of day, if there is one, up to its seconds.
func (s *timeScanner) clock() bool {
	if s.at == len(s.text) {
		return true
	}
	s.skipAny(" ,Tt:_@")
	hour, digits := s.number()
	if digits == 6 {
		s.hour, s.minute, s.second = hour/10000, hour/100%100, hour%100
		return true
	}
	gap := s.peek()
	if digits == 0 || digits > 2 || !s.skip(':') && !s.skip('.') {
		return false
	}
	s.hour = hour
	s.minute, digits = s.number()
	if digits == 2 && s.skip(gap) {
		s.second, digits = s.number()
	}
	return digits == 2
}

func (s *timeScanner) fraction() {
	if !s.skip('.') && !s.skip(',') {
		return
	}
	nanos, digits := s.number()
	s.bad = s.bad || digits == 0
	for isDigit(s.peek()) {
		s.at++
	}
	for ; digits < 9; digits++ {
		nanos *= 10
	}
	s.nanos = nanos
}

var monthLengths = [...]int{1: 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

// secondsSince1970 is false for a time that does not exist. Unlike time.Date it
// looks up no zone, which would cost more than reading the text does.
func secondsSince1970(year, month, day, hour, minute, second int) (int64, bool) {
	if month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 60 ||
		day > monthLengths[month] && (month != 2 || day != 29 || year%4 != 0 || year%100 == 0 && year%400 != 0) {
		return 0, false
	}
	// Years start in March, which puts the leap day last, and 400 years early,
	// which keeps them positive.
	y, m := uint32(year+400), uint32(month)
	if m <= 2 {
		y, m = y-1, m+12
	}
	const daysTo1970 = 865566
	days := int64(y*365+y/4-y/100+y/400+(153*(m-3)+2)/5) + int64(day) - daysTo1970
	return days*86400 + int64(hour*3600+minute*60+second), true
}

// IsDate reports whether the time has its year, month and day.
func (r Reading) IsDate() bool { return r == Whole || r == Ordered }
