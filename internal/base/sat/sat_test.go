package sat

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// satisfiable tries every assignment. Variable 0 is the solver's own.
func satisfiable(variables int, clauses [][]Lit, assumed []Lit) bool {
	for bits := range 1 << variables {
		holds := func(l Lit) bool { return bits>>(l.variable()-1)&1 != int(l&1) }
		broken := func(c []Lit) bool { return !slices.ContainsFunc(c, holds) }
		if !slices.ContainsFunc(clauses, broken) && !slices.ContainsFunc(assumed, func(l Lit) bool { return !holds(l) }) {
			return true
		}
	}
	return false
}

func TestAnswersModelsAndCoresAreRight(t *testing.T) {
	const variables = 9
	random := rand.New(rand.NewPCG(1, 2))
	some := func(n int) (lits []Lit) {
		for range n {
			lits = append(lits, Lit(2+random.IntN(2*variables)))
		}
		return lits
	}
	for range 150 {
		s := New()
		s.mostLearnt = 2
		for range variables {
			s.Var()
		}
		s.Preferred = some(2)
		var clauses [][]Lit
		for range 45 {
			clauses = append(clauses, some(2+random.IntN(3)))
			s.Add(clauses[len(clauses)-1]...)
			assumed, budget := some(random.IntN(4)), Budget(1e6)
			got := s.Solve(&budget, assumed...)
			if want := satisfiable(variables, clauses, assumed); got == Unknown || (got == Yes) != want {
				t.Fatalf("%v under %v: %v, but satisfiable is %v", clauses, assumed, got, want)
			}
			if got == Yes && slices.ContainsFunc(clauses, func(c []Lit) bool { return !slices.ContainsFunc(c, s.Holds) }) {
				t.Fatalf("%v: the model breaks a clause", clauses)
			}
			foreign := slices.ContainsFunc(s.Core(), func(l Lit) bool { return !slices.Contains(assumed, l) })
			if got == No && (foreign || satisfiable(variables, clauses, s.Core())) {
				t.Fatalf("%v under %v: %v is no core", clauses, assumed, s.Core())
			}
		}
	}
}

// pigeons asks for one pigeon more than there are holes, which takes exponential work to refuse.
func pigeons(holes int) *Solver {
	s := New()
	taken := slices.Repeat([]Lit{False}, holes)
	for range holes + 1 {
		var sits []Lit
		for h := range holes {
			sits = append(sits, s.Var())
			s.Add(sits[h].Not(), taken[h].Not())
			taken[h] = s.Or(taken[h], sits[h])
		}
		s.Add(sits...)
	}
	return s
}

func TestTheBudgetHoldsWithinOneQuestion(t *testing.T) {
	budget := Budget(1e8)
	if got := pigeons(7).Solve(&budget); got != No {
		t.Errorf("8 pigeons in 7 holes: %v", got)
	}
	budget = 1e5
	if got := pigeons(20).Solve(&budget); got != Unknown || budget < -1e4 {
		t.Errorf("21 pigeons in 20 holes: %v, with %d steps left", got, budget)
	}
}
