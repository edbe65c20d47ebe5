package report

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type text struct {
	Sheet
	printed bool
}

// Text returns the report with a line for each result, and a table of counts if there are cases.
func Text(s Sheet) Report { return &text{Sheet: s} }

func (t *text) Result(r *runner.Result) {
	if t.Summed && r.Case == "" && !t.isNew(r) {
		return
	}
	// When the input ends, so do all its open cases. The table sums those up.
	summed := r.WithSource || t.FailFast && !r.Source.Live
	stands := r.Failure != nil || r.Verdict == translate.Violated && t.FailFast || t.isNew(r)
	if r.Case == "" || t.Changes || !summed || stands {
		t.printed = true
		t.Verdict(r)
	}
}

func (t *text) Finish(s *runner.Summary) error {
	defer t.standings(s)
	if s.FailedFast {
		return nil
	}
	if s.Named || t.Summed {
		t.table(s)
	}
	for p, tally := range s.Tallies {
		if tally.Failures > 0 {
			t.Printf("%s fails at %s in all\n", t.Paint(prose.Bold, t.Name(p)), prose.Plural(tally.Failures, "cell"))
		}
	}
	return nil
}

func (t *text) table(s *runner.Summary) {
	if t.printed {
		t.Printf("\n")
	}
	width := max(len("satisfied"), len(prose.Number(s.Cases)))
	cell := func(text string) string { return fmt.Sprintf("%*s  ", width, text) }
	heading, stillOpen := cell("violated")+cell("satisfied")+cell("vacuous"), s.Interrupted || s.OpenEnded
	if stillOpen {
		heading += cell("undecided")
	}
	row := func(c *runner.Counts, triggered bool, label string) {
		violated := cell(prose.Number(c.Verdicts[translate.Violated]))
		if c.Verdicts[translate.Violated] > 0 {
			violated = t.Paint(prose.Red, violated)
		}
		vacuous, undecided := cell("-"), ""
		if triggered {
			vacuous = cell(prose.Number(c.Vacuous))
		}
		if stillOpen {
			undecided = cell(prose.Number(c.Undecided()))
		}
		t.Printf("%s%s%s%s%s\n", violated, cell(prose.Number(c.Verdicts[translate.Satisfied])), vacuous, undecided, label)
	}
	t.Printf("%s\n", t.Paint(prose.Faint, heading+"property"))
	subsets := t.subsets()
	for p, tally := range s.Tallies {
		row(&tally.Counts, tally.Triggered, t.Paint(prose.Bold, t.Name(p)))
		if len(tally.Examples) > 0 && (s.Named || t.Sources) {
			t.Printf("%*s  %s\n", len(heading), "", t.examples(tally))
		}
		for _, subset := range subsets {
			row(&subset.Counts[p], tally.Triggered, "  "+t.subsetName(subset))
		}
	}
	t.Printf("\n%s\n", totals(s))
	for _, subset := range subsets {
		t.Printf("  %s of %s with %s\n", prose.Number(subset.Violating), prose.Plural(subset.Cases, "case"), t.subsetName(subset))
	}
}

func (t *text) examples(tally runner.Tally) string {
	var names []string
	for _, r := range tally.Examples {
		name := printable.Excerpt(r.Case, 100)
		if t.Sources {
			name = strings.TrimSuffix(printable.Line(r.Source.Name)+" "+name, " ")
		}
		names = append(names, name)
	}
	list := "violated in " + strings.Join(names, ", ")
	if more := tally.Verdicts[translate.Violated] - int64(len(names)); more > 0 {
		list += " and " + prose.Number(more) + " more"
	}
	return list
}

func totals(s *runner.Summary) string {
	sentence := fmt.Sprintf("%s of %s violated (%s, %s)",
		prose.Number(s.Violating), prose.Plural(s.Cases, "case"), prose.Plural(len(s.Tallies), "property"), prose.Plural(s.Events, "event"))
	if s.Interrupted || s.FailedFast {
		sentence += "; stopped before the end of the input"
	}
	return sentence
}
