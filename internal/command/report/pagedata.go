package report

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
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
	Clean      []cleanData          `json:"clean"`
	// Complete says that each case of the log is in Cases or in Clean.
	Complete bool `json:"complete"`
	// These recur, so the rest has their indexes. A profile lists the kinds of a case's violations.
	Kinds     []kindData `json:"kinds"`
	Profiles  [][]int    `json:"profiles"`
	Fields    []string   `json:"fields"`
	Sentences []string   `json:"sentences"`

	fields, sentences, profiles map[string]int
	// kinds has the classes of each property, with their indexes.
	kinds [][]classIndex
	zone  *time.Location
}

type classIndex struct {
	explain.Class
	index int
}

// A kindData is a way to violate a property. Group and Timing are keys of its lists.
type kindData struct {
	Property int    `json:"property"`
	Group    string `json:"group"`
	Timing   string `json:"timing"`
}

// A listData is some of the cases that violate a property.
type listData struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Cases int64  `json:"cases"`
}

func groupKey(group int16) string       { return fmt.Sprint("group", group) }
func timingKey(t explain.Timing) string { return fmt.Sprint("timing", t) }

// A caseName has no Name if that is "case" and its ID.
type caseName struct {
	Name string `json:"name,omitempty"`
	ID   string `json:"id"`
}

type cleanData struct {
	caseName
	Open bool `json:"open,omitempty"`
}

type propertyData struct {
	Number   int    `json:"number"`
	Title    string `json:"title"`
	Violated int64  `json:"violated"`
	// Fields are those that it reads.
	Fields []int      `json:"fields,omitempty"`
	Lists  []listData `json:"lists"`
}

type caseData struct {
	caseName
	Cells     int64                `json:"cells"`
	Ended     bool                 `json:"ended,omitempty"`
	Profile   int                  `json:"profile"`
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

func (d *pageData) clockTime(nanos int64, c *observers.Violator) clockTime {
	first := slices.IndexFunc(c.Marks, func(m observers.Mark) bool { return m.Time != event.NoTime })
	if nanos == event.NoTime || first < 0 {
		return clockTime{}
	}
	seconds := time.Unix(0, nanos).Sub(time.Unix(0, c.Marks[first].Time)).Seconds()
	if d.zone != nil && event.TimeText(nanos) == event.Stamp(nanos) { // a date, and not a count from zero
		return clockTime{time.Unix(0, nanos).In(d.zone).Format("2006-01-02 15:04:05.999999999 MST"), &seconds}
	}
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
	d := &pageData{
		Properties: map[int]propertyData{}, Cases: []caseData{}, Clean: []cleanData{}, Sentences: []string{},
		Complete: int64(len(p.Violators.List())+len(p.Violators.Clean)) == s.Cases,
		fields:   map[string]int{}, sentences: map[string]int{}, profiles: map[string]int{}, kinds: make([][]classIndex, len(s.Tallies)), zone: p.About.Zone,
	}
	for i, t := range s.Tallies {
		if t.Verdicts[translate.Violated] == 0 {
			continue
		}
		property := propertyData{Number: p.About.Numbers[i], Violated: t.Verdicts[translate.Violated], Lists: lists(&t.Patterns)}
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
		d.addCase(p.nameAndID(c.Source, c.Case), c)
	}
	for _, c := range p.Violators.Clean {
		d.Clean = append(d.Clean, cleanData{p.nameAndID(c.Source, c.Case), !c.Ended})
	}
	return d
}

func (p page) nameAndID(source *runner.Source, id string) caseName {
	n := caseName{p.caseName(source.Name, id), printable.Excerpt(id, 1000)}
	if n.Name == "case "+n.ID {
		n.Name = ""
	}
	return n
}

// lists has one for each timing, and one for each pattern.
func lists(patterns *explain.Patterns) (lists []listData) {
	for _, timing := range prose.Timings {
		if d := &patterns.Delays; d.Timed() && d.Cases[timing] > 0 {
			lists = append(lists, listData{timingKey(timing), "what was due " + prose.Timing(d, timing), d.Cases[timing]})
		}
	}
	all, ungrouped := patterns.All()
	for _, g := range all {
		lists = append(lists, listData{groupKey(g.Group), prose.Pattern(&g), g.Cases})
	}
	if ungrouped > 0 {
		lists = append(lists, listData{groupKey(0), noPattern, ungrouped})
	}
	return lists
}

func (d *pageData) kind(v observers.Violation) int {
	for _, known := range d.kinds[v.Property] {
		if known.Class == v.Class {
			return known.index
		}
	}
	d.kinds[v.Property] = append(d.kinds[v.Property], classIndex{v.Class, len(d.Kinds)})
	d.Kinds = append(d.Kinds, kindData{int(v.Property), groupKey(v.Group), timingKey(v.Timing)})
	return len(d.Kinds) - 1
}

// profile returns the index of a case's violations, which many cases share.
func (d *pageData) profile(violated []observers.Violation) int {
	key := make([]byte, 0, 2*len(violated))
	for _, v := range violated {
		key = binary.AppendUvarint(key, uint64(d.kind(v)))
	}
	index, known := d.profiles[string(key)]
	if !known {
		kinds := make([]int, len(violated))
		for i, v := range violated {
			kinds[i] = d.kind(v)
		}
		index = len(d.Profiles)
		d.profiles[string(key)], d.Profiles = index, append(d.Profiles, kinds)
	}
	return index
}

func (d *pageData) addCase(name caseName, c *observers.Violator) {
	v := caseData{caseName: name, Cells: c.Cells, Ended: c.Ended, Profile: d.profile(c.Violated), Timelines: map[int]timelineData{}}
	read := map[int]bool{}
	for _, p := range slices.Sorted(maps.Keys(c.Timelines)) {
		v.Timelines[p] = d.timeline(c, c.Timelines[p])
		for _, field := range d.Properties[p].Fields {
			read[field] = true
		}
	}
	for _, m := range c.Marks {
		s := step{Cell: m.Cell, Label: printable.Excerpt(m.Label, 200), Line: lineOf(m.Event), clockTime: d.clockTime(m.Time, c), Values: map[int]string{}}
		for _, value := range m.Values {
			if field := d.field(value.Field); read[field] {
				s.Values[field] = printable.Reveal(printable.Excerpt(value.Text, 200))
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
