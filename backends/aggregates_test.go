package backends_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/translate"
)

// numbered returns cells in which every field has the given value.
func numbered(rules translate.Rules, values ...string) (events []backends.Event) {
	for i, value := range values {
		events = append(events, backends.Event{Cell: backends.Cell{First: i == 0}, Values: slices.Repeat([]string{value}, len(rules.Linear.Fields))})
	}
	return events
}

func TestAggregatesLastFromOneRequestToTheNext(t *testing.T) {
	rules := rulesOf(t, "G Z(distinct[1,3](x) < 3 | count(true) / count(x == $x) < 1)")
	events := numbered(rules[0], "1", "2", "2", "1", "3", "4", "5")
	want := append(slices.Repeat([]translate.Verdict{translate.PresumablySatisfied}, 6), translate.Violated)
	eachBackend(t, func(t *testing.T, name string) {
		session := startLinear(t, name, rules)
		var got []translate.Verdict
		for request := range slices.Chunk(events, 1) {
			got = append(got, stepEvents(t, session, request)...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %v", got)
		}
	})
}

func TestANumberThatDoesNotFitIsAnError(t *testing.T) {
	rules := rulesOf(t, "G(count(true) * x > 0)")
	unbounded := []string{"native", "swipl", "swipl-chr"}
	eachBackend(t, func(t *testing.T, name string) {
		verdicts, err := startLinear(t, name, rules).StepEvents(numbered(rules[0], "5000000000000000000", "5000000000000000000"))
		switch {
		case slices.Contains(unbounded, name):
			if err != nil || verdicts[1] != translate.PresumablySatisfied {
				t.Errorf("got %v, %v", verdicts, err)
			}
		case verdicts != nil || err == nil || !strings.Contains(err.Error(), "too large for the integers of"):
			t.Errorf("got %v, %v", verdicts, err)
		}
	})
}
