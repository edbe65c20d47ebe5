package report

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/project"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/translate"
)

//go:embed page.html
var pageTemplate string

// The caps that keep a page quick to open. The page says where one applies.
const (
	casesPerProperty = 20
	timelinesPerPage = 400
	// A longer case shows only the cells near its ends, its cause and its verdict.
	wholeTimeline = 60
	nearby        = 7
)

type page struct {
	Sheet
	sources      []string
	observations []grammar.Observation
	recording    recording
}

func (p *page) Begin(s *cases.Stream) check.Mode {
	p.sources, p.observations = append(p.sources, printable.Line(s.Source)), s.Observations
	return check.Mode{Vacuity: true, Examples: casesPerProperty}
}

func (p *page) Result(check.Result)         {}
func (p *page) Batch(s *cases.Stream) error { return p.recording.add(s) }

type propertyView struct {
	index                        int
	Name, Formula                string
	Violated, Satisfied, Vacuous string
	Undecided                    int64
	Percent                      float64
	Cases                        []*caseView
	Capped                       string
	violated                     int64
}

type caseView struct {
	Name, When string
	Reasons    []string
	Timeline   []cellView

	explainer    *explain.Explainer
	tracker      *explain.Tracker
	failure      explain.Finding
	cells, drawn int64
	ended        bool
}

type cellView struct {
	// Gap, if set, stands for the cells that are left out before this one.
	Gap                string
	Place, Label, Text string
	Verdict            translate.Verdict
	Cause              bool
	Mark               string
}

func (p *page) Finish(s *check.Summary) error {
	defer p.recording.spool.Close()
	properties := p.rank(s)
	bySerial, err := p.choose(properties, s)
	if err != nil {
		return err
	}
	// The first pass finds each cause, and the second draws the cells around it.
	for _, visit := range []func(*caseView, recorded){(*caseView).follow, (*caseView).draw} {
		err := p.recording.replay(func(event recorded) {
			for _, c := range bySerial[event.Serial] {
				visit(c, event)
			}
		})
		if err != nil {
			return fmt.Errorf("cannot read back the events for the page: %w", err)
		}
	}
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(p.Out, map[string]any{
		"Sources": p.sources, "Totals": totals(s), "Properties": properties,
		"Verdicts": []translate.Verdict{translate.Satisfied, translate.PresumablySatisfied, translate.PresumablyViolated, translate.Violated},
		"Symbols":  [...]string{translate.PresumablyViolated: "✗?", translate.PresumablySatisfied: "✓?", translate.Violated: "✗", translate.Satisfied: "✓"},
	})
}

// rank lists the properties, the most violated first.
func (p *page) rank(s *check.Summary) []*propertyView {
	var views []*propertyView
	for i, t := range s.Tallies {
		violated := t.Verdicts[translate.Violated]
		v := &propertyView{
			index: i, Name: printable.Excerpt(p.Properties[i].Name, readable), Formula: words(p.Properties[i].System.Formula),
			violated: violated, Violated: number(violated), Satisfied: number(t.Verdicts[translate.Satisfied]), Vacuous: "–",
			Undecided: t.Verdicts[translate.PresumablyViolated] + t.Verdicts[translate.PresumablySatisfied],
			Percent:   float64(1000*violated/max(1, s.Cases)) / 10,
		}
		if t.Triggered {
			v.Vacuous = number(t.Vacuous)
		}
		views = append(views, v)
	}
	slices.SortStableFunc(views, func(a, b *propertyView) int { return cmp.Compare(b.violated, a.violated) })
	return views
}

// choose shares the page's timelines among the violated properties.
func (p *page) choose(properties []*propertyView, s *check.Summary) (map[int64][]*caseView, error) {
	bySerial := map[int64][]*caseView{}
	index := project.NewIndex(p.observations)
	violated := len(slices.DeleteFunc(slices.Clone(properties), func(v *propertyView) bool { return v.violated == 0 }))
	room := timelinesPerPage
	for i, v := range properties[:violated] {
		examples := s.Tallies[v.index].Examples
		examples = examples[:min(len(examples), room, max(1, room/(violated-i)))]
		room -= len(examples)
		if int64(len(examples)) < v.violated {
			v.Capped = fmt.Sprintf("The detail is capped: this page shows %d of the %s.", len(examples), plural(v.violated, "violating case"))
		}
		if len(examples) == 0 {
			continue
		}
		explainer, err := explain.New(p.Properties[v.index], index, p.MaxRules, false)
		if err != nil {
			return nil, err
		}
		for _, r := range examples {
			c := &caseView{
				Name: cmp.Or(p.subject(r.Source, r.Case), printable.Line(r.Source)), When: when(r.Verdict, r.Cell, r.Line, r.AtEnd),
				explainer: explainer, tracker: explainer.NewTracker(),
			}
			v.Cases, bySerial[r.Serial] = append(v.Cases, c), append(bySerial[r.Serial], c)
		}
	}
	return bySerial, nil
}

func (c *caseView) follow(event recorded) {
	if c.ended = event.Last; !c.ended {
		c.cells = event.Cell
		c.tracker.Step(explain.Event{Cell: event.Cell, Line: event.Line}, event.Observed)
	}
}

func (c *caseView) draw(event recorded) {
	if event.Cell == 1 {
		if failures := c.tracker.Explain(c.ended).Failures; len(failures) > 0 {
			c.failure = failures[0]
			c.Reasons = []string{raising(c.failure), breaking(c.failure, true)}
		}
		c.tracker = c.explainer.NewTracker()
	}
	if event.Last {
		return
	}
	verdict := c.tracker.Step(explain.Event{Cell: event.Cell}, event.Observed)
	raised, settled := c.failure.Raised.Cell, c.failure.Settled.Cell
	// away is how far the cell is from the nearest one that matters.
	away := func(cell int64) int64 {
		return min(cell-1, c.cells-cell, max(cell-raised, raised-cell), max(cell-settled, settled-cell))
	}
	if c.cells > wholeTimeline && away(event.Cell) > nearby {
		return
	}
	v := cellView{
		Place: place(event.Cell, event.Line), Label: printable.Excerpt(event.Label, 70), Text: printable.Line(event.Text),
		Verdict: verdict, Cause: event.Cell == raised,
	}
	if skipped := event.Cell - c.drawn - 1; skipped > 0 {
		v.Gap = plural(skipped, "event") + " left out"
	}
	switch broken := event.Cell == settled && !c.failure.AtEnd; {
	case v.Cause && broken:
		v.Mark = "▲ cause, broken"
	case v.Cause:
		v.Mark = "▲ cause"
	case broken:
		v.Mark = "■ broken"
	}
	c.Timeline, c.drawn = append(c.Timeline, v), event.Cell
	if event.Cell == c.cells && c.ended {
		end := cellView{Place: "end", Label: "the trace ends", Verdict: translate.Violated}
		if c.failure.AtEnd {
			end.Mark = "■ never met"
		}
		c.Timeline = append(c.Timeline, end)
	}
}
