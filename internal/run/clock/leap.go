package clock

import (
	"iter"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A Ruling says what to make of an event's time.
type Ruling uint8

// The rulings. Only a sound time moves the clock.
const (
	Sound Ruling = iota
	// Leap says that it is far ahead of the events around it.
	Leap
	// Future says that it is ahead of the system time, and the events around it are not.
	Future
	// doubtful says that the events after it will decide.
	doubtful
)

const (
	// far is the shortest leap, on top of twice the lateness.
	far = time.Minute
	// vast is a little less than a wrong time zone makes. Where the log comes back from
	// a shorter leap, that may as well be a late event, so it takes more to refute the leap.
	vast = 50 * time.Minute
	// enoughReturns is how many events in a row show that the log goes on from where it was.
	enoughReturns = 3
	// longestBurst is how many events of a wrong clock each such event outweighs.
	longestBurst = 25
	// zoneRun is how many events in a row show that the whole log is ahead of the system time.
	zoneRun = 100
)

// position is where the log is, as far as its events and its silence say.
func (c *Clock) position() int64 { return Add(c.latest, c.silence) }

func (c *Clock) beyond(t int64, d time.Duration) int64 {
	return Add(Add(Add(t, d), c.lateness), c.lateness)
}

// leavesThePresent reports whether a time would take the clock ahead of the system time.
func (c *Clock) leavesThePresent(at int64) bool {
	return c.latest != event.NoTime && at > Add(c.position(), c.system.tolerance) && c.system.isAhead(at) && !c.system.isAhead(c.latest)
}

// examine rules on a time by itself. The first event is doubtful, as any other may be far behind it.
func (c *Clock) examine(at int64) Ruling {
	switch {
	case c.latest == event.NoTime:
		return doubtful
	case at <= c.latest:
		return Sound
	case !c.leavesThePresent(at):
		if at > c.beyond(c.position(), far) {
			return doubtful
		}
		return Sound
	case c.system.isFarAhead(at):
		return Future
	}
	return doubtful
}

// tryFuture rules on a time that is ahead of the system time by what may be a time zone.
// Such a log passes the present in its backlog, or while no process runs.
func (c *Clock) tryFuture(later iter.Seq[int64]) Ruling {
	run := c.futureRun
	for t := range later {
		if !c.system.isAhead(t) {
			return Future
		}
		run++
	}
	if run < zoneRun {
		return Future
	}
	return Sound
}

// tryOpening rules on the first time of a run. If it is refuted, goesOnAt is where the log goes on.
func (c *Clock) tryOpening(at int64, later iter.Seq[int64]) (_ Ruling, goesOnAt int64) {
	goesOnAt = at
	for t := range later {
		if c.system.vouchesFor(t) {
			goesOnAt = min(goesOnAt, t)
		}
	}
	if goesOnAt < Add(at, -c.system.tolerance) && c.system.isAhead(at) {
		return Future, goesOnAt
	}
	return c.tryLeap(at, later)
}

// A tally counts where the events after a leap are. A return is one that goes on from where the log was.
type tally struct {
	// ahead counts the leap and the events that follow it there.
	ahead, returns int64
	// One of these is 0. The other counts the last events, which are all of one kind.
	aheadRun, returnRun int64
	// earliest is the least time of a return, and aheadAt the time of the last event that was ahead.
	earliest, aheadAt int64
}

// tryLeap rules on a leap by the times after it. If it is refuted, goesOnAt is where the log goes on.
func (c *Clock) tryLeap(at int64, later iter.Seq[int64]) (_ Ruling, goesOnAt int64) {
	floor, ceiling := Add(c.latest, -c.lateness), Add(at, -far-c.lateness)
	if c.latest != event.NoTime { // a return is nearer to the old place, or else a long way back
		ceiling = max(c.latest/2+at/2, Add(at, -vast-c.lateness))
	}
	n := tally{ahead: 1, earliest: at, aheadAt: at}
	for t := range later {
		if t < floor { // late either way
			continue
		}
		if t < ceiling {
			n.returns, n.returnRun, n.aheadRun = n.returns+1, n.returnRun+1, 0
			n.earliest = min(n.earliest, t)
			if n.returnRun >= enoughReturns && n.returns > n.ahead {
				return Leap, n.earliest
			}
			continue
		}
		if n.returns > 1 && t > Add(n.aheadAt, vast) { // a gap of its own, which says nothing of this leap
			break
		}
		n.ahead, n.aheadRun, n.returnRun = n.ahead+1, n.aheadRun+1, 0
		n.aheadAt = t
	}
	if n.refutes(c.events, at > Add(n.earliest, vast)) {
		return Leap, n.earliest
	}
	return Sound, at
}

// refutes weighs all that has followed a leap, which came after some events. In doubt the leap stands.
func (n *tally) refutes(eventsBefore int64, isVast bool) bool {
	least := int64(enoughReturns)
	if isVast {
		least = 1
	}
	// A log that has only just begun may be the one with the wrong clock.
	outvoted := n.returns >= least && n.returns > n.aheadRun && n.returns+min(eventsBefore, enoughReturns*n.returns) >= n.ahead
	cameBack := n.returnRun >= max(2, least) && n.ahead <= longestBurst*n.returnRun
	return outvoted || cameBack
}
