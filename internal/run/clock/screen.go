package clock

import (
	"iter"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

const (
	// lookahead is how many of the events after a doubtful event are looked at.
	lookahead = 1024
	// patience is how long a doubtful event waits for a live input to bring those events.
	patience = 100 * time.Millisecond
)

// A Screen keeps events in the order that they came, and lets each through with a ruling on
// its time. A doubtful event waits for those after it. The zero value is empty.
type Screen[T any] struct {
	// Hasty lets the first event of a run through once the clock would not hold it any longer.
	Hasty bool

	// entries has the waiting events, from the index first on. From the index stamped on, came is not set yet.
	entries        []Waiting[T]
	first, stamped int
	// lastDrop is the index of the last entry whose time is well before the time of the previous entry.
	// If time leaps ahead at that entry or later, no waiting event takes the leap back.
	lastDrop int
	// previous is the time of the last event that was added.
	previous int64
	// waited is how long the input has been waited for, in all.
	waited time.Duration
}

// A Waiting is an entry of a [Screen]. It is usually an event. An entry that only keeps its place
// among the events, such as the end of a case, has the Time event.NoTime.
type Waiting[T any] struct {
	Time int64
	Item T
	// Silence is how long no event came after it.
	Silence time.Duration
	// came is the value of Screen.waited when the entry came.
	came time.Duration
}

// Add puts an event after the others.
func (s *Screen[T]) Add(at int64, item T) {
	if at != event.NoTime {
		if at < Add(s.previous, -skew) {
			s.lastDrop = len(s.entries)
		}
		s.previous = at
	}
	s.entries = append(s.entries, Waiting[T]{Time: at, Item: item})
}

// Passes reports whether an event need not wait, because no other event waits and its time is sound.
func (s *Screen[T]) Passes(c *Clock, at int64) bool {
	return len(s.entries) == 0 && at >= c.time && c.examine(at) == Sound
}

// All returns the waiting events, which are valid until the next call.
func (s *Screen[T]) All() []Waiting[T] { return s.entries[s.first:] }

// Waited says that the input was waited for before the events since the last call.
func (s *Screen[T]) Waited(d time.Duration) {
	s.waited += d
	for s.stamped = max(s.stamped, s.first); s.stamped < len(s.entries); s.stamped++ {
		s.entries[s.stamped].came = s.waited
	}
}

// Silent says that no event came for a time. The clock runs on, after any events that wait.
func (s *Screen[T]) Silent(c *Clock, d time.Duration) {
	s.Waited(0)
	s.Waited(d)
	if len(s.All()) == 0 {
		c.Wait(d)
	} else {
		s.entries[len(s.entries)-1].Silence += d
	}
}

// Rule gives the ruling on the first event, if there is one and it need wait no longer.
// Final says that no more events will come. If the time of a run's first event is not sound, Rule starts
// the clock at the time from which the later events go on.
func (s *Screen[T]) Rule(c *Clock, final bool) (_ Ruling, ready bool) {
	if len(s.All()) == 0 {
		return Sound, false
	}
	at := s.entries[s.first].Time
	if at == event.NoTime {
		return Sound, true
	}
	ruling := c.examine(at)
	switch {
	case ruling != doubtful:
		return ruling, true
	case !final && !s.hasHeardEnough(c):
		return Sound, false
	case c.leavesThePresent(at):
		return c.tryFuture(s.later()), true
	case len(s.All()) == 1:
		c.noteLoneLeap()
		return Sound, true
	case s.lastDrop <= s.first: // which spares a sparse log a search at every event
		return Sound, true
	case c.latest != event.NoTime:
		ruling, _ = c.tryLeap(at, s.later())
		return ruling, true
	}
	ruling, goesOnAt := c.tryOpening(at, s.later())
	if ruling != Sound {
		c.start(goesOnAt)
	}
	return ruling, true
}

func (s *Screen[T]) hasHeardEnough(c *Clock) bool {
	w := &s.entries[s.first]
	return len(s.All()) > lookahead ||
		s.first < s.stamped && s.waited-w.came >= patience ||
		s.Hasty && c.latest == event.NoTime && s.previous >= Add(w.Time, c.lateness)
}

// later yields the times of up to lookahead events after the first event.
func (s *Screen[T]) later() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		waiting := s.All()
		for i := 1; i < min(len(waiting), 1+lookahead); i++ {
			if t := waiting[i].Time; t != event.NoTime && !yield(t) {
				return
			}
		}
	}
}

// Take removes the first event.
func (s *Screen[T]) Take() Waiting[T] {
	w := s.entries[s.first]
	s.first++
	if 2*s.first >= len(s.entries) {
		left := copy(s.entries, s.All())
		clear(s.entries[left:])
		s.entries = s.entries[:left]
		s.stamped, s.lastDrop, s.first = s.stamped-s.first, max(0, s.lastDrop-s.first), 0
		s.stamped = max(0, s.stamped)
	}
	return w
}
