package report

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/lint"
	"github.com/rulerunner/rulerunner/internal/run/spec"
)

// LintRows writes a line of JSON for each property, and then one for each finding.
func (s Sheet) LintRows(linted *spec.Spec, r *lint.Report) {
	for p, a := range r.Assessments {
		s.jsonLine(row.OfAssessment(linted, p, a))
	}
	for _, f := range r.Findings {
		s.jsonLine(row.OfFinding(linted, f, option.Flag))
	}
}

// Lint writes a paragraph for each property, and then the findings, which so stay on the screen.
func (s Sheet) Lint(linted *spec.Spec, r *lint.Report) {
	for p, a := range r.Assessments {
		s.Printf("%s\n  %s\n", s.Paint(prose.Bold, s.Name(p)), printable.Line(prose.Meaning(s.Properties[p].Formula)))
		s.Printf("  %s\n  %s\n\n", possibility("hold", a.Hold), possibility("fail", a.Fail))
	}
	warnings := 0
	for _, f := range r.Findings {
		r := row.OfFinding(linted, f, option.Flag)
		level := r.Level
		if !f.Note {
			warnings++
			level = s.Paint(prose.Red, level)
		}
		text := fmt.Sprintf("'%s' %s [%s]", printable.Excerpt(r.Property, 100), f.Text.In(option.Flag), f.Kind)
		s.Printf("%s: %s\n", level, warning.Locate(r.File, int64(r.Line), text))
		if f.Likely != "" {
			s.Printf("  try: %s\n", printable.Line(f.Likely))
		}
	}
	if len(r.Findings) > 0 {
		s.Printf("\n")
	}
	s.Printf("%s and %s in %s\n", prose.Plural(warnings, "warning"), prose.Plural(len(r.Findings)-warnings, "note"), prose.Plural(len(r.Assessments), "property"))
}

func possibility(verb string, p lint.Possibility) string {
	switch {
	case p.Answer == sat.No:
		return "cannot " + verb
	case p.Answer == sat.Unknown:
		return "whether it can " + verb + " is not known"
	case p.Repeats == 1:
		return fmt.Sprintf("%ss on %s, with the last cell for ever", verb, printable.Line(p.Example))
	case p.Repeats > 1:
		return fmt.Sprintf("%ss on %s, with the last %d cells for ever", verb, printable.Line(p.Example), p.Repeats)
	}
	return verb + "s on " + printable.Line(p.Example)
}
