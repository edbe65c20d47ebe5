// Package unpack turns the events of a log into the reference evaluator's cells.
//
// The reference knows only the plainest spellings of a value, and nothing of zones, layouts or
// lists. So the reader of the log supplies each time, length and weekday in a term as a number in a
// field of its own, and the formula is rewritten to use that field. The arithmetic stays as written.
package unpack

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An Unpacker makes cells for some formulas. The zero value is ready to use.
type Unpacker struct {
	// Fields are those that the reader has to supply.
	Fields []event.Field
	// names has the name in a cell of each of Fields.
	names []string
	// derived has, for a field of the log, the names of the fields that stand for it in terms.
	derived map[string][]string
	// rewritten keeps a shared subtree shared.
	rewritten map[*grammar.Formula]*grammar.Formula
}

// Formula returns what means the same on the cells as f does on the log.
func (u *Unpacker) Formula(f *grammar.Formula) *grammar.Formula {
	if !normal.Has(f, readsFields) {
		return f
	}
	if u.rewritten == nil {
		u.derived, u.rewritten = map[string][]string{}, map[*grammar.Formula]*grammar.Formula{}
	}
	return u.rewrite(f)
}

func readsFields(f *grammar.Formula) bool { return f.Op == grammar.Compare || f.Observation.IsFrozen() }

func (u *Unpacker) rewrite(f *grammar.Formula) *grammar.Formula {
	if g := u.rewritten[f]; g != nil {
		return g
	}
	g := &grammar.Formula{Op: f.Op, Observation: f.Observation, Bound: f.Bound, Period: f.Period, Threshold: f.Threshold}
	for _, arg := range f.Args {
		g.Args = append(g.Args, u.rewrite(arg))
	}
	if readsFields(f) {
		g.Observation = u.comparison(f.Observation)
	}
	for _, field := range f.Fields {
		g.Fields = slices.Concat(g.Fields, []string{field}, u.derived[field])
	}
	if f.Op == grammar.With {
		free := normal.Free(g.Args[0])
		g.Fields = slices.DeleteFunc(g.Fields, func(field string) bool { return !slices.Contains(free, field) })
		if len(g.Fields) == 0 {
			g = g.Args[0]
		}
	}
	u.rewritten[f] = g
	return g
}

func (u *Unpacker) comparison(o grammar.Observation) grammar.Observation {
	if o.Left == nil {
		isOrder := o.Comparator != grammar.Equal && o.Comparator != grammar.NotEqual
		for _, name := range append(o.Fields(), o.FrozenFields()...) {
			u.ask(event.Field{Name: name, Number: isOrder}, name)
		}
		return o
	}
	reading := o.Reading()
	o.Left, o.Right = u.term(o.Left, reading), u.term(o.Right, reading)
	return o
}

// term rewrites a term that is read in the given way.
func (u *Unpacker) term(t *grammar.Term, r grammar.Reading) *grammar.Term {
	isField := t != nil && (t.Op == grammar.FieldTerm || t.Op == grammar.FrozenTerm)
	switch {
	case t == nil:
		return nil
	case isField && r == grammar.AsText:
		u.ask(event.Field{Name: t.Text}, t.Text)
		return t
	case isField && r == grammar.AsNumber:
		u.ask(event.Field{Name: own(t).String(), Number: true, Computed: linear.ComputedNumber}, t.Text)
		return t
	case isField && r == grammar.AsTime:
		return u.derive(t, own(t), linear.ComputedTime, "nanoseconds of ")
	case isField:
		return u.derive(t, own(t), linear.ComputedTimeOfDay, "time of day of ")
	case t.Op == grammar.Len || t.Op == grammar.Weekday:
		return u.derive(t.Args[0], &grammar.Term{Op: t.Op, Args: []*grammar.Term{own(t.Args[0])}}, linear.ComputedNumber, "value of ")
	case t.Op == grammar.DurationTerm || t.Op == grammar.TimeTerm || t.Op == grammar.TimeOfDayTerm:
		return inNanoseconds(t)
	}
	rewritten := *t
	rewritten.Args = nil
	for i, arg := range t.Args {
		rewritten.Args = append(rewritten.Args, u.term(arg, t.ArgReading(i, r)))
	}
	return &rewritten
}

// own returns a field or a $field as a field of the event itself.
func own(field *grammar.Term) *grammar.Term {
	return &grammar.Term{Op: grammar.FieldTerm, Text: field.Text}
}

// derive returns a field or a $field with the value of a term over the given one.
func (u *Unpacker) derive(field, term *grammar.Term, as linear.Computed, prefix string) *grammar.Term {
	name := prefix + term.String()
	u.ask(event.Field{Name: term.String(), Number: true, Computed: as}, name)
	if !slices.Contains(u.derived[field.Text], name) {
		u.derived[field.Text] = append(u.derived[field.Text], name)
	}
	// Adding zero keeps == a comparison of numbers.
	return &grammar.Term{Op: grammar.Add, Args: []*grammar.Term{{Op: field.Op, Text: name}, {Op: grammar.NumberTerm, Text: "0"}}}
}

func inNanoseconds(constant *grammar.Term) *grammar.Term {
	compiled, err := expr.CompileTerm(constant, nil)
	if err != nil { // compiling the formula will report it
		return constant
	}
	return &grammar.Term{Op: grammar.NumberTerm, Text: compiled.Eval(nil).String()}
}

func (u *Unpacker) ask(f event.Field, name string) {
	if !slices.Contains(u.Fields, f) {
		u.Fields, u.names = append(u.Fields, f), append(u.names, name)
	}
}

// Cell returns an event of a batch whose schema has all of Fields, with one text for each name.
func (u *Unpacker) Cell(schema *event.Schema, b *event.Batch, i int) reference.Cell {
	c := reference.Cell{Labels: schema.Labels(b, i)}
	if schema.Timed {
		c.Time = b.Times[i]
	}
	for k, f := range u.Fields {
		text := b.Values.At(i*len(schema.Fields) + slices.Index(schema.Fields, f))
		if len(text) == 0 {
			continue
		}
		if c.Fields == nil {
			c.Fields = map[string]string{}
		}
		// A field may be read in both ways. Its text then stands, if it spells a number plainly.
		switch name := u.names[k]; {
		case f.Number && !reference.IsNumber(c.Fields[name]):
			c.Fields[name] = event.NumberText(text)
		case !f.Number && (c.Fields[name] == "" || reference.IsNumber(string(text))):
			c.Fields[name] = string(text)
		}
	}
	return c
}
