package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// How many properties start open, and how many patterns and conditions each one lists.
const (
	openProperties = 3
	shownPatterns  = 8
)

type propertyView struct {
	Index, Number int
	Open          bool
	// Title is the constraint's own words or the property's name, and Subtitle the other one, if it adds anything.
	Title, Subtitle  string
	Written, Formula string

	Violated int64
	// Share is the percentage of the activated cases that are violated.
	Share   float64
	Failing string
	Rest    []string

	Commonest            string
	Conditions, Patterns []patternView
	Delays, Activations  string
}

type patternView struct {
	Cases        string
	Share        float64
	Reason, Seen string
	Example      *exampleView
}

type exampleView struct {
	// Case indexes pageData.Cases, or is -1 if that has no timeline for it.
	Case         int
	Name, Reason string
}

// titles puts a constraint's own words first, unless its author has named it.
func (p page) titles(i int) (title, subtitle, written string) {
	f, name := p.Properties[i].Formula, p.Properties[i].Name
	words, unnamed := prose.Constraint(f), strings.ContainsAny(name, "([") || name == prose.Words(f)
	switch {
	case unnamed && words != "":
		return words, "", printable.Excerpt(name, 4*prose.Readable)
	case unnamed:
		return p.Name(i), "", ""
	}
	return p.Name(i), cmp.Or(words, prose.Words(f)), ""
}

// property words a tally. Cases has the index of each listed case, by its serial.
func (p page) property(i int, s *runner.Summary, cases map[int64]int) propertyView {
	t := &s.Tallies[i]
	v := propertyView{
		Index: i, Number: p.About.Numbers[i], Formula: prose.Formula(p.Properties[i].Formula, 4*prose.Readable),
		Violated: t.Verdicts[translate.Violated], Delays: prose.Delays(&t.Patterns.Delays),
	}
	v.Title, v.Subtitle, v.Written = p.titles(i)
	v.Share = share(v.Violated, t.Activated())
	v.Failing, v.Rest = counts(t)
	if t.Activations != nil {
		v.Activations = prose.Activations(t.Activations)
	}
	example := func(serial int64, name, reason string) *exampleView {
		if at, listed := cases[serial]; listed && p.Violators.List()[at].Timelines[i] != nil {
			return &exampleView{at, name, reason}
		}
		return &exampleView{-1, name, reason}
	}
	views := func(patterns []explain.Pattern) (views []patternView) {
		for _, g := range patterns {
			x := example(g.Example.Serial, p.caseName(g.Example.Source, g.Example.Case), prose.Reason(&g.Example.Finding))
			heading := prose.Pattern(&g)
			if x.Reason == heading {
				x.Reason = ""
			}
			views = append(views, patternView{prose.Plural(g.Cases, "case"), share(g.Cases, v.Violated), heading, prose.Seen(&g), x})
		}
		return views
	}
	top, other := t.Patterns.Top(shownPatterns)
	v.Conditions, v.Patterns = views(t.Patterns.Conditions(shownPatterns)), views(top)
	switch {
	case len(top) > 0:
		v.Commonest = v.Patterns[0].Cases + ": " + v.Patterns[0].Reason
		if other > 0 {
			v.Patterns = append(v.Patterns, patternView{Cases: prose.Plural(other, "case"), Share: share(other, v.Violated), Reason: "other reasons"})
		}
	case len(t.Examples) > 0:
		r := &t.Examples[0]
		x := example(r.Serial, p.caseName(r.Source.Name, r.Case), "violated "+prose.When(r))
		v.Patterns = []patternView{{Cases: prose.Plural(v.Violated, "case"), Share: 100, Reason: "no single reason was found", Example: x}}
	}
	return v
}

// counts gives the violated cases as a share of the activated ones, and then the rest.
func counts(t *runner.Tally) (failing string, rest []string) {
	violated, satisfied := t.Verdicts[translate.Violated], t.Verdicts[translate.Satisfied]
	failing = fmt.Sprintf("%s of %s · %s", prose.Number(violated), prose.Plural(violated+satisfied, "case"), percent(violated, violated+satisfied))
	if t.Triggered && violated > 0 {
		if t.Vacuous > 0 {
			rest = append(rest, percent(violated, violated+satisfied)+" of all "+prose.Plural(violated+satisfied, "case"))
		}
		failing = fmt.Sprintf("%s of %s · %s", prose.Number(violated), prose.Plural(t.Activated(), "activated case"), percent(violated, t.Activated()))
	}
	switch text := prose.Number(satisfied) + " satisfied"; {
	case t.Vacuous == 0:
		rest = append(rest, text)
	case t.Activated() == 0:
		rest = append(rest, text+", all vacuously: never activated")
	default:
		rest = append(rest, text+", "+prose.Number(t.Vacuous)+" of them vacuously")
	}
	if n := t.Undecided(); n > 0 {
		rest = append(rest, prose.Number(n)+" still undecided")
	}
	return failing, rest
}

func share(part, whole int64) float64 { return float64(10_000*part/max(1, whole)) / 100 }

// percent never rounds to none or to all.
func percent(part, whole int64) string {
	switch x := 100 * float64(part) / float64(max(1, whole)); {
	case part > 0 && x < 0.1:
		return "under 0.1%"
	case part < whole && x > 99.9:
		return "over 99.9%"
	case part > 0 && x < 9.95, part < whole && x > 99:
		return fmt.Sprintf("%.1f%%", x)
	default:
		return fmt.Sprintf("%.0f%%", x)
	}
}

// caseName names the source too, unless all cases have the same, or each may have several.
func (p page) caseName(source, id string) string {
	w := p.Writer
	w.Sources = w.Sources && !p.Merged
	return cmp.Or(w.Subject(&runner.Result{Source: &runner.Source{Name: source}, Case: id}), "the trace")
}
