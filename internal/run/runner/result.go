package runner

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// A Source is where some cases come from.
type Source = route.Source

// A Result is the verdict of one property on one case.
type Result struct {
	Source *Source
	Case   string
	// Serial is the case's; see [route.Case].
	Serial int64
	// Property indexes the properties of the run.
	Property int
	Verdict  translate.Verdict
	// Cell is where the verdict was reached, and Line is that cell's, or 0.
	Cell, Line int64
	// Deadline is the time that made the verdict certain by passing, after that
	// cell. Otherwise it is event.NoTime.
	Deadline int64
	// AtEnd says that only the end of the trace made the verdict certain.
	AtEnd bool
	// WithSource says that the case was open until its source ended.
	WithSource bool
	// Vacuous says that the property is satisfied and its trigger has not held. It
	// is known only if the run watches triggers.
	Vacuous bool
	// Finished says that its case gets no more cells. Until then, the trigger may yet hold.
	Finished bool
	// Known is what Options.Known says of a violation.
	Known bool

	// Observers set the rest. Failure is set on a result that stands for one failed obligation.
	Failure     *explain.Episode
	Explanation *explain.Explanation
	// Withheld says that the result is counted, but not handed out. HeldBack is how many
	// results like this one were withheld since the last that went out.
	Withheld bool
	HeldBack int64
}

// Cause returns the obligation that the result stands for or that failed first, or nil.
func (r *Result) Cause() *explain.Episode {
	if x := r.Explanation; x != nil && len(x.Failures) > 0 {
		return &x.Failures[0]
	}
	return r.Failure
}

// A Summary counts a run's verdicts.
type Summary struct {
	Sources       []string
	Cases, Events int64
	// Named says that some case had an id.
	Named bool
	// Violating counts the cases that violate some property.
	Violating int64
	// Undecided counts the other cases that did not end, and that leave some property undecided.
	Undecided int64
	// Withheld counts the results of this process that were not handed out.
	Withheld int64
	// Violated says that a violation was found, also if its case is not counted yet.
	Violated bool
	// Tallies is by property.
	Tallies []Tally
	// Interrupted says that the run was stopped, and FailedFast that the first
	// violation ended it. Either way, the input was not read whole.
	Interrupted, FailedFast bool
	OpenEnded               bool
}

// A Tally counts the cases of one property.
type Tally struct {
	Counts
	// Triggered says that the property has a trigger, and that the run watches it.
	Triggered bool
	// Failures counts the results that have a Failure.
	Failures int64

	// Observers fill in the rest. Examples are the first violations that were found.
	Examples []Result
	// Patterns groups the violating cases by the reason of their first failure.
	Patterns explain.Patterns
	// Activations is nil unless the property is a template that has them.
	Activations *explain.Activations
}

// Ranked lists the properties, the most violated first.
func (s *Summary) Ranked() []int {
	order := make([]int, len(s.Tallies))
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(p, q int) int {
		return cmp.Compare(s.Tallies[q].Verdicts[translate.Violated], s.Tallies[p].Verdicts[translate.Violated])
	})
	return order
}
