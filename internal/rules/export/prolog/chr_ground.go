package prolog

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// writeCHRGround writes the ground rules.
func (p *program) writeCHRGround() {
	var systems []chrSystem
	rules := 0
	for _, property := range p.grounds {
		systems = append(systems, newCHRSystem(property, len(p.Properties) > 1))
		rules += len(property.Ground.Evaluation) + len(property.Ground.Reactivation)
	}
	p.write(p.text("chr_store"))
	form := chrRule.asPropagation
	if rules > mostPropagationRules {
		form = chrRule.asData
		p.write(p.text("chr_posted"))
	} else {
		p.write("\n% Each Horn rule is a propagation rule, so there is none to post.\nrr_post_rules(_).\n")
	}
	for _, s := range systems {
		p.out.PropertySection(s.Numbered, "evaluation rules")
		p.out.Comment(evaluationPurpose)
		s.writeRules(p.out, s.Ground.Evaluation, nowConstraint, form)
		p.out.PropertySection(s.Numbered, "reactivation rules")
		p.out.Comment(reactivationPurpose)
		s.writeRules(p.out, s.Ground.Reactivation, nextConstraint, form)
		p.initial[s.Number-1] = fmt.Sprintf("rr_initial(%d, ground(%s)).\n", s.Number, list(s.atoms(s.Ground.Initial)))
		p.addOwings(s.Numbered, func(f export.Fact) string { return s.present[f] })
	}
	p.offer(p.text("chr_cell"))
	p.offerTable("rr_fixed(Property, End, NoEnd, Success, Failure)", "the facts that every property has.", fixedClauses(systems))
	p.offerTable("rr_observable(Property, Observation, Present, Absent)", "the two facts of an observation.", observableClauses(systems))
}

// The constraints for a fact of this cell, and of the next.
const nowConstraint, nextConstraint = "rr_now", "rr_next"

// A chrSystem spells each fact of a property as an atom in the paper's notation.
type chrSystem struct {
	*export.Numbered
	// present[f] says that f holds, and absent[f] that f is not observed.
	present, absent []string
}

// newCHRSystem starts each atom with the property's number if the file has other properties.
func newCHRSystem(p *export.Numbered, hasOthers bool) chrSystem {
	taken := map[string]bool{}
	distinctAtom := func(name string) string {
		if hasOthers {
			name = fmt.Sprintf("%d: %s", p.Number, name)
		}
		for taken[name] {
			name = fmt.Sprintf("%s (%d)", name, len(taken))
		}
		taken[name] = true
		return atom(name)
	}
	s := chrSystem{Numbered: p}
	for f := range export.Fact(len(p.Ground.FactNames)) {
		name := export.ASCIILine(printable.Excerpt(p.Ground.FactNames[f], export.LineWidth))
		if f < export.FirstObservation || p.Ground.IsObservation(f) {
			s.absent = append(s.absent, distinctAtom(name+" is not observed"))
		}
		if p.Ground.IsObservation(f) {
			name += " is observed"
		}
		s.present = append(s.present, distinctAtom(name))
	}
	return s
}

func (s chrSystem) atoms(facts []export.Fact) []string {
	return export.Spell(facts, func(f export.Fact) string { return s.present[f] })
}

func (s chrSystem) writeRules(out *export.Writer, rules []export.Rule, constraint string, form func(chrRule) string) {
	for _, r := range rules {
		out.Introduce("", r.Subformula, "")
		// Two heads of a CHR rule never match the same constraint.
		holding := s.atoms(withoutRepeats(r.Body))
		unobserved := export.Spell(r.Unobserved, func(f export.Fact) string { return s.absent[f] })
		out.Print(form(chrRule{property: s.Number, body: slices.Concat(holding, unobserved), head: s.atoms(r.Head), constraint: constraint}))
	}
}

func withoutRepeats(facts []export.Fact) (distinct []export.Fact) {
	seen := map[export.Fact]bool{}
	for _, f := range facts {
		if !seen[f] {
			seen[f] = true
			distinct = append(distinct, f)
		}
	}
	return distinct
}

// A chrRule is a ground rule whose facts are atoms.
type chrRule struct {
	property   int
	body, head []string
	// constraint takes the facts of the head: it is rr_now or rr_next.
	constraint string
}

func (r chrRule) asPropagation() string {
	return constraints(nowConstraint, r.body) + " ==> " + constraints(r.constraint, r.head) + ".\n"
}

func (r chrRule) asData() string {
	return fmt.Sprintf("rr_rule(%d, [%s], %s([%s])).\n", r.property, export.Wrap(r.body, indent), r.constraint, export.Wrap(r.head, indent))
}

func constraints(name string, atoms []string) string {
	terms := make([]string, len(atoms))
	for i, fact := range atoms {
		terms[i] = name + "(" + fact + ")"
	}
	return export.Wrap(terms, indent)
}

func fixedClauses(systems []chrSystem) (clauses []string) {
	for _, s := range systems {
		clauses = append(clauses, fmt.Sprintf("rr_fixed(%d, %s, %s, %s, %s).\n",
			s.Number, s.present[export.End], s.absent[export.End], s.present[export.Success], s.present[export.Failure]))
	}
	return clauses
}

func observableClauses(systems []chrSystem) (clauses []string) {
	for _, s := range systems {
		for i := range s.Ground.Observations {
			f := export.FirstObservation + export.Fact(i)
			clauses = append(clauses, fmt.Sprintf("rr_observable(%d, %d, %s, %s).\n", s.Number, s.FirstObservation+i, s.present[f], s.absent[f]))
		}
	}
	return clauses
}
