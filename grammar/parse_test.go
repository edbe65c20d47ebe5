package grammar_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// tree writes a formula with every bracket, and without the printer's help.
func tree(f *grammar.Formula) string {
	if f == nil {
		return "nil"
	}
	o := f.Observation
	parts := []string{fmt.Sprintf("%d %q %q %#v %s %s", f.Op, o.Name, o.Comparator, o.Values, termTree(o.Left), termTree(o.Right))}
	parts = append(parts, fmt.Sprintf("%v %#v %q %v", f.Bound, f.Period, f.Fields, f.Threshold))
	for _, arg := range f.Args {
		parts = append(parts, tree(arg))
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func termTree(t *grammar.Term) string {
	if t == nil {
		return "nil"
	}
	text := fmt.Sprintf("(%d %q %s %d %v %#v", t.Op, t.Text, t.Reducer, t.Condition, t.Bound, t.Period)
	for _, arg := range t.Args {
		text += " " + termTree(arg)
	}
	return text + ")"
}

func TestSpellings(t *testing.T) {
	checkSpellings(t, map[string][]string{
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

		"F[0,5s] a":                             {"F[0s,5000ms]a", "F [ 0.0 , 5.000s ] a"},
		"a U[100ms,2s] b":                       {"a U[.1s,2s] b"},
		"O[1h30m,inf] a":                        {"O[1.5h,inf] a", "O[90m, inf] a", "O[1h1800s,inf] a"},
		"G[1.000000001s,2d] a":                  {"G[1s1ns,48h] a"},
		"H[1.05us,1m500ms] a":                   {"H[1050ns,60.5s] a"},
		"F[0,106751d23h47m16.854775806s] a":     {"F[0,9223372036.854775806s] a"},
		"F[0s,inf] G[0,0s] a":                   {"F[0d,inf] G[0ns,0] a"},
		"(a S[5,inf] b) R[0,inf] b":             nil,
		"X[0,1s] WX[1s,inf] Y[1s,1s] Z[0,1m] a": {"X[!][0,1s] W[1s,inf] Y[1s,1s] Z[0,60s] a"},
		"G with(id, user)(a -> F(id == $id))":   {"G with (id,user) (a -> F id==$id)"},
		`with("X", "a b", "last") WX a`:         {`with(X, "a b", last) W a`},
		"with(x) a U b":                         {"(with(x) a) U b"},
		`x < $"Order ID" W y != $org:resource`:  {`x<$"Order ID" W y!=$"org:resource"`},
		`G(x >= $"F")`:                          {"G x >= $F"},
		"a -> count[0,1m](b | c) >= 5":          {"a -> count [0,1m] (b|c)>=5"},
		"!(count(count[1,9](a) != 0) < 2) W b":  {"!count(count[1,9](a)!=0)<2 W b"},
		"with & count & inf & has & exists":     nil,
		"count > 5 & (with U[0,inf] inf)":       {"count>5and with U[0,inf]inf"},

		"F(a & END)": {"end(a)", "END(a)"},
	})
}

// checkSpellings reads each key, and its other spellings, as the formula that prints as the key.
func checkSpellings(t *testing.T, table map[string][]string) {
	t.Helper()
	for want, spellings := range table {
		for _, text := range append(spellings, want) {
			f, err := grammar.Parse(text)
			if err != nil || f.String() != want {
				t.Errorf("%s reads as %v, %v; want %s", text, f, err, want)
				continue
			}
			checkRead(t, []grammar.Property{{Formula: f}}, nil)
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
			text += []string{" & ", " | ", " -> ", " U ", " W ", " U[0,2] "}[random(6)] + []string{"", "", "!", "W G ", "F[1,2] ", "!with(x) W "}[random(6)] + "a"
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

type mistake struct {
	text   string
	column int
	says   string
}

func TestErrors(t *testing.T) {
	checkMistakes(t, []mistake{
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
		{"a & > 1", 5, "name of a field"},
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
		{"F[1,500ms] a", 3, `"1" needs a unit, as in 1ms`},
		{"F[1m,90] a", 6, "needs a unit"},
		{"X[5s] a", 3, "X[0,5s]"},
		{"X[0,inf] a", 5, "one number"},
		{"Y[1] a", 3, "only a bound in time"},
		{"a W[0,5s] b", 5, "takes no bound"},
		{"F[1m,5s] a", 3, "[5s,1m]"},
		{"F[inf,inf] a", 3, "cannot start at inf"},
		{"F[inf,5s] a", 3, "cannot start at inf"},
		{"F[0,5 s] a", 7, "after the number: 5s"},
		{"F[0,5min] a", 5, "the units are"},
		{"F[0,30m1h] a", 5, "the longest first"},
		{"F[0,1h30] a", 5, "not a time"},
		{"F[-1s,1s] a", 3, "not a time"},
		{"F[0,1.5ns] a", 5, "finer than a nanosecond"},
		{"F[0,9223372036854775808ns] a", 5, "292 years"},
		{"F[0," + strings.Repeat("9", 99) + "s] a", 5, "too many digits"},
		{"with() a", 6, "name of a field"},
		{"with($id) a", 6, "without $"},
		{"with(a & b)", 8, `expected "," or ")"`},
		{"with(id)", 9, "expected a formula"},
		{`with("") a`, 6, "cannot be empty"},
		{"$id", 1, "only on the right"},
		{"F($id == id)", 10, "only on the right"},
		{"x == $", 6, `after "$"`},
		{`x == $""`, 6, "cannot be empty"},
		{"x =~ $y", 6, `"=~" takes no frozen value`},
		{"x in (1, $y)", 10, `"in" takes no frozen value`},
		{"count(a)", 9, "after a count"},
		{"count(a) <-> b", 10, "after a count"},
		{"count[0,5] a > 1", 12, "in brackets"},
		{"precedence(a, b & id == $id)", 19, "in a template's target"},
		{"precedence(F a & id == $id, b)", 12, "precedence looks back at this argument"},
		{"succession(a, b & O(id == $id))", 1, "each direction"},
		{"count[] a", 6, "what to count"},
		{"count(F a) > 1", 7, "inside the past operator count"},
		{"a\x1b", 2, `"\x1b"`},
	})
}

func checkMistakes(t *testing.T, mistakes []mistake) {
	t.Helper()
	for _, c := range mistakes {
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
		{1000, func(n int) string { return repeat("with(x)", n) + "a" }, "nesting"},
		{1000, func(n int) string { return repeat("count(", n) + "a" + repeat(")>1", n) }, "nesting"},
		{997, func(n int) string { return repeat("-", n+1) + "a > 1" }, "operands and operators than the limit of 1000"},
		{499, func(n int) string { return repeat("a + ", n) + "a > 1" }, "operands and operators than the limit of 1000"},
		{1000, func(n int) string { return repeat("sum(x, ", n) + "a" + repeat(")>1", n) }, "nesting"},
		{1000, func(n int) string { return repeat("within 1s ", n) + "a" }, "nesting"},
		{1e9, func(n int) string { return fmt.Sprintf("F[0,%d] a", n) }, "limit of 1000000000"},
		{1e9, func(n int) string { return fmt.Sprintf("count(a) < %d", n) }, "limit of 1000000000"},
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

func TestPeriodsRoundTrip(t *testing.T) {
	testenv.Property(t, 500, func(t *rapid.T, _ func(int) int) {
		low := rapid.Int64Range(0, math.MaxInt64-1).Draw(t, "low")
		f := inTime(grammar.Once, time.Duration(low), time.Duration(rapid.Int64Min(low).Draw(t, "high")), leaf)
		if back, err := grammar.Parse(f.String()); err != nil || tree(back) != tree(f) {
			t.Fatalf("%s reads back as %v, %v", f, back, err)
		}
	})
}

func TestQueriesSeeThroughWithAndCount(t *testing.T) {
	f := grammar.MustParse("with(x)(a & count[0,1s](b & x == $x | END) > 1)")
	if got := fmt.Sprint(f.Observations()); got != "[a b]" || !f.IsInstant() || !f.MentionsEnd() {
		t.Errorf("observations %s, instant %t, END %t", got, f.IsInstant(), f.MentionsEnd())
	}
	f = grammar.MustParse("with(x) X[0,1s] a")
	if f.IsInstant() || f.MentionsEnd() {
		t.Errorf("%s: instant %t, END %t", f, f.IsInstant(), f.MentionsEnd())
	}
}

func TestTrigger(t *testing.T) {
	for text, want := range map[string]string{
		"G(a & c -> F b)":                    "a & c",
		"G(a -> b) & G((c -> d) & e)":        "",
		"G(a -> b) & G((c -> d))":            "a | c",
		"G((a -> b) & (c -> d))":             "a | c",
		"alternate_precedence(a, x | y)":     "x | y",
		"succession(a, b)":                   "a | b",
		"G(!a | F b)":                        "",
		"G[0,5s](a -> b)":                    "",
		"G with(x)(a -> F(x == $x))":         "a",
		"G with(x, y)(z > $y -> F(x == $x))": "with(y)(z > $y)",
		"G with(x)((a -> b) & (c -> d))":     "a | c",
		"G(O(x == $x) -> b)":                 "with(x) O(x == $x)",
		"with(x) G(a -> x == $x)":            "a",
		"with(x) G(x == $x -> a)":            "",
		"with(x) G with(x)(y > $x -> a)":     "with(x)(y > $x)",
		"existence(a)":                       "",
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
		spelled, _ := p.Formula.Spelled(math.MaxInt)
		if back, err := grammar.Parse(spelled); err != nil || tree(back) != tree(p.Formula) {
			t.Fatalf("%s, spelled %s, reads back as %v, %v", text, spelled, back, err)
		}
		worded, _ := grammar.MustParse(spelled).InWords(math.MaxInt) // parsed anew, it has no lets
		if back, err := grammar.Parse(worded); err != nil || tree(back) != tree(p.Formula) {
			t.Fatalf("%s, in words %s, reads back as %v, %v", text, worded, back, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"G(a -> F[0,3] b)", `x in ("a", 1) S !"b c"`, "W a W GF b", "absence(a | b, 2)", "◇¬a ∧ X[!] last # c",
		`G with(id, "a b")(a -> F[0,1h30.5m] x <= $"a b")`, "G(count[5,inf](ip == $ip) < 5)", "Y[0s,inf] with U count",
		"always(a implies within 5s (b until c))", "(a + -b) / 2 <= avg[0,1m](t * 2, p like `*.exe`) - $c",
	} {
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
