package prolog

import (
	_ "embed"
	"fmt"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/usage.pl
	usageText string
	//go:embed text/interface.pl
	interfaceText string
	//go:embed text/read_cell.pl
	readCellText string
)

// publicPredicates are what interfaceText defines for the user. A log adds two more.
var publicPredicates = []string{"check/2", "check/3", "start/1", "start/2", "step/4", "tick/4"}

// writeHeader says what the file checks, how to load it, and what to ask it.
func writeHeader(out *export.Writer, file *export.File, language, loadText string) {
	prefix := export.Prefix(file.Module)
	usage := loadText + "%   ?- " + prefix + "check([[a], [b, c], []], Verdict).\n%\n" + usageText
	if prefix != "" {
		usage += "% In this file, the name of every predicate starts with " + prefix + "\n"
	}
	if file.HasComputed() {
		usage += computedUsageText
	}
	out.Header(file, language, usage)
}

// entryClauses are the clauses that lead from the public predicates to one property's rules.
type entryClauses struct{ initial, advance, reads string }

// writeInterface writes the public predicates, and the tables that lead from them
// to each property's rules. groundInitial has the clause of rr_initial/2 for each
// property with ground rules, by the property's number.
func writeInterface(out *export.Writer, file *export.File, groundInitial map[int]string, systems []*linearSystem) {
	writeNameTables(out, file)
	entries := make([]entryClauses, len(file.Properties))
	for number, initial := range groundInitial {
		entries[number-1] = groundEntry(strconv.Itoa(number), initial)
	}
	for _, s := range systems {
		entries[s.property.Number-1] = linearEntry(s)
	}
	out.Section("The public predicates")
	out.Print("\n% rr_initial(Property, State)\n")
	for _, entry := range entries {
		out.Print(entry.initial)
	}
	out.Print("\n% rr_advance(Property, State, event(Observed, Time, Values), Next, Verdict)\n")
	for _, entry := range entries {
		out.Print(entry.advance)
	}
	out.Print("\n% rr_reads(Property, Timing, Fields)\n")
	for _, entry := range entries {
		out.Print(entry.reads)
	}
	out.Print(interfaceText)
	writeReadCell(out, file)
}

func groundEntry(number, initial string) entryClauses {
	return entryClauses{
		initial: initial,
		advance: clause("rr_advance("+number+", State, event(Observed, _, _), Next, Verdict)", "rr_ground_cell("+number+", State, Observed, Next, Verdict)"),
		reads:   "rr_reads(" + number + ", untimed, []).\n",
	}
}

func linearEntry(s *linearSystem) entryClauses {
	number := strconv.Itoa(s.property.Number)
	timing := "untimed"
	if s.Timed {
		timing = "timed"
	}
	kinds := make([]string, len(s.Fields))
	for i, f := range s.Fields {
		kinds[i] = "text"
		if f.Number {
			kinds[i] = "number"
		}
	}
	return entryClauses{
		initial: clause("rr_initial("+number+", State)", compound("rr_linear_initial", s.unstartedGoal(s.Roots[0]), "State")),
		advance: clause("rr_advance("+number+", State, Event, Next, Verdict)", "rr_linear_cell("+number+", State, Event, Next, Verdict)"),
		reads:   fmt.Sprintf("rr_reads(%s, %s, [%s]).\n", number, timing, export.Wrap(kinds, indent)),
	}
}
