package prolog

import (
	_ "embed"
	"slices"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/linear_cell.pl
	linearCellText string
	//go:embed text/recall.pl
	recallText string
	//go:embed text/past.pl
	pastText string
	//go:embed text/values.pl
	valuesText string
)

// A nodeTable is a predicate with clauses for some nodes. Not every Prolog lets the
// clauses of a predicate stand apart, so each table goes through all properties.
type nodeTable struct {
	// head is the predicate with a variable for each argument, and purpose explains it.
	head, purpose string
	// clauses returns "" for a node that is not in the table.
	clauses func(s *linearSystem, node int) string
}

var futureTables = []nodeTable{
	{"rr_harder(Goal, Other)", "both windows are open, and the first goal implies the second.", (*linearSystem).harderClause},
	{"rr_overdue(Goal, Cell, Outcome)", "a tick has passed the end of the goal's window.", (*linearSystem).overdueClauses},
}

var instantTables = []nodeTable{
	{"rr_holds(Goal, Cell)", "the subformula is true in the cell.", (*linearSystem).holdsClause},
	{"rr_settles(Name, Cell)", "the same for a large one, which is asked only once.", (*linearSystem).settlesClause},
	{"rr_witness(Name, Cell, Keys, Condition)", "what a past operator keeps of the cell.", (*linearSystem).witnessClause},
	{"rr_condition(Goal, Cell, Condition)", "what a subformula asks of values yet to be frozen.", (*linearSystem).conditionClause},
	{"rr_breaks(Name, Keys, Cell)", "the left side of S is false for those witnesses.", (*linearSystem).breaksClause},
}

// writeLinearTables writes all that linear rules need, except the rules of owe/2 and their chaining.
func writeLinearTables(out *export.Writer, systems []*linearSystem) {
	out.Section("Linear rules: pruning and ticks")
	for _, t := range futureTables {
		t.write(out, systems)
	}
	out.Section("Linear rules: subformulas that each cell settles")
	for _, t := range instantTables {
		t.write(out, systems)
	}
	out.Print("\n% rr_system(Property, Sense, Lag, Operators, Runs): Y reaches Lag cells back. Runs says whether\n" +
		"% END can change what the past keeps for the Operators.\n")
	for _, s := range systems {
		out.Print(s.systemClause())
	}
	out.Section("Linear rules: one cell")
	out.Print(linearCellText)
	out.Section("Linear rules: the past")
	out.Print(recallText)
	hasAggregates := slices.ContainsFunc(systems, (*linearSystem).hasAggregates)
	if hasAggregates {
		out.Print(recallAggregateText)
	}
	out.Print(pastText)
	if hasAggregates {
		writeAggregates(out, systems)
	}
	out.Section("Linear rules: values")
	out.Print(valuesText)
}

func (t nodeTable) write(out *export.Writer, systems []*linearSystem) {
	out.Print("\n")
	out.Comment(t.head + ": " + t.purpose)
	empty := true
	for _, s := range systems {
		for node, used := range s.used {
			if !used {
				continue
			}
			text := t.clauses(s, node)
			if text != "" {
				out.Comment(export.Heading(s.Name(node)))
				out.Print(text)
				empty = false
			}
		}
	}
	if empty {
		out.Print(clause(t.head, "fail"))
	}
}
