package report

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type explanations struct {
	Sheet
	oneCase                   bool
	shown, satisfied, vacuous int64
	// spare has the first satisfied ones, to show if there is nothing else.
	spare []string
}

// Explanations returns the report that explains results as text. A log's satisfied
// cases are only counted, unless none is violated or one case was picked.
func Explanations(s Sheet, oneCase bool) Report { return &explanations{Sheet: s, oneCase: oneCase} }

func (e *explanations) Result(r *runner.Result) {
	if r.Verdict != translate.Satisfied || r.Case == "" || e.oneCase {
		e.show(e.text(r))
		return
	}
	e.satisfied++
	if r.Vacuous {
		e.vacuous++
	}
	if r.Explanation != nil {
		e.spare = append(e.spare, e.text(r))
	}
}

func (e *explanations) text(r *runner.Result) string {
	var text strings.Builder
	w := e.Writer
	w.To = &text
	w.Verdict(r)
	w.Describe(r.Property)
	w.Reasons(r, e.All && r.Failure == nil)
	return text.String()
}

func (e *explanations) show(text string) {
	e.shown++
	if e.shown > 1 {
		e.Printf("\n")
	}
	e.Printf("%s", text)
}

func (e *explanations) Finish(s *runner.Summary) error {
	if e.shown == 0 {
		for _, text := range e.spare {
			e.show(text)
		}
	}
	if e.satisfied > 0 {
		e.show(prose.Plural(e.satisfied, "satisfied verdict") + " in all, " + prose.Number(e.vacuous) + " vacuous. --only-case ID explains any case.\n")
	}
	for p, tally := range s.Tallies {
		if tally.Failures > 0 {
			e.show(e.Paint(prose.Bold, e.Name(p)) + " has " + prose.Plural(tally.Failures, "failure") + " in all.\n")
		}
	}
	if e.Grouped && s.Named && s.Violating > 0 {
		e.Printf("\n")
		e.Patterns(s)
	}
	return nil
}
