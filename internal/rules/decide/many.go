package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// Each call of the solver costs as much as the whole system is large, and a question about
// a thousand formulas seldom needs more than a few. So it starts with none of them, and takes
// in some that the trace found so far violates, until a trace satisfies all or none is left.

const (
	// manyTerms is how many given terms are too many to start with.
	manyTerms = 24
	// takenAtOnce is how many violated terms join after the first trace. Later it is more.
	takenAtOnce = 3
	// mostKept bounds the traces that are kept for later questions.
	mostKept = 16
)

// findAmongMany looks for a trace that ends and satisfies all the terms. With No, it returns the terms to blame.
func (s *Search) findAmongMany(goal term, given []term) (answer sat.Answer, trace []letter, blamed []term) {
	// A kept trace has its anchor where an earlier goal put it. To overlook that can only cost a proof.
	for _, kept := range s.kept {
		if s.valuation(kept, true).holds(goal) && len(s.valuation(kept, false).violated(given, 1)) == 0 {
			return sat.Yes, kept, nil
		}
	}
	search := finiteSearch{system: newSystem(s.atoms), budget: s.budget}
	s.budget.Spend(stepsPerNode / 10 * len(s.axioms))
	for taken := []term{goal}; ; {
		answer, trace, blamed = search.findFor(taken, false)
		if answer != sat.Yes {
			return answer, nil, blamed
		}
		violated := s.valuation(trace, false).violated(given, takenAtOnce+len(taken)/2)
		if len(violated) == 0 {
			s.kept = slices.Insert(s.kept[:min(len(s.kept), mostKept-1)], 0, trace)
			return sat.Yes, trace, nil
		}
		taken = append(taken, violated...)
	}
}

// A valuation has the values of terms in each cell of a trace that ends.
type valuation struct {
	*terms
	trace []letter
	// anchor, unless it is top, is a proposition that counts as true in every cell.
	anchor term
	values map[term][]bool
	budget *sat.Budget
}

func (s *Search) valuation(trace []letter, anchorEverywhere bool) *valuation {
	v := &valuation{terms: s.terms, trace: trace, values: map[term][]bool{}, budget: s.budget}
	if anchorEverywhere {
		v.anchor = s.anchor
	}
	return v
}

func (v *valuation) holds(t term) bool { return v.of(t.positive())[0] != t.isNegated() }

// violated returns the first terms that do not hold in the first cell, up to some number.
func (v *valuation) violated(given []term, most int) (found []term) {
	for i := 0; i < len(given) && len(found) < most; i++ {
		if !v.holds(given[i]) {
			found = append(found, given[i])
		}
	}
	return found
}

// of returns the values of a term that is not negated.
func (v *valuation) of(t term) []bool {
	if known := v.values[t]; known != nil {
		return known
	}
	n, cells := v.node(t), len(v.trace)
	v.budget.Spend(2 + cells/4)
	values := make([]bool, cells)
	if n.op < opAnd {
		for i, holding := range v.trace {
			values[i] = n.op == opTrue || t == v.anchor || n.op == opLast && i == cells-1 || holding.has(t)
		}
	} else {
		v.operate(n, values)
	}
	v.values[t] = values
	return values
}

func (v *valuation) operate(n node, values []bool) {
	lefts, rights := v.of(n.left.positive()), v.of(n.right.positive())
	left := func(i int) bool { return lefts[i] != n.left.isNegated() }
	right := func(i int) bool { return 0 <= i && i < len(values) && rights[i] != n.right.isNegated() }
	// The cells are taken from the far end. distance is how far away the right side is, with the left holding up to there.
	distance := -1
	for step := range values {
		i, neighbour := step, step-1
		if n.op == opNext || n.op == opUntil {
			i, neighbour = len(values)-1-step, len(values)-step
		}
		switch {
		case right(i):
			distance = 0
		case left(i) && distance >= 0:
			distance++
		default:
			distance = -1
		}
		switch n.op {
		case opAnd:
			values[i] = left(i) && right(i)
		case opNext, opPrevious:
			values[i] = right(neighbour)
		default:
			values[i] = distance >= 0 && (n.high == noLimit || distance <= int(n.high))
		}
	}
}
