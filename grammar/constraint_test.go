package grammar_test

import (
	"testing"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

var activated = []string{
	"Responded Existence", "Co-Existence", "Not Responded Existence", "Not Co-Existence",
	"Response", "Precedence", "Succession", "Not Response", "Not Precedence", "Not Succession",
	"Alternate Response", "Alternate Precedence", "Alternate Succession",
	"Chain Response", "Chain Precedence", "Chain Succession", "Not Chain Response", "Not Chain Precedence", "Not Chain Succession",
}

func declared(t *testing.T, line string) *grammar.Formula {
	t.Helper()
	properties, unsupported, err := grammar.ParseDeclare("f", line)
	if err != nil || len(unsupported) > 0 {
		t.Fatal(unsupported, err)
	}
	checkRead(t, properties, nil)
	return properties[0].Formula
}

func withoutPeriods(f *grammar.Formula) *grammar.Formula {
	g := &grammar.Formula{Op: f.Op, Observation: f.Observation}
	for _, arg := range f.Args {
		g.Args = append(g.Args, withoutPeriods(arg))
	}
	return g
}

func TestAnEndlessTimeConditionChangesNothing(t *testing.T) {
	lines := []string{"Choice[a, b]", "Exclusive Choice[a, b]", "Init[a]", "End[a]", "Existence[a]", "Absence[a]"}
	for _, name := range activated {
		lines = append(lines, name+"[a, b]")
	}
	for _, line := range lines {
		plain, timed := declared(t, line), declared(t, line+" | |0,inf,s")
		if tree(plain.Trigger()) != tree(timed.Trigger()) {
			t.Errorf("the trigger of %s is %s, not %s", timed, timed.Trigger(), plain.Trigger())
		}
		untimed := withoutPeriods(timed)
		for trace := range generate.AllTraces([][]string{{}, {"a"}, {"b"}, {"a", "b"}}, 5) {
			if conformance.Holds(plain, trace) != conformance.Holds(untimed, trace) {
				t.Fatalf("%s and %s differ on %v", plain, timed, trace)
			}
		}
	}
}

func TestTemplatesFreezeAtTheActivation(t *testing.T) {
	for text, want := range map[string]string{
		"response(a, b & re == $id)":            "G with(id)(a -> F(b & re == $id))",
		"X response(a, F b & id == $id)":        "X G with(id)(a -> F(F b & id == $id))",
		"precedence(a & id == $id, F b)":        "G with(id)(F b -> O(a & id == $id))",
		"chain_precedence(a & x < $x, b)":       "G with(x)(b -> Y(a & x < $x))",
		"alternate_precedence(a & x < $x, b)":   "G with(x)(b -> Z !b S (a & x < $x))",
		"alternate_response(x > $y, b)":         "G with(y)(x > $y -> X(!with(y)(x > $y) U b))",
		"not_precedence(a & x == $x, b)":        "G with(x)(b -> !Y O(a & x == $x))",
		"responded_existence(a, x == $x)":       "G with(x)(a -> O(x == $x) | F(x == $x))",
		"succession(a, b & x > $y)":             "G with(y)(a -> F(b & x > $y)) & G with(x)(b -> O(a & y < $x))",
		"succession(a & y < $x, b)":             "G with(y)(a -> F(b & x > $y)) & G with(x)(b -> O(a & y < $x))",
		"succession(a, b & (!(x == $x) | c))":   "G with(x)(a -> F(b & (!(x == $x) | c))) & G with(x)(b -> O(a & !(x == $x)) | (c & O a))",
		"precedence(with(y)(x > $y), b)":        "!b W with(y)(x > $y)",
		"G(a -> existence(b & id == $id))":      "G(a -> F(b & id == $id))",
		"with(id) response(a, b & (id == $id))": "with(id) G with(id)(a -> F(b & id == $id))",
	} {
		if f, err := grammar.Parse(text); err != nil || f.String() != want {
			t.Errorf("%s reads as %v, %v; want %s", text, f, err, want)
		}
	}
}

func TestConditionsRelateTargetToActivation(t *testing.T) {
	for line, want := range map[string]string{
		"Response[a, b] | |different org:resource": "G with(org:resource)(a -> F(b & org:resource != $org:resource))",
		"Response[a, b] | |T.re is A.Order-ID":     `G with("Order-ID")(a -> F(b & re == $"Order-ID"))`,
		"Response[a, b] | |A.Order ID is not B.re": `G with("Order ID")(a -> F(b & re != $"Order ID"))`,
		"Precedence[a, b] | |A.x <= T.y":           "G with(x)(b -> O(a & y >= $x))",
		"Not Chain Response[a, b] | |A.x > -1":     "G(a -> !(x > -1 & X b))",
		"Precedence[a, b] |A.x = A.y |T.x > T.y":   "!(b & with(y)(x == $y)) W (a & with(y)(x > $y))",
		"Init[a] |A.T.cell > 1":                    "a & T.cell > 1",
		"Init[a] | |1,2,s":                         "false",
	} {
		if got := declared(t, line).String(); got != want {
			t.Errorf("%s reads as %s; want %s", line, got, want)
		}
	}
}
