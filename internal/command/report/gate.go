package report

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/command/gate"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// This file words what --tolerate and --baseline make of a run.

func (s Sheet) hasBaseline() bool  { return s.Gate != nil && s.Gate.Baseline != nil }
func (s Sheet) hasTolerance() bool { return s.Gate != nil && s.Gate.Tolerance != nil }

// isNew reports whether a result is a violation that a baseline lacks.
func (s Sheet) isNew(r *runner.Result) bool {
	return s.hasBaseline() && r.Verdict == translate.Violated && !r.Known
}

// GateTotals returns a sentence for the baseline and one for the tolerance, if the run has them.
func (s Sheet) GateTotals(run *runner.Summary) (sentences []string) {
	if s.Gate == nil {
		return nil
	}
	var all gate.Changes
	var tolerated, beyond int
	for p := range run.Tallies {
		standing := s.Gate.Standing(p, run)
		all = gate.Changes{New: all.New + standing.New, Known: all.Known + standing.Known, Gone: all.Gone + standing.Gone}
		if standing.Tolerated {
			tolerated++
		} else if standing.Fails() {
			beyond++
		}
	}
	if s.hasBaseline() {
		sentences = append(sentences, fmt.Sprintf("against the baseline %s: %s", printable.Line(s.Gate.Baseline.Path), changesOf(all, run)))
	}
	if s.hasTolerance() {
		sentences = append(sentences, fmt.Sprintf("with a tolerance of %s: %s beyond it, %s tolerated",
			s.Gate.Tolerance, prose.Plural(beyond, "property"), prose.Number(tolerated)))
	}
	return sentences
}

func changesOf(c gate.Changes, run *runner.Summary) string {
	text := fmt.Sprintf("%s, %s known", prose.Plural(c.New, "new violation"), prose.Number(c.Known))
	if run.Interrupted || run.FailedFast {
		return text + " so far"
	}
	return text + ", " + prose.Number(c.Gone) + " gone"
}

// standing returns a word for how a property has fared and the figures behind it, or empty texts if there is nothing to say.
func (s Sheet) standing(property int, run *runner.Summary) (word, figures string) {
	if s.Gate == nil {
		return "", ""
	}
	standing := s.Gate.Standing(property, run)
	if standing.Changes != (gate.Changes{}) {
		figures = changesOf(standing.Changes, run)
	}
	if s.hasTolerance() && standing.Failing > 0 {
		if figures != "" {
			figures += "; new in "
		}
		figures += shareOfCases(standing.Failing, standing.Activated, *s.Gate.Tolerance)
	}
	switch {
	case figures == "":
		return "", ""
	case standing.Fails():
		return "fails", figures
	case standing.Tolerated:
		return "tolerated", figures
	}
	return "passes", figures
}

// standings writes a line for each property that has violations, or had them, and then the totals.
func (t *text) standings(run *runner.Summary) {
	if t.Gate == nil {
		return
	}
	t.Printf("\n")
	for p := range run.Tallies {
		word, figures := t.standing(p, run)
		style := prose.Faint
		if t.Gate.Standing(p, run).Fails() {
			style = prose.Red
		}
		if word != "" {
			t.Printf("%s  %s  %s\n", t.Paint(style, fmt.Sprintf("%-9s", word)), t.Paint(prose.Bold, t.Name(p)), figures)
		}
	}
	for _, sentence := range t.GateTotals(run) {
		t.Printf("%s\n", sentence)
	}
}
