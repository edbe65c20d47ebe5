package observe

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A termPlan is compiled terms that share their operands. The schema has a termPlan, and
// each comparison of terms in Where has its own.
type termPlan struct {
	operands    []operand
	comparisons []comparison
	// computed has the term of each of Schema.Fields that is computed.
	computed []side
	// copied has, for each of Schema.Fields whose term is just a number in a field, that field.
	copied []FieldID
}

// An operand is an expr.FieldOperand with its place in the plan.
type operand struct {
	expr.FieldOperand
	at FieldID
	// number is nil for a text.
	number func(*expr.Value) expr.Number
	// needsYear says that a date without a year will not do.
	needsYear bool
}

// needsLocalTime reports whether the operand is a weekday or a time of day.
func (o *operand) needsLocalTime() bool {
	return o.Op == grammar.Weekday || o.Reading == grammar.AsTimeOfDay
}

// A side is a compiled term. If term is nil, the side is a text operand, and text is its index.
type side struct {
	term *expr.Term
	text int
}

// A comparison is an observation that compares two terms.
type comparison struct {
	left, right side
	relation    expr.Relation
	bit         int
	source      string
}

// comparesTerms reports whether an observation needs a termPlan. An observation such as
// lower(user) == "root" does not, as it is a test on one field.
func comparesTerms(o grammar.Observation) bool { return o.Right != nil }

// onlyCopies reports whether all that the plan has is computed fields that are copied.
func (p *termPlan) onlyCopies() bool {
	for field, at := range p.copied {
		if s := p.computed[field]; at == 0 && s.term != nil {
			return false
		}
	}
	return len(p.comparisons) == 0 && !slices.ContainsFunc(p.operands, func(o operand) bool { return o.number == nil })
}

// A termCompiler adds to a termPlan.
type termCompiler struct {
	*termPlan
	plan *Plan
	// want returns the field for a name.
	want func(name string) FieldID
}

func (c termCompiler) addComparison(o grammar.Observation, bit int) error {
	dated := o.Left.Has(grammar.TimeTerm) || o.Right.Has(grammar.TimeTerm)
	left, leftErr := c.compile(o.Left, o.Reading(), dated)
	right, rightErr := c.compile(o.Right, o.Reading(), dated)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return fmt.Errorf("%s: %w", o, err)
	}
	c.comparisons = append(c.comparisons, comparison{left, right, expr.RelationOf(o.Comparator), bit, o.String()})
	return nil
}

// addComputed compiles the computed field Schema.Fields[place].
func (c termCompiler) addComputed(place int) error {
	field := c.plan.Fields[place]
	if c.computed == nil {
		c.computed, c.copied = make([]side, len(c.plan.Fields)), make([]FieldID, len(c.plan.Fields))
	}
	t, err := field.Term()
	if err == nil {
		c.computed[place], err = c.compile(t, field.Reading(), t.Has(grammar.TimeTerm))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", field.Name, err)
	}
	if t.Op == grammar.FieldTerm && field.Reading() == grammar.AsNumber {
		c.copied[place] = c.want(t.Text)
	}
	return nil
}

func (c termCompiler) compile(t *grammar.Term, r grammar.Reading, dated bool) (side, error) {
	place := func(o expr.FieldOperand) int { return c.place(o, dated) }
	if o, is := expr.OperandOf(t, r); is && r == grammar.AsText {
		return side{text: place(o)}, nil
	}
	term, err := expr.CompileOverFields(c.plan.termInZone(t), r, place)
	return side{term: term}, err
}

// place returns the index of an operand, and adds the operand if it is new. dated says that
// its term or comparison has a whole date in it.
func (c termCompiler) place(o expr.FieldOperand, dated bool) int {
	needsYear := dated || o.Op == grammar.Weekday
	i := slices.IndexFunc(c.operands, func(known operand) bool { return known.FieldOperand == o && known.needsYear == needsYear })
	if i >= 0 {
		return i
	}
	at := c.want(o.Field)
	f := &c.plan.Wanted[at]
	f.InTerm = true
	f.asNumber = f.asNumber || o.Reading == grammar.AsNumber
	f.asTime = f.asTime || isTemporal(o.Reading)
	c.operands = append(c.operands, operand{o, at, o.Function(), needsYear})
	return len(c.operands) - 1
}

func isTemporal(r grammar.Reading) bool { return r == grammar.AsTime || r == grammar.AsTimeOfDay }

// NamesGivenTime reports whether terms read Record.Time in place of the field, when a record lacks the field.
func (p *Plan) NamesGivenTime(at FieldID) bool {
	f := &p.Wanted[at]
	return f.asTime && value.Fold(f.Name) == value.Fold(cmp.Or(p.Time, "time"))
}
