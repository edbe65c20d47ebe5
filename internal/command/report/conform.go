package report

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/present/prose"
)

// Conformance prints a suite's report as text, jsonl or junit. Flags are those
// that a command needs, besides the backend and the pair, to run it again.
func (s Sheet) Conformance(kind string, r conformance.Report, seed uint64, flags []string) error {
	var tests suite
	for _, result := range r.Results {
		j := agreement{
			Backend: result.Backend, Agrees: result.First == nil, Seed: seed, Formulas: r.Formulas, Pairs: r.Pairs, Cells: r.Cells,
			Satisfied: r.Satisfied, Violated: r.Pairs - r.Satisfied, BothVerdicts: r.BothVerdicts, Disagreements: result.Disagreements,
			Spared: result.Spared,
		}
		if d := result.First; d != nil {
			j.Formula, j.Trace, j.Cell, j.Got, j.Want = d.Formula.String(), d.Notation(), d.Cell, d.Got.String(), d.Want.String()
			j.Linear, j.Ticks, j.Reproduce = d.Linear, d.Ticks(), printable.Command(append(reproduction(d), flags...))
			if len(j.Ticks) > 0 && d.Events[d.Event].Tick {
				j.Tick = event.TimeText(d.Events[d.Event].Time)
			}
		}
		switch kind {
		case "jsonl":
			s.jsonLine(j)
		case "junit":
			c := testCase{Class: "conformance", Name: j.Backend}
			if !j.Agrees {
				c.Failure = &outcome{j.headline(), j.details()}
			}
			tests.add(c)
		case "text":
			colour := prose.Green
			if !j.Agrees {
				colour = prose.Red
			}
			s.Printf("%-10s %s\n%s", j.Backend, s.Paint(colour, j.headline()), j.details())
		}
	}
	if kind == "junit" {
		return tests.write(s, "rulerunner conform")
	}
	if kind == "text" {
		s.Printf("\n%s of formula and trace, %s, seed %d: %s satisfied, %s violated; %s of %s reached both verdicts\n",
			prose.Plural(r.Pairs, "pair"), prose.Plural(r.Cells, "cell"), seed, prose.Number(r.Satisfied), prose.Number(r.Pairs-r.Satisfied),
			prose.Number(r.BothVerdicts), prose.Plural(r.Formulas, "formula"))
	}
	return nil
}

// reproduction returns the words of a command that runs just the pair of a disagreement.
func reproduction(d *conformance.Disagreement) []string {
	formula := d.Formula.String()
	if strings.HasPrefix(formula, "-") { // it would be taken for a flag
		formula = "(" + formula + ")"
	}
	words := []string{"rulerunner", "conform", "--backends", d.Backend, "-f", formula, "--trace", d.Notation()}
	for _, tick := range d.Ticks() {
		words = append(words, "--tick", tick)
	}
	if d.Linear {
		words = append(words, "--linear")
	}
	for _, e := range d.Events {
		for _, value := range e.Fields {
			if !reference.IsNumber(value) { // an error, if the formula compares it as one
				return append(words, "--lenient")
			}
		}
	}
	return words
}

type agreement struct {
	Backend       string   `json:"backend"`
	Agrees        bool     `json:"agrees"`
	Seed          uint64   `json:"seed"`
	Formulas      int      `json:"formulas"`
	Pairs         int      `json:"pairs"`
	Cells         int      `json:"cells"`
	Satisfied     int      `json:"satisfied"`
	Violated      int      `json:"violated"`
	BothVerdicts  int      `json:"both_verdicts"`
	Disagreements int      `json:"disagreements"`
	Spared        int      `json:"spared,omitzero"`
	Formula       string   `json:"formula,omitzero"`
	Trace         string   `json:"trace,omitzero"`
	Ticks         []string `json:"ticks,omitzero"`
	Linear        bool     `json:"linear,omitzero"`
	Cell          int      `json:"cell,omitzero"`
	Tick          string   `json:"tick,omitzero"`
	Got           string   `json:"got,omitzero"`
	Want          string   `json:"want,omitzero"`
	Reproduce     string   `json:"reproduce,omitzero"`
}

func (a agreement) headline() string {
	pairs := prose.Plural(a.Pairs-a.Spared, "pair")
	switch {
	case !a.Agrees:
		return fmt.Sprintf("disagrees on %s of %s", prose.Number(a.Disagreements), pairs)
	case a.Spared > 0:
		return fmt.Sprintf("agrees with the reference, on the %s that it supports", pairs)
	}
	return "agrees with the reference"
}

func (a agreement) details() string {
	if a.Agrees {
		return ""
	}
	more, when := "", ""
	if len(a.Ticks) > 0 {
		more = "  ticks      " + strings.Join(a.Ticks, ", ") + "\n"
	}
	if a.Linear {
		more += "  rules      linear\n"
	}
	if a.Tick != "" {
		when = " after the tick at " + a.Tick
	}
	return fmt.Sprintf("  formula    %s\n  trace      %s\n%s  cell %-5d %s%s, but should be %s\n  seed       %d\n  reproduce  %s\n",
		a.Formula, a.Trace, more, a.Cell, a.Got, when, a.Want, a.Seed, printable.Line(a.Reproduce))
}
