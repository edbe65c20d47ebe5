package rulerunner_test

import (
	"errors"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner"
)

func TestTermsReadGoValues(t *testing.T) {
	early := time.Date(2026, 5, 4, 7, 0, 0, 0, time.FixedZone("", -5*3600))
	for _, c := range []struct {
		formula, zone string
		holds         bool
	}{
		{"took < 250ms & took > 1000", "", true},
		{"took < 200ms", "", false},
		{"time < 08:00 & due - time == 1h", "", true},
		{"time < 08:00", "+02:00", false},
		{"len(tags) * price == 0.3", "", true},
	} {
		spec := rulerunner.MustParseSpec("p: " + c.formula)
		var results []rulerunner.Result
		options := rulerunner.Options{Zone: c.zone, Warn: func(text string) { t.Error(text) }}
		checker, err := spec.NewChecker(options, func(r rulerunner.Result) { results = append(results, r) })
		if err != nil {
			t.Fatal(err)
		}
		fields := map[string]any{"took": 200 * time.Millisecond, "due": early.Add(time.Hour), "tags": []string{"a", "b", "c"}, "price": 0.1}
		if err := errors.Join(checker.Feed(rulerunner.Event{Time: early, Fields: fields}), checker.Close()); err != nil {
			t.Fatal(err)
		}
		if len(results) != 1 || (results[0].Verdict == rulerunner.Satisfied) != c.holds {
			t.Errorf("%s: got %+v", c.formula, results)
		}
	}
}
