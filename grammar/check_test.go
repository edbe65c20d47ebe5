package grammar_test

import (
	"strings"
	"testing"
	"time"

	g "github.com/rulerunner/rulerunner/grammar"
)

var leaf = g.MustParse("a")

func inCells(op g.Op, low, high int, args ...*g.Formula) *g.Formula {
	return &g.Formula{Op: op, Args: args, Bound: &g.Bound{Low: low, High: high}}
}

func inTime(op g.Op, low, high time.Duration, args ...*g.Formula) *g.Formula {
	return &g.Formula{Op: op, Args: args, Period: &g.Period{Low: low, High: high}}
}

func compared(c g.Comparator, values ...g.Value) *g.Formula {
	return &g.Formula{Observation: g.Observation{Name: "x", Comparator: c, Values: values}}
}

func nested(f *g.Formula, levels int) *g.Formula {
	for range levels {
		f = g.New(g.Not, f)
	}
	return f
}

func TestCheckRefuses(t *testing.T) {
	one := g.Value{Kind: g.Number, Text: "1"}
	future, tall := g.New(g.Eventually, leaf), nested(leaf, 60_000)
	operand := []*g.Formula{leaf}
	for _, c := range []struct {
		f    *g.Formula
		says string
	}{
		{nil, "is nil"},
		{g.New(g.Not, nil), "in !<nil>: an operand is nil"},
		{g.New(g.And, leaf, nil), "an operand is nil"},
		{g.New(g.Not, g.New(99, leaf)), "in Op99(a): there is no such operator"},
		{g.New(g.And), "in &(): & takes two operands or more, not 0"},
		{g.New(g.Always, g.New(g.Until, leaf)), "in U(a): U takes two operands, not 1"},
		{g.New(g.Not), "takes one operand, not 0"},
		{g.New(g.Implies, leaf, leaf, leaf), "not 3"},
		{g.New(g.True, leaf), "takes no operand"},
		{g.New(g.Observe), "cannot be empty"},
		{g.New(g.Once, future), `in O F a: "F" looks into the future, inside the past operator O`},
		{g.New(g.And, future, g.New(g.Since, leaf, g.New(g.Not, future))), "inside the past operator S"},
		{inCells(g.WeakUntil, 0, 1, leaf, leaf), "takes no bound"},
		{inTime(g.Not, 0, 1, leaf), "takes no bound"},
		{inCells(g.Previous, 1, 1, leaf), "no bound in cells"},
		{inCells(g.Next, 1, 2, leaf), "one number of cells"},
		{inCells(g.Always, 2, 1, leaf), "empty"},
		{inCells(g.Always, g.Inf, g.Inf, leaf), "empty"},
		{inTime(g.Always, 2, 1, leaf), "empty"},
		{inCells(g.Always, -1, 1, leaf), "negative"},
		{inTime(g.Always, -1, 1, leaf), "negative"},
		{inCells(g.Always, 0, 1e9+1, leaf), "over the limit"},
		{&g.Formula{Op: g.Once, Args: operand, Bound: &g.Bound{}, Period: &g.Period{}}, "not both"},
		{g.New(g.With, leaf), "Fields"},
		{&g.Formula{Op: g.Not, Args: operand, Fields: []string{"x"}}, "only with"},
		{g.New(g.Count, leaf), "needs a Threshold"},
		{&g.Formula{Op: g.Count, Args: operand, Threshold: &g.Threshold{Comparator: g.In}}, "needs a Threshold"},
		{&g.Formula{Op: g.Once, Args: operand, Threshold: &g.Threshold{}}, "only count"},
		{compared(g.Equal), "needs a value"},
		{compared(g.In), "needs a value"},
		{compared("", one), "Comparator"},
		{compared("=", one), "Comparator"},
		{compared(g.Equal, one, one), "takes one value"},
		{compared(g.Equal, g.Value{Kind: 9}), "Kind"},
		{compared(g.Less, g.Value{Kind: g.Number, Text: "1x"}), "not a number"},
		{compared(g.Equal, g.Value{Kind: g.Boolean, Text: "yes"}), "true or false"},
		{compared(g.Matches, g.Value{Text: "("}), "missing closing )"},
		{compared(g.In, g.Value{Kind: g.Frozen, Text: "y"}), "no frozen value"},
		{nested(leaf, 200_000), "nesting"},
		{g.New(g.And, tall, nested(tall, 60_000)), "nesting"},
	} {
		if err := c.f.Check(); err == nil || !strings.Contains(err.Error(), c.says) || len(err.Error()) > 300 {
			t.Errorf("want %q, got %.400v", c.says, err)
		}
		if c.f.String() == "" {
			t.Errorf("the tree for %q prints as nothing", c.says)
		}
	}
}

func TestCheckFindsCycles(t *testing.T) {
	for _, op := range []g.Op{g.Not, g.And, g.Or} {
		loop := g.New(op, leaf)
		loop.Args[0] = g.New(g.And, loop)
		if err := loop.Check(); err == nil || !strings.Contains(err.Error(), "contains itself") {
			t.Errorf("got %v", err)
		}
	}
}

func TestCheckAccepts(t *testing.T) {
	doubled := leaf
	for range 200 {
		doubled = g.New(g.And, doubled, doubled)
	}
	deepest := strings.Repeat("alternate_response(a, ", 998) + "exactly(a, 1000)" + strings.Repeat(")", 998)
	for i, f := range []*g.Formula{
		doubled,
		nested(g.MustParse(deepest), 10),
		g.New(g.Or, leaf),
		inCells(g.Eventually, 0, 2000, leaf),
		inCells(g.Since, 5, g.Inf, leaf, leaf),
		inCells(g.Next, 0, 0, leaf),
		inTime(g.Previous, 1, g.Forever, leaf),
		g.MustParse(`G(x in (1, -.5e3, "a", true) -> O(END | y =~ "a|b") U z < "m")`),
	} {
		if err := f.Check(); err != nil {
			t.Errorf("tree %d: %v", i, err)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	f := g.MustParse("G(order & total >= 1000 -> !charge W review) & alternate_succession(a, b)")
	b.ReportAllocs()
	for b.Loop() {
		if err := f.Check(); err != nil {
			b.Fatal(err)
		}
	}
}
