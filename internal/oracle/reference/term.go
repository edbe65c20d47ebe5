package reference

import (
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/grammar"
)

// A value is what a term comes to: a number, or else a text. The zero value is missing.
type value struct {
	number *big.Rat
	text   string
}

func (v value) missing() bool { return v.number == nil && v.text == "" }

func whole(n int) value { return value{number: big.NewRat(int64(n), 1)} }

// A place is where the terms of one comparison find their leaves.
type place struct {
	own *Cell
	// frozen returns the cell in which a field was frozen.
	frozen func(field string) *Cell
	// aggregates has the value of each aggregate.
	aggregates map[*grammar.Term]value
	// read gives a field's text its meaning.
	read func(text string) value
}

// compares reports whether a comparison of two terms holds.
func (p place) compares(o grammar.Observation) bool {
	p.read = readerOf(o.Left, o.Right)
	if o.Comparator != grammar.Equal && o.Comparator != grammar.NotEqual && isText(o.Left, o.Right) {
		p.read = readNumber
	}
	left, right := p.value(o.Left), p.value(o.Right)
	switch {
	case left.missing() || right.missing():
		return false
	case left.number == nil:
		return ordered(strings.Compare(left.text, right.text), o.Comparator)
	}
	return ordered(left.number.Cmp(right.number), o.Comparator)
}

// isText reports whether the terms are only fields, or fields in lower case.
func isText(terms ...*grammar.Term) bool {
	return !slices.ContainsFunc(terms, func(t *grammar.Term) bool {
		return t.Op != grammar.FieldTerm && t.Op != grammar.FrozenTerm && t.Op != grammar.Lower
	})
}

// readerOf returns how the fields of some terms are read, which depends on what they stand beside.
func readerOf(terms ...*grammar.Term) func(string) value {
	has := func(ops ...grammar.TermOp) bool {
		return slices.ContainsFunc(nodesOf(terms...), func(t *grammar.Term) bool { return slices.Contains(ops, t.Op) })
	}
	switch {
	case isText(terms...):
		return readText
	case has(grammar.TimeOfDayTerm):
		return readTimeOfDay
	case has(grammar.DurationTerm, grammar.TimeTerm):
		return readSeconds
	}
	return readNumber
}

// nodesOf lists some terms and all that is in them.
func nodesOf(terms ...*grammar.Term) (nodes []*grammar.Term) {
	for _, t := range terms {
		if t != nil {
			nodes = append(append(nodes, t), nodesOf(t.Args...)...)
		}
	}
	return nodes
}

func (p place) value(t *grammar.Term) value {
	switch t.Op {
	case grammar.NumberTerm:
		return readNumber(t.Text)
	case grammar.DurationTerm, grammar.TimeTerm:
		return readSeconds(t.Text)
	case grammar.TimeOfDayTerm:
		return readTimeOfDay(t.Text)
	case grammar.FieldTerm, grammar.FrozenTerm:
		return p.read(p.text(t))
	case grammar.Lower:
		return readText(strings.ToLower(p.text(t.Args[0])))
	case grammar.Weekday:
		return readWeekday(p.text(t.Args[0]))
	case grammar.Len:
		return p.length(t.Args[0])
	case grammar.Aggregate:
		return p.aggregates[t]
	}
	x, y := p.value(t.Args[0]).number, p.value(t.Args[len(t.Args)-1]).number
	if x == nil || y == nil {
		return value{}
	}
	return value{number: calculate(t.Op, x, y)}
}

// calculate returns nil for a division by zero. An operator with one operand ignores y.
func calculate(op grammar.TermOp, x, y *big.Rat) *big.Rat {
	result := new(big.Rat)
	switch op {
	case grammar.Add:
		return result.Add(x, y)
	case grammar.Subtract:
		return result.Sub(x, y)
	case grammar.Multiply:
		return result.Mul(x, y)
	case grammar.Divide:
		if y.Sign() == 0 {
			return nil
		}
		return result.Quo(x, y)
	case grammar.Negate:
		return result.Neg(x)
	case grammar.Abs:
		return result.Abs(x)
	}
	panic("reference: a term has an unknown operator")
}

// cellOf returns the cell that a field or a $field is read in.
func (p place) cellOf(field *grammar.Term) *Cell {
	if field.Op == grammar.FrozenTerm {
		return p.frozen(field.Text)
	}
	return p.own
}

func (p place) text(field *grammar.Term) string { return p.cellOf(field).Fields[field.Text] }

func (p place) length(field *grammar.Term) value {
	if items, isList := p.cellOf(field).Lists[field.Text]; isList {
		return whole(len(items))
	}
	if p.text(field) == "" {
		return value{}
	}
	return whole(utf8.RuneCountInString(p.text(field)))
}
