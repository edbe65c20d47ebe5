package prolog

import (
	_ "embed"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/usage_computed.pl
	computedUsageText string
	//go:embed text/computed.pl
	computedText string
)

// checkComputed has readCellText look for the computed fields, once it has read the values of a cell.
var checkComputed = strings.NewReplacer(
	"rr_values([], _, _, _, []).",
	"rr_values([], _, Cell, Property, []) :- rr_all_computed(Cell, Property).")

// writeReadCell writes what takes a cell from the caller.
func writeReadCell(out *export.Writer, file *export.File) {
	out.Section("Reading a cell")
	if !file.HasComputed() {
		out.Print(readCellText)
		return
	}
	out.Print(checkComputed.Replace(readCellText))
	out.Print(computedText)
	out.Print("\n% rr_computed(Name, Input, Property)\n")
	for _, p := range file.Properties {
		for _, c := range p.Computed {
			for _, input := range c.Inputs {
				var names speller
				head := compound("rr_computed", names.term(c.Name), names.term(input), strconv.Itoa(p.Number))
				out.Print(names.clause(head))
			}
		}
	}
}
