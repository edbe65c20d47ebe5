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
