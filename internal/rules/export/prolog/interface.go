package prolog

import (
	"fmt"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// publicPredicates are what text/interface.pl defines for the user. A log adds two more.
var publicPredicates = []string{"check/2", "check/3", "start/1", "start/2", "step/4", "tick/4", "still_owed/3", "failed_obligation/3"}

// writeHeader says what the file checks, how to load it, and what to ask it. If the file
// has a prefix and isModule, it has SWI-Prolog hide all but the public predicates.
func (p *program) writeHeader(language, howToLoad string, isModule bool) {
	prefix := export.Prefix(p.Module)
	usage := "% Load it with   " + howToLoad + "   and ask, for instance,\n" +
		"%   ?- " + prefix + "check(" + p.exampleTrace() + ", Verdict).\n%\n" + p.text("usage")
	if prefix != "" {
		usage += "% In this file, the name of every predicate starts with " + prefix + "\n"
	}
	if prefix != "" && !isModule {
		usage += "% For a module that use_module/1 loads, export it with --dialect swi.\n"
	}
	p.out.Header(p.File, language, skills{}, usage)
	if prefix != "" && isModule {
		p.out.Printf("\n:- module(%s_monitor,\n    [%s]).\n", p.Module, export.Wrap(publicPredicates, indent))
	}
}

// offerPropertyTables offers what leads from the public predicates to each property's rules.
func (p *program) offerPropertyTables() {
	var reads, negated []string
	for _, s := range p.systems {
		number := strconv.Itoa(s.property.Number)
		p.initial[s.property.Number-1] = clause("rr_initial("+number+", State)", compound("rr_linear_initial", s.unstartedGoal(s.Roots[0]), "State"))
		timing := "untimed"
		if s.Timed {
			timing = "timed"
		}
		reads = append(reads, clause(compound("rr_reads", number, timing, list(s.fields))))
		if s.Negated {
			negated = append(negated, clause(compound("rr_runs_negated", number)))
		}
	}
	for _, property := range p.grounds {
		reads = append(reads, fmt.Sprintf("rr_reads(%d, untimed, []).\n", property.Number))
	}
	p.offerHeading("The properties, and what they read of a cell")
	p.offerTable("rr_initial(Property, State)", "the state before the first cell.", p.initial)
	p.offerTable("rr_runs_negated(Property)", "it has the rules of its negation.", negated)
	p.offerTable("rr_reads(Property, Timing, Fields)", "what its rules need besides observations.", reads)
	p.offerNameTables()
	p.offerTable("rr_source(Property, Field, Cell, Codes)", "where the value of each such field comes from.", p.sourceClauses())
	p.offerComparisons()
	p.offerTable("rr_owing(Property, Part, When, Unless, Member)", "a member of what a state of ground rules owes.", p.owings)
	p.offerTable("rr_breach(Property, When, Unless, Member)", "that member fails in a cell with those facts.", p.breaches)
}
