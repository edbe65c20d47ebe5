package prolog

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// A calculation is the calls of one clause that find the values of terms, as fractions.
type calculation struct {
	calls []string
	// results counts the variables that the calls bind.
	results int
}

var operations = map[grammar.TermOp]string{
	grammar.Add: "rr_plus", grammar.Subtract: "rr_minus", grammar.Multiply: "rr_times", grammar.Divide: "rr_over",
	grammar.Negate: "rr_negated", grammar.Abs: "rr_absolute",
}

func (c *calculation) newVariable() string {
	c.results++
	return "X" + strconv.Itoa(c.results)
}

// call adds a call with a new variable as its last argument, and returns that variable.
func (c *calculation) call(predicate string, arguments ...string) string {
	result := c.newVariable()
	c.calls = append(c.calls, compound(predicate, append(slices.Clip(arguments), result)...))
	return result
}

// longestInteger is the bits of an integer that every Prolog reads. GNU Prolog has the fewest.
const longestInteger = 60

func (c *calculation) constant(decimal string) string {
	r, ok := new(big.Rat).SetString(decimal)
	if !ok || max(r.Num().BitLen(), r.Denom().BitLen()) > longestInteger {
		return c.call("rr_constant", atom(decimal))
	}
	return r.String()
}

var integerComparators = map[grammar.Comparator]string{
	grammar.Equal: "=:=", grammar.NotEqual: `=\=`,
	grammar.Less: "<", grammar.LessOrEqual: "=<",
	grammar.Greater: ">", grammar.GreaterOrEqual: ">=",
}

// compare adds the call that succeeds if two fractions are so related.
func (c *calculation) compare(left string, comparator grammar.Comparator, right string) {
	wholeLeft, isLeftWhole := strings.CutSuffix(left, "/1")
	wholeRight, isRightWhole := strings.CutSuffix(right, "/1")
	if isLeftWhole && isRightWhole {
		c.calls = append(c.calls, wholeLeft+" "+integerComparators[comparator]+" "+wholeRight)
	} else {
		c.calls = append(c.calls, compound("rr_ordered", left, comparatorAtoms[comparator], right))
	}
}

// isComputable reports whether a term needs no calendar.
func isComputable(t *grammar.Term) bool {
	return !t.Has(grammar.TimeTerm) && !t.Has(grammar.TimeOfDayTerm) && !t.Has(grammar.Weekday)
}

// A cellCalculation finds the values of terms over the fields of Cell, as the caller gives it.
type cellCalculation struct {
	speller
	calculation
}

// fraction adds the calls that a computable term needs where it is read as r, and returns its value.
func (c *cellCalculation) fraction(t *grammar.Term, r grammar.Reading) string {
	switch {
	case t.Op == grammar.NumberTerm:
		return c.constant(expr.ParseNumber(t.Text).String())
	case t.Op == grammar.DurationTerm:
		nanoseconds, _, _ := value.ParseDuration([]byte(t.Text)) // the formula's parser has checked it
		return c.constant(strconv.FormatInt(nanoseconds, 10))
	case t.Op == grammar.FieldTerm && r == grammar.AsTime:
		return c.call("rr_duration_in", "Cell", c.term(t.Text), c.term(export.Nanoseconds(t.String())))
	case t.Op == grammar.FieldTerm:
		return c.call("rr_fraction", c.call("rr_number_in", "Cell", c.term(t.Text)))
	case t.Op == grammar.Len:
		return c.call("rr_length", "Cell", c.term(t.Args[0].Text))
	}
	var operands []string
	for i, arg := range t.Args {
		operands = append(operands, c.fraction(arg, t.ArgReading(i, r)))
	}
	return c.call(operations[t.Op], operands...)
}

// textCall returns the call that gives a variable the text of a field, or of lower of one.
func (c *cellCalculation) textCall(t *grammar.Term, variable string) string {
	if t.Op == grammar.Lower {
		return compound("rr_lower_in", "Cell", c.term(t.Args[0].Text), c.term(t.String()), variable)
	}
	return compound("rr_text", "Cell", c.term(t.Text), variable)
}
