package linear

import "github.com/rulerunner/rulerunner/grammar"

// readings has the reading of each sort of computed field.
var readings = [...]grammar.Reading{
	ComputedNumber: grammar.AsNumber, ComputedTime: grammar.AsTime, ComputedTimeOfDay: grammar.AsTimeOfDay, ComputedText: grammar.AsText,
}

// FieldOf returns the field that has the value of a term over one event's fields, where the term is read as r.
func FieldOf(t *grammar.Term, r grammar.Reading) Field {
	if t.Op == grammar.FieldTerm && r == grammar.AsText {
		return Field{Name: t.Text}
	}
	sort := ComputedNumber
	for readings[sort] != r {
		sort++
	}
	return Field{Name: t.String(), Number: r != grammar.AsText, Computed: sort}
}

// Reading returns how the field's term is read.
func (f Field) Reading() grammar.Reading {
	if !f.Number {
		return grammar.AsText
	}
	return readings[f.Computed]
}

// Term returns what the field is the value of. It fails only for a computed field whose Name is no term.
func (f Field) Term() (*grammar.Term, error) {
	if f.Computed == 0 {
		return &grammar.Term{Op: grammar.FieldTerm, Text: f.Name}, nil
	}
	return grammar.ParseTerm(f.Name)
}
