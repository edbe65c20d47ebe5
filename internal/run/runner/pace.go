package runner

import (
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// errPaused unwinds a run that was asked to pause. All that is left to do is in its buffer and its alarms.
var errPaused = errors.New("the run is paused")

const (
	// roundTime is about how long the engine works before the run can pause.
	roundTime = 10 * time.Millisecond
	// A round has at most so many events, as the next ones may take far longer than the last.
	longestLinearRound, longestGroundRound = 256, 1 << 14
	// A live run is behind once it has hardly rested for two spells. The second one is profiled.
	spell = 1500 * time.Millisecond
	// It says so at most this often.
	reminder = time.Minute
)

// A pace cuts a run's work into short rounds, and notices if it never catches up with a live source.
type pace struct {
	paused atomic.Bool
	// round is how many steps the current round has, left how many of those remain, and longest its limit.
	round, left, longest int
	began                time.Time
	// fixed says that each round costs a remote engine a request, so that a batch is not cut.
	fixed bool

	// tell is nil unless the source is live.
	tell       func(route.Notice)
	profiler   engine.Profiler
	properties []*property.Property
	// These are about the current spell. Spent is nil unless it is profiled.
	spellBegan time.Time
	rest       time.Duration
	steps      int
	spent      []time.Duration
	told       time.Time
}

func newPace(e engine.Engine, properties []*property.Property) *pace {
	p := &pace{longest: longestGroundRound, properties: properties}
	p.profiler, _ = e.(engine.Profiler)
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

// rested says that the run has waited for its source.
func (p *pace) rested(d time.Duration) { p.rest += d }

func (p *pace) beginRound(now time.Time) {
	p.steps += p.round
	if took := now.Sub(p.began); took < roundTime {
		p.round = min(2*p.round, p.longest)
	} else {
		p.round = max(1, int(time.Duration(p.round)*roundTime/took))
	}
	p.left, p.began = p.round, now
	if p.tell != nil && now.Sub(p.spellBegan) >= spell {
		p.beginSpell(now)
	}
}

func (p *pace) beginSpell(now time.Time) {
	length := now.Sub(p.spellBegan)
	busy := !p.spellBegan.IsZero() && p.rest < length/10
	if busy && p.spent != nil {
		p.tell(p.notice(length))
		p.told = now
	}
	p.spellBegan, p.rest, p.steps, p.spent = now, 0, 0, nil
	if busy && now.Sub(p.told) >= reminder {
		p.spent = make([]time.Duration, len(p.properties))
	}
	if p.profiler != nil {
		p.profiler.Profile(p.spent)
	}
}

// notice names the slowest property, unless the time goes elsewhere, as into reading.
func (p *pace) notice(length time.Duration) route.Notice {
	n := route.Notice{Trouble: route.Behind, Rate: float64(p.steps) / length.Seconds()}
	if len(p.spent) == 0 {
		return n
	}
	if most := slices.Max(p.spent); most > length/5 {
		n.Slowest, n.Share = p.properties[slices.Index(p.spent, most)].Name, most.Seconds()/length.Seconds()
	}
	return n
}
