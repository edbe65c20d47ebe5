package rulerunner_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner"
)

func TestCheckMergesLogs(t *testing.T) {
	results, err := rulerunner.MustParseSpec("G(order -> X pay)").Check(t.Context(), strings.NewReader("case,event,time\n1,order,1\n1,beat,2\n"), rulerunner.Options{
		Source: "shop.csv", Where: "!beat", Explain: true,
		Merge: []rulerunner.Log{{Source: "bank.jsonl", Reader: strings.NewReader(`{"case":1,"event":"refuse","time":3}`)}},
	})
	if err != nil || len(results) != 1 {
		t.Fatal(results, err)
	}
	r := results[0]
	if got := fmt.Sprint(r.Verdict, r.Cell, " ", r.Source, ":", r.Line, " ", r.Cause.Source, ":", r.Cause.Line); got != "violated 2 bank.jsonl:1 shop.csv:2" {
		t.Error(got)
	}
}

func TestCheckerTakesSlicesAndLeavesOutEvents(t *testing.T) {
	var got, warnings []string
	c, err := rulerunner.MustParseSpec(`G !(groups has "admins" | ports has 22 | never | gone == 1)`).NewChecker(rulerunner.Options{
		Case: "hosts[]", Where: "exists(hosts)", Accept: []string{"unseen"}, Warn: func(text string) { warnings = append(warnings, text) },
	}, func(r rulerunner.Result) { got = append(got, r.Case+":"+r.Verdict.String()) })
	if err != nil {
		t.Fatal(err)
	}
	for _, fields := range []map[string]any{
		{"groups": []string{"admins"}},
		{"hosts": []string{"a", "b"}, "groups": []any{"staff", "admins"}},
		{"hosts": "c", "ports": [2]int{80, 22}},
		{"hosts": []int{4}, "groups": "staff"},
	} {
		if err := c.Feed(rulerunner.Event{Name: "login", Fields: fields}); err != nil {
			t.Fatal(err)
		}
	}
	if err := c.Close(); err != nil || warnings != nil || !slices.Equal(got, []string{"a:violated", "b:violated", "c:violated", "4:satisfied"}) {
		t.Error(got, warnings, err)
	}
}

func TestErrorsNameTheOptionsForEvents(t *testing.T) {
	for want, o := range map[string]rulerunner.Options{
		"Options.Where takes":      {Where: "F a"},
		"Options.Where keeps none": {Where: "b"},
		"Options.Accept takes":     {Accept: []string{"all"}},
		"Options.Multiline needs":  {Multiline: true},
		"Options.Merge needs":      {Merge: []rulerunner.Log{{}}},
		"leave out Options.Merge":  {Merge: []rulerunner.Log{{Reader: strings.NewReader("[a - a]\n")}}},
	} {
		if _, err := rulerunner.MustParseSpec("a").Check(t.Context(), strings.NewReader(`{"event":"a"}`), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOptionsCountOverTheFlagsOfASpec(t *testing.T) {
	spec := rulerunner.MustParseSpec("--pattern '(?P<msg>\\w+) (?P<n>\\d)'\n--event msg\n--case n\nG(order -> F pay)")
	for want, o := range map[string]rulerunner.Options{"1:violated 2:satisfied ": {}, ":satisfied ": {NoCase: true}} {
		results, err := spec.Check(t.Context(), strings.NewReader("order 1\npay 2\n"), o)
		got := ""
		for _, r := range results {
			got += r.Case + ":" + r.Verdict.String() + " "
		}
		if got != want || err != nil {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}
