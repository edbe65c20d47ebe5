package prolog

import (
	_ "embed"
	"io"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

var (
	//go:embed text/chr_load.pl
	chrLoadText string
	//go:embed text/chr_options.pl
	chrOptionsText string
	//go:embed text/chr_linear.pl
	chrLinearText string
	//go:embed text/chr_linear_posted.pl
	chrLinearPostedText string
)

// mostPropagationRules is how many rules of one construction a file may have for
// each to be a CHR rule. SWI-Prolog's compile time grows with their square, so
// more rules are written as data.
const mostPropagationRules = 200

// WriteCHR writes a file as Constraint Handling Rules for SWI-Prolog's library(chr).
func WriteCHR(w io.Writer, file *export.File) error {
	out := newWriter(w, file.Module)
	writeHeader(out, file, "Constraint Handling Rules", chrLoadText)
	if file.Module != "" {
		out.Print("\n% Two CHR programs cannot share a module of SWI-Prolog's.\n")
		out.Printf(":- module(%s_monitor, [%s]).\n", file.Module, export.Wrap(publicPredicates, indent))
	}
	out.Print(chrOptionsText)
	initialClauses := writeCHRGround(out, file)
	systems := linearSystems(file)
	if len(systems) > 0 {
		writeCHRLinear(out, systems)
	}
	writeInterface(out, file, initialClauses, systems)
	return out.Flush()
}

func writeCHRLinear(out *export.Writer, systems []*linearSystem) {
	out.Section("Linear rules: the store")
	out.Print(chrLinearText)
	rules := 0
	for _, s := range systems {
		rules += len(s.oweRules())
	}
	form := oweRule.asPropagation
	if rules > mostPropagationRules {
		form = oweRule.asClause
		out.Print(chrLinearPostedText)
	}
	writeOweRules(out, systems, form)
	writeLinearTables(out, systems)
}
