// Package prose puts results in words, for a terminal, a page or a test's failure.
// Users' text comes out safe to print.
package prose

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A Writer writes of the results of one run. It leaves write errors to To.
type Writer struct {
	To         io.Writer
	Properties []*property.Property
	// Descriptions is by property, or nil.
	Descriptions []string
	Colour       bool
	// Sources says that there are several, so that a result has to name its own.
	Sources bool
}

// A Style is a terminal's code for a colour or a weight.
type Style string

// The styles.
const (
	Bold   Style = "1"
	Faint  Style = "2"
	Red    Style = "31"
	Green  Style = "32"
	yellow Style = "33"
	cyan   Style = "36"
)

// StyleOf returns the colour of a verdict.
func StyleOf(v translate.Verdict) Style {
	return [...]Style{translate.PresumablyViolated: yellow, translate.PresumablySatisfied: cyan, translate.Violated: Red, translate.Satisfied: Green}[v]
}

// Paint returns text in a style, if there is colour.
func (w Writer) Paint(s Style, text string) string {
	if !w.Colour {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

// Printf is fmt.Printf.
func (w Writer) Printf(format string, args ...any) { fmt.Fprintf(w.To, format, args...) }

// Name returns the name of a property.
func (w Writer) Name(property int) string {
	return printable.Excerpt(w.Properties[property].Name, Readable)
}

// Description returns what the author says of a property. It is not yet safe to print.
func (w Writer) Description(property int) string {
	if w.Descriptions == nil {
		return ""
	}
	return w.Descriptions[property]
}

// Describe writes the description of a property, if it has one, as the comment that it was.
func (w Writer) Describe(property int) {
	for line := range strings.Lines(w.Description(property)) {
		w.Printf("  %s\n", strings.TrimSpace("# "+printable.Line(strings.TrimSuffix(line, "\n"))))
	}
}

// Verdict writes a result as one line.
func (w Writer) Verdict(r *runner.Result) {
	where := When(r)
	if subject := w.Subject(r); subject != "" {
		where = subject + ", " + where
	}
	if r.Vacuous && r.Explanation == nil { // an explanation has more to say of that
		where += ", never triggered"
	}
	if r.Known {
		where += ", known"
	}
	if r.HeldBack > 0 {
		where += "; " + Number(r.HeldBack) + " more held back since the last"
	}
	w.Printf("%s  %s  %s\n", w.Paint(StyleOf(r.Verdict), fmt.Sprintf("%-9s", r.Verdict)), w.Paint(Bold, w.Name(r.Property)), where)
}

// Subject names a result's case, with its source if there are several.
func (w Writer) Subject(r *runner.Result) string {
	var parts []string
	if w.Sources {
		parts = append(parts, printable.Line(r.Source.Name))
	}
	if r.Case != "" {
		parts = append(parts, "case "+printable.Excerpt(r.Case, 100))
	}
	return strings.Join(parts, ", ")
}

// When says where a verdict was reached and, for one of several failures, what raised it.
func When(r *runner.Result) string {
	text := "after " + Place(r.Cell, "", r.Line)
	switch {
	case r.AtEnd:
		text = "at the end, " + text
	case r.Deadline != event.NoTime:
		text = "at the deadline " + event.TimeText(r.Deadline)
	case r.Verdict.Certain():
		text = "at " + Place(r.Cell, "", r.Line)
	}
	switch f := r.Failure; {
	case f == nil && r.Deadline != event.NoTime:
		return text + ", after " + Place(r.Cell, "", r.Line)
	case f == nil:
		return text
	case f.Raised.Cell == r.Cell && !r.AtEnd && r.Deadline == event.NoTime:
		return "at " + eventPlace(f.Raised.Event) + frozen(f)
	default:
		return text + ", raised at " + eventPlace(f.Raised.Event) + frozen(f)
	}
}

// Place names a cell, and its line if it has one. The input is empty unless it has to be named.
func Place(cell int64, input string, line int64) string {
	return eventPlace(explain.Event{Cell: cell, Input: input, Line: line, Time: event.NoTime})
}

func lineOf(e explain.Event) string {
	if e.Input != "" {
		return fmt.Sprintf("%s:%d", printable.Line(e.Input), e.Line)
	}
	return fmt.Sprint("line ", e.Line)
}

func eventPlace(e explain.Event) string {
	var details []string
	if e.Line != 0 {
		details = append(details, lineOf(e))
	}
	if e.Time != event.NoTime {
		details = append(details, event.TimeText(e.Time))
	}
	if len(details) == 0 {
		return fmt.Sprint("cell ", e.Cell)
	}
	return fmt.Sprintf("cell %d (%s)", e.Cell, strings.Join(details, ", "))
}

// frozen gives the values of an episode, as the end of a clause.
func frozen(f *explain.Episode) string {
	if len(f.Frozen) == 0 {
		return ""
	}
	return " with " + frozenValues(f.Frozen)
}

func frozenValues(frozen []explain.Value) string {
	var values []string
	for _, v := range frozen {
		value := "missing"
		if v.Text != "" {
			value = `= "` + printable.Excerpt(printable.Reveal(v.Text), 100) + `"`
		}
		values = append(values, "$"+grammar.Observation{Name: v.Field}.String()+" "+value)
	}
	return strings.Join(values, ", ")
}

// Number groups the thousands.
func Number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plural counts a noun.
func Plural[N int | int64](n N, noun string) string {
	switch stem, endsInY := strings.CutSuffix(noun, "y"); {
	case n == 1:
		return "1 " + noun
	case endsInY && strings.TrimRight(stem, "aeiou") == stem: // properties, but days
		return Number(n) + " " + stem + "ies"
	}
	return Number(n) + " " + noun + "s"
}

// The most of a formula to show to a person, and to give to a program. Shared
// subformulas can make the whole of one exponentially long.
const (
	Readable = 600
	Complete = 8 << 20
)

// Formula returns about the first limit bytes of a formula, and marks a cut.
func Formula(f *grammar.Formula, limit int) string { return marked(f.Spelled(limit)) }

// Words returns a formula as its author would know it.
func Words(f *grammar.Formula) string { return marked(f.Wording(Readable)) }

func marked(text string, whole bool) string {
	if !whole {
		text += "…"
	}
	return text
}
