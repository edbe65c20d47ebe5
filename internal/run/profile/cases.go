package profile

import (
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// A caseCounter follows each case, or a sample of them if there are too many.
type caseCounter struct {
	open sample[progress]
	// ended is about the cases that the format has ended, which take no room.
	ended Cases
	// rest has the events without a case id.
	rest  progress
	clock clock
	// observer, if not nil, is told of each case that begins in the sample.
	observer route.Observer
}

// progress is how far a case has come. Its time is that of its last event that had one, if timed is set.
type progress struct {
	events, time int64
	timed        bool
}

const mostCases = 250_000

func newCaseCounter() caseCounter { return caseCounter{open: newSample[progress](mostCases)} }

func (c *caseCounter) add(b *event.Batch) {
	times := b.Times
	for i, span := range b.Spans {
		own := times[:min(span.Len, len(times))]
		times = times[len(own):]
		c.clock.widen(own)
		if id := b.ID(i); len(id) > 0 {
			c.addToCase(id, span, own)
		} else {
			c.rest.events += int64(span.Len)
			c.clock.follow(&c.rest, own, 1)
		}
	}
}

func (c *caseCounter) addToCase(id []byte, span event.Span, times []int64) {
	hash := xxhash.Sum64(id)
	p := c.open.find(hash)
	if p == nil {
		return
	}
	if p.events == 0 && c.observer != nil {
		c.observer.Begun(&route.Case{ID: string(id)})
	}
	p.events += int64(span.Len)
	c.clock.follow(p, times, c.open.weight())
	if span.Last {
		c.ended.include(p.events, c.open.weight())
		delete(c.open.entries, hash)
	}
}

func (c *caseCounter) describe() Cases {
	all := c.ended
	for _, p := range c.open.entries {
		all.include(p.events, c.open.weight())
	}
	all.Estimated, all.Without = c.open.weight() > 1, c.rest.events
	return all
}

// include adds a case that stands for weight cases.
func (c *Cases) include(events, weight int64) {
	if c.N == 0 || events < c.Shortest {
		c.Shortest = events
	}
	c.Longest = max(c.Longest, events)
	c.N += weight
}

// A clock sums up the times that the reader has given the events.
type clock struct {
	timed            int64
	earliest, latest int64
	// These count the events that are earlier than the last of their case. A leap is of half a year or more.
	stepsBack, leapsBack int64
}

const halfYear = observe.DaysInYear / 2 * observe.NanosPerDay

func (c *clock) widen(times []int64) {
	for _, t := range times {
		if t == event.NoTime {
			continue
		}
		if c.timed == 0 {
			c.earliest, c.latest = t, t
		}
		c.timed++
		c.earliest, c.latest = min(c.earliest, t), max(c.latest, t)
	}
}

// follow takes the next times of a case that stands for weight cases.
func (c *clock) follow(p *progress, times []int64, weight int64) {
	for _, t := range times {
		switch {
		case t == event.NoTime:
			continue
		case !p.timed || t >= p.time:
		case uint64(p.time)-uint64(t) < uint64(halfYear):
			c.stepsBack += weight
		default:
			c.leapsBack += weight
		}
		p.time, p.timed = t, true
	}
}

// earliestEpoch is 1990, in seconds. A smaller number is taken to count from a zero of its own.
const earliestEpoch = 631152000

func (c *clock) span() *Span {
	if c.timed == 0 {
		return nil
	}
	span := &Span{From: time.Unix(0, c.earliest).UTC(), To: time.Unix(0, c.latest).UTC()}
	if span.To.Unix() >= earliestEpoch {
		span.Form = value.Whole
	}
	return span
}
