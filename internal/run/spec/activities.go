package spec

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// Activities returns the value for reader.Options.Activities. The formula that ends a case may be nil.
func (s *Spec) Activities(endWhen *grammar.Formula) map[string]bool {
	if !slices.ContainsFunc(s.Places, func(p Place) bool { return p.Declared }) {
		return nil
	}
	var constraints, formulas []*grammar.Formula
	for i, p := range s.Properties {
		if s.Places[i].Declared {
			constraints = append(constraints, p.Formula)
		} else {
			formulas = append(formulas, p.Formula)
		}
	}
	if endWhen != nil {
		formulas = append(formulas, endWhen)
	}
	activities := map[string]bool{}
	for _, name := range plainNames(constraints) {
		activities[name] = true
	}
	for _, name := range plainNames(formulas) {
		if activities[name] {
			activities[name] = false
		}
	}
	return activities
}

func plainNames(formulas []*grammar.Formula) (names []string) {
	for _, o := range grammar.New(grammar.And, formulas...).Observations() {
		if o.Comparator == "" {
			names = append(names, o.Name)
		}
	}
	return names
}
