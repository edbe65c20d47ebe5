package reference

import (
	"math/big"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// compare is the value of a comparison with aggregates in cell i. END can leave it open
// whether an aggregate takes the last cell. The comparison is then tried with and without.
func (e *evaluator) compare(n *node, i int, frozen *freeze) Truth {
	o := n.Observation
	aggregates := slices.DeleteFunc(nodesOf(o.Left, o.Right), func(t *grammar.Term) bool { return t.Op != grammar.Aggregate })
	possible := make([][]value, len(aggregates))
	for k, a := range aggregates {
		read := readerOf(o.Left, o.Right)
		if a.Reducer == grammar.DistinctOf {
			read = readerOf(a.Args[0])
		}
		sure, unsure := e.gather(a, read, i, e.operand(n.args[a.Condition], frozen))
		possible[k] = []value{reduce(a.Reducer, sure)}
		if len(unsure) > 0 {
			possible[k] = append(possible[k], reduce(a.Reducer, append(sure, unsure...)))
		}
	}
	p := e.placeOf(i, frozen)
	p.aggregates = map[*grammar.Term]value{}
	var try func(k int) Truth
	try = func(k int) Truth {
		if k == len(aggregates) {
			return truthOf(p.compares(o))
		}
		var found []Truth
		for _, v := range possible[k] {
			p.aggregates[aggregates[k]] = v
			found = append(found, try(k+1))
		}
		if slices.Min(found) != slices.Max(found) {
			return Unknown
		}
		return found[0]
	}
	return try(0)
}

// gather returns the values of an aggregate's term in its window back from cell i, apart by
// whether the condition holds or is unknown. It leaves out the missing values.
func (e *evaluator) gather(a *grammar.Term, read func(string) value, i int, condition reading) (sure, unsure []value) {
	for j := range e.cellsBack(i, windowOf(&grammar.Formula{Op: grammar.Count, Bound: a.Bound, Period: a.Period})) {
		v := whole(1)
		if len(a.Args) > 0 {
			v = place{own: &e.trace[j], read: read}.value(a.Args[0])
		}
		switch holds := condition(j); {
		case v.missing():
		case holds == Yes:
			sure = append(sure, v)
		case holds == Unknown:
			unsure = append(unsure, v)
		}
	}
	return sure, unsure
}

func reduce(r grammar.Reducer, values []value) value {
	switch r {
	case grammar.CountOf:
		return whole(len(values))
	case grammar.DistinctOf:
		return whole(different(values))
	case grammar.SumOf:
		return value{number: sum(values)}
	}
	byNumber := func(v, w value) int { return v.number.Cmp(w.number) }
	switch {
	case len(values) == 0:
		return value{}
	case r == grammar.MinOf:
		return slices.MinFunc(values, byNumber)
	case r == grammar.MaxOf:
		return slices.MaxFunc(values, byNumber)
	case r == grammar.AvgOf:
		return value{number: calculate(grammar.Divide, sum(values), whole(len(values)).number)}
	}
	panic("reference: an aggregate has an unknown reducer")
}

func different(values []value) int {
	seen := map[string]bool{}
	for _, v := range values {
		if v.number != nil {
			seen[v.number.String()] = true
		} else {
			seen[v.text] = true
		}
	}
	return len(seen)
}

func sum(values []value) *big.Rat {
	total := new(big.Rat)
	for _, v := range values {
		total.Add(total, v.number)
	}
	return total
}
