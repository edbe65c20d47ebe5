package observe

import (
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A valueTable has what the record at hand gives each wanted field.
type valueTable struct {
	byField []datum
	// present lists the wanted fields that the record has. all is Record.Fields.
	present []FieldID
	all     []record.Field
	listed  []record.Field
}

// A datum is the value of one wanted field.
type datum struct {
	*record.Field
	// cleaned is nil until clean is called.
	cleaned []byte
	// match is 0 if the record lacks the field. The rest is then left over from another record.
	match match
	// countedAmount says that the value has been counted as an amount with a currency.
	countedAmount bool
	// objected says that it has been counted or refused for not being a number or a time.
	objected bool
}

// load takes the fields of a record. If several stand for one wanted field, the name that
// fits best wins. Among names that fit equally well, the last wins.
func (t *valueTable) load(fields []record.Field) {
	if len(fields)+len(t.all) > 0 { // most records of the trace format have no fields
		t.replace(fields)
	}
}

func (t *valueTable) replace(fields []record.Field) {
	byField, present := t.byField, t.present
	for _, at := range present {
		byField[at].match = 0
	}
	present = present[:0]
	for i := range fields {
		field := &fields[i]
		for _, u := range bindingOf(field.Key).uses {
			d := &byField[u.field]
			if d.match == 0 {
				present = append(present, u.field)
			}
			if u.match >= d.match {
				d.Field, d.match, d.cleaned, d.countedAmount, d.objected = field, u.match, nil, false, false
			}
		}
	}
	t.present, t.all = present, fields
}

// clean returns the text as value.Clean leaves it.
func (d *datum) clean() []byte {
	if d.cleaned == nil {
		d.cleaned = value.Clean(d.Text)
	}
	return d.cleaned
}

// firstObjection is true only once for a value, however many tests and terms cannot read it.
func (d *datum) firstObjection() bool {
	first := !d.objected
	d.objected = true
	return first
}

// get returns nil if the record lacks the field.
func (t *valueTable) get(at FieldID) *datum {
	if d := &t.byField[at]; d.match != 0 {
		return d
	}
	return nil
}

// name returns a field's text if that can be a name, an id or a time, and else nil.
func (t *valueTable) name(at FieldID) []byte {
	if d := &t.byField[at]; d.match != 0 && d.Kind.CanName() && len(d.clean()) > 0 {
		return d.cleaned
	}
	return nil
}

// comesFrom reports whether a field has its value from the same key as d, in whatever spelling.
func (t *valueTable) comesFrom(at FieldID, d *datum) bool {
	other := t.get(at)
	return other != nil && other.Key == d.Key
}

// join appends the text of a field such as Date+Time, or else the texts of its parts with a gap
// between them. It stops at a part that is missing.
func (t *valueTable) join(text []byte, j joinedField, gap string) (_ []byte, missing FieldID) {
	parts := j.parts
	if len(parts) == 0 || t.get(j.whole) != nil {
		parts = []FieldID{j.whole}
	}
	for i, at := range parts {
		if t.name(at) == nil {
			return text, at
		}
		if i > 0 {
			text = append(text, gap...)
		}
		text = append(text, t.name(at)...)
	}
	return text, 0
}

// items returns the items of a list, or else the one value. They are valid until the next call.
func (t *valueTable) items(d *datum) []record.Field {
	t.listed = t.listed[:0]
	if d.Item {
		for _, field := range t.all {
			if field.Item && field.Key.Name == d.Key.Name {
				t.listed = append(t.listed, field)
			}
		}
	} else if items, ok := record.AppendItems(t.listed, d.clean()); ok {
		t.listed = items
	} else {
		t.listed = append(t.listed, *d.Field)
	}
	return t.listed
}

func (d *datum) isArray() bool {
	return d.Kind == record.Composite && len(d.clean()) > 0 && d.clean()[0] == '['
}
