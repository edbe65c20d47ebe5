package prolog

import (
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// A nodeTable is a predicate with clauses for some nodes. Not every Prolog lets the
// clauses of a predicate stand apart, so each table goes through all properties.
type nodeTable struct {
	// head is the predicate with a variable for each argument, and purpose explains it.
	head, purpose string
	// clauses returns "" for a node that is not in the table.
	clauses func(s *linearSystem, node int) string
}

var instantTables = []nodeTable{
	{"rr_holds(Goal, Cell)", "the subformula is true in the cell.", (*linearSystem).holdsClause},
	{"rr_settles(Name, Cell)", "the same for a large one, which is asked only once.", (*linearSystem).settlesClause},
	{"rr_witness(Name, Cell, Keys, Condition)", "what a past operator keeps of the cell.", (*linearSystem).witnessClause},
	{"rr_condition(Goal, Cell, Condition)", "what a subformula asks of values yet to be frozen.", (*linearSystem).conditionClause},
	{"rr_breaks(Name, Keys, Cell)", "the left side of S is false for those witnesses.", (*linearSystem).breaksClause},
	{"rr_share(Name, Cell, Share)", "what the cell gives to an aggregate, unless its value is missing.", (*linearSystem).shareClause},
	{"rr_combine(Name, A, B, C)", "two shares of an aggregate, as one.", (*linearSystem).combineClause},
}

var pendingTables = []nodeTable{
	{"rr_harder(Goal, Other)", "both windows are open, and the first goal implies the second.", (*linearSystem).harderClause},
	{"rr_overdue(Goal, Cell, Outcome)", "a tick has passed the end of the goal's window.", (*linearSystem).overdueClauses},
	{"rr_sleeps(Goal, Strength, Labels)", "where the index has a goal. A trace may end on a weak one.", (*linearSystem).sleepsClauses},
	{"rr_wakes(Owner, Cell, Query)", "what the cell may change, of a property or of a past operator.", (*linearSystem).wakesClauses},
	{"rr_meaning(Goal, Formula, Arguments)", "a goal in the terms of the formula.", (*linearSystem).meaningClauses},
}

// offerLinearTables offers all that depends on the linear rules, except the rules of owe/2.
func (p *program) offerLinearTables() {
	p.offerHeading("Linear rules: subformulas that each cell settles")
	for _, t := range instantTables {
		p.offerNodeTable(t)
	}
	var pasts []string
	for _, s := range p.systems {
		pasts = append(pasts, s.pastClause())
	}
	p.offerTable("rr_past(Property, Lag, Operators, Runs)",
		"Y reaches Lag cells back. Runs says whether END can\n% change what the past keeps for the Operators.", pasts)
	p.offerHeading("Linear rules: goals that are pending")
	for _, t := range pendingTables {
		p.offerNodeTable(t)
	}
}

func (p *program) offerNodeTable(t nodeTable) {
	var clauses []string
	for _, s := range p.systems {
		for node, used := range s.used {
			if !used {
				continue
			}
			if text := t.clauses(s, node); text != "" {
				clauses = append(clauses, commentLine(export.Heading(s.property.Text.Name(node)))+text)
			}
		}
	}
	p.offerTable(t.head, t.purpose, clauses)
}

func commentLine(text string) string {
	return "% " + export.ASCIILine(printable.Excerpt(text, longestAtom)) + "\n"
}
