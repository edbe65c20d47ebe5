package reference

import (
	"math/big"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// What follows gives texts their meaning in a term. Only the plainest spellings are
// known here, and any other is missing. Times and durations are in seconds.

var (
	plainNumber  = lazy.Regexp(`^[+-]?(0[xX][0-9a-fA-F]+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?)$`)
	durationPart = lazy.Regexp(`(\d+\.?\d*|\.\d+)(ns|us|ms|s|m|h|d)`)

	unitLengths = map[string]time.Duration{
		"ns": time.Nanosecond, "us": time.Microsecond, "ms": time.Millisecond,
		"s": time.Second, "m": time.Minute, "h": time.Hour, "d": 24 * time.Hour,
	}
)

func readText(text string) value { return value{text: text} }

func readNumber(text string) value {
	if !plainNumber().MatchString(text) {
		return value{}
	}
	n, _ := new(big.Rat).SetString(text)
	return value{number: n}
}

// readSeconds reads a time, a duration or a number.
func readSeconds(text string) value {
	if t, ok := parseTime(text); ok {
		return seconds(t.Unix(), t.Nanosecond())
	}
	unsigned, negative := strings.CutPrefix(text, "-")
	if unsigned == "" || durationPart().ReplaceAllString(unsigned, "") != "" {
		return readNumber(text)
	}
	total := new(big.Rat)
	for _, part := range durationPart().FindAllStringSubmatch(unsigned, -1) {
		unit := big.NewRat(int64(unitLengths[part[2]]), int64(time.Second))
		total.Add(total, unit.Mul(unit, readNumber(part[1]).number))
	}
	if negative {
		total.Neg(total)
	}
	return value{number: total}
}

// readTimeOfDay reads a time, with the offset that it was written with, or a time of day. It reads
// a duration or a number as it is, since that may be added to a time of day.
func readTimeOfDay(text string) value {
	t, ok := parseTime(text, time.TimeOnly, "15:04")
	if !ok {
		return readSeconds(text)
	}
	return seconds(int64(t.Hour()*3600+t.Minute()*60+t.Second()), t.Nanosecond())
}

func readWeekday(text string) value {
	t, ok := parseTime(text)
	switch {
	case !ok:
		return value{}
	case t.Weekday() == time.Sunday:
		return whole(7)
	}
	return whole(int(t.Weekday()))
}

func parseTime(text string, moreLayouts ...string) (time.Time, bool) {
	for _, layout := range append(moreLayouts, time.RFC3339, time.DateOnly) {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

func seconds(whole int64, nanoseconds int) value {
	part := big.NewRat(int64(nanoseconds), int64(time.Second))
	return value{number: part.Add(part, big.NewRat(whole, 1))}
}
