// Package adapt changes the rules that a log violates too often, by as little as will do.
//
// It works on the text of a rule, so the author's words and layout stay. Each draft of a rule is
// parsed and run on the log as check would run it: this package evaluates no formula itself. The
// search for one rule is straight-line code that asks a [bench] for counts. The bench runs the
// searches of all rules as coroutines, and answers their questions together in one reading of the log.
package adapt

import (
	"cmp"
	"context"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/share"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// Options say what to adapt, and to what.
type Options struct {
	Spec *spec.Spec
	Log  *feed.Replay
	// Run has the rules and the cases of a run of the spec on the log, and Checked is its summary, with vacuity.
	Run     runner.Options
	Checked *runner.Summary
	Ending  lint.Ending
	// Tolerance is the share of its activated cases in which a rule may fail.
	Tolerance share.Share
}

// A Version is a text of a rule, without its name, and how that fares on the log.
type Version struct {
	Text                string
	Violated, Activated int64
	// These say how it differs from the rule that was given. Weakenings are phrases such as
	// "put F in the place of X", and Exception is the condition under which the rule no longer applies.
	Moves      []Move
	Weakenings []string
	Exception  string
}

// A Move is of one bound or threshold.
type Move struct{ From, To string }

// An Outcome is what became of a rule.
type Outcome struct {
	Old Version
	// Within says that the rule needs no change. Otherwise New is nil if nothing helps.
	Within bool
	New    *Version

	// Loosest has the bounds and thresholds of the old rule out of the way. It is nil unless that still fails.
	Loosest *Version

	// The rest is for a rule that nothing helps, and may be nil. Refused is within the tolerance, and Fault says
	// why it is not worth having. Formula would do, but the rule is in a Declare model, which cannot say it.
	Refused, Formula *Version
	Fault            string
}

// Run returns an outcome for each property of the spec.
func Run(ctx context.Context, o Options) ([]Outcome, error) {
	outcomes := make([]Outcome, len(o.Spec.Properties))
	b := &bench{Options: o, ctx: ctx}
	var searches []func(ask func(*question) bool)
	for i, place := range locateRules(o.Spec) {
		counts := &o.Checked.Tallies[i].Counts
		old := &draft{core: place.text, declared: o.Spec.Places[i].Declared, formula: o.Spec.Properties[i].Formula, counted: true}
		old.Version = Version{Text: place.text, Violated: counts.Violated(), Activated: counts.Activated()}
		outcomes[i] = Outcome{Old: old.Version, Within: o.Tolerance.Allows(int(old.Violated), int(old.Activated))}
		if !outcomes[i].Within {
			s := &search{Options: &b.Options, old: old, place: o.Spec.Places[i], outcome: &outcomes[i]}
			searches = append(searches, s.run)
		}
	}
	return outcomes, b.answerAll(searches)
}

// A search adapts one rule.
type search struct {
	*Options
	old     *draft
	place   spec.Place
	outcome *Outcome
	// ask returns when the question has its answer. If the run has failed, nothing is answered
	// any more: all drafts stay uncounted, and the search comes to its end by itself.
	ask func(*question)
}

func (s *search) run(yield func(*question) bool) {
	stopped := false
	s.ask = func(q *question) { stopped = stopped || !yield(q) }

	given := s.explore(s.old)[0]
	if given.loosest != s.old && given.loosest.Violated > 0 {
		s.outcome.Loosest = &given.loosest.Version
	}
	if found := s.find(given); found != nil {
		s.outcome.New = &found.Version
		return
	}
	if formula := s.asFormula(); formula != nil {
		if found := s.except(s.explore(formula)); found != nil {
			s.outcome.Formula = &found.Version
		}
	}
}

// find returns the first change that will do, or nil. Of two rules that are equally weak, it
// prefers the one that needs no bound moved, and then the one that applies more often.
func (s *search) find(given *shape) *draft {
	if found := s.fit(given); found != nil {
		return found
	}
	for _, shape := range s.explore(s.withLetsWrittenOut(s.old)...) {
		if found := s.fit(shape); found != nil {
			return found
		}
	}
	tried := []*shape{given}
	for _, equals := range s.weaker(s.old) {
		shapes := s.explore(equals...)
		slices.SortStableFunc(shapes, func(a, b *shape) int { return cmp.Compare(b.Activated, a.Activated) })
		ready := keep(shapes, func(sh *shape) bool { return s.within(sh.draft) })
		others := keep(shapes, func(sh *shape) bool { return !s.within(sh.draft) })
		for _, shape := range append(ready, others...) {
			if found := s.fit(shape); found != nil {
				return found
			}
		}
		tried = append(tried, others...)
	}
	return s.except(tried)
}

// asFormula returns a Declare constraint as a spec file would have it, or nil.
func (s *search) asFormula() *draft {
	if !s.old.declared {
		return nil
	}
	f := s.old.formula
	if template := f.Template(); template != nil {
		if sides := nonNil(template.Rules); len(sides) == 1 {
			f = sides[0]
		}
	}
	text, whole := f.Wording(longestRule)
	if !whole {
		return nil
	}
	return s.derive(&draft{}, text)
}

// longestRule is the most bytes of a rule that is written out from its tree.
const longestRule = 2000

// within reports whether a draft is within the tolerance. Cases that an exception
// lets off do not count in its favour, and nor do those that only it has as activated.
func (s *search) within(d *draft) bool {
	return d != nil && d.counted && s.Tolerance.Allows(int(d.Violated), int(min(d.Activated, s.old.Activated)-d.excused))
}

// keep returns a new list of the items that pass a test.
func keep[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

func nonNil[T any](items []*T) []*T { return keep(items, func(item *T) bool { return item != nil }) }
