// Package clock keeps a run's time. A [Screen] rules whether an event's time can be right, a
// [Clock] says what time it is, a [Buffer] holds events back until their time has come, and
// [Alarms] says which case is due next.
package clock

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
)

// A Clock works out from the events the time before which no event will come.
// Each of its times is event.NoTime until there has been an event.
type Clock struct {
	// lateness is how far an event may be behind the latest one.
	lateness time.Duration
	// latest is the latest time of any event.
	latest int64
	// silence is how long no event has come.
	silence time.Duration
	// time is the clock's own. It follows latest and silence, and never goes back.
	time int64

	system systemTime
	// events counts all that have come, and futureRun the last of them that were ruled [Future].
	events, futureRun int64
	// resumedAt is events when a saved clock was resumed, or -1.
	resumedAt int64
	// lone is the last leap that has stood because nothing followed it.
	lone loneLeap
}

type loneLeap struct {
	// event is its number, from 1. Floor is the least time of an event that goes on from before it.
	event, floor int64
}

// New returns a clock that has seen no event.
func New(lateness time.Duration) Clock {
	return Clock{lateness: lateness, latest: event.NoTime, time: event.NoTime, system: systemTime{tolerance: skew + lateness}, resumedAt: -1}
}

// Time returns the time before which no event will come.
func (c *Clock) Time() int64 { return c.time }

// Latest returns the latest time of any event.
func (c *Clock) Latest() int64 { return c.latest }

// Arrive moves the clock for an event, and returns the time at which that event counts.
// A late event counts at the clock's time.
func (c *Clock) Arrive(at int64) (countsAt int64, late bool) {
	late = at < c.time
	countsAt = max(at, c.time)
	if at >= Add(c.latest, -vast-c.lateness) { // an earlier time says nothing of how far the log has come
		c.latest, c.silence = max(c.latest, countsAt), 0
	}
	c.events++
	c.futureRun = 0
	c.time = max(c.time, Add(c.latest, -c.lateness))
	return countsAt, late
}

// PassOver counts an event whose time is not sound, and returns the time at which it counts.
func (c *Clock) PassOver(ruling Ruling) (countsAt int64) {
	c.events++
	if ruling == Future {
		c.futureRun++
	}
	return c.time
}

// IsRefutedBy reports whether an event shows that a wrong time has moved the clock: ahead of
// the system time, or in a leap that this event is the first to follow.
func (c *Clock) IsRefutedBy(at int64) bool {
	if c.lone.event > 0 && c.lone.event == c.events && at >= c.lone.floor && at < Add(c.latest, -vast-c.lateness) {
		return true
	}
	const young = 10
	behind := vast
	if c.events <= young {
		behind = skew
	}
	return at < Add(c.time, -behind) && c.system.isAhead(c.latest) && c.system.vouchesFor(at)
}

// noteLoneLeap comes before the event arrives.
func (c *Clock) noteLoneLeap() {
	c.lone = loneLeap{event: c.events + 1, floor: Add(c.latest, -c.lateness)}
	if c.latest == event.NoTime {
		c.lone.floor = unsetUntil
	}
}

// IsDoubtedBy reports whether an event is one of the first after a saved clock, and a long way behind that.
func (c *Clock) IsDoubtedBy(at int64) bool {
	return at < Add(c.time, -vast) && c.resumedAt >= 0 && c.events-c.resumedAt < lookahead
}

// IsFarAhead reports whether a time is further ahead of the system time than a time zone explains.
func (c *Clock) IsFarAhead(t int64) bool { return c.system.isFarAhead(t) }

// Rewind sets the clock back to where an event would have put it.
func (c *Clock) Rewind(at int64) {
	c.start(at)
	c.resumedAt = -1
}

func (c *Clock) start(at int64) {
	c.latest, c.time, c.silence = at, Add(at, -c.lateness), 0
}

// Note records the time of a cell without moving the clock. In a run that keeps no
// order among its cases, that is all the clock hears of an event.
func (c *Clock) Note(at int64) { c.latest = max(c.latest, at) }

// SetLatest takes back what Note has recorded after the given time.
func (c *Clock) SetLatest(at int64) { c.latest, c.time = at, min(c.time, at) }

// Wait runs the clock on through a time without events.
func (c *Clock) Wait(d time.Duration) {
	if c.latest == event.NoTime {
		return
	}
	c.silence += d
	c.time = max(c.time, Add(c.latest, c.silence-c.lateness))
}

// Save writes the clock; see docs/state.md.
func (c *Clock) Save(to *wire.Encoder) {
	to.Int(c.latest)
	to.Int(c.time)
}

// Load reads what Save wrote.
func (c *Clock) Load(d *wire.Decoder) {
	c.latest = d.Int()
	c.time = d.Int()
}

// Resume lets a loaded clock, which has had some events, run on from where it stands. A clock
// that has never moved starts at the latest time, which its run has let pass for all cases.
func (c *Clock) Resume(events int64) {
	c.events, c.resumedAt = events, events
	if c.time == event.NoTime {
		c.time = c.latest
	}
	if c.latest != event.NoTime {
		withoutSilence := Add(c.latest, -c.lateness)
		c.silence = max(0, Distance(withoutSilence, c.time))
	}
}

// Distance returns to-from, or the nearest duration to that.
func Distance(from, to int64) time.Duration { return time.Unix(0, to).Sub(time.Unix(0, from)) }

// Add returns t+d, or the nearest time to that.
func Add(t int64, d time.Duration) int64 {
	sum := t + int64(d)
	overflows := (sum > t) != (d > 0)
	switch {
	case !overflows:
		return max(sum, event.NoTime+1)
	case d > 0:
		return engine.Never
	}
	return event.NoTime + 1
}
