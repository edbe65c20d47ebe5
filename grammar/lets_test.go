package grammar_test

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestLets(t *testing.T) {
	var lets grammar.Lets
	if f, err := lets.Parse("F failed"); err != nil || f.String() != "F failed" {
		t.Fatalf("with no lets: %v, %v", f, err)
	}
	if properties, err := lets.ParseSpec("one.ltl", "let failed = status >= 500\nlet done = a\nlet later = F[0,1] a"); err != nil || len(properties) != 0 {
		t.Fatalf("only lets: %v, %v", properties, err)
	}
	properties, err := lets.ParseSpec("two.ltl", "let done = (a)\nlet later = F[0,2] a\nlet soon = X a\np: F failed")
	if err != nil || properties[0].Formula.String() != "F failed" {
		t.Fatalf("a let holds only in its file: %v, %v", properties, err)
	}
	for _, text := range []string{"# nothing", "let done = b\nlet lost = b\np: ("} {
		if _, err := lets.ParseSpec("bad.ltl", text); err == nil {
			t.Errorf("%q is read", text)
		}
	}

	f, err := lets.Parse(`failed & done & lost & "later"`)
	if err != nil || f.String() != "status >= 500 & a & lost & later" {
		t.Fatalf("got %v, %v", f, err)
	}
	if got, _ := f.Wording(100); got != "failed & done & lost & later" {
		t.Errorf("the wording is %s", got)
	}
	for text, want := range map[string]string{
		"a & later": `formula:1:5: one.ltl and two.ltl define "later" differently`,
		"O soon":    `formula:1:3: "soon" looks into the future`,
	} {
		if _, err := lets.Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: want %s, got %v", text, want, err)
		}
	}
}
