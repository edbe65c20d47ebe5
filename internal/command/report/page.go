package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// PageDetail has the caps that keep a page quick to open. The page says where one applies.
var PageDetail = observers.Detail{Cases: 200_000, Violations: 3_000_000, Reasons: 50_000, Timelines: 10_000, Marks: 60_000, Patterns: shownPatterns}

type page struct{ Sheet }

// Page returns the report that is one HTML page. The properties are in its markup,
// so that it can be read where scripts do not run. The cases are data for its script.
func Page(s Sheet) Report { return page{s} }

func (page) Result(*runner.Result) {}

type pageView struct {
	Headline, Caveats      string
	Sources, Specs         []string
	Size, Checked, Zone    string
	Where, Gate            []string
	Time, Version, Command string
	Alerts                 []alert
	Notes                  []string
	Violated, Others       []propertyView
	// By is nil unless the cases are counted by an attribute.
	By   *breakdownView
	Cap  string
	Data *pageData

	Style      template.CSS
	Script     template.JS
	ScriptHash string
}

// An alert is a reason to doubt the counts.
type alert struct {
	Title string
	Items []string
}

func (p page) Finish(s *runner.Summary) error {
	a, hash := p.About, sha256.Sum256([]byte(pageScript))
	v := pageView{
		Headline: fmt.Sprintf("%s of %s violated", prose.Number(s.Violating), prose.Plural(s.Cases, "case")),
		Sources:  lines(s.Sources), Specs: lines(a.Specs),
		Size:    prose.Plural(s.Cases, "case") + ", " + prose.Plural(s.Events, "event"),
		Checked: prose.Plural(len(p.Properties), "property"),
		Time:    a.Time.UTC().Format("2006-01-02 15:04:05 UTC"), Version: a.Version,
		Command: printable.Line(printable.Command(slices.Concat([]string{"rulerunner"}, a.Arguments))),
		Notes:   a.Remarks.of(Note), Cap: p.caps(s), Data: p.data(s), Where: lines(a.Where), Zone: "UTC", Gate: p.GateTotals(s),
		Style: template.CSS(pageStyle), Script: template.JS(pageScript), ScriptHash: "sha256-" + base64.StdEncoding.EncodeToString(hash[:]),
	}
	if s.Undecided > 0 {
		v.Headline += ", " + prose.Number(s.Undecided) + " undecided"
	}
	if a.Zone != nil {
		v.Zone = a.Zone.String()
	}
	v.By = p.breakdown(func(subset *observers.Subset) (violated, of int64) { return subset.Violating, subset.Cases }, "case")
	if len(p.Properties) < a.Total {
		v.Checked = fmt.Sprintf("%s of %s, picked by --property", prose.Number(len(p.Properties)), prose.Plural(a.Total, "property"))
	}
	if len(a.Specs) == 0 {
		v.Checked += ", from the command line"
	}
	v.Alerts, v.Caveats = p.alerts(s)
	cases := map[int64]int{}
	for i, c := range p.Violators.List() {
		cases[c.Serial] = i
	}
	for _, i := range s.Ranked() {
		if property := p.property(i, s, cases); property.Violated > 0 {
			v.Violated = append(v.Violated, property)
		} else {
			v.Others = append(v.Others, property)
		}
	}
	return template.Must(template.New("page").Funcs(template.FuncMap{"plural": prose.Plural[int]}).Parse(pageTemplate)).Execute(p.Out, v)
}

func lines(texts []string) (safe []string) {
	for _, text := range texts {
		safe = append(safe, printable.Line(text))
	}
	return safe
}

// alerts also sums them up, for the headline.
func (p page) alerts(s *runner.Summary) (alerts []alert, caveats string) {
	var short []string
	add := func(what, meaning string, items ...string) {
		if len(items) > 0 {
			alerts, short = append(alerts, alert{strings.ToUpper(what[:1]) + what[1:] + ": " + meaning, items}), append(short, what)
		}
	}
	const partial = "the counts are of a part of the log"
	if s.Interrupted {
		add("stopped early", partial, "The run was interrupted before the end of its input.")
	} else if s.FailedFast {
		add("stopped early", partial, "--fail-fast ended the run at its first violation.")
	}
	warnings, leftOut := p.About.Remarks.of(Warning), p.About.Remarks.of(LeftOut)
	add(prose.Plural(len(warnings), "warning"), "the result may not be the one that was meant", warnings...)
	add(prose.Plural(len(leftOut), "constraint")+" left out", "not checked, and in none of the counts", leftOut...)
	return alerts, strings.Join(short, ", ")
}

// caps says how much of the detail is on the page.
func (p page) caps(s *runner.Summary) string {
	violators, violations, drawn := p.Violators.List(), 0, 0
	for _, c := range violators {
		violations += len(c.Violated)
		for _, t := range c.Timelines {
			if t.Verdicts != nil {
				drawn++
			}
		}
	}
	text := "The search finds every violating case, with all that it violates and why."
	if int64(len(violators)) < s.Violating {
		text = fmt.Sprintf("The search is capped at %s of the %s, each with all that it violates and why. --output csv --only violated lists them all.",
			prose.Number(len(violators)), prose.Plural(s.Violating, "violating case"))
	}
	if drawn < violations {
		text += fmt.Sprintf(" Timelines are capped at %s of these %s; rulerunner explain shows the events of any.", prose.Number(drawn), prose.Plural(violations, "violation"))
	}
	return text
}
