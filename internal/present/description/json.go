package description

import (
	"math"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/profile"
)

// A rowHead starts each row of a description.
type rowHead struct {
	Type   string `json:"type"`
	Source string `json:"source"`
	// Partial is on every row, so that a filter cannot take it away.
	Partial bool `json:"partial,omitzero"`
}

// estimates names the members of a row that are estimates.
type estimates []string

// of returns a count, and notes its members if it is an estimate.
func (e *estimates) of(c profile.Count, members ...string) int64 {
	if c.Estimated {
		*e = append(*e, members...)
	}
	return c.N
}

type logRow struct {
	rowHead
	Formats     []string  `json:"formats"`
	Layouts     []string  `json:"layouts,omitempty"`
	Events      int64     `json:"events"`
	Names       int64     `json:"names"`
	WithoutName int64     `json:"without_name"`
	Cases       int64     `json:"cases"`
	Shortest    int64     `json:"shortest_case,omitzero"`
	Longest     int64     `json:"longest_case,omitzero"`
	WithoutCase int64     `json:"without_case"`
	From        string    `json:"from,omitzero"`
	To          string    `json:"to,omitzero"`
	WithoutTime int64     `json:"without_time"`
	Backwards   int64     `json:"backwards"`
	PlainLines  int64     `json:"plain_lines"`
	Skipped     int64     `json:"skipped"`
	Unmatched   int64     `json:"unmatched"`
	Filtered    int64     `json:"filtered"`
	MoreFields  int64     `json:"more_fields,omitzero"`
	Assumed     []string  `json:"assumed"`
	Estimated   estimates `json:"estimated,omitempty"`
}

type nameRow struct {
	rowHead
	Name      string    `json:"name"`
	Count     int64     `json:"count"`
	Estimated estimates `json:"estimated,omitempty"`
}

type fieldRow struct {
	rowHead
	Name      string           `json:"name"`
	Kind      string           `json:"kind"`
	Kinds     map[string]int64 `json:"kinds"`
	Present   int64            `json:"present"`
	On        []valueCount     `json:"on"`
	OnOthers  int64            `json:"on_others,omitzero"`
	Distinct  int64            `json:"distinct"`
	Min       string           `json:"min,omitzero"`
	Max       string           `json:"max,omitzero"`
	Values    []valueCount     `json:"values"`
	Estimated estimates        `json:"estimated,omitempty"`
}

type valueCount struct {
	Value     string    `json:"value"`
	Count     int64     `json:"count"`
	Estimated estimates `json:"estimated,omitempty"`
}

type idRow struct {
	rowHead
	Fields    []string  `json:"fields"`
	Present   int64     `json:"present"`
	Distinct  int64     `json:"distinct"`
	Typical   int64     `json:"typical_events"`
	Tying     float64   `json:"tying"`
	Estimated estimates `json:"estimated,omitempty"`
}

type suggestionRow struct {
	rowHead
	Arguments []string `json:"arguments"`
	Reason    string   `json:"reason"`
}

// JSONLines is Text for a program, with all its rows.
func (w Writer) JSONLines(p *profile.Profile) {
	head := func(kind string) rowHead { return rowHead{kind, p.Source, p.Partial} }
	w.jsonLine(newLogRow(head("log"), p, w.Given))
	for _, name := range valueCounts(p.Names.Values) {
		w.jsonLine(nameRow{head("event"), name.Value, name.Count, name.Estimated})
	}
	for _, f := range p.Fields {
		w.jsonLine(newFieldRow(head("field"), f))
	}
	for _, id := range p.IDs {
		r := idRow{rowHead: head("id"), Fields: id.Fields, Present: id.Present, Typical: id.Typical, Tying: math.Round(1000*id.Tying) / 1000}
		r.Distinct = r.Estimated.of(id.Distinct, "distinct", "typical_events", "tying")
		w.jsonLine(r)
	}
	for _, suggested := range suggestions(p, w.Given) {
		w.jsonLine(suggestionRow{head("suggestion"), suggested.arguments(), suggested.reason})
	}
}

func (w Writer) jsonLine(r any) {
	_ = json.MarshalWrite(w.To, r, row.JSON) // these rows always marshal
	w.Printf("\n")
}

func newLogRow(head rowHead, p *profile.Profile, given option.Reading) logRow {
	r := logRow{
		rowHead: head, Formats: p.Formats, Layouts: p.Layouts, Events: p.Events, WithoutName: p.Names.Without,
		Shortest: p.Cases.Shortest, Longest: p.Cases.Longest, WithoutCase: p.Cases.Without, WithoutTime: p.Times.Without,
		PlainLines: p.PlainLines, Skipped: p.Skipped, Unmatched: p.Unmatched, Filtered: p.LeftOut,
	}
	r.Names = r.Estimated.of(p.Names.Distinct, "names")
	r.Cases = r.Estimated.of(p.Cases.Count, "cases", "shortest_case", "longest_case")
	r.Backwards = r.Estimated.of(p.Times.Backwards, "backwards")
	r.MoreFields = r.Estimated.of(p.MoreFields, "more_fields")
	switch span, f := p.Times.Span, p.Field(p.Overview.Fields[record.TimeRole]); {
	case span == nil:
	case span.Form == value.Yearless, span.Form == value.TimeOfDay:
		r.From, r.To = f.Least, f.Greatest
	default:
		r.From, r.To = span.From.Format(time.RFC3339Nano), span.To.Format(time.RFC3339Nano)
	}
	for _, s := range assumed(p, given) {
		r.Assumed = append(r.Assumed, s.arguments()...)
	}
	return r
}

func newFieldRow(head rowHead, f *profile.Field) fieldRow {
	r := fieldRow{
		rowHead: head, Name: f.Name, Kind: f.Kind.String(), Kinds: map[string]int64{}, Present: f.Present,
		On: valueCounts(f.On), OnOthers: f.OnOthers, Min: f.Least, Max: f.Greatest, Values: valueCounts(f.Values),
	}
	r.Distinct = r.Estimated.of(f.Distinct, "distinct")
	for kind, n := range f.Kinds {
		if n > 0 {
			r.Kinds[profile.Kind(kind).String()] = n
		}
	}
	return r
}

func valueCounts(values []profile.Value) []valueCount {
	counts := make([]valueCount, len(values))
	for i, v := range values {
		counts[i].Value = v.Text
		counts[i].Count = counts[i].Estimated.of(v.Count, "count")
	}
	return counts
}
