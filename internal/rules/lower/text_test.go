package lower

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// A with may be left with nothing to freeze, or freeze one field as text and as a number.
func TestEachRuleHasAText(t *testing.T) {
	random, freezing := rand.New(rand.NewPCG(20, 0)), map[int]bool{}
	for range 20_000 {
		f := generate.Full(random.IntN, 2+random.IntN(14))
		system, err := Compile(f)
		if err != nil {
			continue
		}
		texts, _ := Text{System: system}.RuleTexts()
		for _, n := range system.Nodes {
			own := texts[:len(n.Rules)]
			if texts = texts[len(own):]; n.Op == grammar.With && len(own) > 0 {
				freezing[len(n.Freezes)] = true
			}
			if slices.ContainsFunc(own, func(text string) bool {
				return strings.Count(text, " is ") != min(1, len(n.Freezes)) && n.Op == grammar.With
			}) {
				t.Fatalf("%s freezes %d values in %q", f, len(n.Freezes), own)
			}
		}
	}
	if len(freezing) != 3 {
		t.Errorf("the withs freeze only these many values: %v", freezing)
	}
}
