package conformance_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/translate"
)

func backend(t *testing.T, name string) backends.Backend {
	t.Helper()
	if tool, external := map[string]string{"swipl": "swipl", "swipl-chr": "swipl", "gprolog": "gprolog", "clingo": "clingo"}[name]; external {
		testenv.Tool(t, tool)
	}
	b, err := backends.New(name, backends.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestEveryBackendAgrees(t *testing.T) {
	for _, name := range backends.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			count := cmp.Or(map[string]int{"native": 3000, "prolog": 1000, "swipl-chr": 150, "clingo": 150}[name], 500)
			if testing.Short() {
				count = 100
			}
			report, err := conformance.Suite{Backends: []backends.Backend{backend(t, name)}, Seed: 7, Count: count}.Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if first := report.Results[0].First; first != nil {
				t.Error(first)
			}
			if report.Pairs != count || report.Satisfied < count/4 || report.Satisfied > 3*count/4 || report.BothVerdicts < report.Formulas/2 {
				t.Errorf("the pairs are lopsided: %+v", report)
			}
		})
	}
}

// A mutant runs damaged rules on a sound engine.
type mutant struct {
	backends.Backend
	damage func(s *translate.System)
}

func (m mutant) Start(ctx context.Context, systems []*translate.System) (backends.Session, error) {
	var damaged []*translate.System
	for _, s := range systems {
		c := *s
		c.Evaluation, c.Reactivation = slices.Clone(s.Evaluation), slices.Clone(s.Reactivation)
		m.damage(&c)
		damaged = append(damaged, &c)
	}
	return m.Backend.Start(ctx, damaged)
}

// dropping drops the first evaluation rule whose text starts so and ends so.
func dropping(start, end string) func(*translate.System) {
	return func(s *translate.System) {
		if i := find(s, start, end); i >= 0 {
			s.Evaluation = slices.Delete(s.Evaluation, i, i+1)
		}
	}
}

func find(s *translate.System, start, end string) int {
	return slices.IndexFunc(s.Evaluation, func(r translate.Rule) bool {
		return strings.HasPrefix(s.RuleText(r), start) && strings.HasSuffix(s.RuleText(r), end)
	})
}

func TestFaultsAreCaughtAndShrunk(t *testing.T) {
	flipEnd := func(s *translate.System) {
		end := find(s, "[G ", "]T") // [G p]?K, END -> [G p]T
		if end < 0 || len(s.Evaluation[end].Body) != 2 {
			return
		}
		want := strings.TrimSuffix(s.FactName(s.Evaluation[end].Head[0]), "T") + "F"
		for f := range translate.Fact(s.Facts) {
			if s.FactName(f) == want {
				s.Evaluation[end].Head = []translate.Fact{f}
			}
		}
	}
	for _, c := range []struct {
		name, engine  string
		damage        func(*translate.System)
		length, cells int // the most that the shrunk formula and trace may have
	}{
		{"a literal's rule dropped", "native", dropping("R[a], a is observed", ""), 1, 1},
		{"a table's rule dropped", "prolog", dropping("R[F ", "]?"), 7, 2},
		{"a clause's rule dropped", "native", dropping("open{}", ""), 12, 3},
		{"a head flipped", "prolog", flipEnd, 5, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			suite := conformance.Suite{Backends: []backends.Backend{mutant{backend(t, c.engine), c.damage}}, Seed: 1, Count: 600}
			report, err := suite.Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			d := report.Results[0].First
			if d == nil {
				t.Fatal("the suite passed")
			}
			if len(d.Formula.String()) > c.length || len(d.Trace) > c.cells {
				t.Errorf("not shrunk: %s", d)
			}
			suite.Formulas, suite.Traces = []*grammar.Formula{d.Formula}, [][][]string{d.Trace}
			if again, err := suite.Run(t.Context()); err != nil || again.Results[0].Disagreements != 1 {
				t.Errorf("%s does not reproduce: %v", d, err)
			}
		})
	}
}

// A hasty backend is right about each prefix, but calls every verdict certain.
type hasty struct {
	backends.Backend
	backends.Session
	err error
}

func (h hasty) Start(ctx context.Context, systems []*translate.System) (backends.Session, error) {
	var err error
	h.Session, err = h.Backend.Start(ctx, systems)
	return h, err
}

func (h hasty) Step(cells []backends.Cell) ([]translate.Verdict, error) {
	verdicts, err := h.Session.Step(cells)
	for i := range verdicts {
		verdicts[i] = verdicts[i].Final()
	}
	return verdicts, errors.Join(err, h.err)
}

type recorder struct {
	*testing.T
	said string
}

func (r *recorder) Errorf(format string, args ...any) { r.said = fmt.Sprintf(format, args...) }

func TestTest(t *testing.T) {
	native := backend(t, "native")
	conformance.Test(t, native)
	for want, b := range map[string]hasty{
		`the definition says "presumably`: {Backend: native},
		"it broke":                        {Backend: native, err: errors.New("it broke")},
	} {
		r := &recorder{T: t}
		if conformance.Test(r, b); !strings.Contains(r.said, want) {
			t.Errorf("it said %q, not %q", r.said, want)
		}
	}
}

func TestLongTrace(t *testing.T) {
	trace := slices.Repeat([][]string{{"a"}, {"b"}, {}}, 1000)
	trace[2500] = nil
	suite := conformance.Suite{
		Backends: []backends.Backend{backend(t, "native"), hasty{Backend: backend(t, "native")}},
		Formulas: []*grammar.Formula{grammar.MustParse("G(a -> X b)")}, Traces: [][][]string{trace},
	}
	report, err := suite.Run(t.Context())
	if err != nil || report.Cells != 3000 || report.Satisfied != 0 || report.Results[0].First != nil || len(report.Results[1].First.Trace) != 1 {
		t.Errorf("%+v, %v", report, err)
	}
}
