// Package prolog exports rules as ISO Prolog and as Constraint Handling Rules.
//
// The two languages differ in how they chain rules: see iso.go and chr.go. They
// share the public predicates, the terms of linear rules and the log. What is the
// same in every file is in the folder text.
package prolog

import (
	_ "embed"
	"fmt"
	"io"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/iso_load.pl
	isoLoadText string
	//go:embed text/iso_ground.pl
	isoGroundText string
	//go:embed text/iso_linear.pl
	isoLinearText string
)

// WriteISO writes a file as an ISO Prolog program that stands alone.
func WriteISO(w io.Writer, file *export.File) error {
	out := newWriter(w, file.Module)
	writeHeader(out, file, "ISO Prolog", isoLoadText)
	initialClauses := writeISOGround(out, groundProperties(file))
	systems := linearSystems(file)
	if len(systems) > 0 {
		writeOweRules(out, systems, oweRule.asClause)
		writeLinearTables(out, systems)
		out.Section("Linear rules: forward chaining")
		out.Print(isoLinearText)
	}
	writeInterface(out, file, initialClauses, systems)
	return out.Flush()
}

func groundProperties(file *export.File) (properties []*export.Numbered) {
	for _, p := range file.Properties {
		if p.Ground != nil {
			properties = append(properties, p)
		}
	}
	return properties
}

// writeISOGround writes the ground rules. It returns each property's clause of
// rr_initial/2, by the property's number.
func writeISOGround(out *export.Writer, properties []*export.Numbered) map[int]string {
	if len(properties) == 0 {
		return nil
	}
	initialClauses := map[int]string{}
	for _, p := range properties {
		writeStages(out, p)
		initialClauses[p.Number] = fmt.Sprintf("rr_initial(%d, Facts) :- rr_initial_%[1]d(Facts).\n", p.Number)
	}
	out.Section("Ground rules: forward chaining")
	writeStageTables(out, properties)
	writeObserveTable(out, properties)
	out.Print(isoGroundText)
	return initialClauses
}

// writeStageTables leads from the number of a property to its rules.
func writeStageTables(out *export.Writer, properties []*export.Numbered) {
	out.Print("\n")
	for _, p := range properties {
		out.Printf("rr_evaluate(%d, Facts) :- rr_evaluate_%[1]d(Facts).\n", p.Number)
	}
	out.Print("\n")
	for _, p := range properties {
		out.Printf("rr_reactivate(%d, Facts, Next) :- rr_reactivate_%[1]d(Facts, Next).\n", p.Number)
	}
}

// writeObserveTable leads from the number of an observation to its variable.
func writeObserveTable(out *export.Writer, properties []*export.Numbered) {
	out.Print("\n% rr_observe(Observation, Observations)\n")
	empty := true
	for _, p := range properties {
		count := len(p.Ground.Observations)
		for i := range count {
			term := nestedTerm(groupFunctors[observedGroup], []argument{{i, "yes"}}, 0, count)
			out.Printf("rr_observe(%d, %s).\n", p.FirstObservation+i, export.Wrap(term, indent))
			empty = false
		}
	}
	if empty {
		out.Print("rr_observe(_, _) :- fail.\n")
	}
}
