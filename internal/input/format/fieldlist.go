package format

import "github.com/rulerunner/rulerunner/internal/input/record"

// A fieldList holds needed fields until their record ends, or for several records.
type fieldList struct {
	fields []storedField
	text   []byte
}

type storedField struct {
	key        *record.Key
	start, end int
	kind       record.Kind
	item       bool // of a list
}

func (l *fieldList) reset() { l.fields, l.text = l.fields[:0], l.text[:0] }

func (l *fieldList) add(key *record.Key, text []byte, kind record.Kind, item bool) {
	l.fields = append(l.fields, storedField{key, len(l.text), len(l.text) + len(text), kind, item})
	l.text = append(l.text, text...)
}

func (l *fieldList) size() int { return len(l.text) + len(l.fields) }

// addTo gives the fields to a record.
func (l *fieldList) addTo(r *record.Record) {
	for _, f := range l.fields {
		r.Fields = append(r.Fields, record.Field{Key: f.key, Text: l.text[f.start:f.end], Kind: f.kind, Item: f.item})
	}
}
