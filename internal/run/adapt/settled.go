package adapt

import (
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

// hasSettledTest reports whether a formula has a comparison that comes out the same for every value which its
// term can have, as weekday(time) <= 7 does. Lint does not follow arithmetic so far.
func hasSettledTest(f *grammar.Formula) bool {
	return slices.ContainsFunc(partsOf(f, nil), func(part *grammar.Formula) bool {
		o := part.Observation
		if o.Left == nil || o.Right == nil || roleInComparison(o.Comparator, limit) == fixed {
			return false
		}
		left, right := rangeOf(o.Left, o.Right, part.Args), rangeOf(o.Right, o.Left, part.Args)
		if o.Comparator == grammar.Greater || o.Comparator == grammar.LessOrEqual {
			left, right = right, left
		}
		// The comparison is now left < right, or its opposite.
		return left.most < right.least || left.least >= right.most
	})
}

type interval struct{ least, most float64 }

// rangeOf returns the values that a term can have, given the other side and the conditions of its comparison.
func rangeOf(t, other *grammar.Term, conditions []*grammar.Formula) interval {
	switch {
	case t.Op == grammar.NumberTerm, t.Op == grammar.TimeOfDayTerm:
		if _, value := readLiteral(t.Text); value != nil {
			n, _ := value.Float64()
			return interval{n, n}
		}
	case other.Op == grammar.TimeOfDayTerm:
		return interval{0, secondsPerDay - 1}
	case t.Op == grammar.Weekday:
		return interval{1, 7}
	case t.Op == grammar.Len, t.Op == grammar.Abs, isCount(t), t.Reducer == grammar.DistinctOf:
		return interval{0, math.Inf(1)}
	case t.Op == grammar.Divide && isCount(t.Args[0]) && isCount(t.Args[1]) && isPartOf(t.Args[0], t.Args[1], conditions):
		return interval{0, 1}
	}
	return interval{math.Inf(-1), math.Inf(1)}
}

func isCount(t *grammar.Term) bool { return t.Reducer == grammar.CountOf }

// isPartOf reports whether one count is of some of the events that another counts.
func isPartOf(part, all *grammar.Term, conditions []*grammar.Formula) bool {
	windowOf := func(t *grammar.Term) string {
		return (&grammar.Formula{Op: grammar.Once, Bound: t.Bound, Period: t.Period, Args: conditions[:1]}).String()
	}
	budget := proofBudget
	return windowOf(part) == windowOf(all) && decide.NewSearch(decide.World{}).Implies(conditions[part.Condition:][:1], conditions[all.Condition], &budget).Found
}
