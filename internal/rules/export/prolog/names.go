package prolog

import (
	"strconv"

	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
)

// nameClause returns a clause whose first argument is a name of the user's.
func nameClause(predicate, name string, otherArguments ...string) string {
	var names speller
	return names.fact(compound(predicate, append([]string{names.term(name)}, otherArguments...)...))
}

// offerNameTables leads from the user's names to those of the rules. Ground rules number their observations.
func (p *program) offerNameTables() {
	var properties, observations, left []string
	for _, property := range p.Properties {
		properties = append(properties, nameClause("rr_property", property.Name, strconv.Itoa(property.Number)))
		for i, name := range observationTerms(property) {
			observations = append(observations, nameClause("rr_observation", property.Observations()[i].Label(), strconv.Itoa(property.Number), name))
		}
	}
	for _, field := range p.fields.leftToCaller {
		left = append(left, nameClause("rr_left_to_caller", field))
	}
	p.offerTable("rr_property(Name, Property)", "the number of each property.", properties)
	p.offerTable("rr_observation(Name, Property, Observation)", "what its rules call an observation.", observations)
	p.offerTable("rr_left_to_caller(Field)", "only the caller can test it.", left)
	p.offerTable("rr_comparison(Name, Kind)", "a cell may name one that is an observation, and no other.", p.comparisonClauses())
}

// observationTerms returns what the rules of a property call each of its observations.
func observationTerms(p *export.Numbered) []string {
	if p.Linear != nil {
		return mnemonic.Observations(p.Linear.Observations)
	}
	terms := make([]string, len(p.Ground.Observations))
	for i := range terms {
		terms[i] = strconv.Itoa(p.FirstObservation + i)
	}
	return terms
}

func (p *program) comparisonClauses() (clauses []string) {
	for _, property := range p.Properties {
		for _, o := range property.Observations() {
			if o.Comparator != "" {
				clauses = append(clauses, nameClause("rr_comparison", o.Label(), "observation"))
			}
		}
	}
	for _, s := range p.systems {
		for i := range s.Nodes {
			if n := &s.Nodes[i]; n.Comparator != "" {
				clauses = append(clauses, nameClause("rr_comparison", n.Formula.String(), "subformula"))
			}
		}
	}
	return clauses
}
