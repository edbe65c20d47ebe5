package runner

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

const (
	// A live run is behind once it has hardly rested for two spells. The second spell is profiled.
	spell = 1500 * time.Millisecond
	// reminder is the least time between two reports.
	reminder = time.Minute
)

// A Lag says that a live run does not keep up with its input.
type Lag struct {
	// Rate is in events a second.
	Rate float64
	// Slowest, unless it is empty, names the property that takes the most time. Share is its part of the time.
	Slowest string
	Share   float64
}

// A lagDetector notices if a run never catches up with a live source.
type lagDetector struct {
	// tell is nil unless the source is live.
	tell       func(Lag)
	told       time.Time
	profiler   engine.Profiler
	properties []*property.Property

	// These are about the current spell. spent is by property, and is nil unless the spell is profiled.
	began time.Time
	rest  time.Duration
	steps int
	spent []time.Duration
}

func newLagDetector(e engine.Engine, properties []*property.Property) *lagDetector {
	profiler, _ := e.(engine.Profiler)
	return &lagDetector{profiler: profiler, properties: properties}
}

// rested says that the run has waited for its source.
func (l *lagDetector) rested(d time.Duration) { l.rest += d }

func (l *lagDetector) roundEnded(steps int, now time.Time) {
	l.steps += steps
	if l.tell != nil && now.Sub(l.began) >= spell {
		l.beginSpell(now)
	}
}

func (l *lagDetector) beginSpell(now time.Time) {
	length := now.Sub(l.began)
	busy := !l.began.IsZero() && l.rest < length/10
	if busy && l.spent != nil {
		l.tell(l.measure(length))
		l.told = now
	}
	l.began, l.rest, l.steps, l.spent = now, 0, 0, nil
	if busy && now.Sub(l.told) >= reminder {
		l.spent = make([]time.Duration, len(l.properties))
	}
	if l.profiler != nil {
		l.profiler.Profile(l.spent)
	}
}

// measure sums up a spell. It names the slowest property, unless the time goes elsewhere, as into reading.
func (l *lagDetector) measure(length time.Duration) Lag {
	lag := Lag{Rate: float64(l.steps) / length.Seconds()}
	if len(l.spent) == 0 {
		return lag
	}
	if most := slices.Max(l.spent); most > length/5 {
		lag.Slowest, lag.Share = l.properties[slices.Index(l.spent, most)].Name, most.Seconds()/length.Seconds()
	}
	return lag
}
