package format

import "github.com/rulerunner/rulerunner/internal/input/observe"

// A fieldList holds needed fields until their record ends, or for several records.
type fieldList struct {
	fields []storedField
	text   []byte
}

type storedField struct {
	key        *observe.Key
	start, end int
	kind       observe.Kind
	item       bool // of a list
}

func (l *fieldList) reset() { l.fields, l.text = l.fields[:0], l.text[:0] }

func (l *fieldList) add(key *observe.Key, text []byte, kind observe.Kind, item bool) {
	l.fields = append(l.fields, storedField{key, len(l.text), len(l.text) + len(text), kind, item})
	l.text = append(l.text, text...)
}

func (l *fieldList) size() int { return len(l.text) + len(l.fields) }

func (l *fieldList) pour(sink *observe.Sink) {
	for _, f := range l.fields {
		if f.item {
			sink.SetItem(f.key, l.text[f.start:f.end], f.kind)
		} else {
			sink.Set(f.key, l.text[f.start:f.end], f.kind)
		}
	}
}
