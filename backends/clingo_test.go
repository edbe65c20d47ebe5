package backends

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/translate"
	"github.com/rulerunner/rulerunner/translate/linear"
)

func linearSession(t *testing.T, name, formula string) (*session, *linear.System) {
	t.Helper()
	testenv.Tool(t, "clingo")
	system, err := translate.CompileLinear(grammar.MustParse(formula))
	if err != nil {
		t.Fatal(err)
	}
	b, err := New(name, Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := b.(LinearBackend).StartLinear(t.Context(), []translate.Rules{{Linear: system}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s.(*session), system
}

func verdictsOf(t *testing.T, s *session, events []Event) []translate.Verdict {
	t.Helper()
	verdicts, err := s.StepEvents(events)
	if err != nil {
		t.Fatal(err)
	}
	return verdicts
}

// firstState returns what a session of clingo keeps of its first trace.
func firstState(s *session) []string {
	return s.engine.(*requester).ruleEngine.(*clingoEngine).programs[0].(*clingoLinear).states[0]
}

func randomTrace(random *rand.Rand, s *linear.System, length int) []Event {
	events, now := make([]Event, length), int64(0)
	for i := range events {
		e := &events[i]
		if s.Timed {
			now += random.Int64N(3) * 5e8
			e.Time, e.Tick = now, i > 0 && random.IntN(3) == 0
		}
		if e.Tick {
			continue
		}
		for o := range s.Observations {
			if random.IntN(2) == 0 {
				e.Observed = append(e.Observed, o)
			}
		}
		value := strconv.Itoa(random.IntN(3))
		e.Values = slices.Repeat([]string{value}, len(s.Fields))
	}
	return events
}

func TestClingoCarriesItsStateOverAnyCut(t *testing.T) {
	const length = 8
	// Under G F, the verdict after a cell is the value of the operand in it.
	for _, formula := range []string{
		"G(a -> F[1s,2s](b & x == $x))", "F[1,3](a & WX[0,500ms] G[0,1s] b)",
		"G F(Y Y count[1,3](x >= $x) > 1)", "G F(Y[0,1s](!b S[0,2s] (a & Y(x == $x))))",
	} {
		native, system := linearSession(t, "native", formula)
		clingo, _ := linearSession(t, "clingo", formula)
		random := rand.New(rand.NewPCG(1, 2))
		var requests [2][]Event
		for trace := range 4 * length {
			for i, e := range randomTrace(random, system, length) {
				e.Trace = trace
				request := &requests[min(1, i/(1+trace%length))]
				*request = append(*request, e)
			}
		}
		for _, events := range requests {
			if got, want := verdictsOf(t, clingo, events), verdictsOf(t, native, events); !slices.Equal(got, want) {
				t.Errorf("%s:\n%v, not\n%v", formula, got, want)
			}
		}
	}
}

func TestClingoPrunesItsState(t *testing.T) {
	for formula, most := range map[string]struct{ clauses, witnesses int }{
		"G(a -> F[0,1h] false)":            {2, 0},
		"G(a -> G[0,1h] X true)":           {3, 0},
		"G(a -> F[0,1h](b & G[0,1h] X c))": {4, 0},
		"G F count[0,1h](a) > 2":           {2, 4},
		"G F O(x > $x)":                    {4, 2},
		"G F O[0,1h](a & x == $x)":         {4, 4},
	} {
		t.Run(formula, func(t *testing.T) {
			s, system := linearSession(t, "clingo", formula)
			verdictsOf(t, s, randomTrace(rand.New(rand.NewPCG(1, 2)), system, 80))
			state := strings.Join(firstState(s), " ")
			clauses, witnesses := strings.Count(state, "open(continues"), strings.Count(state, "witness(")
			if clauses == 0 || clauses > most.clauses || witnesses > most.witnesses {
				t.Errorf("it keeps %d clauses and %d witnesses", clauses, witnesses)
			}
		})
	}
}

func TestClingoCountsCellsBeyondItsIntegers(t *testing.T) {
	s, _ := linearSession(t, "clingo", "G(a -> F[3,3] b)")
	verdictsOf(t, s, make([]Event, 2))
	state := firstState(s)
	state[slices.Index(state, "now(0,cells,(0,0,1))")] = "now(0,cells,(0,86399,999999997))"
	a, b := Event{Cell: Cell{Observed: []int{0}}}, Event{Cell: Cell{Observed: []int{1}}}
	got := verdictsOf(t, s, []Event{a, b, b, b})
	want := []translate.Verdict{translate.PresumablyViolated, translate.PresumablyViolated, translate.PresumablyViolated, translate.PresumablySatisfied}
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
