package rulerunner_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner"
)

func ExampleSpec_Lint() {
	spec := rulerunner.MustParseSpec("retried: G(fail -> F fail)\nanswered: G(ask -> F reply)")
	review, _ := spec.Lint(context.Background(), nil, rulerunner.Options{})
	for _, p := range review.Properties {
		fmt.Printf("%s can fail: %s\n", p.Property, strings.TrimSpace(p.CanFail+" "+p.FailsOn))
	}
	for _, f := range review.Findings {
		fmt.Printf("line %d: %s; try %s\n", f.Line, f.Message, f.Likely)
	}
	// Output:
	// retried can fail: no
	// answered can fail: yes [ask]
	// line 1: it cannot fail, as F fail includes this event; try G(fail -> X F fail)
}

func TestLintAndCheckKnowTheShapeOfALog(t *testing.T) {
	const log = "event\nask\nreply\n"
	spec := rulerunner.MustParseSpec("G !(ask & reply)")
	review, err := spec.Lint(t.Context(), strings.NewReader(log), rulerunner.Options{Source: "log.csv"})
	if err != nil || len(review.Findings) != 1 || review.Properties[0].CanFail != "no" {
		t.Fatalf("%+v, %v", review, err)
	}
	var warnings string
	_, err = spec.Check(t.Context(), strings.NewReader(log), rulerunner.Options{Source: "log.csv", Warn: func(text string) { warnings += text }})
	if err != nil || !strings.Contains(warnings, "an event has one name") {
		t.Errorf("%q, %v", warnings, err)
	}
}

func TestEarliestAndEndless(t *testing.T) {
	spec := rulerunner.MustParseSpec("p: G(a -> F b) & G !b\nq: F(a & X END)")
	for want, o := range map[string]rulerunner.Options{
		"[violated 3 satisfied 3]": {}, "[violated 2 satisfied 3]": {Earliest: true}, "[violated 2 violated 1]": {Endless: true},
	} {
		results, err := spec.Check(t.Context(), strings.NewReader("[c - a - c]"), o)
		var got []any
		for _, r := range results {
			got = append(got, r.Verdict, r.Cell)
		}
		if err != nil || fmt.Sprint(got) != want {
			t.Errorf("%+v: %v, %v; want %s", o, got, err, want)
		}
	}
	if _, err := spec.Check(t.Context(), strings.NewReader("[a]"), rulerunner.Options{Endless: true, EndWhen: "b"}); err == nil {
		t.Error("an endless case was given an end")
	}
}
