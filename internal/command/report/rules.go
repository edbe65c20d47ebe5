package report

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/run/steps"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Rules prints each property's formula and, unless only that is wanted, its
// rule system in the paper's notation.
func (s Sheet) Rules(formulasOnly bool) {
	for i, p := range s.Properties {
		if i > 0 {
			s.Printf("\n")
		}
		s.Printf("%s %s\n%s  %s\n", s.Paint(prose.Bold, "PROPERTY"), printable.Line(p.Name), s.Paint(prose.Bold, "FORMULA"), prose.Formula(p.Formula, prose.Complete))
		switch {
		case formulasOnly:
		case p.Ground != nil:
			s.groundRules(p.Ground)
		default:
			s.linearRules(p.Linear)
		}
	}
}

func (s Sheet) groundRules(system *translate.System) {
	texts := func(rules []translate.Rule) (texts []string) {
		for _, r := range rules {
			texts = append(texts, system.RuleText(r))
		}
		return texts
	}
	s.ruleList("EVALUATION RULES", texts(system.Evaluation))
	s.ruleList("REACTIVATION RULES", texts(system.Reactivation))
	var initial []string
	for _, f := range system.Initial {
		initial = append(initial, system.FactName(f))
	}
	s.initialState(strings.Join(initial, ", "))
}

func (s Sheet) linearRules(system *linear.System) {
	text := lower.Text{System: system}
	goals, witnesses := text.RuleTexts()
	s.ruleList("GOAL RULES", goals)
	if len(witnesses) > 0 {
		s.ruleList("WITNESS RULES", witnesses)
	}
	s.ruleList("COMMON RULES", lower.CommonRules)
	s.initialState("[" + text.Goal(system.Roots[0]) + "]")
	if system.Negated {
		s.Printf("  That is the negation of the property: SUCCESS violates it, and FAILURE satisfies it.\n")
	}
}

func (s Sheet) ruleList(heading string, rules []string) {
	s.Printf("\n%s (%s)\n", s.Paint(prose.Bold, heading), prose.Number(len(rules)))
	for _, r := range rules {
		s.Printf("  %s\n", r)
	}
}

func (s Sheet) initialState(facts string) {
	s.Printf("\n%s\n  %s\n", s.Paint(prose.Bold, "INITIAL STATE"), facts)
}

// Step prints one cell as the paper's table does.
func (s Sheet) Step(step steps.Step) {
	if step.Cell > 1 {
		s.Printf("\n")
	}
	s.Printf("%s\n", s.Paint(prose.Bold, prose.Place(step.Cell, step.Input, step.Line)))
	row := func(name string, items ...string) {
		s.Printf("  %s  %s\n", s.Paint(prose.Faint, name), printable.Line(strings.Join(items, ", ")))
	}
	row("state", step.State...)
	row("+ obs", slices.Concat(step.State, step.Observed)...)
	row("eval ", step.Eval...)
	if step.Verdict.Certain() {
		s.Printf("  %s   %s\n", s.Paint(prose.Faint, "STOP"), s.Paint(prose.StyleOf(step.Verdict), "PROPERTY "+strings.ToUpper(step.Verdict.String())))
		return
	}
	row("react", step.React...)
	row("owed ", prose.Formula(step.Owed, prose.Readable)+"  ("+step.Verdict.String()+")")
}

// StepJSON prints one cell as a line of JSON.
func (s Sheet) StepJSON(step steps.Step) {
	s.jsonLine(struct {
		Cell     int64    `json:"cell"`
		State    []string `json:"state"`
		Observed []string `json:"observed"`
		Eval     []string `json:"eval"`
		React    []string `json:"react"`
		Verdict  string   `json:"verdict"`
		Owed     string   `json:"owed"`
		Line     int64    `json:"line,omitzero"`
		Source   string   `json:"source,omitzero"`
	}{step.Cell, step.State, step.Observed, step.Eval, step.React, step.Verdict.String(), prose.Formula(step.Owed, prose.Complete), step.Line, step.Input})
}
