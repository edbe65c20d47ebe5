package clock

import "time"

const (
	// skew is how far a producer's clock may be ahead of this machine's, on top of the lateness.
	skew = 5 * time.Second
	// widestZone is the most that a time can be ahead for lack of its time zone.
	widestZone = 15 * time.Hour
	// unsetUntil is the start of 2001. A clock that was never set shows a time before that.
	unsetUntil = 978307200e9
)

// A machine compares times with this machine's clock.
type machine struct {
	tolerance time.Duration
	// now is the last reading. Most times are before it, and need no new one.
	now int64
}

// isAheadBy reports whether a time is more than d ahead.
func (m *machine) isAheadBy(t int64, d time.Duration) bool {
	if t <= Add(m.now, d) {
		return false
	}
	m.now = time.Now().UnixNano()
	return t > Add(m.now, d)
}

func (m *machine) isAhead(t int64) bool { return m.isAheadBy(t, m.tolerance) }

// isFarAhead reports whether a time is further ahead than a time zone explains.
func (m *machine) isFarAhead(t int64) bool { return m.isAheadBy(t, max(widestZone, m.tolerance)) }

// vouchesFor reports whether a time can be right by this machine's clock.
func (m *machine) vouchesFor(t int64) bool { return t >= unsetUntil && !m.isAhead(t) }
