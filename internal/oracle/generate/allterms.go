package generate

import (
	"github.com/rulerunner/rulerunner/grammar"
)

// AllWithTerms returns every formula of up to size nodes that has a comparison of terms, over a
// small alphabet. That has arithmetic beside $x, and each reducer with no bound, a bound in time
// and a bound in cells. A comparison with aggregates is one node above its conditions.
func AllWithTerms(size int) (formulas []*grammar.Formula) {
	for _, f := range termAlphabet().all(size) {
		if len(survey(f).terms) > 0 {
			formulas = append(formulas, f)
		}
	}
	return formulas
}

func termAlphabet() alphabet {
	x, y, frozen := own("x"), own("y"), held("x")
	letters := alphabet{
		leaves: []*grammar.Formula{
			{Observation: grammar.Observation{Name: "a"}}, {Op: grammar.True}, {Op: grammar.End},
			compare("x", grammar.Equal, "x"), compare("y", grammar.Less, "x"),
			compareTerms(x, grammar.Equal, apply(grammar.Add, frozen, number("1"))),
			compareTerms(apply(grammar.Abs, apply(grammar.Subtract, y, frozen)), grammar.Greater, number("0.5")),
		},
		unary: []grammar.Formula{
			{Op: grammar.Not},
			{Op: grammar.With, Fields: []string{"x"}},
			{Op: grammar.Next},
			{Op: grammar.Eventually, Period: soon},
			{Op: grammar.Always},
			{Op: grammar.Previous},
			{Op: grammar.Once, Period: late},
		},
		binary: []grammar.Formula{{Op: grammar.And}, {Op: grammar.Since}},
	}
	for _, r := range Reducers {
		var args []*grammar.Term
		if r != grammar.CountOf {
			args = []*grammar.Term{y}
		}
		letters.unary = append(letters.unary,
			compareAggregates(number("2"), grammar.LessOrEqual, &grammar.Term{Op: grammar.Aggregate, Reducer: r, Args: args}),
			compareAggregates(number("1"), grammar.Equal, &grammar.Term{Op: grammar.Aggregate, Reducer: r, Args: args, Period: soon}),
			compareAggregates(x, grammar.Greater, &grammar.Term{Op: grammar.Aggregate, Reducer: r, Args: args, Bound: &grammar.Bound{Low: 1, High: 2}}))
	}
	ratio := apply(grammar.Divide,
		&grammar.Term{Op: grammar.Aggregate, Reducer: grammar.CountOf, Period: late},
		&grammar.Term{Op: grammar.Aggregate, Reducer: grammar.CountOf, Period: endless, Condition: 1})
	letters.binary = append(letters.binary, compareAggregates(ratio, grammar.LessOrEqual, number("0.5")))
	return letters
}

// compareAggregates returns a comparison that lacks its conditions.
func compareAggregates(left *grammar.Term, c grammar.Comparator, right *grammar.Term) grammar.Formula {
	return grammar.Formula{Op: grammar.Compare, Observation: grammar.Observation{Left: left, Comparator: c, Right: right}}
}
