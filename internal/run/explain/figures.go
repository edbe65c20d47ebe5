package explain

import (
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Figure is the value that a term had in a cell.
type Figure struct {
	Term    *grammar.Term
	Reading grammar.Reading
	// Number is missing if the term is, and if it is read as text.
	Number expr.Number
	// Text is the value of a term that is read as text. Logged is the text of the field
	// that a term reads by itself, as took and len(name) do.
	Text, Logged string
	// Args are those of arithmetic.
	Args []Figure

	// An aggregate has its Window, and the number of Events that it took from that.
	Window Window
	Events int
	// Values has the first few that distinct found.
	Values []string
	// latest has the last few of the events, the nearest first.
	latest []int
}

// IsMissing reports whether the term had no value.
func (f *Figure) IsMissing() bool { return f.Text == "" && !f.Number.IsKnown() }

// IsConstant reports whether the term has the same value in every cell.
func (f *Figure) IsConstant() bool {
	return !f.Term.Has(grammar.FieldTerm) && !f.Term.Has(grammar.FrozenTerm) && !f.Term.Has(grammar.Aggregate)
}

// missing returns the first figure in f that is missing though its operands are not, or nil.
func (f *Figure) missing() *Figure {
	for i := range f.Args {
		if gap := f.Args[i].missing(); gap != nil {
			return gap
		}
	}
	if f.IsMissing() {
		return f
	}
	return nil
}

// aggregate returns the first one in f, or nil.
func (f *Figure) aggregate() *Figure {
	if f.Term.Op == grammar.Aggregate {
		return f
	}
	for i := range f.Args {
		if found := f.Args[i].aggregate(); found != nil {
			return found
		}
	}
	return nil
}

// Subject returns the side that a comparison of terms is about: the left, unless that is a constant.
func (f *Fact) Subject() *Figure {
	if len(f.Sides) == 2 && f.Sides[0].IsConstant() && !f.Sides[1].IsConstant() {
		return &f.Sides[1]
	}
	return &f.Sides[0]
}

// Missing returns the figure for whose lack a comparison of terms was false, or nil.
func (f *Fact) Missing() *Figure {
	for i := range f.Sides {
		if gap := f.Sides[i].missing(); gap != nil {
			return gap
		}
	}
	return nil
}

// String returns the value for people. It is empty if that is missing.
func (f *Figure) String() string {
	nanos, fits := f.Number.Truncated()
	switch {
	case !f.Number.IsKnown():
		return f.Text
	case f.Reading == grammar.AsNumber || !fits:
		text, exact := f.Number.Rounded()
		return about(exact) + text
	case f.Reading == grammar.AsTimeOfDay && 0 <= nanos && nanos < int64(24*time.Hour):
		clock := time.Unix(0, nanos).UTC().Format("15:04:05.999999999")
		return strings.TrimSuffix(clock, ":00")
	case f.IsInstant():
		return event.Stamp(nanos)
	}
	_, exact := f.Number.Int64()
	if nanos < 0 {
		return about(exact) + "-" + duration.Format(time.Duration(-nanos))
	}
	if nanos == 0 {
		return about(exact) + "0s"
	}
	return about(exact) + duration.Format(time.Duration(nanos))
}

func about(exact bool) string {
	if exact {
		return ""
	}
	return "about "
}

// IsInstant reports whether the figure is a time, and not a duration. Both are
// nanoseconds, and only their size tells them apart.
func (f *Figure) IsInstant() bool {
	const tenYears = 3650 * 24 * time.Hour
	return f.Reading == grammar.AsTime && f.Number.Compare(expr.Int(int64(tenYears))) > 0
}

// A gauge is a term, made ready to be measured on a batch.
type gauge struct {
	term    *grammar.Term
	reading grammar.Reading
	// args are those of arithmetic, or the term of an aggregate.
	args []*gauge
	// arithmetic computes the term from the values of args. It is nil for an aggregate,
	// and for a term that the reader has computed into a column.
	arithmetic *expr.Term
	column     int
	// field is the one that such a term reads, if any.
	field  string
	frozen bool
}

// computedField returns the column of a term that only the reader can compute: one that
// reads a field by itself, or a time, which depends on the zone.
func computedField(t *grammar.Term, r grammar.Reading) (_ event.Field, is bool) {
	thaw := func(t *grammar.Term) *grammar.Term { return &grammar.Term{Op: grammar.FieldTerm, Text: t.Text} }
	switch t.Op {
	case grammar.FieldTerm, grammar.FrozenTerm:
		t = thaw(t)
	case grammar.Len, grammar.Weekday, grammar.Lower:
		t = &grammar.Term{Op: t.Op, Args: []*grammar.Term{thaw(t.Args[0])}}
	case grammar.TimeTerm:
	default:
		return event.Field{}, false
	}
	return linear.FieldOf(t, r), true
}

// computedFields lists the columns that the gauge of a term reads.
func computedFields(t *grammar.Term, r grammar.Reading) (fields []event.Field) {
	if t == nil {
		return nil
	}
	if field, is := computedField(t, r); is {
		return []event.Field{field}
	}
	for i, arg := range t.Args {
		fields = append(fields, computedFields(arg, t.ArgReading(i, r))...)
	}
	return fields
}

func (c *compiler) gauge(t *grammar.Term, r grammar.Reading) *gauge {
	g := &gauge{term: t, reading: r}
	if field, is := computedField(t, r); is {
		g.column = slices.Index(c.schema.Fields, field)
		for inner := range t.All() {
			if inner.Op == grammar.FieldTerm || inner.Op == grammar.FrozenTerm {
				g.field, g.frozen = inner.Text, inner.Op == grammar.FrozenTerm
			}
		}
		return g
	}
	for i, arg := range t.Args {
		g.args = append(g.args, c.gauge(arg, t.ArgReading(i, r)))
	}
	switch {
	case t.Op == grammar.Aggregate:
	case len(t.Args) == 2:
		g.arithmetic = expr.Apply(t.Op, expr.Operand(0), expr.Operand(1))
	case len(t.Args) == 1:
		g.arithmetic = expr.Apply(t.Op, expr.Operand(0), nil)
	default:
		constant, err := expr.CompileTerm(t, nil)
		if err != nil { // the rules have refused it, unless it cannot matter
			constant = expr.Constant(expr.Number{})
		}
		g.arithmetic = constant
	}
	return g
}

// A measurement finds the figures of a comparison in one cell.
type measurement struct {
	*evaluator
	comparison *node
	binding    *binding
	// unsure says that an aggregate depends on cells that are not at hand.
	unsure bool
}

// compare returns the value of a comparison of terms, and the figures of its sides.
func (e *evaluator) compare(n *node, i int, b *binding) (truth, []Figure) {
	m := measurement{evaluator: e, comparison: n, binding: b}
	var sides []Figure
	for _, side := range n.sides {
		sides = append(sides, m.figure(side, i))
	}
	if m.unsure {
		return unknown, sides
	}
	return truthOf(relates(n.formula.Observation, sides)), sides
}

func relates(o grammar.Observation, sides []Figure) bool {
	left := &sides[0]
	if o.Right == nil {
		isListed := slices.Contains(o.Values, grammar.Value{Kind: grammar.Text, Text: left.Text})
		return !left.IsMissing() && isListed == (o.Comparator == grammar.Equal || o.Comparator == grammar.In)
	}
	relation := expr.RelationOf(o.Comparator)
	if left.Reading == grammar.AsText {
		return relation.Between([]byte(left.Text), []byte(sides[1].Text))
	}
	holds, _ := relation.Relates(left.Number, sides[1].Number) // a number that is too long has stopped the run
	return holds
}

func (m *measurement) figure(g *gauge, i int) Figure {
	f := Figure{Term: g.term, Reading: g.reading}
	switch {
	case g.term.Op == grammar.Aggregate:
		m.reduce(g, i, &f)
	case g.arithmetic != nil:
		var operands [2]expr.Number
		for j, arg := range g.args {
			f.Args = append(f.Args, m.figure(arg, i))
			operands[j] = f.Args[j].Number
		}
		f.Number = g.arithmetic.Eval(operands[:])
	default:
		if g.frozen {
			i = m.binding.cellOf(g.field)
		}
		f.Logged = string(m.field(i, g.field))
		if g.reading == grammar.AsText {
			f.Text = string(m.column(i, g.column))
		} else {
			f.Number = expr.Decode(m.column(i, g.column))
		}
	}
	return f
}

// mostNamed is how many of its values a figure of distinct has.
const mostNamed = 3

// reduce gives f the value of an aggregate, from the oldest event of its window to the nearest.
func (m *measurement) reduce(g *gauge, i int, f *Figure) {
	t := g.term
	f.Window = reachOf(&grammar.Formula{Op: grammar.Count, Bound: t.Bound, Period: t.Period})
	r := m.rangeOf(f.Window, i)
	m.unsure = m.unsure || r.open
	total := reduction{reducer: t.Reducer, sum: expr.Int(0)}
	for distance := r.far; distance >= r.near && !m.unsure; distance-- {
		cell := r.cell(distance)
		selected := m.value(m.comparison.args[t.Condition], cell, m.binding)
		m.unsure = selected == unknown
		if selected != yes {
			continue
		}
		var item Figure
		if len(g.args) > 0 {
			item = m.figure(g.args[0], cell)
			if item.IsMissing() {
				continue
			}
		}
		if total.add(&item) && len(f.Values) < mostNamed {
			f.Values = append(f.Values, item.String())
		}
		f.latest = slices.Insert(f.latest[:min(len(f.latest), mostLatest-1)], 0, cell)
	}
	f.Events, f.Number = total.events, total.value()
}

// A reduction has what an aggregate needs of the items so far.
type reduction struct {
	reducer grammar.Reducer
	events  int
	sum     expr.Number
	// extreme is missing until there is an item.
	extreme   expr.Number
	different map[string]bool
}

// add reports whether the item is a new value for distinct.
func (r *reduction) add(item *Figure) (isNew bool) {
	r.events++
	switch r.reducer {
	case grammar.SumOf, grammar.AvgOf:
		r.sum = r.sum.Add(item.Number)
	case grammar.MinOf, grammar.MaxOf:
		if r.events == 1 || item.Number.Compare(r.extreme) < 0 == (r.reducer == grammar.MinOf) {
			r.extreme = item.Number
		}
	case grammar.DistinctOf:
		if r.different == nil {
			r.different = map[string]bool{}
		}
		key := string(item.Number.Append([]byte(item.Text)))
		isNew, r.different[key] = !r.different[key], true
	}
	return isNew
}

func (r *reduction) value() expr.Number {
	switch r.reducer {
	case grammar.CountOf:
		return expr.Int(int64(r.events))
	case grammar.DistinctOf:
		return expr.Int(int64(len(r.different)))
	case grammar.SumOf:
		return r.sum
	case grammar.AvgOf:
		return r.sum.Div(expr.Int(int64(r.events)))
	}
	return r.extreme
}
