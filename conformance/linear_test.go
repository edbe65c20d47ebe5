package conformance_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A faulty backend is the native one, with a change to its linear rules or to its events.
type faulty struct {
	backends.LinearBackend
	backends.LinearSession
	node func(*linear.Node)
	// event gets the time of the trace's latest cell too.
	event  func(e *backends.Event, latest int64)
	latest map[[2]int]int64
}

func (f faulty) on(t *testing.T) faulty {
	f.LinearBackend = backend(t, "native").(backends.LinearBackend)
	return f
}

func (f faulty) StartLinear(ctx context.Context, rules []translate.Rules) (_ backends.LinearSession, err error) {
	rules, f.latest = slices.Clone(rules), map[[2]int]int64{}
	for i, r := range rules {
		if r.Linear != nil && f.node != nil {
			s := *r.Linear
			s.Nodes, rules[i].Linear = slices.Clone(s.Nodes), &s
			for n := range s.Nodes {
				f.node(&s.Nodes[n])
			}
		}
	}
	f.LinearSession, err = f.LinearBackend.StartLinear(ctx, rules)
	return f, err
}

func (f faulty) StepEvents(events []backends.Event) ([]translate.Verdict, error) {
	events = slices.Clone(events)
	for i := 0; i < len(events) && f.event != nil; i++ {
		e := &events[i]
		key := [2]int{e.System, e.Trace}
		if f.event(e, f.latest[key]); !e.Tick {
			f.latest[key] = e.Time
		}
	}
	return f.LinearSession.StepEvents(events)
}

func TestLinearFaultsAreCaughtAndShrunk(t *testing.T) {
	for _, c := range []struct {
		name  string
		fault faulty
		want  string
	}{
		{"a window excludes its end", faulty{node: func(n *linear.Node) {
			if w := &n.Window; w.Timed && w.High != linear.Endless && w.High > w.Low {
				w.High--
			}
		}}, `F[0,1s] a on [{time=0s} - {time=1s}]`},
		{"a frozen value is ignored", faulty{event: func(e *backends.Event, _ int64) {
			e.Values = slices.Clone(e.Values)
			for i, v := range e.Values {
				if v != "" {
					e.Values[i] = "1"
				}
			}
		}}, `G(a -> F(x > $x)) on [a{x=0} - {x=1}]`},
		{"ticks are ignored", faulty{event: func(e *backends.Event, latest int64) {
			if e.Tick {
				e.Time = latest
			}
		}}, `F[0,0s] a on [{time=0s}] with ticks at 1=1s`},
		{"times stop at 2^60", faulty{event: func(e *backends.Event, _ int64) { e.Time = min(e.Time, 1<<60) }}, `F[0,1s] a on [{time=2006-07-14T23:58:23.606846976Z} - `},
	} {
		t.Run(c.name, func(t *testing.T) {
			suite := conformance.Suite{Backends: []backends.Backend{c.fault.on(t)}, Seed: 5}
			expectShrunk(t, suite, c.want)
		})
	}
}

// expectShrunk wants a suite to find a fault, shrink it to a text, and find it again in that.
func expectShrunk(t *testing.T, suite conformance.Suite, want string) {
	t.Helper()
	report, err := suite.Run(t.Context())
	if err != nil || report.Results[0].First == nil {
		t.Fatalf("the suite did not find %s: %v", want, err)
	}
	d := report.Results[0].First
	if !strings.Contains(d.String(), want) {
		t.Errorf("not shrunk to %s: %s", want, d)
	}
	suite.Formulas, suite.Events = []*grammar.Formula{d.Formula}, [][]conformance.Event{d.Events}
	if again, err := suite.Run(t.Context()); err != nil || again.Results[0].Disagreements != 1 {
		t.Errorf("%s does not reproduce: %v", d, err)
	}
}

func TestUntimedFormulasGoThroughBothConstructions(t *testing.T) {
	blindLinear := faulty{node: func(n *linear.Node) {
		if n.Op == grammar.Observe {
			n.Op = grammar.False
		}
	}}.on(t)
	suite := conformance.Suite{
		Backends: []backends.Backend{blindLinear}, Formulas: []*grammar.Formula{grammar.MustParse("a")}, Traces: [][][]string{{{"a"}}},
	}
	report, err := suite.Run(t.Context())
	if err != nil || report.Pairs != 1 || report.Results[0].Disagreements != 1 || !report.Results[0].First.Linear {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestBackendWithoutLinearRules(t *testing.T) {
	old := struct{ backends.Backend }{backend(t, "native")}
	conformance.Test(t, old)
	for _, all := range [][]backends.Backend{{old}, {backend(t, "native"), old}} {
		if report, err := (conformance.Suite{Backends: all, Count: 200}).Run(t.Context()); err != nil || report.Results[len(all)-1].First != nil {
			t.Errorf("%+v, %v", report, err)
		}
		for _, suite := range []conformance.Suite{{Linear: true}, {Formulas: []*grammar.Formula{grammar.MustParse("F[0,1s] a")}}} {
			suite.Backends = all
			if _, err := suite.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "does not support linear rules") {
				t.Errorf("%+v: %v", suite, err)
			}
		}
	}
}

func TestBadEvents(t *testing.T) {
	for want, trace := range map[string][]conformance.Event{
		"no cells":              {},
		"before its first cell": {{Tick: true}},
		"back from 2s to 1s":    {{}, {Tick: true, Time: 2e9}, {Time: 1e9}},
		"out of range":          {{Time: math.MaxInt64}},
	} {
		suite := conformance.Suite{Formulas: []*grammar.Formula{grammar.MustParse("F[0,1s] a")}, Events: [][]conformance.Event{trace}}
		if _, err := suite.Run(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
