package report

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

//go:embed page.html
var pageTemplate string

type page struct{ Sheet }

// Page returns the report that is one HTML page, with the summary's timelines.
func Page(s Sheet) Report { return page{s} }

func (page) Result(*runner.Result) {}

type propertyView struct {
	Name, Formula                string
	Violated, Satisfied, Vacuous string
	Undecided                    int64
	Percent                      float64
	Cases                        []caseView
	Capped                       string
}

type caseView struct {
	Name, When string
	Reasons    []string
	Timeline   []cellView
}

type cellView struct {
	// Gap, if set, stands for the cells that are left out before this one.
	Gap                string
	Place, Label, Text string
	Verdict            translate.Verdict
	Cause              bool
	Mark               string
}

func (p page) Finish(s *runner.Summary) error {
	var sources []string
	for _, name := range s.Sources {
		sources = append(sources, printable.Line(name))
	}
	var properties []propertyView
	for _, i := range s.Ranked() {
		properties = append(properties, p.property(i, s))
	}
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(p.Out, map[string]any{
		"Sources": sources, "Totals": totals(s), "Properties": properties,
		"Verdicts": []translate.Verdict{translate.Satisfied, translate.PresumablySatisfied, translate.PresumablyViolated, translate.Violated},
		"Symbols":  [...]string{translate.PresumablyViolated: "✗?", translate.PresumablySatisfied: "✓?", translate.Violated: "✗", translate.Satisfied: "✓"},
	})
}

func (p page) property(i int, s *runner.Summary) propertyView {
	t := &s.Tallies[i]
	violated := t.Verdicts[translate.Violated]
	v := propertyView{
		Name: p.Name(i), Formula: prose.Words(p.Properties[i].Formula),
		Violated: prose.Number(violated), Satisfied: prose.Number(t.Verdicts[translate.Satisfied]), Vacuous: "–",
		Undecided: t.Undecided(), Percent: float64(1000*violated/max(1, s.Cases)) / 10,
	}
	if t.Triggered {
		v.Vacuous = prose.Number(t.Vacuous)
	}
	if int64(len(t.Timelines)) < violated {
		v.Capped = fmt.Sprintf("The detail is capped: this page shows %d of the %s.", len(t.Timelines), prose.Plural(violated, "violating case"))
	}
	for j, timeline := range t.Timelines {
		r := &t.Examples[j]
		c := caseView{Name: cmp.Or(p.Subject(r), printable.Line(r.Source.Name)), When: prose.When(r), Timeline: cells(timeline)}
		if f := &timeline.Failure; f.Conjunct != nil {
			c.Reasons = []string{prose.Raising(f), prose.Breaking(f, true)}
		}
		v.Cases = append(v.Cases, c)
	}
	return v
}

func cells(t *runner.Timeline) (views []cellView) {
	f, drawn := &t.Failure, int64(0)
	overdue := f.Conjunct != nil && f.Deadline != event.NoTime
	deadline := cellView{Place: "deadline", Label: event.TimeText(f.Deadline), Verdict: translate.Violated, Mark: "■ missed"}
	for _, m := range t.Marks {
		if overdue && m.Time > f.Deadline {
			views, overdue = append(views, deadline), false
		}
		v := cellView{
			Place: prose.Place(m.Cell, m.Input, m.Line), Label: printable.Excerpt(m.Label, 70), Text: printable.Line(m.Text),
			Verdict: m.Verdict, Cause: m.Cell == f.Raised.Cell,
		}
		if skipped := m.Cell - drawn - 1; skipped > 0 {
			v.Gap = prose.Plural(skipped, "event") + " left out"
		}
		switch broken := m.Cell == f.Settled.Cell && !f.AtEnd && f.Deadline == event.NoTime; {
		case v.Cause && broken:
			v.Mark = "▲ cause, broken"
		case v.Cause:
			v.Mark = "▲ cause"
		case broken:
			v.Mark = "■ broken"
		}
		views, drawn = append(views, v), m.Cell
	}
	if overdue {
		views = append(views, deadline)
	}
	if t.Ended {
		end := cellView{Place: "end", Label: "the trace ends", Verdict: translate.Violated}
		if f.AtEnd {
			end.Mark = "■ never met"
		}
		views = append(views, end)
	}
	return views
}
