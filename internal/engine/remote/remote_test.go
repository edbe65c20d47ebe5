package remote

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/oracle/pack"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A spy is the native backend behind a session. It counts the ticks, and may fail at them.
type spy struct {
	backends.LinearBackend
	backends.LinearSession
	ticks int
	err   error
}

func newSpy() *spy {
	b, _ := backends.New("native", backends.Options{})
	return &spy{LinearBackend: b.(backends.LinearBackend)}
}

func (s *spy) StartLinear(ctx context.Context, rules []translate.Rules) (_ backends.LinearSession, err error) {
	s.LinearSession, err = s.LinearBackend.StartLinear(ctx, rules)
	return s, err
}

func (s *spy) StepEvents(events []backends.Event) ([]translate.Verdict, error) {
	if events[0].Tick {
		s.ticks++
		if s.err != nil {
			return nil, s.err
		}
	}
	return s.LinearSession.StepEvents(events)
}

type logged struct {
	id string
	reference.Cell
}

// results runs a log on an engine. Its error comes with the results before it.
func results(o runner.Options, start engine.Starter, log []logged) (all []runner.Result, err error) {
	o.Engine, o.Results, o.Prompt = start, runner.AllResults, true
	o.Result = func(r *runner.Result) {
		all = append(all, *r)
		all[len(all)-1].Source = nil
	}
	r, err := runner.New(o)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	b, packer := &event.Batch{}, pack.New(r.Schema())
	for _, e := range log {
		packer.Add(b, e.id, e.Cell, false)
	}
	r.Begin(runner.Source{})
	err = r.Feed(b)
	if err == nil {
		err = r.End()
	}
	return all, err
}

func TestResultsAreThoseOfTheNativeEngine(t *testing.T) {
	deadlines := 0
	testenv.Property(t, 1500, func(t *rapid.T, random func(int) int) {
		o := runner.Options{Changes: random(2) == 0}
		o.Cases = []runner.Cases{
			{}, {InOrder: true}, {Lateness: time.Second}, {EndAfter: 3 * time.Second}, {OpenEnded: true}, {OpenEnded: true, InOrder: true},
		}[random(6)]
		var formulas []*grammar.Formula
		for range 1 + random(3) {
			f := generate.Rescaled(random, generate.Full(random, 2+random(8)))
			p, err := property.Compile(f.String(), f, property.Options{MaxRules: 2000})
			if err != nil {
				t.Skip(err)
			}
			o.Properties, formulas = append(o.Properties, p), append(formulas, f)
		}
		var log []logged
		for id := range 1 + random(4) {
			for _, c := range generate.WideEvents(random, grammar.New(grammar.And, formulas...)) {
				log = append(log, logged{strconv.Itoa(id), c})
			}
		}
		slices.SortStableFunc(log, func(a, b logged) int { return time.Unix(0, a.Time).Compare(time.Unix(0, b.Time)) })
		want, nativeErr := results(o, local.New, log)
		got, err := results(o, Starter(t.Context(), newSpy()), log)
		if err != nil || nativeErr != nil || !slices.Equal(got, want) {
			t.Fatalf("%v with %+v on %v:\n got %+v, %v\nwant %+v, %v", formulas, o.Cases, log, got, err, want, nativeErr)
		}
		if slices.ContainsFunc(got, func(r runner.Result) bool { return r.Deadline != event.NoTime }) {
			deadlines++
		}
	})
	if deadlines < 10 {
		t.Errorf("only %d runs had a deadline", deadlines)
	}
}

func answerInTime(t *testing.T) runner.Options {
	p, err := property.Compile("answer", grammar.MustParse("G(a -> F[0,5s] b)"), property.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return runner.Options{Properties: []*property.Property{p}, Cases: runner.Cases{InOrder: true}}
}

func at(second int64, label string) logged {
	return logged{"", reference.Cell{Time: second * 1e9, Labels: []string{label}}}
}

func TestCaseThatOwesNothingGetsNoTick(t *testing.T) {
	s := newSpy()
	got, err := results(answerInTime(t), Starter(t.Context(), s), []logged{at(0, "a"), at(1, "b"), at(20, "a"), at(40, "b")})
	if err != nil || s.ticks != 1 || len(got) != 1 || got[0].Deadline != 25e9 {
		t.Errorf("%d ticks, %+v, %v", s.ticks, got, err)
	}
}

func TestFailureAtATickGivesNoVerdict(t *testing.T) {
	s, o := newSpy(), answerInTime(t)
	s.err, o.Cases = errors.New("it broke"), runner.Cases{OpenEnded: true}
	other := at(40, "b")
	other.id = "other"
	if got, err := results(o, Starter(t.Context(), s), []logged{at(0, "a"), other}); !errors.Is(err, s.err) || len(got) > 0 {
		t.Errorf("%+v, %v", got, err)
	}
}

// A timeGauge notes the most times that its engine has kept of the first case.
type timeGauge struct {
	*remote
	most *int
}

func (g timeGauge) Prepare(b *event.Batch, segments []engine.Segment) {
	g.remote.Prepare(b, segments)
	if g.deadlines != nil && len(g.deadlines.cases) > 0 {
		*g.most = max(*g.most, len(g.deadlines.cases[0].times))
	}
}

func TestTimesAreKeptOnlyWhileTheyMayBeDue(t *testing.T) {
	var log []logged
	for second := range int64(1000) {
		log = append(log, at(second, "b"), at(second, "b"))
	}
	for _, clock := range []bool{true, false} {
		o, most := answerInTime(t), 0
		o.InOrder = clock
		_, err := results(o, func(p []*property.Property, schema *event.Index) (engine.Engine, error) {
			e, err := Starter(t.Context(), newSpy())(p, schema)
			r, _ := e.(*remote)
			return timeGauge{r, &most}, err
		}, log)
		if want := map[bool]int{true: 6}[clock]; err != nil || most != want {
			t.Errorf("with clock %t, it kept %d times, not %d: %v", clock, most, want, err)
		}
	}
}

func TestBackendWithoutLinearRules(t *testing.T) {
	o, old := answerInTime(t), struct{ backends.Backend }{newSpy()}
	_, err := results(o, Starter(t.Context(), old), nil)
	if fault := (*UnsupportedError)(nil); !errors.As(err, &fault) || fault.Property != "answer" {
		t.Errorf("got %v", err)
	}
	o.Properties[0], _ = property.Compile("", grammar.MustParse("F b"), property.Options{})
	got, err := results(o, Starter(t.Context(), old), []logged{at(0, "a"), at(1, "b")})
	if err != nil || len(got) != 1 || got[0].Verdict != translate.Satisfied || got[0].Cell != 2 {
		t.Errorf("%+v, %v", got, err)
	}
}
