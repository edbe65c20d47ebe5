package report

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

// Rules prints each property's formula and, unless only that is wanted, its
// rule system in the paper's notation.
func (s Sheet) Rules(formulasOnly bool) {
	for i, p := range s.Properties {
		if i > 0 {
			s.printf("\n")
		}
		system := p.System
		s.printf("%s %s\n%s  %s\n", s.paint(bold, "PROPERTY"), printable.Line(p.Name), s.paint(bold, "FORMULA"), formula(system.Formula, complete))
		if formulasOnly {
			continue
		}
		s.ruleList("EVALUATION RULES", system, system.Evaluation)
		s.ruleList("REACTIVATION RULES", system, system.Reactivation)
		var initial []string
		for _, f := range system.Initial {
			initial = append(initial, system.FactName(f))
		}
		s.printf("\n%s\n  %s\n", s.paint(bold, "INITIAL STATE"), strings.Join(initial, ", "))
	}
}

func (s Sheet) ruleList(heading string, system *translate.System, rules []translate.Rule) {
	s.printf("\n%s (%s)\n", s.paint(bold, heading), number(len(rules)))
	for _, r := range rules {
		s.printf("  %s\n", system.RuleText(r))
	}
}

// Step prints one cell as the paper's table does.
func (s Sheet) Step(step explain.Step) {
	if step.Cell > 1 {
		s.printf("\n")
	}
	s.printf("%s\n", s.paint(bold, place(step.Cell, step.Line)))
	row := func(name string, items ...string) {
		s.printf("  %s  %s\n", s.paint(faint, name), printable.Line(strings.Join(items, ", ")))
	}
	row("state", step.State...)
	row("+ obs", slices.Concat(step.State, step.Observed)...)
	row("eval ", step.Eval...)
	if step.Verdict.Certain() {
		s.printf("  %s   %s\n", s.paint(faint, "STOP"), s.paint(verdictColours[step.Verdict], "PROPERTY "+strings.ToUpper(step.Verdict.String())))
		return
	}
	row("react", step.React...)
	row("owed ", formula(step.Owed, readable)+"  ("+step.Verdict.String()+")")
}

// StepJSON prints one cell as a line of JSON.
func (s Sheet) StepJSON(step explain.Step) {
	s.jsonLine(struct {
		Cell     int64    `json:"cell"`
		State    []string `json:"state"`
		Observed []string `json:"observed"`
		Eval     []string `json:"eval"`
		React    []string `json:"react"`
		Verdict  string   `json:"verdict"`
		Owed     string   `json:"owed"`
		Line     int64    `json:"line,omitzero"`
	}{step.Cell, step.State, step.Observed, step.Eval, step.React, step.Verdict.String(), formula(step.Owed, complete), step.Line})
}
