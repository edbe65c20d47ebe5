package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// This file has the part of the evaluator that computes numbers.

// A comparison is a Compare node, ready to be evaluated.
type comparison struct {
	left, right *arithmetic
	relation    expr.Relation
}

func newComparison(n *linear.Node) *comparison {
	return &comparison{newArithmetic(n.Sides[0]), newArithmetic(n.Sides[1]), expr.RelationOf(n.Comparator)}
}

// An arithmetic is a compiled term, with room for the values of its leaves.
type arithmetic struct {
	term *expr.Term
	// leaves are the fields, variables and aggregates of the term.
	leaves []*linear.Term
	values []expr.Number
	// Most terms have no operator. Either lone is then their only leaf, or constant is their value.
	lone     *linear.Term
	constant expr.Number
}

func newArithmetic(t *linear.Term) *arithmetic {
	a := &arithmetic{}
	a.term = a.compile(t)
	a.values = make([]expr.Number, len(a.leaves))
	if len(a.leaves) == 0 {
		a.constant = a.term.Eval(nil)
	} else if len(t.Args) == 0 {
		a.lone = t
	}
	return a
}

func (a *arithmetic) compile(t *linear.Term) *expr.Term {
	if t.Op == grammar.NumberTerm {
		return expr.Constant(expr.ParseNumber(t.Number))
	}
	if len(t.Args) == 0 {
		a.leaves = append(a.leaves, t)
		return expr.Operand(len(a.leaves) - 1)
	}
	var args [2]*expr.Term
	for i, arg := range t.Args {
		args[i] = a.compile(arg)
	}
	return expr.Apply(t.Op, args[0], args[1])
}

// compareTerms evaluates a comparison with aggregates.
func (e *evaluator) compareTerms(n *linear.Node, c *comparison) truth {
	e.compared = true
	if e.hasSymbolic(n) {
		return maybe
	}
	holds, err := c.relation.Relates(e.calculate(c.left, n.Lag), e.calculate(c.right, n.Lag))
	if err != nil {
		e.limit.tooLong(n)
	}
	return truthOf(holds)
}

// calculate returns the value of a term in the cell that is lag cells before the current cell.
func (e *evaluator) calculate(a *arithmetic, lag int) expr.Number {
	switch {
	case a.lone != nil:
		return e.leaf(a.lone, lag)
	case len(a.leaves) == 0:
		return a.constant
	}
	for i, leaf := range a.leaves {
		a.values[i] = e.leaf(leaf, lag)
	}
	return a.term.Eval(a.values)
}

func (e *evaluator) leaf(t *linear.Term, lag int) expr.Number {
	switch {
	case t.Op == grammar.Aggregate:
		return e.aggregate(e.windowOf[t.Node])
	case t.Op == grammar.FrozenTerm:
		return expr.Decode(e.variables[t.Field].value)
	case lag > 0:
		return expr.Decode(e.frame(lag).values[t.Field])
	}
	known := &e.numbers[t.Field]
	if known.epoch != e.epoch {
		*known = knownNumber{e.epoch, expr.Decode(e.cell.values[t.Field])}
	}
	return known.number
}

// A knownNumber is the value of a field in the cell of an epoch.
type knownNumber struct {
	epoch  uint64
	number expr.Number
}

// aggregate returns the value of a Count node. Its window has only the cells before the node's own.
func (e *evaluator) aggregate(w *window) expr.Number {
	n := w.operator
	var own *datum
	if n.Window.Low == 0 && e.value(n.Right) == yes {
		own = e.datumOf(w)
	}
	store := w.storeIn(e.past)
	now := e.frame(n.Lag).at[measureOf(n.Window)]
	b := w.find(store, e.keyOf(n))
	if b != nil {
		w.tidy(store, b, now)
	}
	return w.reduction.result(b, now, own, e.variables)
}

// A valueSource finds the value that a cell gives to the witnesses of an aggregate.
type valueSource struct {
	term *arithmetic
	// textField is the field whose text is the value, or linear.None if the term gives a number.
	textField int
	// latest is the value in the cell of the given epoch, unless that was missing.
	latest  datum
	missing bool
	epoch   uint64
}

func newValueSource(n *linear.Node, fields []linear.Field) *valueSource {
	switch t := n.Value; {
	case t == nil:
		return &valueSource{term: newArithmetic(&linear.Term{Op: grammar.NumberTerm, Number: "1"}), textField: linear.None}
	case t.Op == grammar.FieldTerm && !fields[t.Field].Number:
		return &valueSource{textField: t.Field}
	}
	return &valueSource{term: newArithmetic(n.Value), textField: linear.None}
}

// datumOf returns the value of an aggregate's term in the aggregate's own cell, or nil
// if it is missing. The result is valid until the next cell.
func (e *evaluator) datumOf(w *window) *datum {
	e.compared = true
	s := w.source
	if s.epoch != e.epoch {
		s.epoch = e.epoch
		s.missing = !e.readDatum(w, &s.latest)
	}
	if s.missing {
		return nil
	}
	return &s.latest
}

func (e *evaluator) readDatum(w *window, into *datum) (found bool) {
	s, lag := w.source, w.operator.Lag
	if s.textField != linear.None {
		into.text = e.frame(lag).values[s.textField]
		return len(into.text) > 0
	}
	into.number = e.calculate(s.term, lag)
	w.reduction.checkLength(into.number)
	if w.reduction.ofTexts {
		into.text = into.number.Append(into.text[:0])
	}
	return into.number.IsKnown()
}

// datumText spells the value of a witness of an aggregate exactly.
func (w *window) datumText(value *datum) string {
	switch {
	case w.source.textField != linear.None:
		return string(value.text)
	case w.reduction.ofTexts:
		return expr.Decode(value.text).String()
	}
	return value.number.String()
}

// parseDatum undoes datumText. It returns nil for a text that spells no value.
func (w *window) parseDatum(text string) *datum {
	if w.source.textField != linear.None && text != "" {
		return &datum{text: []byte(text)}
	}
	number := expr.ParseNumber(text)
	if !number.IsKnown() {
		return nil
	}
	return &datum{number, number.Append(nil)}
}
