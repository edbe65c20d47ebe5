package value

import (
	"math"
	"time"
)

const secondsPerDay = 86400

// LoadRegion returns the zone with a name such as Europe/Berlin, or with an offset such as +05:30.
func LoadRegion(name string) (*time.Location, error) {
	if s := (timeScanner{text: []byte(name), at: 1}); name != "" && (name[0] == '+' || name[0] == '-') {
		s.readOffset(name[0])
		if !s.bad && s.at == len(name) {
			return time.FixedZone(name, s.offset), nil
		}
	}
	return time.LoadLocation(name)
}

// A Region reads times by the clocks of one zone. It remembers the last offset that it
// looked up, and so is for one goroutine. Without a Location it changes no time.
type Region struct {
	Location *time.Location
	// east holds from the second start until before the second end.
	east, start, end int64
}

func (r *Region) eastAt(seconds int64) int64 {
	if seconds < r.start || seconds >= r.end {
		t := time.Unix(seconds, 0).In(r.Location)
		_, east := t.Zone()
		start, end := t.ZoneBounds()
		r.east, r.start, r.end = int64(east), start.Unix(), end.Unix()
		if end.IsZero() {
			r.end = math.MaxInt64
		}
	}
	return r.east
}

// Show returns the same instant with the region's offset.
func (r *Region) Show(t Instant) Instant {
	if r.Location != nil {
		t.Offset = Offset{East: int32(r.eastAt(t.Seconds)), Known: true}
	}
	return t
}

// An Occurrence says how often a region's clocks show some time.
type Occurrence uint8

// The occurrences.
const (
	Once Occurrence = iota
	// Twice is for the hour before the clocks go back, and Never for the hour that they skip.
	Twice
	Never
)

// Place returns the instants at which the region's clocks show a date that has no offset of
// its own. They differ only if it occurs Twice. One that occurs Never is read by a clock
// that was not put forward.
func (r *Region) Place(t Instant) (first, second Instant, _ Occurrence) {
	if r.Location != nil && t.Offset.Doubtful {
		t = r.settle(t)
	}
	if r.Location == nil || t.Offset.Known {
		return t, t, Once
	}
	// No zone is a day from UTC, and none has changed its offset twice in two days.
	before, after := r.eastAt(t.Seconds-secondsPerDay), r.eastAt(t.Seconds+secondsPerDay)
	first, second = t.withOffset(before), t.withOffset(after)
	if before == after {
		return first, first, Once
	}
	switch firstFits, secondFits := r.eastAt(first.Seconds) == before, r.eastAt(second.Seconds) == after; {
	case firstFits && secondFits:
		return first, second, Twice
	case firstFits:
		return first, first, Once
	case secondFits:
		return second, second, Once
	}
	return first, first, Never
}

// settle gives PST the region's own meaning, if that is how the region calls its time.
func (r *Region) settle(t Instant) Instant {
	if name, east := time.Unix(t.Seconds, 0).In(r.Location).Zone(); name == doubtfulZone {
		t.Seconds = t.local()
		return t.withOffset(int64(east))
	}
	return t
}

func (t Instant) withOffset(east int64) Instant {
	return Instant{Seconds: t.Seconds - east, Nanos: t.Nanos, Offset: Offset{East: int32(east), Known: true}}
}

// SinceMidnight returns the nanoseconds that the clock of the instant's offset shows.
func (t Instant) SinceMidnight() int64 { return remainder(t.local(), secondsPerDay)*1e9 + t.Nanos }

// Weekday returns the day at the instant's offset, from 1 for Monday to 7.
func (t Instant) Weekday() int64 {
	const firstMonday = 4 * secondsPerDay // of 1970
	return 1 + remainder(t.local()-firstMonday, 7*secondsPerDay)/secondsPerDay
}

func (t Instant) local() int64 { return t.Seconds + int64(t.Offset.East) }

// remainder is not negative, unlike %.
func remainder(n, divisor int64) int64 { return (n%divisor + divisor) % divisor }
