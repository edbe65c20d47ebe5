package lint

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

// findSettledTest finds a comparison that lets every value pass or none, if the rule then says nothing.
// One that only spells out the end of a range, as time >= 00:00 may, is sound.
func findSettledTest(s *subject) *Finding {
	for _, part := range s.parts[:min(len(s.parts), mostParts)] {
		holds, settled := decide.Settled(part)
		if !settled {
			continue
		}
		constant, values := grammar.New(grammar.False), "no value"
		if holds {
			constant, values = grammar.New(grammar.True), "every value"
		}
		for _, claim := range s.claims() {
			if rest := replaced(claim, part, constant); rest != claim && !s.isFlawless(rest) {
				return warnf("has a comparison, %s, that holds for %s that it can have", words(part), values)
			}
		}
	}
	return nil
}
