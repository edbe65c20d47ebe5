package report

import (
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// pageData is what page.js makes the cases of.
type pageData struct {
	// Properties has the violated ones, by their index.
	Properties map[int]propertyData `json:"properties"`
	Cases      []caseData           `json:"cases"`
	// Fields and Sentences recur, so the rest has their indexes.
	Fields    []string `json:"fields"`
	Sentences []string `json:"sentences"`

	fields, sentences map[string]int
}

type propertyData struct {
	Number   int    `json:"number"`
	Title    string `json:"title"`
	Violated int64  `json:"violated"`
	// Fields are those that it reads.
	Fields []int `json:"fields,omitempty"`
}

type caseData struct {
	Name      string               `json:"name"`
	ID        string               `json:"id"`
	Cells     int64                `json:"cells"`
	Ended     bool                 `json:"ended,omitempty"`
	Violates  []int                `json:"violates"`
	Steps     []step               `json:"steps,omitempty"`
	Timelines map[int]timelineData `json:"timelines,omitempty"`
}

// A step is an event of a timeline.
type step struct {
	Cell  int64  `json:"cell"`
	Label string `json:"label"`
	Line  string `json:"line,omitempty"`
	clockTime
	Values map[int]string `json:"values,omitempty"`
}

// A clockTime is a time as text, and in seconds from the first of its case. It is zero if that is unknown.
type clockTime struct {
	Time string   `json:"time,omitempty"`
	At   *float64 `json:"at,omitempty"`
}

func clockTimeOf(nanos int64, c *observers.Violator) clockTime {
	first := slices.IndexFunc(c.Marks, func(m observers.Mark) bool { return m.Time != event.NoTime })
	if nanos == event.NoTime || first < 0 {
		return clockTime{}
	}
	seconds := time.Unix(0, nanos).Sub(time.Unix(0, c.Marks[first].Time)).Seconds()
	return clockTime{strings.TrimSuffix(strings.Replace(event.TimeText(nanos), "T", " ", 1), "Z"), &seconds}
}

// intern returns the index of a text in a list, which it joins if it is new.
func intern(list *[]string, indexes map[string]int, text string) int {
	if _, known := indexes[text]; !known {
		indexes[text], *list = len(*list), append(*list, text)
	}
	return indexes[text]
}

func (d *pageData) field(name string) int { return intern(&d.Fields, d.fields, printable.Line(name)) }

func (p page) data(s *runner.Summary) *pageData {
	d := &pageData{Properties: map[int]propertyData{}, Cases: []caseData{}, Sentences: []string{}, fields: map[string]int{}, sentences: map[string]int{}}
	for i, t := range s.Tallies {
		if t.Verdicts[translate.Violated] == 0 {
			continue
		}
		property := propertyData{Number: p.About.Numbers[i], Violated: t.Verdicts[translate.Violated]}
		property.Title, _, _ = p.titles(i)
		for _, f := range explain.Needs(p.Properties[i].Formula).Fields {
			if f.Computed != 0 {
				continue
			}
			if field := d.field(f.Name); !slices.Contains(property.Fields, field) {
				property.Fields = append(property.Fields, field)
			}
		}
		d.Properties[i] = property
	}
	for _, c := range p.Violators.List() {
		d.addCase(p.caseName(c.Source.Name, c.Case), c)
	}
	return d
}

func (d *pageData) addCase(name string, c *observers.Violator) {
	v := caseData{Name: name, ID: printable.Excerpt(c.Case, 1000), Cells: c.Cells, Ended: c.Ended, Violates: c.Violated, Timelines: map[int]timelineData{}}
	read := map[int]bool{}
	for _, p := range c.Violated {
		if t := c.Timelines[p]; t != nil {
			v.Timelines[p] = d.timeline(c, t)
			for _, field := range d.Properties[p].Fields {
				read[field] = true
			}
		}
	}
	for _, m := range c.Marks {
		s := step{Cell: m.Cell, Label: printable.Excerpt(m.Label, 200), Line: lineOf(m.Event), clockTime: clockTimeOf(m.Time, c), Values: map[int]string{}}
		for _, value := range m.Values {
			if field := d.field(value.Field); read[field] {
				s.Values[field] = printable.Excerpt(value.Text, 200)
			}
		}
		v.Steps = append(v.Steps, s)
	}
	d.Cases = append(d.Cases, v)
}

func lineOf(e explain.Event) string {
	switch {
	case e.Line == 0:
		return ""
	case e.Input != "":
		return printable.Line(e.Input) + ":" + positive(e.Line)
	}
	return "line " + positive(e.Line)
}
