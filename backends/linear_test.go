package backends_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// rulesOf gives each formula the construction that the commands would.
func rulesOf(t testing.TB, texts ...string) (rules []translate.Rules) {
	t.Helper()
	for _, text := range texts {
		p, err := property.Compile(text, grammar.MustParse(text), property.Options{})
		if err != nil {
			t.Fatal(err)
		}
		rules = append(rules, translate.Rules(*p))
	}
	return rules
}

func startLinear(t testing.TB, name string, rules []translate.Rules) backends.LinearSession {
	t.Helper()
	session, err := backend(t, name).(backends.LinearBackend).StartLinear(t.Context(), rules)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := session.Close(); err != nil {
			t.Error(err)
		}
	})
	return session
}

func stepEvents(t testing.TB, session backends.LinearSession, events []backends.Event) []translate.Verdict {
	t.Helper()
	verdicts, err := session.StepEvents(events)
	if err != nil {
		t.Fatal(err)
	}
	return verdicts
}

const answerInTime = "G(a -> F[0,5s] b)"

var showsA, showsB = []int{0}, []int{1}

// answeredInTime returns a cell of an endless trace for answerInTime: one a
// second, with a in three of four, and then b.
func answeredInTime(cell int) backends.Event {
	e := backends.Event{Cell: backends.Cell{Observed: showsA}, Time: 1_700_000_000e9 + int64(cell)*1e9}
	if cell%4 == 3 {
		e.Observed = showsB
	}
	return e
}

func TestTicksAndTracesThatStartOver(t *testing.T) {
	const first, second = -9_000_000_000e9, 9_000_000_000e9
	type cell = backends.Cell
	steps := []struct {
		event backends.Event
		want  translate.Verdict
	}{
		{backends.Event{Cell: cell{First: true, Observed: showsA}, Time: second}, translate.PresumablyViolated},
		{backends.Event{Cell: cell{Trace: 7, Observed: showsA}, Time: first}, translate.PresumablyViolated},
		{backends.Event{Cell: cell{System: 1, Observed: showsA}}, translate.Satisfied},
		{backends.Event{Tick: true, Time: second + 5e9}, translate.PresumablyViolated},
		{backends.Event{Tick: true, Time: second + 5e9 + 1}, translate.Violated},
		{backends.Event{Cell: cell{Observed: showsB}, Time: second + 6e9}, translate.Violated},
		{backends.Event{Cell: cell{First: true, Observed: showsA}, Time: -1}, translate.PresumablyViolated},
		{backends.Event{Cell: cell{Observed: showsB}, Time: 5e9 - 1}, translate.PresumablySatisfied},
		{backends.Event{Cell: cell{Trace: 7}, Tick: true, Time: second}, translate.Violated},
	}
	eachBackend(t, func(t *testing.T, name string) {
		for _, size := range []int{1, len(steps)} {
			session := startLinear(t, name, rulesOf(t, answerInTime, "F a"))
			for request := range slices.Chunk(steps, size) {
				var events []backends.Event
				for _, s := range request {
					events = append(events, s.event)
				}
				for i, got := range stepEvents(t, session, events) {
					if got != request[i].want {
						t.Errorf("%+v, in a request of %d: %s", request[i], size, got)
					}
				}
			}
		}
	})
}

func TestBadEventsReachNoEngine(t *testing.T) {
	rules := rulesOf(t, answerInTime, "F a", "G X(x <= $x)")
	valued := backends.Cell{System: 2}
	for want, events := range map[string][]backends.Event{
		"goes back from 2 to 1":      {{Time: 1}, {Time: 2, Tick: true}, {Time: 1}},
		"before its first cell":      {{Tick: true}},
		"a tick with observations":   {{}, {Cell: backends.Cell{Observed: showsA}, Tick: true}},
		"takes no time and no tick":  {{Cell: backends.Cell{System: 1}, Time: 1}},
		"out of range":               {{Time: math.MaxInt64}},
		"has 0 values for":           {{Cell: valued}},
		`"1,5" of the field "x" is `: {{Cell: valued, Values: slices.Repeat([]string{"1,5"}, len(rules[2].Linear.Fields))}},
	} {
		if verdicts, err := startLinear(t, "prolog", rules).StepEvents(events); verdicts != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, %v; want %q", verdicts, err, want)
		}
	}
	for _, rules := range []translate.Rules{{}, {Ground: rules[1].Ground, Linear: rules[0].Linear}} {
		if _, err := backend(t, "native").(backends.LinearBackend).StartLinear(t.Context(), []translate.Rules{rules}); err == nil {
			t.Error("it took rules that are not of just one construction")
		}
	}
}
