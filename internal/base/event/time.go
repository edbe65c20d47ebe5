package event

import (
	"strconv"
	"strings"
	"time"
)

// NoTime stands for a missing or unreadable time.
const NoTime int64 = -1 << 63

// Stamp writes a time for programs: RFC 3339, in UTC.
func Stamp(nanos int64) string { return time.Unix(0, nanos).UTC().Format(time.RFC3339Nano) }

// TimeText writes a time for people. One within a year of 1970 is taken to come
// from a log that counts from zero, and is written in seconds.
func TimeText(nanos int64) string {
	const year = int64(365 * 24 * time.Hour)
	if nanos < 0 || nanos >= year {
		return Stamp(nanos)
	}
	fraction := strings.TrimRight("."+strconv.FormatInt(1e9+nanos%1e9, 10)[1:], "0")
	return strconv.FormatInt(nanos/1e9, 10) + strings.TrimSuffix(fraction, ".") + "s"
}
