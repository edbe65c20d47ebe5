package export

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Computed field is one whose value is worked out from other fields.
type Computed struct {
	// Field has the name that a cell gives it by.
	linear.Field
	// Term is what it is the value of, and Inputs are the fields in that.
	Term   *grammar.Term
	Inputs []string
}

// Nanoseconds returns the name under which a cell gives a time or a duration. It has the unit, since
// the same term may be read as a number too.
func Nanoseconds(term string) string { return "nanoseconds(" + term + ")" }

// givenAs returns a field as the caller of an export knows it, and the term of a computed one.
// A term that is only a number in a field is that field.
func givenAs(f linear.Field) (given linear.Field, term *grammar.Term, _ error) {
	if f.Computed == 0 {
		return f, nil, nil
	}
	t, err := f.Term()
	switch {
	case err != nil:
		return f, nil, err
	case f.Computed == linear.ComputedTime:
		f.Name = Nanoseconds(f.Name)
	case f.Computed == linear.ComputedTimeOfDay:
		f.Name = "nanoseconds_of_day(" + f.Name + ")"
	case t.Op == grammar.FieldTerm:
		return linear.Field{Name: t.Text, Number: f.Number}, nil, nil
	}
	return f, t, nil
}

// nameFields gives the property a copy of its linear rules, whose fields are as the caller knows them.
func (p *Numbered) nameFields() error {
	p.Text = lower.Text{System: p.Linear}
	s := *p.Linear
	s.Fields = nil
	for _, f := range p.Linear.Fields {
		given, term, err := givenAs(f)
		if err != nil {
			return err
		}
		s.Fields = append(s.Fields, given)
		if given.Computed != 0 {
			p.Computed = append(p.Computed, Computed{given, term, grammar.Observation{Left: term}.Fields()})
		}
	}
	p.Linear = &s
	return nil
}

// checkFieldNames fails if a cell could not tell a computed field from a field of the log.
func (file *File) checkFieldNames() error {
	isComputed := map[string]bool{}
	for _, p := range file.Properties {
		for i := 0; p.Linear != nil && i < len(p.Linear.Fields); i++ {
			f := p.Linear.Fields[i]
			if was, known := isComputed[f.Name]; known && was != (f.Computed != 0) {
				return fmt.Errorf("%q names both a field and a term; write the term in another way", printable.Excerpt(f.Name, LineWidth))
			}
			isComputed[f.Name] = f.Computed != 0
		}
	}
	return nil
}

// ComputedAs returns the term and the inputs of a field of the property, which are nil unless it is computed.
func (p *Numbered) ComputedAs(f linear.Field) Computed {
	if i := slices.IndexFunc(p.Computed, func(c Computed) bool { return c.Field == f }); i >= 0 {
		return p.Computed[i]
	}
	return Computed{Field: f}
}

// HasComputed reports whether some property has a computed field.
func (file *File) HasComputed() bool {
	return slices.ContainsFunc(file.Properties, func(p *Numbered) bool { return len(p.Computed) > 0 })
}

// A Namer gives the fields of a log's events the names that they have in an exported file.
// The zero value is ready to use.
type Namer struct{ given map[linear.Field]linear.Field }

// Rename returns the event with each of those fields once. It fails unless each field has one value.
func (n *Namer) Rename(e Event) (Event, error) {
	if len(e.Values) != len(e.Fields) {
		return e, fmt.Errorf("an event has %d values for %d fields", len(e.Values), len(e.Fields))
	}
	renamed := e
	renamed.Fields, renamed.Values = nil, nil
	for i, f := range e.Fields {
		given, err := n.field(f)
		if err != nil {
			return e, err
		}
		switch earlier := slices.Index(renamed.Fields, given); {
		case earlier < 0:
			renamed.Fields, renamed.Values = append(renamed.Fields, given), append(renamed.Values, e.Values[i])
		case renamed.Values[earlier] != e.Values[i]:
			return e, fmt.Errorf("the field %q is read as %q in one place and as %q in another; write its numbers as decimals",
				given.Name, renamed.Values[earlier], e.Values[i])
		}
	}
	return renamed, nil
}

func (n *Namer) field(f linear.Field) (linear.Field, error) {
	if given, known := n.given[f]; known {
		return given, nil
	}
	given, _, err := givenAs(f)
	if err != nil {
		return f, err
	}
	if n.given == nil {
		n.given = map[linear.Field]linear.Field{}
	}
	n.given[f] = given
	return given, nil
}
