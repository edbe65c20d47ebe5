package runner

import (
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// errPaused unwinds a run that was asked to pause. All that is left to do is in its buffer and its alarms.
var errPaused = errors.New("the run is paused")

const (
	// roundTime is about how long the engine works before the run can pause.
	roundTime = 10 * time.Millisecond
	// A round has at most so many events, as the next events may take far longer than the last.
	longestLinearRound, longestGroundRound = 256, 1 << 14
)

// A pace cuts a run's work into short rounds, between which it can pause.
type pace struct {
	paused atomic.Bool
	// round is how many steps the current round has, left how many of those remain, and longest its limit.
	round, left, longest int
	began                time.Time
	// fixed says that each round costs a remote engine a request, so that a batch is not cut.
	fixed bool

	// lag is told of each round.
	lag *lagDetector
}

func newPace(e engine.Engine, properties []*property.Property, lag *lagDetector) *pace {
	p := &pace{longest: longestGroundRound, lag: lag}
	_, p.fixed = e.(engine.Remote)
	if slices.ContainsFunc(properties, func(p *property.Property) bool { return p.Linear != nil }) {
		p.longest = longestLinearRound
	}
	return p
}

// allowance returns how many events may be run now, or 0 if the run is paused.
func (p *pace) allowance() int {
	switch {
	case p.paused.Load():
		return 0
	case p.fixed:
		return 1 << 30
	case p.left <= 0:
		p.beginRound(time.Now())
	}
	return p.left
}

func (p *pace) spend(events int) { p.left -= events }

// step reports whether one event or deadline may be dealt with now.
func (p *pace) step() bool {
	if p.allowance() == 0 {
		return false
	}
	p.spend(1)
	return true
}

func (p *pace) beginRound(now time.Time) {
	p.lag.roundEnded(p.round, now)
	if took := now.Sub(p.began); took < roundTime {
		p.round = min(2*p.round, p.longest)
	} else {
		p.round = max(1, int(time.Duration(p.round)*roundTime/took))
	}
	p.left, p.began = p.round, now
}
