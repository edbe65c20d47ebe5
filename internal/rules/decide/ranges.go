package decide

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// Settled reports whether f is a comparison that comes out the same for every value
// which its terms can have, as weekday(time) <= 7 does.
func Settled(f *grammar.Formula) (holds, settled bool) {
	o := f.Observation
	var left, right interval
	switch {
	case f.Threshold != nil:
		o.Comparator, left, right = f.Threshold.Comparator, notNegative, exactly(float64(f.Threshold.N))
	case o.Left != nil && o.Right != nil:
		left, right = rangeOf(o.Left, o.Right, f.Args), rangeOf(o.Right, o.Left, f.Args)
	default:
		return false, false
	}
	relation := expr.RelationOf(o.Comparator)
	possible := map[int]bool{-1: left.least < right.most, 0: left.least <= right.most && right.least <= left.most, 1: left.most > right.least}
	var canHold, canFail bool
	for sign, isPossible := range possible {
		canHold = canHold || isPossible && relation.Holds(sign)
		canFail = canFail || isPossible && !relation.Holds(sign)
	}
	return canHold, canHold != canFail
}

type interval struct{ least, most float64 }

var (
	anyNumber   = interval{math.Inf(-1), math.Inf(1)}
	notNegative = interval{0, math.Inf(1)}
)

func exactly(n float64) interval { return interval{n, n} }

// rangeOf returns the values that a term can have, given the other side and the conditions of its comparison.
func rangeOf(t, other *grammar.Term, conditions []*grammar.Formula) interval {
	switch {
	case t.Op == grammar.NumberTerm:
		// A float holds the short numbers well enough to keep them apart from the ends of a range.
		if n, err := strconv.ParseFloat(t.Text, 64); err == nil && len(t.Text) <= 15 && (n != 0 || t.Text == "0") {
			return exactly(n)
		}
	case t.Op == grammar.TimeOfDayTerm:
		if at, err := time.Parse(time.TimeOnly, (t.Text + ":00")[:len(time.TimeOnly)]); err == nil && len(t.Text) <= len(time.TimeOnly) {
			return exactly(float64(at.Hour()*3600 + at.Minute()*60 + at.Second()))
		}
	case t.Op == grammar.FieldTerm && other.Op == grammar.TimeOfDayTerm:
		return interval{0, 24*3600 - 1} // the last second counts as one value
	case t.Op == grammar.Weekday:
		return interval{1, 7}
	case t.Op == grammar.Len, t.Op == grammar.Abs, isCount(t), t.Reducer == grammar.DistinctOf:
		return notNegative
	case t.Op == grammar.Divide && isCount(t.Args[0]) && isCount(t.Args[1]) && isPartOf(t.Args[0], t.Args[1], conditions):
		return interval{0, 1}
	}
	return anyNumber
}

func isCount(t *grammar.Term) bool { return t.Reducer == grammar.CountOf }

// isPartOf reports whether one count is of some of the events that another counts.
func isPartOf(part, all *grammar.Term, conditions []*grammar.Formula) bool {
	windowOf := func(t *grammar.Term) string {
		return (&grammar.Formula{Op: grammar.Once, Bound: t.Bound, Period: t.Period, Args: conditions[:1]}).String()
	}
	if windowOf(part) != windowOf(all) {
		return false
	}
	// The search would freeze a value in the counted event itself, so those tests are matched by their text.
	given, asked := conjunctsOf(conditions[part.Condition]), conjunctsOf(conditions[all.Condition])
	asked = slices.DeleteFunc(asked, func(f *grammar.Formula) bool {
		return slices.ContainsFunc(given, func(g *grammar.Formula) bool { return f.String() == g.String() })
	})
	hasFrozen := func(f *grammar.Formula) bool { return len(normal.Free(f)) > 0 }
	if slices.ContainsFunc(asked, hasFrozen) {
		return false
	}
	allOf := func(list []*grammar.Formula) *grammar.Formula {
		return grammar.New(grammar.And, append(list, grammar.New(grammar.True), grammar.New(grammar.True))...)
	}
	implication := grammar.New(grammar.Implies, allOf(slices.DeleteFunc(given, hasFrozen)), allOf(asked))
	budget := sat.Budget(leastForShortTraces)
	return NewSearch(World{}).Implies(nil, grammar.New(grammar.Always, implication), &budget).Found
}

func conjunctsOf(f *grammar.Formula) []*grammar.Formula {
	if f.Op == grammar.And {
		return slices.Clone(f.Args)
	}
	return []*grammar.Formula{f}
}
