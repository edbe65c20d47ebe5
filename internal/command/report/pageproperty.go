package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// shownPatterns is how many patterns and conditions of a property are in view. The rarer patterns are folded.
const shownPatterns = 8

type propertyView struct {
	Index, Number int
	// Title is the constraint's own words or the property's name, and Subtitle the other one, if it adds anything.
	Title, Subtitle               string
	Written, Formula, Description string

	Violated int64
	// Share is the percentage of the activated cases that are violated.
	Share   float64
	Failing string
	Rest    []string

	Commonest                     string
	Conditions, Patterns, Timings []patternView
	// Others sums up the Rarer patterns. It is nil if there are none.
	Others      *patternView
	Rarer       []patternView
	By          *breakdownView
	Activations string
}

type patternView struct {
	Cases        string
	Share        float64
	Reason, Seen string
	Example      *exampleView
	// List is the key of a [listData], or "" if the cases cannot be listed.
	List string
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
		Violated: t.Verdicts[translate.Violated], Description: printable.Lines(p.Description(i)), Timings: timings(t),
	}
	v.Title, v.Subtitle, v.Written = p.titles(i)
	v.Share = percentage(v.Violated, t.Activated())
	v.Failing, v.Rest = counts(t)
	if word, figures := p.standing(i, s); word != "" {
		v.Rest = append(v.Rest, word+": "+figures)
	}
	if t.Activations != nil {
		v.Activations = prose.Activations(t.Activations)
	}
	if v.Violated == 0 {
		return v
	}
	v.By = p.breakdown(func(subset *observers.Subset) (violated, of int64) {
		return subset.Counts[i].Verdicts[translate.Violated], subset.Counts[i].Activated()
	}, activatedCase(t))
	p.addPatterns(&v, t, cases)
	return v
}

// addPatterns accounts for each violating case of a property.
func (p page) addPatterns(v *propertyView, t *runner.Tally, cases map[int64]int) {
	example := func(serial int64, name, reason string) *exampleView {
		if at, listed := cases[serial]; listed {
			if timeline := p.Violators.List()[at].Timelines[v.Index]; timeline != nil && timeline.Verdicts != nil {
				return &exampleView{at, name, reason}
			}
		}
		return &exampleView{-1, name, reason}
	}
	view := func(g *explain.Pattern, list string) patternView {
		x := example(g.Example.Serial, p.caseName(g.Example.Source, g.Example.Case), prose.Reason(&g.Example.Episode))
		heading := prose.Pattern(g)
		if x.Reason == heading {
			x.Reason = ""
		}
		return patternView{prose.Plural(g.Cases, "case"), percentage(g.Cases, v.Violated), heading, prose.Seen(g), x, list}
	}
	for _, g := range t.Patterns.Conditions(shownPatterns) {
		v.Conditions = append(v.Conditions, view(&g, ""))
	}
	all, ungrouped := t.Patterns.All()
	for _, g := range all {
		v.Patterns = append(v.Patterns, view(&g, groupKey(g.Group)))
	}
	if ungrouped > 0 {
		rest := patternView{Cases: prose.Plural(ungrouped, "case"), Share: percentage(ungrouped, v.Violated), Reason: noPattern, List: groupKey(0)}
		if len(all) == 0 && len(t.Examples) > 0 {
			r := &t.Examples[0]
			rest.Example = example(r.Serial, p.caseName(r.Source.Name, r.Case), "violated "+prose.When(r))
		}
		v.Patterns = append(v.Patterns, rest)
	}
	if len(all) > 0 {
		v.Commonest = v.Patterns[0].Cases + ": " + v.Patterns[0].Reason
	}
	if len(all) > shownPatterns {
		_, others := t.Patterns.Top(shownPatterns)
		v.Patterns, v.Rarer = v.Patterns[:shownPatterns], v.Patterns[shownPatterns:]
		v.Others = &patternView{Cases: prose.Plural(others, "case"), Share: percentage(others, v.Violated), Reason: prose.Plural(len(v.Rarer), "other reason")}
	}
}

// noPattern is the heading of the cases that have no reason, or one past the limit on groups.
const noPattern = "no common reason was found"

// timings accounts for each violating case again, if something was due in a window in time.
func timings(t *runner.Tally) (views []patternView) {
	d := &t.Patterns.Delays
	for _, timing := range prose.Timings {
		if !d.Timed() || d.Cases[timing] == 0 {
			continue
		}
		v := patternView{Cases: prose.Plural(d.Cases[timing], "case"), Share: percentage(d.Cases[timing], t.Verdicts[translate.Violated]), Reason: prose.Timing(d, timing), List: timingKey(timing)}
		if timing == explain.Late {
			v.Reason += ", " + prose.Spread(d)
		}
		views = append(views, v)
	}
	return views
}

func activatedCase(t *runner.Tally) string {
	if t.Triggered {
		return "activated case"
	}
	return "case"
}

// counts gives the violated cases as a share of the activated ones, and then the rest.
func counts(t *runner.Tally) (failing string, rest []string) {
	violated, satisfied := t.Verdicts[translate.Violated], t.Verdicts[translate.Satisfied]
	failing = ratio(violated, t.Activated(), activatedCase(t))
	if violated > 0 && t.Activated() < t.Cases() {
		rest = append(rest, percent(violated, t.Cases())+" of all "+prose.Plural(t.Cases(), "case"))
	}
	switch text := prose.Number(satisfied) + " satisfied"; {
	case t.Vacuous == 0:
		rest = append(rest, text)
	case t.Activated() == 0:
		rest = append(rest, text+", all vacuously: never activated")
	default:
		rest = append(rest, text+", "+prose.Number(t.Vacuous)+" of them vacuously")
	}
	switch text := prose.Number(t.Undecided()) + " still undecided"; {
	case t.Dormant > 0:
		rest = append(rest, text+", "+prose.Number(t.Dormant)+" of them not yet activated")
	case t.Undecided() > 0:
		rest = append(rest, text)
	}
	return failing, rest
}

func ratio(part, whole int64, noun string) string {
	return fmt.Sprintf("%s of %s · %s", prose.Number(part), prose.Plural(whole, noun), percent(part, whole))
}

func percentage(part, whole int64) float64 { return float64(10_000*part/max(1, whole)) / 100 }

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
