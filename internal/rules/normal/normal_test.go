package normal_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

func normalize(f *grammar.Formula) (*normal.Graph, *normal.Node) {
	g := normal.NewGraph(f.Observations())
	return g, g.Normalize(normal.Bind(f))
}

// fromShapes builds a formula from the shapes alone, which are what the rules are
// made from. It never looks at how a node is shown.
func fromShapes(n *normal.Node, observations []grammar.Observation) *grammar.Formula {
	f := &grammar.Formula{Op: n.Op}
	for _, operand := range []*normal.Node{n.Left, n.Right} {
		if operand != nil {
			f.Args = append(f.Args, fromShapes(operand, observations))
		}
	}
	switch {
	case n.Op == grammar.Observe && n.Comparator != "":
		f.Observation = grammar.Observation{Name: n.Field.Name, Comparator: n.Comparator, Values: []grammar.Value{{Kind: grammar.Frozen, Text: n.Variable.Name}}}
	case n.Op == grammar.Observe:
		f.Observation = observations[n.Observation]
	case n.Op == grammar.With:
		f.Fields = []string{n.Frozen}
	case n.Op == grammar.Count:
		f.Threshold = &grammar.Threshold{Comparator: grammar.GreaterOrEqual, N: n.AtLeast}
	}
	switch {
	case n.Timed:
		f.Period = &grammar.Period{Low: time.Duration(n.Low), High: time.Duration(n.High)}
	case n.High == normal.Inf:
		f.Bound = &grammar.Bound{Low: int(n.Low), High: grammar.Inf}
	case n.High > 0:
		f.Bound = &grammar.Bound{Low: int(n.Low), High: int(n.High)}
	}
	return f
}

// truths returns whether f holds in each cell. A past operator does little in the first cell alone.
func truths(f *grammar.Formula, trace []reference.Cell) (values []bool) {
	always := grammar.New(grammar.Always, f)
	for cell := range trace {
		values = append(values, reference.BodyAt(always, trace, cell, false, 0) == reference.Yes)
	}
	return values
}

func randomFormula(random generate.Source) *grammar.Formula {
	if random(3) == 0 {
		return generate.Formula(random, 2+random(10))
	}
	return generate.Full(random, 2+random(10))
}

func TestNormalFormKeepsTheMeaning(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		f := randomFormula(random)
		trace := generate.Events(random, f)
		wantSameMeaning(t, f, trace)
	})
}

func TestSmallFormulasKeepTheirMeaning(t *testing.T) {
	cell := func(seconds int64, x string, labels ...string) reference.Cell {
		return reference.Cell{Labels: labels, Time: seconds * 1e9, Fields: map[string]string{"x": x, "y": "1"}}
	}
	trace := []reference.Cell{cell(0, "1", "a"), cell(0, "2", "a", "b"), cell(1, ""), cell(3, "1", "b"), cell(4, "2", "a")}
	for _, f := range generate.AllFull(3) {
		wantSameMeaning(t, f, trace)
	}
}

func wantSameMeaning(t interface{ Fatalf(string, ...any) }, f *grammar.Formula, trace []reference.Cell) {
	bound := normal.Bind(f)
	if reference.Holds(bound, trace) != reference.Holds(f, trace) {
		t.Fatalf("%s was bound as %s, which differs on %v", f, bound, trace)
	}
	want := truths(bound, trace)
	g, n := normalize(f)
	negation := g.Negate(n)
	for what, same := range map[string]*grammar.Formula{
		"normal form":             fromShapes(n, f.Observations()),
		"shown form":              n.Formula,
		"negation, negated":       grammar.New(grammar.Not, fromShapes(negation, f.Observations())),
		"shown negation, negated": grammar.New(grammar.Not, negation.Formula),
	} {
		got := truths(same, trace)
		if !slices.Equal(got, want) {
			t.Fatalf("%s holds in %v, but its %s, %s, in %v\non %v", f, want, what, same, got, trace)
		}
	}
}

func TestEveryNodeIsInNormalForm(t *testing.T) {
	rewritten := []grammar.Op{grammar.Implies, grammar.Iff}
	testenv.Property(t, 300, func(t *rapid.T, random func(int) int) {
		g, root := normalize(randomFormula(random))
		if len(root.Free) > 0 {
			t.Fatalf("%s leaves %v free", root.Name(), root.Free)
		}
		shapes := map[normal.Shape]bool{}
		for id, n := range g.Nodes {
			switch {
			case int(n.ID) != id, n.Left != nil && n.Left.ID >= n.ID, n.Right != nil && n.Right.ID >= n.ID:
				t.Fatalf("%s is out of order", n.Name())
			case shapes[n.Shape]:
				t.Fatalf("%s has two nodes", n.Name())
			case slices.Contains(rewritten, n.Op):
				t.Fatalf("%s was not rewritten", n.Name())
			case n.Op == grammar.Not && n.Left.Op != grammar.Observe && n.Left.Op != grammar.End && !n.Left.IsPast():
				t.Fatalf("the negation was not pushed into %s", n.Name())
			}
			shapes[n.Shape] = true
		}
	})
}

// A saved state names subformulas by these texts, so a change here makes old states unreadable.
func TestTexts(t *testing.T) {
	for _, test := range []struct{ formula, want string }{
		{"!!a", "a"},
		{"!(a & b)", "!a | !b"},
		{"a & b & c & d & e", "a & b & c & d & e"},
		{"a -> b", "a -> b"},
		{"!(a -> b)", "a & !b"},
		{"a <-> b", "a <-> b"},
		{"!(a <-> b)", "!(a <-> b)"},
		{"!G(a -> F b)", "F(a & G !b)"},
		{"!X a", "WX !a"},
		{"!X[3] a", "WX[3] !a"},
		{"!(a U[1,2] b)", "!a R[1,2] !b"},
		{"!(a W b)", "!a M !b"},
		{"!F[0,5s] a", "G[0,5s] !a"},
		{"!F[2,inf] a", "G[2,inf] !a"},
		{"!O a", "!O a"},
		{"!END", "!END"},
		{"!(status >= 500)", "!(status >= 500)"},

		{"a & true", "a"},
		{"a & false", "false"},
		{"a | true", "true"},
		{"a | a", "a"},
		{"F true", "true"},
		{"F[1,2] true", "F[1,2] true"},
		{"X true", "X true"},
		{"X false", "false"},
		{"WX false", "WX false"},
		{"G false", "false"},
		{"X[1] a", "X a"},
		{"F[0,0] a", "a"},
		{"a U[0,0] b", "b"},
		{"F[0,inf] a", "F a"},
		{"F[0s,inf] a", "F a"},

		{"count(a) >= 0", "true"},
		{"count(a) >= 1", "O a"},
		{"count(a) > 1", "count(a) >= 2"},
		{"count[0,1m](a) <= 2", "!(count[0,1m](a) >= 3)"},
		{"count(a) == 1", "O a & !(count(a) >= 2)"},
		{"count[0,0](a) >= 2", "false"},

		{"G(a -> F(id == $id))", "G with(id)(a -> F(id == $id))"},
		{"with(x, y) F(x == $x & y == $y)", "with(x) with(y) F(x == $x & y == $y)"},
		{"with(x) F(x == $x | true)", "true"},
	} {
		_, n := normalize(grammar.MustParse(test.formula))
		if n.Name() != test.want {
			t.Errorf("%s became %s, want %s", test.formula, n.Name(), test.want)
		}
	}
}

func TestNodesOfAGraph(t *testing.T) {
	g, _ := normalize(grammar.MustParse("G(a -> F[0,5s](Y b & id == $id)) & F Y b"))
	var got []string
	for _, n := range g.Nodes {
		got = append(got, fmt.Sprintf("%s, instant %t, free %v", n.Name(), n.Instant, n.Free))
	}
	want := []string{
		"END, instant true, free []",
		"!END, instant true, free []",
		"a, instant true, free []",
		"b, instant true, free []",
		"Y b, instant true, free []",
		"id == $id, instant true, free [id]",
		"Y b & id == $id, instant true, free [id]",
		"F[0,5s](Y b & id == $id), instant false, free [id]",
		"!a, instant true, free []",
		"a -> F[0,5s](Y b & id == $id), instant false, free [id]",
		"with(id)(a -> F[0,5s](Y b & id == $id)), instant false, free []",
		"G with(id)(a -> F[0,5s](Y b & id == $id)), instant false, free []",
		"F Y b, instant false, free []",
		"G with(id)(a -> F[0,5s](Y b & id == $id)) & F Y b, instant false, free []",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestRestCountsABoundDown(t *testing.T) {
	for formula, want := range map[string][]string{
		"F[1,3] a":   {"F[0,2] a", "F[0,1] a", "a"},
		"a U[0,2] b": {"a U[0,1] b", "b"},
		"X[3] a":     {"X[2] a", "X a", "a"},
		"H[2,2] a":   {"H[1,1] a", "a"},
		"Y a":        {"a"},
		"G a":        {"G a", "G a"},
	} {
		g, n := normalize(grammar.MustParse(formula))
		var got []string
		for range want {
			n = g.Rest(n)
			got = append(got, n.Name())
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s goes on as %q, want %q", formula, got, want)
		}
	}
}

func TestLongNamesAreCutButStayDistinct(t *testing.T) {
	start := strings.Repeat("something U ", 20)
	_, n := normalize(grammar.MustParse("(" + start + "a) & (" + start + "b)"))
	left, right := n.Left, n.Right
	if left.Name() != right.Name() || !strings.HasSuffix(left.Name(), "…") || len(left.Name()) >= len(start) {
		t.Errorf("the names are %q and %q", left.Name(), right.Name())
	}
	if left.DistinctName() == right.DistinctName() {
		t.Errorf("both are called %q", left.DistinctName())
	}
}

// Each <-> doubles the normal form as a tree, so only sharing keeps the graph small.
func TestNestedEquivalencesStayLinear(t *testing.T) {
	const depth = 40
	f := grammar.MustParse("a")
	for i := range depth {
		f = grammar.New(grammar.Iff, f, grammar.MustParse(fmt.Sprint("b", i)))
	}
	g, _ := normalize(f)
	if len(g.Nodes) > 10*depth {
		t.Errorf("there are %d nodes", len(g.Nodes))
	}
}
