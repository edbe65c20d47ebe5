package value

import (
	"bytes"
	"math"
)

// A DateOrder says how to read a date such as 01/02/2024.
type DateOrder uint8

// The orders. The zero DateOrder means that it is not known.
const (
	DayFirst DateOrder = iota + 1
	MonthFirst
)

// An Instant is a time since 1970. A time without a zone is taken for UTC.
type Instant struct{ Seconds, Nanos int64 }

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
	reading := s.date(order)
	if reading == Unreadable || !s.clock() {
		return Instant{}, Unreadable
	}
	s.fraction()
	s.zone()
	if reading == Yearless && s.skip(' ') { // as in Mon Jan 2 15:04:05 2006
		if year, digits := s.number(); digits == 4 {
			s.year, reading = year, Whole
		} else {
			s.bad = true
		}
	}
	seconds, ok := secondsSince1970(s.year, s.month, s.day, s.hour, s.minute, s.second)
	if s.bad || s.at < len(text) || !ok {
		return Instant{}, Unreadable
	}
	return Instant{seconds - int64(s.offset), int64(s.nanos)}, reading
}

type timeScanner struct {
	text []byte
	at   int
	bad  bool

	year, month, day, hour, minute, second, nanos, offset int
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

// leapYear stands in for a missing year, so that 29 February can be read.
const leapYear = 2000

func (s *timeScanner) date(order DateOrder) Reading {
	s.name(weekdays)
	if s.month = s.name(months); s.month != 0 {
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
	case digits == 8 && gap == 'T':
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
		if s.month, _ = s.number(); gap == ' ' || !s.skip(gap) {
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
	case lastDigits == 2:
		s.year, s.day = 1969+(last+31)%100, first
	default:
		return Unreadable
	}
	if named || s.day == s.month {
		return Whole
	}
	if order == MonthFirst {
		s.day, s.month = s.month, s.day
	} else if gap == '.' {
		return Whole // where dates have dots, the day comes first
	}
	return Ordered
}

// clock reads the time of day, if there is one, up to its seconds.
func (s *timeScanner) clock() bool {
	if s.at == len(s.text) {
		return true
	}
	s.skipAny(" ,T:_@")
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
	if s.minute, digits = s.number(); digits == 2 && s.skip(gap) {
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

// zones has the abbreviations that mean the same everywhere, with hours east.
var zones = map[string]int{
	"Z": 0, "z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
	"JST": 9, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}

// zone reads AM or PM, a zone's name and an offset, each if it is there.
func (s *timeScanner) zone() {
	for offset := false; s.at < len(s.text); {
		start := s.at
		if !s.skip(' ') && bytes.HasPrefix(s.text[s.at:], []byte("\u202f")) {
			s.at += len("\u202f")
		}
		if sign := s.peek(); !offset && (sign == '+' || sign == '-') {
			s.at++
			s.readOffset(sign)
			offset = true
			continue
		}
		if s.peek() == '[' && s.text[len(s.text)-1] == ']' && (offset || s.text[s.at-1] == 'Z') {
			s.at = len(s.text) // a region, as in [Europe/Paris], adds nothing to an offset
			return
		}
		switch word := s.zoneWord(); {
		case len(word) == 0:
			s.at = start
			return
		case string(word) == "Z", offset: // after an offset, a name adds nothing
		case Is(word, "am"), Is(word, "pm"):
			s.bad = s.bad || s.hour > 12
			if s.hour %= 12; Is(word, "pm") {
				s.hour += 12
			}
		default:
			hours, known := zones[string(word)]
			s.offset, s.bad = hours*3600, s.bad || !known
		}
	}
}

// zoneWord is word, but reads a.m. and p.m. as am and pm.
func (s *timeScanner) zoneWord() []byte {
	word := s.word()
	if rest := s.text[s.at:]; len(word) == 1 && len(rest) >= 2 && rest[0] == '.' && rest[1]|0x20 == 'm' {
		s.at += len(".m")
		s.skip('.')
		return []byte{word[0], 'm'}
	}
	return word
}

func (s *timeScanner) readOffset(sign byte) {
	hours, digits := s.number()
	minutes := 0
	if digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if s.skip(':') {
		minutes, digits = s.number()
	}
	s.bad = s.bad || digits == 0 || hours > 23 || minutes > 59
	if s.offset = hours*3600 + minutes*60; sign == '-' {
		s.offset = -s.offset
	}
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
