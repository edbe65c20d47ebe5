package grammar_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// tree writes a formula with every bracket, and without the printer's help.
func tree(f *grammar.Formula) string {
	parts := []string{fmt.Sprintf("%d %#v", f.Op, f.Observation)}
	if f.Bound != nil {
		parts = append(parts, fmt.Sprint(*f.Bound))
	}
	for _, arg := range f.Args {
		parts = append(parts, tree(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"!a":               {"~a", "not a", "¬a", "not(a)"},
		"!!a":              {"!~a", "~!a"},
		"a & b & c":        {"a&&b and c", "a ∧ b&c"},
		"a | b | c":        {"a||b or c", "a ∨ b|c"},
		"a -> b":           {"a=>b", "a → b", "a->b"},
		"a <-> b":          {"a<=>b", "a ↔ b", "a<->b"},
		"true | false":     {"True | False"},
		"END":              {"last"},
		"X a":              {"X[!] a", "X(a)"},
		"WX a":             {"W a", "wX a"},
		"F a":              {"<>a", "◇a"},
		"G a":              {"[]a", "□ a"},
		"G F a":            {"GF a", "[]<>a", "GF(a)"},
		"X WX X a":         {"XWXX a", "X W X a"},
		"a W WX b":         {"a W W b"},
		"WX a W G b":       {"W a W []b"},
		"a U (b R c)":      {"a U b R c"},
		"(a U b) & c":      {"a U b & c"},
		"(a & b) | c":      {"a & b | c"},
		"a -> (b -> c)":    {"a -> b -> c"},
		"a | b -> c <-> d": {"((a | b) -> c) <-> d"},
		"!a M Y b":         {"(!a) M (Y b)"},
		"Z a S[0,9] O H b": {"Z a S [0, 9] OH b"},
		"X[3] F[0,5] a":    {"X[3]F[0,5]a"},

		"Failed & db.commit & Größe": {`"Failed" & "db.commit" & Gro` + "\u0308ße"},
		`"Xb" & "F" & "true" & "GF"`: {`"Xb"&"F"&"true"&"GF"`},
		`"a\"b\\c\n\u001b"`:          {"\"a\\\"b\\c\\n\x1b\""},
		"F(status >= 500)":           {"F status>=500"},
		`org:group == "K"`:           {`"org:group"=="K"`},
		`"X" > -1.5e3`:               {"X > -1.5e3"},
		`msg =~ "\\d+"`:              {`msg =~ "\d+"`},
		`x not in ("a", 1, true)`:    {`x not  in("a",1,True)`},
		"G(a -> F b)":                {"response(a, b)", "Response (a,b) # why"},
		"F(a & X F a)":               {"existence(a, 2)", "Existence2(a)"},
		"F(a & END)":                 {"end(a)", "END(a)"},
	} {
		for _, text := range append(spellings, want) {
			if f, err := grammar.Parse(text); err != nil || f.String() != want {
				t.Errorf("%s reads as %v, %v; want %s", text, f, err, want)
			}
		}
	}
}

func TestPrintingRoundTrips(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		name := rapid.OneOf(rapid.StringN(1, 6, -1), rapid.StringMatching(`[FGXWUwa.:\\"]{1,4}|in|not|let|last`)).Draw(t, "name")
		named, err := grammar.Parse(grammar.Observation{Name: name}.String())
		if err != nil {
			t.Fatal(err)
		}
		f := grammar.New(grammar.Until, named, generate.Formula(random, 1+random(20)))
		if back, err := grammar.Parse(f.String()); err != nil || tree(back) != tree(f) {
			t.Fatalf("%s reads back as %v, %v", f, back, err)
		}
	})
}

// Brackets around each name keep a formula off the hand-written path.
func TestPlainLinksEqualTheGrammar(t *testing.T) {
	testenv.Property(t, 500, func(t *rapid.T, random func(int) int) {
		text := "a"
		for range random(8) {
			text += []string{" & ", " | ", " -> ", " U ", " W ", " U[0,2] "}[random(6)] + []string{"", "", "!", "W G ", "F[1,2] "}[random(5)] + "a"
		}
		if plain, bracketed := grammar.MustParse(text), grammar.MustParse(strings.ReplaceAll(text, "a", "(a)")); tree(plain) != tree(bracketed) {
			t.Fatalf("%s reads as %s, not %s", text, plain, bracketed)
		}
	})
}

func TestErrorShowsThePlace(t *testing.T) {
	_, err := grammar.ParseSpec("orders.ltl", "# orders\n\npaid: G(order -> )\n")
	want := "orders.ltl:3:18: expected a formula after \"->\"\n  paid: G(order -> )\n                   ^"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		text   string
		column int
		says   string
	}{
		{"", 1, "expected a formula"},
		{"a &", 4, `expected a formula after "&"`},
		{"a & | b", 5, `expected a formula after "&"`},
		{"G(a -> (b)", 11, `close the "(" in column 2`},
		{"a)", 2, "closes nothing"},
		{"F ER Triage", 6, "double quotes"},
		{"user-login", 5, "double quotes"},
		{"Xb", 1, `write X b for the operator, or "Xb"`},
		{"a U GFa", 5, `write GF a for the operator, or "GFa"`},
		{"G(OFF -> a)", 7, `write "OFF" in quotes`},
		{"F 404", 3, `write "404" in quotes`},
		{"F 'a'", 3, "straight double quotes"},
		{`F "a`, 3, "never closed"},
		{`F ""`, 3, "cannot be empty"},
		{"x = 1", 3, `"=="`},
		{"x == warn", 6, `in quotes: "warn"`},
		{"x ==", 5, "expected a number"},
		{"x in (1, )", 10, "expected a number"},
		{"x in (1 2)", 9, `expected "," or ")"`},
		{"x == (1, 2)", 3, `use "in"`},
		{"x < true", 5, "no order"},
		{"(a) > 1", 5, "name of a field"},
		{`x =~ "("`, 6, "missing closing )"},
		{"x =~ 1", 6, "regular expression in quotes"},
		{"F[3] a", 3, "F[0,3]"},
		{"X[1,2] a", 5, "one number"},
		{"F[5,2] a", 3, "[2,5]"},
		{"F[0,-1] a", 5, "whole number"},
		{"F[0:5] a", 4, "F[0,5]"},
		{"F[0,x] a", 5, "expected a bound"},
		{"a &[0,1] b", 5, "takes no bound"},
		{"G[!] a", 1, "only with X"},
		{"O(a & F b)", 7, `"F" looks into the future, inside the past operator O`},
		{"a S response(a, b)", 5, "inside the past operator S"},
		{"respnse(a, b)", 1, "the nearest is response"},
		{"response(a)", 1, "response(a, b)"},
		{"response(a, 2)", 1, "response(a, b)"},
		{"response2(a, b)", 1, "takes no count"},
		{"a\x1b", 2, `"\x1b"`},
	} {
		_, err := grammar.Parse(c.text)
		var fault *grammar.Error
		if !errors.As(err, &fault) || fault.Column != c.column || !strings.Contains(fault.Message, c.says) {
			t.Errorf("%q: want %q in column %d, got\n%v", c.text, c.says, c.column, err)
		}
	}
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	for _, c := range []struct {
		limit   int
		formula func(n int) string
		says    string
	}{
		{1 << 20, func(n int) string { return repeat("a", n) }, "1 MiB"},
		{1000, func(n int) string { return repeat("(", n) + "x in (1)" + repeat(")", n) }, "nesting"},
		{1000, func(n int) string { return repeat("(", n) + "a" + repeat(")", n) }, "nesting"},
		{1000, func(n int) string { return repeat("!", n) + "a" }, "nesting"},
		{1000, func(n int) string { return repeat("X(", n) + "a" + repeat(")", n) }, "nesting"},
		{1000, func(n int) string { return repeat("a U ", n) + "a" }, "nesting"},
		{1000, func(n int) string { return fmt.Sprintf("F[0,%d] a", n) }, "limit of 1000"},
		{1000, func(n int) string { return fmt.Sprintf("existence(a, %d)", n) }, "limit of 1000"},
	} {
		if _, err := grammar.Parse(c.formula(c.limit)); err != nil {
			t.Errorf("at the limit: %v", err)
		}
		_, err := grammar.Parse(c.formula(c.limit + 1))
		if err == nil || !strings.Contains(err.Error(), c.says) || len(err.Error()) > 500 {
			t.Errorf("%.20s past the limit: %.600v", c.formula(3), err)
		}
	}
	if f, err := grammar.Parse(repeat("a & b | ", 5000) + "a"); err != nil || len(f.Args) != 5001 {
		t.Errorf("a flat chain is not nesting: %v", err)
	}
}

func TestTrigger(t *testing.T) {
	for text, want := range map[string]string{
		"G(a & c -> F b)":                "a & c",
		"G(a -> b) & G((c -> d) & e)":    "",
		"G(a -> b) & G((c -> d))":        "a | c",
		"G((a -> b) & (c -> d))":         "a | c",
		"alternate_precedence(a, x | y)": "x | y",
		"succession(a, b)":               "a | b",
		"G(!a | F b)":                    "",
		"existence(a)":                   "",
	} {
		got := ""
		if trigger := grammar.MustParse(text).Trigger(); trigger != nil {
			got = trigger.String()
		}
		if got != want {
			t.Errorf("the trigger of %s is %q, want %q", text, got, want)
		}
	}
}

// checkRead holds a parser's result, on any input, to what all callers rely on.
func checkRead(t *testing.T, properties []grammar.Property, err error) {
	if fault := (*grammar.Error)(nil); err != nil {
		if !errors.As(err, &fault) || fault.Line < 1 || fault.Column < 1 || strings.ContainsAny(err.Error(), "\x1b\r") {
			t.Fatalf("bad error %q", err)
		}
	}
	for _, p := range properties {
		if err := p.Formula.Check(); err != nil {
			t.Fatal(err)
		}
		text, whole := p.Formula.Excerpt(4000)
		if !whole {
			continue
		}
		if back, err := grammar.Parse(text); err != nil || tree(back) != tree(p.Formula) {
			t.Fatalf("%s reads back as %v, %v", text, back, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"G(a -> F[0,3] b)", `x in ("a", 1) S !"b c"`, "W a W GF b", "absence(a | b, 2)", "◇¬a ∧ X[!] last # c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if formula, err := grammar.Parse(text); err != nil {
			checkRead(t, nil, err)
		} else {
			checkRead(t, []grammar.Property{{Formula: formula}}, nil)
		}
	})
}

func BenchmarkParseLongestText(b *testing.B) {
	text := strings.Repeat("a&", 1<<19-1) + "a"
	b.ReportAllocs()
	for b.Loop() {
		grammar.MustParse(text)
	}
}
