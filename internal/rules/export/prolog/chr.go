package prolog

import (
	"io"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// mostPropagationRules is how many rules of one construction a file may have for
// each to be a CHR rule. SWI-Prolog's compile time grows with their square, so
// more rules are written as data.
const mostPropagationRules = 200

// WriteCHR writes a file as Constraint Handling Rules for SWI-Prolog's library(chr).
func WriteCHR(w io.Writer, file *export.File) error {
	p := newProgram(w, file)
	p.writeHeader("Constraint Handling Rules", "swipl FILE", true) // two CHR programs cannot share a module
	p.write(p.text("chr_options"))
	if len(p.grounds) > 0 {
		p.writeCHRGround()
	}
	if len(p.systems) > 0 {
		p.writeCHRLinear()
	}
	return p.finish()
}

func (p *program) writeCHRLinear() {
	p.out.Section("Linear rules: the store")
	p.write(p.text("chr_linear"))
	rules := 0
	for _, s := range p.systems {
		rules += len(s.oweRules())
	}
	form := oweRule.asPropagation
	if rules > mostPropagationRules {
		form = oweRule.asClause
		p.write(p.text("chr_linear_posted"))
	}
	p.writeOweRules(form)
}
