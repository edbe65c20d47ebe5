package value

import (
	"bytes"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// UnknownZone returns the name of a zone, if only that keeps ParseTime from reading text.
func UnknownZone(text []byte) string {
	for _, order := range []DateOrder{DayFirst, MonthFirst} {
		s := timeScanner{text: text}
		if _, reading := s.scan(order); reading != Unreadable {
			return string(text[s.unknownZoneStart:s.unknownZoneEnd])
		}
	}
	return ""
}

const doubtfulZone = "PST"

// zones has the abbreviations that have one usual meaning, with hours east.
var zones = map[string]int{
	"Z": 0, "z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
	"JST": 9, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}

// zone reads AM or PM, a zone's name and an offset, each if it is there.
func (s *timeScanner) zone() {
	for offset := false; s.at < len(s.text); {
		start := s.at
		if !s.skip(' ') && bytes.HasPrefix(s.text[s.at:], []byte("\u202f")) {
			s.at += len("\u202f")
		}
		if offset && s.remark() {
			s.at = len(s.text)
			return
		}
		if sign := s.peek(); !offset && (sign == '+' || sign == '-') {
			s.at++
			s.readOffset(sign)
			offset, s.zoned = true, true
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
			s.zoned = true
		case Is(word, "am"), Is(word, "pm"):
			s.bad = s.bad || s.hour > 12
			s.hour %= 12
			if Is(word, "pm") {
				s.hour += 12
			}
		default:
			hours, known := zones[string(word)]
			s.offset, s.zoned, s.doubtful = hours*3600, true, string(word) == doubtfulZone
			if !known {
				s.unknownZoneStart, s.unknownZoneEnd = s.at-len(word), s.at
			}
		}
	}
}

// remark reports whether the rest adds nothing to an offset: the zone's name as
// JavaScript writes it, or what Go puts there, as in "-03 m=+0.5".
func (s *timeScanner) remark() bool {
	rest := s.text[s.at:]
	return len(rest) > 0 && s.text[s.at-1] == ' ' && strings.IndexByte("(+-m", rest[0]) >= 0 && remarkPattern().Match(rest)
}

var remarkPattern = lazy.Regexp(`^(\([^()]*\)|[-+]\d\d(\d\d)?|([-+]\d\d(\d\d)? )?m=[-+]\d+\.\d+)$`)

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
	s.offset = hours*3600 + minutes*60
	if sign == '-' {
		s.offset = -s.offset
	}
}
