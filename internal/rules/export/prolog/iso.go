// Package prolog exports rules as ISO Prolog and as Constraint Handling Rules.
//
// The two languages differ in how they chain rules: see iso.go and chr.go. They
// share the public predicates, the terms of linear rules and the log. What does not
// depend on the formulas is in the folder text, and program.go picks from that.
package prolog

import (
	"errors"
	"fmt"
	"io"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// What each group of ground rules does.
const (
	initialPurpose      = "These facts hold before the first cell."
	evaluationPurpose   = "These give each subformula that is watched its value in this cell: T, F or ? for undecided."
	reactivationPurpose = "These say what the next cell has to watch."
)

// WriteISO writes a file as an ISO Prolog program that stands alone.
func WriteISO(w io.Writer, file *export.File) error {
	if file.SWI && file.Module == "" {
		return errors.New("a module for SWI-Prolog needs a name")
	}
	p := newProgram(w, file)
	if file.SWI {
		p.writeHeader("Prolog, as a module of SWI-Prolog's", "swipl FILE   or   use_module(FILE)", true)
	} else {
		p.writeHeader("ISO Prolog", "swipl FILE   or   gprolog --consult-file FILE", false)
	}
	if len(p.grounds) > 0 {
		p.writeISOGround()
	}
	p.writeOweRules(oweRule.asClause)
	p.offer(p.text("iso_linear"))
	return p.finish()
}

func (p *program) writeISOGround() {
	var evaluate, reactivate, observe []string
	for _, property := range p.grounds {
		number := property.Number
		p.addOwings(property, writeStages(p.out, property).path)
		p.initial[number-1] = fmt.Sprintf("rr_initial(%d, ground(Facts)) :- rr_initial_%[1]d(Facts).\n", number)
		evaluate = append(evaluate, fmt.Sprintf("rr_evaluate(%d, Facts) :- rr_evaluate_%[1]d(Facts).\n", number))
		reactivate = append(reactivate, fmt.Sprintf("rr_reactivate(%d, Facts, Next) :- rr_reactivate_%[1]d(Facts, Next).\n", number))
		count := len(property.Ground.Observations)
		for i := range count {
			term := nestedTerm(groupFunctors[observedGroup], []argument{{i, "yes"}}, 0, count)
			observe = append(observe, fmt.Sprintf("rr_observe(%d, %s).\n", property.FirstObservation+i, export.Wrap(term, indent)))
		}
	}
	p.offer(p.text("iso_ground"))
	p.offerTable("rr_evaluate(Property, Facts)", "applies the evaluation rules.", evaluate)
	p.offerTable("rr_reactivate(Property, Facts, Next)", "applies the reactivation rules.", reactivate)
	p.offerTable("rr_observe(Observation, Observations)", "the variable of each observation.", observe)
}
