package translate_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
)

func systemOf(t *testing.T, formula string) *translate.System {
	t.Helper()
	s, err := translate.Compile(grammar.MustParse(formula), 0)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func ruleCount(s *translate.System) int { return len(s.Evaluation) + len(s.Reactivation) }

func TestRulesThatThePaperLists(t *testing.T) {
	s := systemOf(t, "a | F b")
	var rules []string
	for _, r := range slices.Concat(s.Evaluation, s.Reactivation) {
		rules = append(rules, s.RuleText(r))
	}
	for _, want := range []string{
		"R[a], a is not observed -> [a]F",
		"R[b], b is observed -> [b]T",
		"R[b], b is not observed -> [b]F",
		"R[F b], [b]T -> [F b]T",
		"R[F b], [b]F -> [F b]?",
		"R[a | F b]B, [a]F, [F b]? -> [a | F b]?R",
		"R[a | F b]R, [F b]T -> [a | F b]T",
		"R[a | F b]R, [F b]? -> [a | F b]?R",
		"[a | F b]T -> SUCCESS",
		"[F b]? -> R[b], R[F b]",
		"[a | F b]?R -> R[a | F b]R",
	} {
		if !slices.Contains(rules, want) {
			t.Errorf("no rule %s", want)
		}
	}
}

func TestSameFormulaAtTwoDepthsHasTwoNames(t *testing.T) {
	s := systemOf(t, "X a & X X a")
	var names []string
	for f := range translate.Fact(s.Facts) {
		names = append(names, s.FactName(f))
	}
	if !slices.Contains(names, "R[X a]") || !slices.Contains(names, "R[X a @2]") {
		t.Errorf("the facts are %v", names)
	}
}

func TestSystemsKeepTheirContract(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		s, err := translate.Compile(generate.Formula(random, 1+random(16)), 5000)
		if err != nil {
			t.Skip(err)
		}
		inputs := translate.FirstObservation + translate.Fact(len(s.Observations))
		read := map[translate.Fact]bool{}
		for _, r := range s.Evaluation {
			for _, f := range r.Body {
				read[f] = true
			}
			if len(r.Body) == 0 || len(r.Head) != 1 || read[r.Head[0]] {
				t.Fatalf("%s: one pass does not close %s", s.Formula, s.RuleText(r))
			}
			if slices.ContainsFunc(r.Unobserved, func(f translate.Fact) bool { return f >= inputs }) {
				t.Fatalf("%s: %s negates more than an observation", s.Formula, s.RuleText(r))
			}
		}
		again, _ := translate.Compile(s.Formula, 5000)
		if fmt.Sprint(again.Evaluation, again.Reactivation, again.Initial) != fmt.Sprint(s.Evaluation, s.Reactivation, s.Initial) {
			t.Fatalf("%s translates differently each time", s.Formula)
		}
	})
}

func numbered(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func TestRulesGrowLinearly(t *testing.T) {
	bounded := func(format string) func(int) string { return func(k int) string { return fmt.Sprintf(format, k) } }
	for _, formula := range []func(k int) string{
		func(k int) string { return "G(a -> " + strings.Repeat("X ", k) + "b)" },
		func(k int) string { return "G(" + numbered("(a%d -> F b%[1]d)", " & ", k) + ")" },
		func(k int) string { return numbered("F a%d", " <-> ", k) },
		bounded("G(a -> X[%d] b)"), bounded("G(a -> F[0,%d] b)"), bounded("G(a -> G[2,%d] b)"), bounded("G(a -> c U[0,%d] b)"),
		bounded("F(a & G[0,%d] b)"), bounded("G(a -> O[3,%d] b)"), bounded("exactly(a, %d)"),
	} {
		small, middle, large := ruleCount(systemOf(t, formula(32))), ruleCount(systemOf(t, formula(64))), ruleCount(systemOf(t, formula(128)))
		if large-middle != 2*(middle-small) || large > 128*150 {
			t.Errorf("%s takes %d, %d and %d rules for 32, 64 and 128", formula(3), small, middle, large)
		}
	}
}

func TestRuleLimit(t *testing.T) {
	f := grammar.MustParse("F d & G(a -> F(b & X[3] c))")
	needed := ruleCount(systemOf(t, f.String()))
	if _, err := translate.Compile(f, needed); err != nil {
		t.Errorf("with just enough: %v", err)
	}
	var limit *translate.LimitError
	if _, err := translate.Compile(f, needed-1); !errors.As(err, &limit) || limit.MaxRules != needed-1 {
		t.Errorf("with one too few: %v", err)
	}
	const exponential = "G(a -> F(b & X[40] c))"
	if _, err := translate.Compile(grammar.MustParse("F d & "+exponential), 5000); !errors.As(err, &limit) || limit.Subformula != exponential {
		t.Errorf("the error does not name the subformula: %v", err)
	}
}

func TestNamesOfALargeFormulaStayShort(t *testing.T) {
	s := systemOf(t, "G("+numbered("a%d", " <-> ", 41)+")")
	for f := range translate.Fact(s.Facts) {
		if name := s.FactName(f); len(name) > 200 {
			t.Fatalf("a name has %d bytes", len(name))
		}
	}
}
