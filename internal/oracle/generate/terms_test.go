package generate

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// termForms names what the terms of a formula contain.
func termForms(f *grammar.Formula) map[string]bool {
	found := map[string]bool{}
	for _, t := range survey(f).terms {
		found[fmt.Sprint("operator ", t.Op)] = true
		if t.Op == grammar.Aggregate {
			found[fmt.Sprint(t.Reducer, " in time ", t.Period != nil, ", in cells ", t.Bound != nil)] = true
		}
	}
	return found
}

func TestWithTermsReachesEachFormAndVerdict(t *testing.T) {
	const n = 2000
	random, counts := rand.New(rand.NewPCG(4, 4)).IntN, map[string]int{}
	for range n {
		f := WithTerms(random, 2+random(10), Reducers...)
		if _, err := grammar.Parse(f.String()); err != nil || f.Check() != nil {
			t.Fatalf("%s: %v, %v", f, err, f.Check())
		}
		for form := range termForms(f) {
			counts[form]++
		}
		counts[fmt.Sprint("holds ", reference.Holds(f, Events(random, f)))]++
	}
	// All operators but those of times, each reducer with each kind of window, and both verdicts.
	if want := 12 + 3*len(Reducers) + 2; len(counts) != want {
		t.Errorf("%d forms, want %d: %v", len(counts), want, counts)
	}
	for form, count := range counts {
		if count < n/100 {
			t.Errorf("%s: in only %d of %d formulas", form, count, n)
		}
	}
}

func TestWithTermsKeepsToItsReducers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5)).IntN
	for range 300 {
		if f := WithTerms(random, 2+random(10)); hasOp(survey(f).terms, grammar.Aggregate) {
			t.Fatalf("%s has an aggregate", f)
		}
	}
}

func TestAllWithTerms(t *testing.T) {
	formulas := AllWithTerms(3)
	if len(formulas) < 1000 || len(formulas) > 5000 {
		t.Errorf("%d formulas of size 3", len(formulas))
	}
	for _, f := range formulas {
		if _, err := grammar.Parse(f.String()); err != nil {
			t.Fatal(err)
		}
	}
}
