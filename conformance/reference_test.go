package conformance_test

import (
	"fmt"
	"testing"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
)

func ExampleSatisfies() {
	f := grammar.MustParse("G(request -> F[0,5s](response & id == $id))")
	request := conformance.Event{Labels: []string{"request"}, Fields: map[string]string{"id": "7"}}
	for _, response := range []conformance.Event{
		{Labels: []string{"response"}, Time: 5e9, Fields: map[string]string{"id": "7"}},
		{Labels: []string{"response"}, Time: 5e9 + 1, Fields: map[string]string{"id": "7"}},
		{Labels: []string{"response"}, Time: 1, Fields: map[string]string{"id": "8"}},
		{Labels: []string{"response"}, Time: -1},
	} {
		holds, err := conformance.Satisfies(f, []conformance.Event{request, response})
		fmt.Println(holds, err != nil)
	}
	// Output:
	// true false
	// false false
	// false false
	// false true
}

func TestSatisfiesRefusesWhatHasNoVerdict(t *testing.T) {
	soon := grammar.MustParse("F[0,1ns] b")
	for _, trace := range [][]conformance.Event{nil, {{Tick: true}}} {
		if _, err := conformance.Satisfies(soon, trace); err == nil {
			t.Errorf("%v has a verdict", trace)
		}
	}
	if _, err := conformance.Satisfies(&grammar.Formula{Op: grammar.And}, []conformance.Event{{}}); err == nil {
		t.Error("a conjunction without operands has a verdict")
	}
}

func TestHoldsGivesAllCellsOneTime(t *testing.T) {
	if !conformance.Holds(grammar.MustParse("F[0,1ns] b"), [][]string{nil, nil, {"b"}}) {
		t.Error("the last cell is late")
	}
}
