package adapt

import (
	"fmt"
	"math"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

func TestWeakerTemplatesFollow(t *testing.T) {
	call := func(r relative) *grammar.Formula {
		if f, err := grammar.Parse(r.name + "(a)"); err == nil {
			return f
		}
		return grammar.MustParse(fmt.Sprintf(map[bool]string{false: "%s(a, b)", true: "%s(b, a)"}[r.swapped], r.name))
	}
	search := decide.NewSearch(decide.World{Exclusive: map[string]bool{"a": true, "b": true}})
	follows := func(weak, strong relative) bool {
		budget := proofBudget
		return search.Implies([]*grammar.Formula{call(strong)}, call(weak), &budget).Found
	}
	for name, weaker := range nextWeaker {
		for _, r := range weaker {
			if strong := (relative{name: name}); !follows(r, strong) || follows(strong, r) {
				t.Errorf("%v is not weaker than %s", r, name)
			}
		}
	}
}

func TestThresholdsOfExceptionsAreRoundedOutwards(t *testing.T) {
	for n, want := range map[float64][2]string{
		15013: {"15000", "16000"}, 0.29: {"0.29", "0.29"}, -123: {"-130", "-120"}, 0: {"0", "0"}, 99.5: {"99", "100"}, 7: {"7", "7"},
	} {
		if got := [2]string{round(n, math.Floor), round(n, math.Ceil)}; got != want {
			t.Errorf("%v is between %v, want %v", n, got, want)
		}
	}
}
