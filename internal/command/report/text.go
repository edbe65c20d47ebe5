package report

import (
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/translate"
)

// text prints a line for each verdict of a single trace or a live source, and a
// table of counts if there are cases.
type text struct {
	Sheet
	many    bool // some source had cases
	quiet   bool // only violations get a line
	stream  *cases.Stream
	printed bool
}

const textExamples = 3

func (t *text) Begin(s *cases.Stream) check.Mode {
	hasCases := s.Case(s.Segments[0].Slot).ID != ""
	t.stream, t.many = s, t.many || hasCases
	t.quiet = hasCases && t.FailFast && !s.Live && !t.Changes
	lines := !hasCases || t.eager(s)
	return check.Mode{Results: lines, Eager: t.eager(s), Vacuity: hasCases, Examples: textExamples}
}

func (t *text) Result(r check.Result) {
	// When the input ends, so do all its open cases. The table sums those up.
	summed := r.Case != "" && r.AtEnd && len(t.stream.Batch.Spans) == 0 && !t.Changes
	if (t.quiet || summed) && (r.Verdict != translate.Violated || !t.FailFast) {
		return
	}
	t.printed = true
	t.verdictLine(r)
}

func (s Sheet) verdictLine(r check.Result) {
	where := when(r.Verdict, r.Cell, r.Line, r.AtEnd)
	if subject := s.subject(r.Source, r.Case); subject != "" {
		where = subject + ", " + where
	}
	s.printf("%s  %s  %s\n", s.paint(verdictColours[r.Verdict], fmt.Sprintf("%-9s", r.Verdict)),
		s.paint(bold, printable.Excerpt(s.Properties[r.Property].Name, readable)), where)
}

// subject names a case, with its source if there are several.
func (s Sheet) subject(source, id string) string {
	var parts []string
	if s.Sources {
		parts = append(parts, printable.Line(source))
	}
	if id != "" {
		parts = append(parts, "case "+printable.Excerpt(id, 100))
	}
	return strings.Join(parts, ", ")
}

func (t *text) Finish(s *check.Summary) error {
	if !t.many || s.FailedFast {
		return nil
	}
	if t.printed {
		t.printf("\n")
	}
	width := max(len("satisfied"), len(number(s.Cases)))
	cell := func(text string) string { return fmt.Sprintf("%*s  ", width, text) }
	heading := cell("violated") + cell("satisfied") + cell("vacuous")
	if s.Interrupted {
		heading += cell("undecided")
	}
	t.printf("%s\n", t.paint(faint, heading+"property"))
	for p, tally := range s.Tallies {
		violated := cell(number(tally.Verdicts[translate.Violated]))
		if tally.Verdicts[translate.Violated] > 0 {
			violated = t.paint(red, violated)
		}
		vacuous, undecided := cell("-"), ""
		if tally.Triggered {
			vacuous = cell(number(tally.Vacuous))
		}
		if s.Interrupted {
			undecided = cell(number(tally.Verdicts[translate.PresumablyViolated] + tally.Verdicts[translate.PresumablySatisfied]))
		}
		t.printf("%s%s%s%s%s\n", violated, cell(number(tally.Verdicts[translate.Satisfied])), vacuous, undecided,
			t.paint(bold, printable.Excerpt(t.Properties[p].Name, readable)))
		if len(tally.Examples) > 0 {
			t.printf("%*s  %s\n", len(heading), "", t.examples(tally))
		}
	}
	t.printf("\n%s\n", totals(s))
	return nil
}

func (t *text) examples(tally check.Tally) string {
	var names []string
	for _, r := range tally.Examples {
		name := printable.Excerpt(r.Case, 100)
		if t.Sources {
			name = strings.TrimSuffix(printable.Line(r.Source)+" "+name, " ")
		}
		names = append(names, name)
	}
	list := "violated in " + strings.Join(names, ", ")
	if more := tally.Verdicts[translate.Violated] - int64(len(names)); more > 0 {
		list += " and " + number(more) + " more"
	}
	return list
}

func totals(s *check.Summary) string {
	sentence := fmt.Sprintf("%s of %s violated (%s, %s)",
		number(s.Violating), plural(s.Cases, "case"), plural(len(s.Tallies), "property"), plural(s.Events, "event"))
	if s.Interrupted || s.FailedFast {
		sentence += "; stopped before the end of the input"
	}
	return sentence
}
