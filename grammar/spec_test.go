package grammar_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

const sampleSpec = `# comments
let failed = status >= 500
answered: G(request -> F response)
"no double # charge": absence(charge, 2)
recovers: G(failed ->   # why
# a comment between

    F[0,3] !failed
)
tight:G("failed")
two words: a
level == "K:1"
F b # unnamed
`

func listed(properties []grammar.Property) (list []string) {
	for _, p := range properties {
		list = append(list, fmt.Sprintf("%d %s = %s", p.Line, p.Name, p.Formula))
	}
	return list
}

func TestSpec(t *testing.T) {
	want := []string{
		"3 answered = G(request -> F response)",
		"4 no double # charge = !F(charge & X F charge)",
		"5 recovers = G(status >= 500 -> F[0,3] !(status >= 500))",
		"10 tight = G failed",
		"11 two words = a",
		`12 level == "K:1" = level == "K:1"`,
		"13 F b = F b",
	}
	for _, text := range []string{sampleSpec, strings.ReplaceAll(sampleSpec, "\n", " \r\n"), "  " + strings.ReplaceAll(sampleSpec, "\n", "\n  ")} {
		properties, err := grammar.ParseSpec("f", text)
		if got := listed(properties); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v", got, err)
		}
		if got, _ := properties[2].Formula.Wording(100); got != "G(failed -> F[0,3] !failed)" {
			t.Errorf("the wording is %s", got)
		}
	}
}

func TestSpecErrors(t *testing.T) {
	doubling := "let x0 = a\n"
	for i := range 40 {
		doubling += fmt.Sprintf("let x%d = x%d & X x%[2]d\n", i+1, i)
	}
	for text, want := range map[string]string{
		"# nothing\n":                 "f:1:1: there is no property",
		"a: F x\na: F y":              "f:2:1: line 1 already has a property named",
		"let x = a\nlet x = b":        "f:2:5: \"x\" is already defined",
		"p: F x\nlet x = a":           "f:2:5: \"x\" was read as an observation above",
		"let F = a":                   "f:1:5: \"F\" cannot name a let",
		"let x a":                     "f:1:7: expected \"=\"",
		"let later = F a\np: O later": "f:2:6: \"later\" looks into the future",
		"p: G(a ->\n  b c)":           "f:2:5: expected an operator",
		"p: G(a ->\nq: b)":            "f:1:10: expected a formula after",
		"org:group == 1":              "f:1:4: this colon is ambiguous",
		"let x = a\np: F x\n  q: F x": "f:3:4: unexpected \":\"",
		doubling:                      "longer than the limit of 1 MiB",
	} {
		if _, err := grammar.ParseSpec("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: want %s, got %v", text, want, err)
		}
	}
}

func FuzzSpec(f *testing.F) {
	f.Add(sampleSpec)
	f.Add("let same = id == $id\np: alternate_succession(a, b & same)\nG(a -> count[0,1m](same) < 5)")
	f.Fuzz(func(t *testing.T, text string) {
		properties, err := grammar.ParseSpec("f", text)
		checkRead(t, properties, err)
	})
}
