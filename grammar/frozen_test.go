package grammar_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestSelfComparison(t *testing.T) {
	var lets grammar.Lets
	if _, err := lets.ParseSpec("f", "let same = a & id == $id\nlet later = F same"); err != nil {
		t.Fatal(err)
	}
	const fine = 0
	for text, column := range map[string]int{
		"G(a -> F(id == $id))":                   fine,
		"G(used <= $limit)":                      fine,
		"with(id) G(id == $id)":                  fine,
		"G(count(ip == $ip) < 5)":                fine,
		"G(a -> X with(x)(id == $id))":           fine,
		"G(b -> later) & with(id) later":         fine,
		"id == $id":                              1,
		"G(a -> id != $id)":                      8,
		"a U id < $id":                           5,
		"count(ip == $ip) < 5":                   7,
		"with(x) G(id == $id)":                   11,
		"G F with(id)(a | id == $id)":            18,
		"with(id) F(id == $id) & G(id == $id)":   27,
		"G(F same & same)":                       12,
		"b & later":                              5,
		"with(id) F with(id)(x == $x | !same)":   32,
		"existence(id == $id)":                   11,
		"G(b -> X a) & init(with(x) id >= $id)":  28,
		"G(b -> X a) & G(a -> O(id > $id)) & a ": fine,
	} {
		_, err := lets.Parse(text)
		var fault *grammar.Error
		if column == fine && err != nil ||
			column != fine && (!errors.As(err, &fault) || fault.Column != column || !strings.Contains(fault.Message, "with itself")) {
			t.Errorf("%s: want column %d, got %v", text, column, err)
		}
	}
	if _, err := grammar.ParseSpec("f", "let bad = with(id) id == $id\np: a"); err == nil || !strings.HasPrefix(err.Error(), "f:1:20:") {
		t.Errorf("a let that is wrong anywhere: %v", err)
	}
}

func TestCheckFindsSelfComparison(t *testing.T) {
	same := compared(grammar.Equal, grammar.Value{Kind: grammar.Frozen, Text: "x"})
	for range 100 {
		same = grammar.New(grammar.And, same, same)
	}
	later := grammar.New(grammar.Eventually, same)
	if err := later.Check(); err == nil || !strings.Contains(err.Error(), "x == $x compares a value with itself") {
		t.Errorf("got %v", err)
	}
	if err := grammar.New(grammar.Always, later).Check(); err != nil {
		t.Error(err)
	}
}
