package format

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A heldList keeps the needed fields of records that an input does not list in order, to yield them by time.
type heldList struct {
	fields  fieldList
	records []heldRecord
}

// A heldRecord has its fields in two stretches: those that it may share with others, and its own.
type heldRecord struct {
	// Of two records with one start, the one with the later end comes first, as a parent does.
	start, end  int64
	line        int64
	name, id    string
	shared, own stretch
}

type stretch struct{ from, to int }

// keep copies some fields, and returns where they are.
func (h *heldList) keep(fields *fieldList) stretch {
	from := len(h.fields.fields)
	for _, f := range fields.fields {
		h.fields.add(f.key, fields.text[f.start:f.end], f.kind, f.item)
	}
	return stretch{from, len(h.fields.fields)}
}

// givesCases reports whether a format that has cases of its own is to give them.
func (o *Options) givesCases() bool { return !o.NoCase && o.Case == "" }

// yieldAll gives each record its name and its case, unless the options name fields for those.
func (h *heldList) yieldAll(out *output) {
	slices.SortStableFunc(h.records, func(a, b heldRecord) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(b.end, a.end)) })
	last := map[string]int{}
	for i, r := range h.records {
		last[r.id] = i
	}
	for i, r := range h.records {
		for _, s := range [...]stretch{r.shared, r.own} {
			(&fieldList{h.fields.fields[s.from:s.to], h.fields.text}).addTo(&out.Record)
		}
		out.Event, out.Case = nil, nil
		if out.options.Event == "" && r.name != "" {
			out.Event = []byte(r.name)
		}
		if out.options.givesCases() {
			out.Case = []byte(r.id)
		}
		if !out.yield(r.line, nil) {
			return
		}
		if out.Case != nil && last[r.id] == i && !out.options.Merged {
			out.consumer.EndCase(out.Case)
		}
	}
}

// A valueList gathers the needed fields from values that are spelt as JSON.
type valueList struct {
	fieldList
	consumer record.Consumer
	unquoted []byte
}

// set takes a valid JSON value, or none.
func (l *valueList) set(name string, raw []byte) {
	if len(raw) == 0 || raw[0] == 'n' {
		return
	}
	key, kind := l.consumer.Key([]byte(name)), record.Typed
	switch {
	case !key.Needed:
		return
	case raw[0] == '"':
		l.unquoted, _ = jsontext.AppendUnquote(l.unquoted[:0], raw)
		raw, kind = l.unquoted, record.Exact
	case raw[0] == '{' || raw[0] == '[':
		kind = record.Composite
	}
	l.add(key, raw, kind, false)
}

// plainText returns a string's text or a number's digits, and nothing for any other JSON value.
func plainText(raw jsontext.Value) string {
	switch raw.Kind() {
	case '"':
		text, _ := jsontext.AppendUnquote(nil, raw) // it has been checked
		return value.CleanString(string(text))
	case '0':
		return string(raw)
	}
	return ""
}
