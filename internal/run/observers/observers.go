// Package observers has what a run can yield besides its verdicts: examples, each failed
// obligation, explanations, patterns, activations and the violating cases of a page. Each is
// a [runner.Observer]. [Wants] says which of them a run is to have.
//
// A tracker takes much more time and memory than a verdict, and most cases need none. So
// the events of a case go to an archive, and a tracker is run over them when a verdict
// calls for one. It follows the case from then on if it has to.
package observers

import (
	"errors"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// Wants says what a run is to yield besides its verdicts. The zero value asks for no observer.
type Wants struct {
	// Examples is how many violations to keep in each Tally.
	Examples int
	// All finds each cell at which the body of a G fails, and not just the first. Each is a
	// result, except with Explain: there they are in one explanation, unless results are prompt or throttled.
	All bool
	// Gathered keeps them in one explanation even if results are prompt.
	Gathered bool
	Explain  Explaining
	// Names has failures and explanations name their events, and Texts has them quote the events.
	Names, Texts bool
	// Patterns asks for Tally.Patterns.
	Patterns bool
	// Activations asks for Tally.Activations. It runs every activated case again.
	Activations bool
	// Detail asks for Set.Violators.
	Detail Detail
	// By, if not empty, asks for Set.Breakdown by that field.
	By string
	// Throttle, if not zero, is the least time between violated results that repeat each other.
	Throttle time.Duration
}

// Explaining says which results to give an explanation.
type Explaining uint8

// The choices. Each includes the choices before it.
const (
	ExplainNothing Explaining = iota
	// ExplainViolations is for the results that are violated, or presumably so.
	ExplainViolations
	// ExplainSome is for all results but the satisfied ones of named cases. Of these it explains the first few.
	ExplainSome
	ExplainAll
)

// A Set is the observers of one run.
type Set struct {
	list []runner.Observer
	// Violators is nil without Wants.Detail.
	Violators *Violators
	// Breakdown is nil without Wants.By.
	Breakdown *Breakdown
	// throttle is nil without Wants.Throttle.
	throttle *throttle
}

// Start returns a runner with the observers that are wanted.
func (w Wants) Start(o runner.Options) (*runner.Runner, error) {
	set, err := w.NewSet()
	if err != nil {
		return nil, err
	}
	return set.Start(o)
}

// Start returns a runner with the set's observers. A set serves only one runner.
func (s Set) Start(o runner.Options) (*runner.Runner, error) { return runner.New(o, s.list...) }

// With returns the set with more observers.
func (s Set) With(more ...runner.Observer) Set {
	s.list = append(slices.Clip(s.list), more...)
	return s
}

// NewSet makes the observers that are wanted.
func (w Wants) NewSet() (Set, error) {
	replays := w.Explain != ExplainNothing || w.Patterns || w.Activations || w.Detail.wanted()
	listsFailures := w.All && w.Explain == ExplainNothing
	if listsFailures && replays {
		return Set{}, errors.New("a run that gives a result for each failure has no patterns, activations or timelines")
	}
	var set Set
	if w.By != "" {
		set.Breakdown = &Breakdown{Field: w.By}
		set.list = append(set.list, set.Breakdown)
	}
	if w.Throttle > 0 {
		set.throttle = &throttle{span: w.Throttle}
		set.list = append(set.list, set.throttle)
	}
	if w.Throttle > 0 && !w.All {
		set.list = append(set.list, &verdictTimes{throttle: set.throttle})
	}
	examples := &examples{most: w.Examples}
	if w.Examples > 0 {
		set.list = append(set.list, examples)
	}
	switch {
	case listsFailures:
		set.list = append(set.list, &failures{names: w.Names, texts: w.Texts, throttle: set.throttle})
	case replays:
		set.addReplaying(w)
		examples.violators = set.Violators
	}
	return set, nil
}

// addReplaying adds the observers that run cases again, and their archive. Their order
// matters when a case is finished: patterns use what the explanations have found, the
// violators take the case's events away, and the archive drops what is left.
func (s *Set) addReplaying(w Wants) {
	archive := &archive{scope: explain.FirstFailure, names: w.Names || w.Detail.wanted(), texts: w.Texts || w.Detail.wanted()}
	if w.All {
		archive.scope = explain.EachObligation
	}
	explanations := &explanations{which: w.Explain, gathered: w.Gathered, archive: archive, throttle: s.throttle}
	if w.Explain != ExplainNothing {
		s.list = append(s.list, explanations)
	}
	outliner := &outliner{archive: archive}
	patterns := &patterns{archive: archive, outliner: outliner}
	if w.Patterns || w.Detail.wanted() {
		explanations.onFailure = patterns.remember
		s.list = append(s.list, patterns)
	}
	if w.Activations {
		s.list = append(s.list, &activations{archive: archive, outliner: outliner})
	}
	if w.Detail.wanted() {
		s.Violators = &Violators{room: w.Detail, archive: archive, patterns: patterns, kept: map[int64]*keptCase{}}
		s.list = append(s.list, s.Violators)
	}
	s.list = append(s.list, archive)
}
