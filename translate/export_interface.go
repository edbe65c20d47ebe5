package translate

import (
	_ "embed"
	"fmt"
	"strings"
)

// The public predicates, which the Prolog and the CHR export share.
var (
	//go:embed export_usage.pl
	prologUsage string
	//go:embed export_interface.pl
	prologInterface string
	//go:embed export_cell.pl
	prologCellReader string
)

// interfaceText writes the public predicates, and the tables that lead from them
// to each property's rules. groundInitial has the clause of rr_initial/2 for
// each property with ground rules, by its number.
func (e *exporter) interfaceText(groundInitial map[int]string, systems []*termSystem) {
	e.nameTables()
	initial, advance, reads := make([]string, len(e.properties)), make([]string, len(e.properties)), make([]string, len(e.properties))
	for number, clause := range groundInitial {
		initial[number-1] = clause
		advance[number-1] = prologText(fmt.Sprintf("rr_advance(%d, State, event(Observed, _, _), Next, Verdict)", number),
			fmt.Sprintf("rr_ground_cell(%d, State, Observed, Next, Verdict)", number))
		reads[number-1] = fmt.Sprintf("rr_reads(%d, untimed, []).\n", number)
	}
	for _, s := range systems {
		initial[s.number-1] = prologText(fmt.Sprintf("rr_initial(%d, State)", s.number), compound("rr_linear_initial", s.unstarted(s.Roots[0]), "State"))
		advance[s.number-1] = prologText(fmt.Sprintf("rr_advance(%d, State, Event, Next, Verdict)", s.number),
			fmt.Sprintf("rr_linear_cell(%d, State, Event, Next, Verdict)", s.number))
		reads[s.number-1] = s.readsClause()
	}
	e.section("The public predicates")
	e.text("\n% rr_initial(Property, State)\n" + strings.Join(initial, ""))
	e.text("\n% rr_advance(Property, State, event(Observed, Time, Values), Next, Verdict)\n" + strings.Join(advance, ""))
	e.text("\n% rr_reads(Property, Timing, Fields)\n" + strings.Join(reads, ""))
	e.text(prologInterface)
	e.section("Reading a cell")
	e.text(prologCellReader)
}

func (s *termSystem) readsClause() string {
	timing, kinds := "untimed", make([]string, len(s.Fields))
	if s.Timed {
		timing = "timed"
	}
	for i, f := range s.Fields {
		kinds[i] = "text"
		if f.Number {
			kinds[i] = "number"
		}
	}
	return fmt.Sprintf("rr_reads(%d, %s, [%s]).\n", s.number, timing, wrapped(kinds, "    "))
}
