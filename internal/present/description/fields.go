package description

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rivo/uniseg"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/profile"
)

// The widths in the table of fields. A longer name is shown whole up to longestFieldName, and moves the rest of its row.
const (
	longestFieldName = 70
	onlyOnWidth      = 40
	leastValuesWidth = 30
)

func (w Writer) describeFields(p *profile.Profile) {
	// The field that names the events has just had a table of its own.
	names := p.Field(cmp.Or(p.Names.Guessed, p.Overview.Fields[record.EventRole]))
	fields := slices.DeleteFunc(slices.Clone(p.Fields), func(f *profile.Field) bool { return f == names && f.Name != "" && p.Names.Distinct.N > 0 })
	slices.SortStableFunc(fields, func(a, b *profile.Field) int { return cmp.Compare(b.Present, a.Present) })
	shown := fields[:min(fieldsShown, len(fields))]
	var rows [][]string
	for _, f := range shown {
		rows = append(rows, []string{clip(cmp.Or(f.Name, `""`), longestFieldName), f.Kind.String(), share(f.Present, p.Events)})
	}
	columns := []column{{title: "field"}, {title: "kind"}, {title: "present", right: true}}
	sizes := widths(columns, rows)
	for i, f := range shown {
		width := max(leastValuesWidth, screenWidth-uniseg.StringWidth(line(columns, sizes, rows[i])))
		rows[i] = append(rows[i], summary(f, p, width))
	}
	w.grid(append(columns, column{title: "values"}), rows)
	all := profile.Count{N: int64(len(fields)) + p.MoreFields.N, Estimated: p.MoreFields.Estimated}
	w.leftOut(all, len(rows), len(fields), "field")
}

// share is 0% only for none, and 100% only for all.
func share(part, whole int64) string {
	switch percent := (200*part + whole) / max(1, 2*whole); {
	case percent == 0 && part > 0:
		return "<1%"
	case percent == 100 && part < whole:
		return ">99%"
	default:
		return fmt.Sprintf("%d%%", percent)
	}
}

// summary gives a field's values, and what else there is to say of it.
func summary(f *profile.Field, p *profile.Profile, width int) string {
	remarks := option.Given(oddKinds(f), onlyOn(f, p, min(onlyOnWidth, width/2)))
	for _, remark := range remarks {
		width -= uniseg.StringWidth("; " + remark)
	}
	values := option.Given(valuesText(f, max(width, leastValuesWidth/2)))
	return strings.Join(append(values, remarks...), "; ")
}

// onlyOn names the events that have a field, or else those that never have it if they are far
// fewer. It is empty if events of every name have the field, or if that is not known.
func onlyOn(f *profile.Field, p *profile.Profile, width int) string {
	lacking := p.Names.Distinct.N - int64(len(f.On))
	if lacking <= 0 || f.OnOthers > 0 || f.Present == 0 {
		return ""
	}
	start, listed := "only on ", f.On
	if 2*lacking < int64(len(f.On)) {
		start = "not on "
		listed = slices.DeleteFunc(slices.Clone(p.Names.Values), func(name profile.Value) bool {
			return slices.ContainsFunc(f.On, func(v profile.Value) bool { return v.Text == name.Text })
		})
	}
	if len(listed) == 0 { // the names differ only past where they were cut
		return ""
	}
	var names []string
	for _, name := range listed {
		names = append(names, name.Text)
	}
	return start + fit(names, width-len(start), func(shown int) string {
		if shown == len(names) {
			return ""
		}
		return " +" + strconv.Itoa(len(names)-shown)
	})
}

// valuesText gives a field's range or its commonest values.
func valuesText(f *profile.Field, width int) string {
	const fewNumbers = 5 // such as the codes of a status
	repeats := len(f.Values) > 0 && f.Values[0].N > 1
	switch {
	case f.Span != nil:
		return clip(shortSpan(f, width), width)
	case f.Least != "" && (f.Distinct.N > fewNumbers || !repeats):
		return clip(between(f.Least, f.Greatest), width)
	case len(f.Values) == 0:
		return ""
	case f.Distinct.N == 1:
		return clip(f.Values[0].Text, width)
	}
	start := figure(f.Distinct) + " values: "
	var values []string
	for _, v := range f.Values {
		count := ""
		if repeats {
			count = " (" + figure(v.Count) + ")"
		}
		values = append(values, clip(v.Text, width-len(start+count+", ..."))+count)
	}
	if all := strings.Join(values, ", "); f.Distinct.N == int64(len(values)) && uniseg.StringWidth(all) <= width {
		return all
	}
	const leastShown = 6 // of the first value; less would tell nothing
	if width-len(start+", ...") < leastShown {
		return figure(f.Distinct) + " values"
	}
	return start + fit(values, width-len(start), func(shown int) string {
		if int64(shown) == f.Distinct.N || strings.HasSuffix(values[shown-1], "…") {
			return ""
		}
		return ", …"
	})
}

// shortSpan gives only the dates if the times do not fit.
func shortSpan(f *profile.Field, width int) string {
	text := spanText(f.Span, f)
	if len(text) > width && f.Span.Form == value.Whole {
		return between(f.Span.From.Format(time.DateOnly), f.Span.To.Format(time.DateOnly))
	}
	return text
}

// oddKinds counts the values that are not of the field's kind. In a field of text, anything is text too.
func oddKinds(f *profile.Field) string {
	var others int64
	for kind, n := range f.Kinds {
		if profile.Kind(kind) != f.Kind {
			others += n
		}
	}
	if others == 0 || f.Kind == profile.Text {
		return ""
	}
	return fmt.Sprintf("%s of another kind", prose.Number(others))
}
