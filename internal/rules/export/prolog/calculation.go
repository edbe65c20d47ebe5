package prolog

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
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

// isArithmetic reports whether a term has only numbers, fields that are numbers, and lengths.
// Times, durations, weekdays and letter case are the caller's.
func isArithmetic(term *grammar.Term) bool {
	for t := range term.All() {
		if operations[t.Op] == "" && t.Op != grammar.NumberTerm && t.Op != grammar.FieldTerm && t.Op != grammar.Len {
			return false
		}
	}
	return true
}

// A cellCalculation finds the values of terms over the fields of Cell, as the caller gives it.
type cellCalculation struct {
	fieldReader
	calculation
}

// fraction adds the calls that a term needs, and returns its value. The term is arithmetic.
func (c *cellCalculation) fraction(t *grammar.Term) string {
	switch t.Op {
	case grammar.NumberTerm:
		return c.constant(expr.ParseNumber(t.Text).String())
	case grammar.FieldTerm:
		return c.call("rr_fraction", c.call(c.numberReader(t.Text), "Cell", c.term(t.Text)))
	case grammar.Len:
		return c.call("rr_length", "Cell", c.term(t.Args[0].Text))
	}
	var operands []string
	for _, arg := range t.Args {
		operands = append(operands, c.fraction(arg))
	}
	return c.call(operations[t.Op], operands...)
}
