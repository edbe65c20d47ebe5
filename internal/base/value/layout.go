package value

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/itchyny/timefmt-go"
)

// A Layout reads times in one strftime format. It makes up for what timefmt lets
// pass: that takes 31 April for 1 May, a missing year for 1900 and a zone's name
// for UTC, and reads only six digits of a fraction.
type Layout struct {
	format  string
	lead    string // a year to put before each text, if the format has none
	reading Reading

	hasDay, hasYearDay bool
	zoned, zoneByName  bool
	fractionMark       byte // the character before %f, or 0
}

// NewLayout fails if the format cannot tell a time.
func NewLayout(format string) (*Layout, error) {
	l := &Layout{reading: Whole}
	directives, err := l.respell(format)
	if err != nil {
		return nil, err
	}
	has := func(set string) bool { return strings.ContainsAny(directives, set) }
	year, month, week := has("YyGgscvFDx+"), has("mbBhscvFDx+"), has("VUW")
	l.hasDay, l.hasYearDay, l.zoneByName = has("decvFDx+"), has("j"), has("Z+") && !has("zs")
	l.zoned = has("zZs+")
	switch {
	case has("Il") && !has("pP"):
		return nil, errors.New("%I counts twelve hours, so it needs %p; for 24 hours, write %H")
	case l.hasDay && !month, !year && (month != l.hasDay || week || l.hasYearDay):
		return nil, errors.New("it has only part of a date; give a month and a day, or a year and a day or week within it")
	case year:
		return l, nil
	case month:
		l.lead, l.reading = fmt.Sprint(leapYear, " "), Yearless
	case has("HkIlMSTXRr"):
		l.lead, l.reading = "1970 ", TimeOfDay
	default:
		return nil, errors.New(`it has no date and no time; write it like "%d/%m/%Y %H:%M:%S"`)
	}
	l.format = "%Y " + l.format
	return l, nil
}

// respell sets the format in timefmt's spelling, and returns its directives.
func (l *Layout) respell(format string) (directives string, _ error) {
	for {
		literal, rest, found := strings.Cut(format, "%")
		l.format += literal
		if !found {
			return directives, nil
		}
		rest = strings.TrimLeft(rest, "-_0123456789") // padding and width matter only in writing
		if strings.HasPrefix(strings.TrimLeft(rest, ":"), "z") {
			rest = strings.TrimLeft(rest, ":")
		}
		if rest == "" || !strings.Contains("YyGgCmBbhAawuVUWedjkHlIPpMSsfNLZztn%c+vrFDxTXR", rest[:1]) {
			return "", fmt.Errorf("%q is not a directive; write %%%% for a percent sign", fmt.Sprintf("%%%.1s", rest))
		}
		directive := rest[:1]
		switch directive {
		case "d":
			directive = "e" // which also takes syslog's padding
		case "f", "N", "L":
			directive = "f"
			if literal != "" {
				l.fractionMark = literal[len(literal)-1]
			}
		}
		l.format += "%" + directive
		directives, format = directives+directive, rest[1:]
	}
}

// Parse is ParseTime for the layout.
func (l *Layout) Parse(text []byte) (Instant, Reading) {
	t, ok := l.parse(text)
	if !ok {
		return Instant{}, Unreadable
	}
	name, east := t.Zone()
	instant := Instant{Seconds: t.Unix(), Nanos: int64(t.Nanosecond()), Offset: Offset{int32(east), l.zoned, l.zoneByName && name == doubtfulZone}}
	if l.zoneByName {
		hours, known := zones[name]
		if !known {
			return Instant{}, Unreadable
		}
		instant.Seconds -= int64(hours) * 3600
		instant.Offset.East = int32(hours) * 3600
	}
	if l.reading == Yearless {
		instant.Day = leapDay(int(t.Month()), t.Day())
	}
	return instant, l.reading
}

// UnknownZone is the function of that name for the layout.
func (l *Layout) UnknownZone(text []byte) string {
	t, ok := l.parse(text)
	name, _ := t.Zone()
	if _, known := zones[name]; known || !ok || !l.zoneByName {
		return ""
	}
	return name
}

func (l *Layout) parse(text []byte) (time.Time, bool) {
	start, end, nanos := l.excessDigits(text)
	source := l.lead + string(text[:start]) + string(text[end:])
	t, err := timefmt.ParseInLocation(source, l.format, time.UTC)
	return t.Add(nanos), err == nil && l.exists(source, t)
}

// excessDigits finds the digits of a fraction after its sixth, and their worth.
func (l *Layout) excessDigits(text []byte) (start, end int, nanos time.Duration) {
	const kept = 6
	for i := len(text) - kept - 2; l.fractionMark != 0 && i >= 0; i-- {
		if text[i] != l.fractionMark {
			continue
		}
		s := timeScanner{text: text, at: i + 1}
		if digits := s.digits(); len(digits) > kept {
			for place := kept + 1; place <= len(digits) && place < len(nanosPerDigit); place++ {
				nanos += time.Duration(int64(digits[place-1]-'0') * nanosPerDigit[place])
			}
			return i + 1 + kept, s.at, nanos
		}
	}
	return 0, 0, 0
}

// exists is false if t has run over from a day past the end of a month or a year.
// A later directive overrides an earlier one, so reading the text again with a
// month or a year that has every day shows which was written.
func (l *Layout) exists(source string, t time.Time) bool {
	switch {
	case l.hasDay && t.Day() <= 3 && t.Month() > time.February && monthLengths[t.Month()-1] < 31:
		written, _ := timefmt.ParseInLocation(source+" 01 00", l.format+" %m %S", time.UTC)
		before := t.Add(-time.Second) // 23:59:60 does run over
		return written.Day() == t.Day() || written.Day() == before.Day() && written.Hour() == before.Hour()
	case l.hasYearDay && !l.hasDay && t.YearDay() == 1:
		written, _ := timefmt.ParseInLocation(source+" 2000", l.format+" %Y", time.UTC)
		return written.YearDay() == 1
	}
	return true
}
