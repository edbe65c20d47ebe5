// Package gate says which violations fail a run of check: those that are neither known from a
// baseline nor within a tolerance. It changes no verdict and no count.
package gate

import (
	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Gate has a tolerance, a baseline or both. The other is nil.
type Gate struct {
	Tolerance *share.Share
	Baseline  *Baseline
}

// A Standing is how one property has fared.
type Standing struct {
	// Failing counts the cases with a violation that is not known, and Activated those that the tolerance is a share of.
	Failing, Activated int64
	// Tolerated says that some cases are failing, and that they are within the tolerance.
	Tolerated bool
	Changes
}

// Fails reports whether the property fails the run.
func (s Standing) Fails() bool { return s.Failing > 0 && !s.Tolerated }

// Standing is for a run that has come to its summary.
func (g *Gate) Standing(property int, summary *runner.Summary) Standing {
	tally := &summary.Tallies[property]
	s := Standing{Failing: tally.Violated(), Activated: tally.Activated()}
	if g.Baseline != nil {
		s.Failing, s.Changes = g.Baseline.properties[property].newCases, g.Baseline.changes(property, summary)
	}
	s.Tolerated = s.Failing > 0 && g.Tolerance != nil && g.Tolerance.Allows(int(s.Failing), int(s.Activated))
	return s
}

// Fails reports whether a run fails. The summary is nil if the run has broken off, and then no share is known.
func (g *Gate) Fails(summary *runner.Summary) bool {
	if summary == nil {
		return g.Tolerance == nil && g.Baseline.hasNew()
	}
	for p := range summary.Tallies {
		if g.Standing(p, summary).Fails() {
			return true
		}
	}
	return false
}
