package datalog

import (
	_ "embed"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

var (
	//go:embed text/aggregates.lp
	aggregatesText string
	//go:embed text/arithmetic.lp
	arithmeticText string
	//go:embed text/usage_arithmetic.lp
	arithmeticUsageText string
)

// Reduces reports whether the rules can have aggregates with that reducer. The
// others add or order a field's values, of which clingo's integers hold too few.
func Reduces(r grammar.Reducer) bool { return r == grammar.CountOf || r == grammar.DistinctOf }

// longestInteger is the bits of clingo's integers, without the sign.
const longestInteger = 31

// checkAggregates fails for a property whose aggregates cannot be written.
func checkAggregates(p *export.Numbered) error {
	if p.Linear == nil {
		return nil
	}
	name := printable.Excerpt(p.Name, export.LineWidth)
	for i := range p.Linear.Nodes {
		n := &p.Linear.Nodes[i]
		if n.Op == grammar.Count && !Reduces(n.Reducer) {
			return fmt.Errorf("%q has %s, and the Datalog export has only count and distinct; Prolog and CHR have every aggregate", name, n.Reducer)
		}
		for _, t := range termsOf(n) {
			if _, fits := fractionTerm(t.Number); t.Op == grammar.NumberTerm && !fits {
				return fmt.Errorf("%q has the number %s beside an aggregate, which is too long for clingo's integers; Prolog and CHR take longer ones",
					name, printable.Excerpt(t.Number, export.LineWidth))
			}
		}
	}
	return nil
}

// termsOf lists the terms of a node, and all that is in them.
func termsOf(n *linear.Node) (terms []*linear.Term) {
	for _, t := range []*linear.Term{n.Value, n.Sides[0], n.Sides[1]} {
		terms = slices.AppendSeq(terms, t.All())
	}
	return terms
}

func fractionTerm(decimal string) (term string, fits bool) {
	r, ok := new(big.Rat).SetString(decimal)
	if !ok {
		return "", false
	}
	return fmt.Sprintf("given((%s,%s))", r.Num(), r.Denom()), max(r.Num().BitLen(), r.Denom().BitLen()) <= longestInteger
}

// An arithmetic lists the parts of arithmeticText that some rules name.
type arithmetic []string

// arithmeticOf returns what the aggregates of a system need.
func arithmeticOf(s *linear.System) arithmetic {
	c := calculation{linearWriter: linearWriter{System: s, constants: make([]string, len(s.Nodes))}}
	for i := range s.Nodes {
		switch n := &s.Nodes[i]; n.Op {
		case grammar.Count:
			c.tally(n)
			c.share(n)
		case grammar.Compare:
			c.relation(n)
		}
	}
	return c.named
}

// mayOverflow reports whether there is any calculation.
func (a arithmetic) mayOverflow() bool { return slices.Contains(a, "apply") }

func (a arithmetic) rules() string {
	return aggregatesText + export.Library(arithmeticText).Needed(strings.Join(a, " "))
}

// A calculation spells terms, and notes the arithmetic that they need.
type calculation struct {
	linearWriter
	named arithmetic
}

// name returns a word that arithmeticText defines.
func (c *calculation) name(word string) string {
	c.named = append(c.named, word)
	return word
}

// tally returns the form of an aggregate.
func (c *calculation) tally(n *linear.Node) string {
	enough := "#sup"
	if n.Enough > 0 && int64(n.Enough) < 1<<longestInteger {
		enough = strconv.Itoa(n.Enough)
	}
	return fmt.Sprintf("tally(%s,%s,%s)", c.name(string(n.Reducer)), tuple(keyVariables(n), c.variable), enough)
}

// share returns the term whose value a cell gives to an aggregate. Shares with the same value
// become one, so in a count whose window has an end, that value is the cell's place T.
func (c *calculation) share(n *linear.Node) string {
	switch {
	case export.IsLoneField(n):
		return c.name("lone") + "(" + c.fieldTerm(n.Value.Field) + ")"
	case n.Value != nil:
		return c.term(n.Value)
	case n.Window.High == linear.Endless:
		return "given(any)"
	}
	return "given(T)"
}

// relation returns the form of a comparison with aggregates.
func (c *calculation) relation(n *linear.Node) string {
	left, right := c.term(n.Sides[0]), c.term(n.Sides[1])
	if !export.IsWhole(c.System, n.Sides[0]) || !export.IsWhole(c.System, n.Sides[1]) {
		left, right = c.apply("order", left, right), zeroTerm
	}
	return fmt.Sprintf("relate(%s,%q,%s)", left, n.Comparator, right)
}

const zeroTerm = "given((0,1))"

// An operation with one operand has zero as its first.
var operations = map[grammar.TermOp]string{
	grammar.Add: "plus", grammar.Subtract: "minus", grammar.Multiply: "times", grammar.Divide: "over",
	grammar.Negate: "minus", grammar.Abs: "absolute",
}

func (c *calculation) term(t *linear.Term) string {
	switch t.Op {
	case grammar.NumberTerm:
		term, _ := fractionTerm(t.Number)
		return term
	case grammar.FieldTerm:
		return c.name("operand") + "(" + c.fieldTerm(t.Field) + ")"
	case grammar.FrozenTerm:
		return c.name("fraction") + "(" + c.variable(t.Field) + ")"
	case grammar.Aggregate:
		return c.goal(t.Node)
	}
	if len(t.Args) == 1 {
		return c.apply(operations[t.Op], zeroTerm, c.term(t.Args[0]))
	}
	return c.apply(operations[t.Op], c.term(t.Args[0]), c.term(t.Args[1]))
}

func (c *calculation) apply(operation, left, right string) string {
	return fmt.Sprintf("%s(%s,%s,%s)", c.name("apply"), c.name(operation), left, right)
}

// writeShares writes how a cell becomes a share of an aggregate.
func (w linearWriter) writeShares(node int) {
	n := &w.Nodes[node]
	w.writeFact("rr_aggregate", w.constants[node])
	w.writeFact("rr_node_lag", w.constants[node], strconv.Itoa(n.Lag))
	right, body := w.candidate(n)
	body = append(body, w.atom("rr_now", "C,N", clockOf(n.Window), "T"))
	share := (&calculation{linearWriter: w}).share(n)
	w.writeRule(w.atom("rr_offer", "C,N", w.constants[node], tuple(keyVariables(n), w.variable), right, share), body...)
	w.writeOpenValues(node)
}
