// Package description puts the profile of a log in words, or in rows of JSON. Users' text
// comes out safe to print.
package description

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/profile"
)

// These make the description of an ordinary log fit a screen.
const (
	screenWidth = 100
	namesShown  = 25
	fieldsShown = 20
	shapesShown = 10
	idsShown    = 3
)

// A Writer describes logs. It leaves write errors to To.
type Writer struct {
	prose.Writer
	// Given has the options that the user gave, which are neither assumed nor suggested.
	Given option.Reading
}

// Text writes what a log holds, for a person.
func (w Writer) Text(p *profile.Profile) {
	w.Printf("%s\n", w.Paint(prose.Bold, sourceName(p.Source)))
	w.grid(nil, overview(p, w.Given))
	w.describeNames(p)
	w.describeShapes(p)
	w.describeFields(p)
	w.describeIDs(p)
	var rows [][]string
	for _, suggested := range suggestions(p, w.Given) {
		rows = append(rows, []string{suggested.String(), suggested.reason})
	}
	w.grid([]column{{title: "suggested"}, {title: "why"}}, rows)
}

func sourceName(source string) string {
	if source == "-" {
		return "stdin"
	}
	return printable.Line(source)
}

func overview(p *profile.Profile, given option.Reading) (rows [][]string) {
	add := func(label string, parts ...string) {
		if parts := option.Given(parts...); len(parts) > 0 {
			rows = append(rows, []string{"  " + label, strings.Join(parts, "; ")})
		}
	}
	if p.Partial {
		add("partial", "the reading was interrupted, so this is only about the start of the log")
	}
	add("format", strings.Join(p.Formats, ", "))
	add("layout", strings.Join(p.Layouts, ", "))
	add("events", prose.Number(p.Events), namesOverview(p))
	add("cases", casesOverview(p))
	add("time", timesOverview(p)...)
	add("left out", some(p.Skipped, "record", "could not be read"), some(p.Unmatched, "line", "matched no --pattern"), some(p.LeftOut, "record", "failed --where"))
	var flags []string
	for _, s := range assumed(p, given) {
		flags = append(flags, s.String())
	}
	add("assumed", strings.Join(flags, " "))
	if p.PlainLines > 0 {
		add("plain", some(p.PlainLines, "line", "without fields"), `each group of a --pattern, such as (?P<event>\w+), makes one`)
	}
	return rows
}

// some counts a noun before the rest of a sentence, or is empty for none.
func some(n int64, noun, rest string) string {
	if n == 0 {
		return ""
	}
	return prose.Plural(n, noun) + " " + rest
}

func namesOverview(p *profile.Profile) string {
	switch {
	case p.Events == 0:
		return ""
	case p.Names.Distinct.N == 0:
		return "no field was found that names them"
	case p.Names.Without > 0:
		return fmt.Sprintf("%s, and %s without a name", counted(p.Names.Distinct, "name"), prose.Plural(p.Names.Without, "event"))
	}
	return counted(p.Names.Distinct, "name")
}

func casesOverview(p *profile.Profile) string {
	c := p.Cases
	if c.N == 0 && p.Overview.Fields[record.CaseRole] == "" {
		return "none, so the log is one trace"
	}
	text := figure(c.Count)
	longest := counted(profile.Count{N: c.Longest, Estimated: c.Estimated}, "event")
	if c.Shortest < c.Longest {
		text += fmt.Sprintf(", of %s to %s", figure(profile.Count{N: c.Shortest, Estimated: c.Estimated}), longest)
	} else if c.N > 0 {
		text += ", of " + longest
	}
	return strings.Join(option.Given(text, some(c.Without, "event", "without a case id")), "; ")
}

func timesOverview(p *profile.Profile) []string {
	name := p.Overview.Fields[record.TimeRole]
	field := p.Field(name)
	isAmbiguous := func(part string) bool { return p.Field(part) != nil && p.Field(part).DateOrder != nil }
	switch {
	case p.Times.Span != nil:
		return []string{spanText(p.Times.Span, field) + spanLength(p.Times.Span), some(p.Times.Without, "event", "without a readable time")}
	case name == "":
		return []string{"no time field was found"}
	case slices.ContainsFunc(append(strings.Split(name, "+"), name), isAmbiguous):
		return []string{"not known without --date-order"}
	}
	return []string{"the values of " + printable.Excerpt(name, 30) + " cannot be read as times", "--time-format describes them"}
}

// spanText takes the field that has the times, or nil.
func spanText(span *profile.Span, f *profile.Field) string {
	switch {
	case f != nil && f.Span == span && span.Form != value.Whole:
		return between(f.Least, f.Greatest)
	case span.Form != value.Whole:
		return between(lengthText(time.Duration(span.From.UnixNano())), lengthText(time.Duration(span.To.UnixNano())))
	}
	return between(span.From.Format(time.DateTime), span.To.Format(time.DateTime)) + " UTC"
}

// spanLength is rounded, and is empty where the log does not show it.
func spanLength(span *profile.Span) string {
	const day = 24 * time.Hour
	switch length := span.To.Sub(span.From); {
	case span.Form != value.Whole, length == 0:
		return ""
	case length >= 3*day:
		return " (" + prose.Plural((span.To.Unix()-span.From.Unix()+int64(day/time.Second)/2)/int64(day/time.Second), "day") + ")"
	case length >= time.Minute:
		return " (" + lengthText(length.Round(time.Second)) + ")"
	default:
		return " (" + lengthText(length) + ")"
	}
}

func lengthText(d time.Duration) string {
	switch {
	case d == 0:
		return "0s"
	case d < 0:
		return "-" + duration.Format(-d)
	}
	return duration.Format(d)
}

func between(least, greatest string) string {
	if least == greatest {
		return printable.Line(least)
	}
	return printable.Line(least + " to " + greatest)
}

func (w Writer) describeNames(p *profile.Profile) {
	var rows [][]string
	for _, name := range p.Names.Values[:min(namesShown, len(p.Names.Values))] {
		rows = append(rows, []string{figure(name.Count), clip(name.Text, screenWidth-15)})
	}
	title := "event"
	if p.Names.Guessed != "" {
		title += ", with " + setting{option.Event, p.Names.Guessed}.String()
	}
	w.grid([]column{{title: "count", right: true}, {title: title}}, rows)
	w.leftOut(p.Names.Distinct, len(rows), len(p.Names.Values), "name")
}

// describeShapes lists the shapes of a log's messages, unless they are the names of its events.
func (w Writer) describeShapes(p *profile.Profile) {
	shapes := p.Field(record.ShapeField)
	if shapes == nil || len(p.Layouts) == 0 || shapes == p.Field(cmp.Or(p.Names.Guessed, p.Overview.Fields[record.EventRole])) {
		return
	}
	var rows [][]string
	for _, shape := range shapes.Values[:min(shapesShown, len(shapes.Values))] {
		rows = append(rows, []string{figure(shape.Count), clip(shape.Text, screenWidth-15)})
	}
	listAll := setting{option.Event, record.ShapeField}.String()
	w.grid([]column{{title: "count", right: true}, {title: "shape"}}, rows)
	if more := shapes.Distinct.N - int64(len(rows)); more > 0 {
		w.Printf("and %s; %s lists more\n", counted(profile.Count{N: more, Estimated: shapes.Distinct.Estimated}, "more shape"), listAll)
	}
}

// leftOut tells how many rows a table lacks, of which jsonl has those that are listed.
func (w Writer) leftOut(all profile.Count, shown, listed int, noun string) {
	more := profile.Count{N: all.N - int64(shown), Estimated: all.Estimated}
	switch {
	case more.N <= 0:
	case all.N == int64(listed):
		w.Printf("and %s; --output jsonl has all\n", counted(more, "more "+noun))
	default:
		w.Printf("and %s; --output jsonl has %s in all\n", counted(more, "more "+noun), prose.Number(listed))
	}
}

func (w Writer) describeIDs(p *profile.Profile) {
	var rows [][]string
	for _, id := range p.IDs[:min(idsShown, len(p.IDs))] {
		typical := counted(profile.Count{N: id.Typical, Estimated: id.Distinct.Estimated}, "event")
		rows = append(rows, []string{clip(strings.Join(id.Fields, " = "), 50), counted(id.Distinct, "value") + ", typically in " + typical + " each"})
	}
	w.grid([]column{{title: "likely id"}, {title: "ties events together"}}, rows)
	w.leftOut(profile.Count{N: int64(len(p.IDs))}, len(rows), len(p.IDs), "id")
}

// figure marks an estimate, and gives a large one no more digits than it has earned.
func figure(c profile.Count) string {
	if !c.Estimated {
		return prose.Number(c.N)
	}
	unit := int64(1)
	for c.N/unit >= 1000 {
		unit *= 10
	}
	return "~" + prose.Number(c.N/unit*unit)
}

func counted(c profile.Count, noun string) string {
	_, noun, _ = strings.Cut(prose.Plural(c.N, noun), " ")
	return figure(c) + " " + noun
}
