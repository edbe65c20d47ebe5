package event

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/duration"
)

// NoTime stands for a missing or unreadable time.
const NoTime int64 = -1 << 63

// Stamp writes a time for programs: RFC 3339, in UTC.
func Stamp(nanos int64) string { return time.Unix(0, nanos).UTC().Format(time.RFC3339Nano) }

// TimeText writes a time for people. One within a day of 1970 is taken to come
// from a log that counts from zero or has no dates, and is written as a duration.
func TimeText(nanos int64) string {
	switch d := time.Duration(nanos); {
	case d.Abs() >= 24*time.Hour:
		return Stamp(nanos)
	case d == 0:
		return "0s"
	case d < 0:
		return "-" + duration.Format(-d)
	default:
		return duration.Format(d)
	}
}
