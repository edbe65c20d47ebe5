package prolog

import (
	_ "embed"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

var (
	//go:embed text/recall_aggregate.pl
	recallAggregateText string
	//go:embed text/aggregates.pl
	aggregatesText string
	//go:embed text/arithmetic.pl
	arithmeticText string
)

// A reducer says how an aggregate is made of the shares of its cells.
type reducer struct {
	// empty is the share of no cells.
	empty string
	// combine is the call that makes C of the shares A and B.
	combine string
	// finish is the call that makes the value %[2]s of the share %[1]s. It is empty if they are the same.
	finish string
}

var reducers = map[grammar.Reducer]reducer{
	grammar.CountOf:    {empty: "0", combine: "C is A + B"},
	grammar.DistinctOf: {empty: "[]", combine: "rr_union(A, B, C)", finish: "rr_count(%s, 0, %s)"},
	grammar.SumOf:      {empty: "0/1", combine: "rr_plus(A, B, C)"},
	grammar.MinOf:      {empty: "none", combine: "rr_least(A, B, C)", finish: `%[1]s \== none, %[2]s = %[1]s`},
	grammar.MaxOf:      {empty: "none", combine: "rr_greatest(A, B, C)", finish: `%[1]s \== none, %[2]s = %[1]s`},
	grammar.AvgOf:      {empty: "0/1-0", combine: "rr_pooled(A, B, C)", finish: "rr_mean(%s, %s)"},
}

var aggregateTables = []nodeTable{
	{"rr_share(Name, Cell, Share)", "what the cell gives to an aggregate, unless its value is missing.", (*linearSystem).shareClause},
	{"rr_combine(Name, A, B, C)", "two shares of an aggregate, as one.", (*linearSystem).combineClause},
}

// hasAggregates reports whether the root leads to any.
func (s *linearSystem) hasAggregates() bool {
	for node, used := range s.used {
		if used && s.Nodes[node].Op == grammar.Count {
			return true
		}
	}
	return false
}

// writeAggregates writes what they need beside the tables of other instant nodes.
func writeAggregates(out *export.Writer, systems []*linearSystem) {
	out.Section("Linear rules: aggregates")
	for _, t := range aggregateTables {
		t.write(out, systems)
	}
	out.Print(aggregatesText)
	var code strings.Builder
	for _, s := range systems {
		for node, used := range s.used {
			if used {
				code.WriteString(s.shareClause(node) + s.combineClause(node) + s.holdsClause(node) + s.settlesClause(node))
			}
		}
	}
	out.Print(export.Library(arithmeticText).Needed(code.String()))
}

func (s *linearSystem) shareClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Count {
		return ""
	}
	c, share := calculation{linearSystem: s}, "1"
	switch {
	case export.IsLoneField(n):
		c.calls = []string{fmt.Sprintf("rr_value(Cell, %d, Value)", n.Value.Field+1), `Value \== []`}
		share = "[Value]"
	case n.Reducer == grammar.DistinctOf:
		share = "[" + c.call("rr_identity", c.fraction(n.Value)) + "]"
	case n.Reducer == grammar.AvgOf:
		share = c.fraction(n.Value) + "-1"
	case n.Value != nil:
		share = c.fraction(n.Value)
	}
	return clause(compound("rr_share", s.functor(node), "Cell", share), c.calls...)
}

func (s *linearSystem) combineClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Count {
		return ""
	}
	body := []string{reducers[n.Reducer].combine}
	if n.Reducer == grammar.DistinctOf && n.Enough > 0 && n.Enough < 1e9 {
		body = []string{"rr_union(A, B, U)", fmt.Sprintf("rr_take(%d, U, C)", n.Enough)}
	}
	return clause(compound("rr_combine", s.functor(node), "A", "B", "C"), body...)
}

var integerComparators = map[grammar.Comparator]string{
	grammar.Equal: "=:=", grammar.NotEqual: `=\=`,
	grammar.Less: "<", grammar.LessOrEqual: "=<",
	grammar.Greater: ">", grammar.GreaterOrEqual: ">=",
}

// compareCalls returns the calls that succeed if a comparison with aggregates is true in Cell.
func (s *linearSystem) compareCalls(n *linear.Node) []string {
	c := calculation{linearSystem: s}
	left, right := c.fraction(n.Sides[0]), c.fraction(n.Sides[1])
	wholeLeft, isLeftWhole := strings.CutSuffix(left, "/1")
	wholeRight, isRightWhole := strings.CutSuffix(right, "/1")
	if isLeftWhole && isRightWhole {
		return append(c.calls, wholeLeft+" "+integerComparators[n.Comparator]+" "+wholeRight)
	}
	return append(c.calls, compound("rr_ordered", left, comparatorAtoms[n.Comparator], right))
}

// A calculation is the calls of one clause that find the values of terms.
type calculation struct {
	*linearSystem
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

// fraction adds the calls that a term needs, and returns its value.
func (c *calculation) fraction(t *linear.Term) string {
	switch t.Op {
	case grammar.NumberTerm:
		return c.constant(t.Number)
	case grammar.FieldTerm:
		return c.call("rr_operand", "Cell", strconv.Itoa(t.Field+1))
	case grammar.FrozenTerm:
		return c.call("rr_fraction", c.variables[t.Field])
	case grammar.Aggregate:
		if export.IsWhole(c.System, t) {
			return c.aggregate(t.Node) + "/1"
		}
		return c.aggregate(t.Node)
	}
	var operands []string
	for _, arg := range t.Args {
		operands = append(operands, c.fraction(arg))
	}
	return c.call(operations[t.Op], operands...)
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

func (c *calculation) aggregate(node int) string {
	n := &c.Nodes[node]
	r := reducers[n.Reducer]
	share := c.call("rr_reduce", c.plainGoal(node), c.keyList(n), "Cell", r.empty)
	if r.finish == "" {
		return share
	}
	value := c.newVariable()
	c.calls = append(c.calls, fmt.Sprintf(r.finish, share, value))
	return value
}
