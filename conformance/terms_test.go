package conformance_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An aggregating backend is a faulty one that says it runs every aggregate.
type aggregating struct{ faulty }

func (aggregating) Reduces(grammar.Reducer) bool { return true }

func TestFaultsInAggregatesAreCaughtAndShrunk(t *testing.T) {
	minIsMax := func(n *linear.Node) {
		if n.Reducer == grammar.MinOf {
			n.Reducer = grammar.MaxOf
		}
	}
	oneCellMore := func(n *linear.Node) {
		if w := &n.Window; n.Op == grammar.Count && !w.Timed && w.High != linear.Endless {
			w.High++
		}
	}
	for _, c := range []struct {
		fault func(*linear.Node)
		// given is empty for generated formulas.
		given, want string
	}{
		{minIsMax, "", "x <= min(y) M true on [{y=1} - {x=1,y=0}]"},
		{oneCellMore, "G(abs(2 * sum[0,3](amount + 1, pay | refund) - 3) <= 1.5 * avg(limit))", "G(sum[0,0](2) - 1 <= 1) on [{} - {}]"},
	} {
		suite := conformance.Suite{Backends: []backends.Backend{aggregating{faulty{node: c.fault}.on(t)}}, Seed: 2}
		if c.given != "" {
			suite.Formulas, suite.Count = []*grammar.Formula{grammar.MustParse(c.given)}, 100
		}
		expectShrunk(t, suite, c.want)
	}
}

func TestEveryBackendAgreesOnTerms(t *testing.T) {
	for _, name := range backends.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b, random := backend(t, name).(backends.AggregateBackend), rand.New(rand.NewPCG(3, 3)).IntN
			reducers := slices.DeleteFunc(slices.Clone(generate.Reducers), func(r grammar.Reducer) bool { return !b.Reduces(r) })
			// The first few formulas start an engine each, so these two are the slowest.
			count := cmp.Or(map[string]int{"swipl-chr": 3, "clingo": 20}[name], 50)
			suite := conformance.Suite{Backends: []backends.Backend{b}, Count: 4 * count}
			for len(suite.Formulas) < count {
				f := generate.WithTerms(random, 2+random(8), reducers...)
				if _, err := translate.CompileLinear(f); err == nil {
					suite.Formulas = append(suite.Formulas, f)
				}
			}
			report, err := suite.Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if first := report.Results[0].First; first != nil {
				t.Error(first)
			}
		})
	}
}

func TestBackendWithoutAggregatesNeverGetsOne(t *testing.T) {
	old := faulty{node: func(n *linear.Node) {
		if n.Op == grammar.Count || n.Op == grammar.Compare {
			t.Errorf("it got the node of %s", n.Formula)
		}
	}}.on(t)
	conformance.Test(t, old)
	suite := conformance.Suite{Backends: []backends.Backend{backend(t, "native"), old}, Count: 400}
	report, err := suite.Run(t.Context())
	if err != nil || report.Results[0].Spared != 0 || report.Results[1].Spared == 0 || report.Results[1].First != nil {
		t.Errorf("%+v, %v", report, err)
	}
	suite.Formulas = []*grammar.Formula{grammar.MustParse("G(sum(x) < 5)")}
	if _, err := suite.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "does not support the aggregate sum") {
		t.Errorf("got %v", err)
	}
}
