// Package derive gives records the fields that are made from their other fields: the
// shape of a message, and the list that a path such as rules[].cidr leads to. It stands
// between a format and its consumer, so it works alike for every format.
package derive

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/layout"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A Plan says which fields to derive. It is immutable, and so safe to share.
type Plan struct{ rules []rule }

// A rule makes one field from another.
type rule struct {
	name string
	// sources has the fields that it can be made from, as [value.Fold] spells them.
	sources []string
	// path leads to the items within the source. It is empty for the shape.
	path string
	// freeTextOnly leaves the records of other formats alone, as they may have a field of this name only now and then.
	freeTextOnly bool
}

// NewPlan takes the names that are asked for, and the option that names the event field.
// If all is set, every field of the input is asked for.
func NewPlan(asked []string, event string, all bool) *Plan {
	p := &Plan{}
	isShape := func(name string) bool { return value.Fold(name) == record.ShapeField }
	if all || slices.ContainsFunc(asked, isShape) {
		namesEvents := slices.ContainsFunc(strings.Split(event, "+"), isShape)
		p.rules = append(p.rules, rule{name: record.ShapeField, sources: record.MessageFields, freeTextOnly: !namesEvents})
	}
	for _, name := range asked {
		if source, path, found := strings.Cut(name, record.IntoList); found && path != "" {
			p.rules = append(p.rules, rule{name: name, sources: []string{value.Fold(source)}, path: path})
		}
	}
	return p
}

// Sources returns the names of the fields that others are made from, as [value.Fold] spells them.
func (p *Plan) Sources() (names []string) {
	for _, r := range p.rules {
		names = append(names, r.sources...)
	}
	return names
}

// Before returns a consumer that completes each record, and passes it on. A nil Plan derives nothing.
func (p *Plan) Before(next record.Consumer) record.Consumer {
	if p == nil || len(p.rules) == 0 {
		return next
	}
	return &deriver{Consumer: next, rules: p.rules, keys: make([]*record.Key, len(p.rules)), feeds: map[string][]int{}}
}

type deriver struct {
	record.Consumer
	rules []rule
	// keys has the key of each rule's field, once the input has shown that it has the field.
	keys []*record.Key
	// feeds has the rules that a field is the source of, by the field's name.
	feeds map[string][]int
	// hasHeader says that the keys are those of a header, and no more can come.
	hasHeader bool

	finder record.PathFinder
	texts  []byte
	record record.Record
}

// mostSpellings bounds the memory for names that differ only in letter case.
const mostSpellings = 1000

// Key implements record.Consumer.
func (d *deriver) Key(name []byte) *record.Key { return d.watch(d.Consumer.Key(name)) }

// watch has the format yield a field that is the source of another.
func (d *deriver) watch(key *record.Key) *record.Key {
	if d.feeds[key.Name] == nil && len(d.feeds) < mostSpellings {
		for i := range d.rules {
			if d.rules[i].isMadeFrom(key.Name) {
				d.feeds[key.Name] = append(d.feeds[key.Name], i)
			}
		}
	}
	key.Needed = key.Needed || d.feeds[key.Name] != nil
	return key
}

func (r *rule) isMadeFrom(name string) bool {
	return slices.ContainsFunc(r.sources, func(source string) bool { return strings.EqualFold(source, name) })
}

// Header implements record.Consumer. A derived field is one more column, unless there is one of its name.
func (d *deriver) Header(h record.Header) []*record.Key {
	columns := len(h.Names)
	var added []int
	d.hasHeader = !h.Open
	for i, r := range d.rules {
		isOwn := func(name string) bool { return value.Fold(name) == value.Fold(r.name) }
		isSource := func(name string) bool { return r.isMadeFrom(value.CleanString(name)) }
		if d.hasHeader && !r.freeTextOnly && slices.ContainsFunc(h.Names, isSource) && !slices.ContainsFunc(h.Names, isOwn) {
			h.Names, added = append(slices.Clip(h.Names), r.name), append(added, i)
		}
	}
	keys := d.Consumer.Header(h)
	for place, i := range added {
		d.keys[i] = keys[columns+place]
	}
	for _, key := range keys[:columns] {
		d.watch(key)
	}
	return keys[:columns]
}

// Add implements record.Consumer. The derived fields come first, so that the record's own count over them.
func (d *deriver) Add(r *record.Record) bool {
	fields := d.record.Fields[:0]
	d.record, d.texts = *r, d.texts[:0]
	d.record.Fields = fields
	for i := range d.rules {
		if source := d.source(i, r); len(source) > 0 {
			d.derive(i, source)
		}
	}
	d.record.Fields = append(d.record.Fields, r.Fields...)
	return d.Consumer.Add(&d.record)
}

// source returns the text that a rule makes its field from, or nil.
func (d *deriver) source(i int, r *record.Record) []byte {
	if d.rules[i].freeTextOnly && !r.FreeText {
		return nil
	}
	for _, f := range slices.Backward(r.Fields) {
		if slices.Contains(d.feeds[f.Key.Name], i) && (d.rules[i].path != "" || f.Kind.CanName()) {
			return f.Text
		}
	}
	if d.rules[i].path == "" && r.Unparsed != nil { // such a line is all message
		return r.Text
	}
	return nil
}

func (d *deriver) derive(i int, source []byte) {
	start, kind := len(d.texts), record.Text
	if path := d.rules[i].path; path == "" {
		d.texts = layout.AppendShape(d.texts, source)
	} else {
		d.texts, kind = d.finder.AppendList(d.texts, source, path), record.Composite
	}
	if len(d.texts) == start {
		return
	}
	if d.keys[i] == nil && !d.hasHeader {
		d.keys[i] = d.Consumer.Key([]byte(d.rules[i].name))
	}
	if d.keys[i] != nil {
		d.record.Add(d.keys[i], d.texts[start:], kind)
	}
}
