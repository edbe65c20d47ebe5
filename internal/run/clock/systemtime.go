package clock

import "time"

const (
	// skew is how far a producer's time may be ahead of the system time, on top of the lateness.
	skew = 5 * time.Second
	// widestZone is the most that a time can be ahead for lack of its time zone.
	widestZone = 15 * time.Hour
	// unsetUntil is the start of 2001. A clock that was never set shows a time before that.
	unsetUntil = 978307200e9
)

// A systemTime compares the times of events with the time of the operating system.
type systemTime struct {
	tolerance time.Duration
	// now is the last reading. Most times are before it, and need no new one.
	now int64
}

// isAheadBy reports whether a time is more than d ahead.
func (s *systemTime) isAheadBy(t int64, d time.Duration) bool {
	if t <= Add(s.now, d) {
		return false
	}
	s.now = time.Now().UnixNano()
	return t > Add(s.now, d)
}

func (s *systemTime) isAhead(t int64) bool { return s.isAheadBy(t, s.tolerance) }

// isFarAhead reports whether a time is further ahead than a time zone explains.
func (s *systemTime) isFarAhead(t int64) bool { return s.isAheadBy(t, max(widestZone, s.tolerance)) }

// vouchesFor reports whether a time can be right by the system time.
func (s *systemTime) vouchesFor(t int64) bool { return t >= unsetUntil && !s.isAhead(t) }
