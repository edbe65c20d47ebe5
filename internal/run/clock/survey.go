package clock

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

const (
	// mostOdd is how many of a survey's odd events are kept.
	mostOdd = 10
	// wrongYear is a leap that is odd even where a case's events are all together. Any
	// shorter one may be the end of a long case, in a log that is sorted by case.
	wrongYear = 300 * 24 * time.Hour
)

// A Survey finds the latest time of a source that promises no order, and leaves out its odd times.
type Survey struct {
	// clock follows the times that are not ahead of the system time, for as long as those are in order.
	clock      Clock
	screen     Screen[int64]
	disordered bool
	// Interleaved says that some case has gone on after an event of another.
	Interleaved bool

	// latest is of all times, and latestPresent of those that are not ahead of the system time.
	latest, latestPresent int64
	// The leaps count only in a source that is in order but for them.
	leaps, futures Odd
	// nearestLeap is the least distance of a leap from the log.
	nearestLeap time.Duration
}

// Odd has the events whose times are left out.
type Odd struct {
	Ruling Ruling
	Count  int64
	// First has the first few, each with its line.
	First []Waiting[int64]
}

func (o *Odd) add(at, line int64) {
	o.Count++
	if len(o.First) < mostOdd {
		o.First = append(o.First, Waiting[int64]{Time: at, Item: line})
	}
}

// NewSurvey returns a survey of no events.
func NewSurvey() *Survey {
	return &Survey{
		clock: New(0), latest: event.NoTime, latestPresent: event.NoTime, nearestLeap: wrongYear,
		leaps: Odd{Ruling: Leap}, futures: Odd{Ruling: Future},
	}
}

// Add takes the next event.
func (s *Survey) Add(at, line int64) {
	s.latest = max(s.latest, at)
	if s.clock.system.isAhead(at) {
		s.futures.add(at, line)
		return
	}
	s.latestPresent = max(s.latestPresent, at)
	switch {
	case s.disordered || at == s.clock.latest && len(s.screen.entries) == 0:
	case s.screen.Passes(&s.clock, at):
		s.clock.Arrive(at)
	default:
		s.screen.Add(at, line)
		s.sift(false)
	}
}

func (s *Survey) sift(final bool) {
	for !s.disordered {
		ruling, ready := s.screen.Rule(&s.clock, final)
		if !ready {
			return
		}
		w := s.screen.Take()
		if ruling != Sound {
			s.leaps.add(w.Time, w.Item)
			s.nearestLeap = min(s.nearestLeap, Distance(s.clock.latest, w.Time))
			continue
		}
		s.disordered = w.Time >= unsetUntil && w.Time < Add(s.clock.latest, -vast)
		s.clock.Arrive(w.Time)
	}
}

// End returns the latest time that is sound, and the events that were left out for that.
// Before is the latest time of the earlier sources that this one goes on from, or event.NoTime.
func (s *Survey) End(before int64) (latest int64, odd []Odd) {
	s.sift(true)
	system := &s.clock.system
	latest = s.latestPresent
	if !s.disordered && latest > s.clock.latest && (s.Interleaved || s.nearestLeap == wrongYear) {
		latest, odd = s.clock.latest, append(odd, s.leaps)
	}
	if s.futures.Count == 0 {
		return latest, odd
	}
	amongPresent := s.latestPresent != event.NoTime || before != event.NoTime && !system.isAhead(before)
	if !amongPresent || s.futures.Count > zoneRun && !system.isFarAhead(s.latest) {
		return s.latest, nil
	}
	return latest, append(odd, s.futures)
}
