package grammar_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

// each reports whether ok holds at every place of the letter in a trace such as "abca".
func each(trace string, letter byte, ok func(before, after string) bool) bool {
	for i := range len(trace) {
		if trace[i] == letter && !ok(trace[:i], trace[i+1:]) {
			return false
		}
	}
	return true
}

func TestTemplatesMeanWhatTheirWordsSay(t *testing.T) {
	has := strings.Contains
	type meaning = func(trace string) bool
	both := func(p, q meaning) meaning { return func(t string) bool { return p(t) && q(t) } }
	afterA := func(ok meaning) meaning {
		return func(t string) bool { return each(t, 'a', func(_, after string) bool { return ok(after) }) }
	}
	beforeB := func(ok meaning) meaning {
		return func(t string) bool { return each(t, 'b', func(before, _ string) bool { return ok(before) }) }
	}
	response := afterA(func(s string) bool { return has(s, "b") })
	alternateResponse := afterA(func(s string) bool { upToNextA, _, _ := strings.Cut(s, "a"); return has(upToNextA, "b") })
	chainResponse := afterA(func(s string) bool { return strings.HasPrefix(s, "b") })
	precedence := beforeB(func(s string) bool { return has(s, "a") })
	alternatePrecedence := beforeB(func(s string) bool { return has(s[strings.LastIndex(s, "b")+1:], "a") })
	chainPrecedence := beforeB(func(s string) bool { return strings.HasSuffix(s, "a") })
	notResponse := afterA(func(s string) bool { return !has(s, "b") })
	notPrecedence := beforeB(func(s string) bool { return !has(s, "a") })
	notNext := func(t string) bool { return !has(t, "ab") }

	meanings := map[string]meaning{
		"Existence[a]":                 func(t string) bool { return has(t, "a") },
		"Absence[a]":                   func(t string) bool { return !has(t, "a") },
		"Init[a]":                      func(t string) bool { return strings.HasPrefix(t, "a") },
		"End[a]":                       func(t string) bool { return strings.HasSuffix(t, "a") },
		"Choice[a, b]":                 func(t string) bool { return has(t, "a") || has(t, "b") },
		"Exclusive Choice[a, b]":       func(t string) bool { return has(t, "a") != has(t, "b") },
		"Responded Existence[a, b]":    func(t string) bool { return !has(t, "a") || has(t, "b") },
		"Co-Existence[a, b]":           func(t string) bool { return has(t, "a") == has(t, "b") },
		"Response[a, b]":               response,
		"Alternate Response[a, b]":     alternateResponse,
		"Chain Response[a, b]":         chainResponse,
		"Precedence[a, b]":             precedence,
		"Alternate Precedence[a, b]":   alternatePrecedence,
		"Chain Precedence[a, b]":       chainPrecedence,
		"Succession[a, b]":             both(response, precedence),
		"Alternate Succession[a, b]":   both(alternateResponse, alternatePrecedence),
		"Chain Succession[a, b]":       both(chainResponse, chainPrecedence),
		"Not Responded Existence[a,b]": func(t string) bool { return !has(t, "a") || !has(t, "b") },
		"notcoexistence[a, b]":         func(t string) bool { return !has(t, "a") || !has(t, "b") },
		"Not Response[a, b]":           notResponse,
		"Not Precedence[a, b]":         notPrecedence,
		"Not Succession[a, b]":         both(notResponse, notPrecedence),
		"Not Chain Response[a, b]":     notNext,
		"Not Chain Precedence[a, b]":   notNext,
		"NOT CHAIN SUCCESSION [a, b]":  notNext,
	}
	for n := range 4 {
		meanings[fmt.Sprintf("Existence%d[a]", n)] = func(t string) bool { return strings.Count(t, "a") >= n }
		meanings[fmt.Sprintf("Absence %d[a]", n)] = func(t string) bool { return strings.Count(t, "a") < n }
		meanings[fmt.Sprintf("Exactly%d[a]", n)] = func(t string) bool { return strings.Count(t, "a") == n }
	}
	for constraint, means := range meanings {
		properties, _, err := grammar.ParseDeclare("f", constraint)
		if err != nil {
			t.Fatal(err)
		}
		for trace := range generate.AllTraces([][]string{{"a"}, {"b"}, {"c"}}, 6) {
			if letters := strings.Join(slices.Concat(trace...), ""); conformance.Holds(properties[0].Formula, trace) != means(letters) {
				t.Fatalf("%s on %s should be %t", constraint, letters, means(letters))
			}
		}
	}
}

const sampleModel = `activity ER Triage
activity Pay, late
bind ER Triage: org:group, Age
Age: integer between 20 and 90
org:group: A, B, ?
# a comment
Existence2[ER Triage] |A.Grade<=2 |
Response[a, b] |A.x is not K 1 OR (A.y in (1, two) AnD A.z not in (?)) |B.ok = TRUE
Precedence[a, b] |A.id is 007 |T.g is "A.b" |
Response[Pay, late, ER Triage]
Response[a, b] | | |0,5,s
Existence[a] | |0,1.5,H
Precedence[a, b] | |same x and T.y is k |1,inf,d
Response[a, b] |A.x > A.y |A.x < T.x or A.y > 1 |
Response[a, b] |T.x > 1 | |
Response[a, b] | |T.x != 1 + A.x |
Response[a, b] | |(T.x-A.x)>2 |
Init[a] |A.x>2*A.y |
End (UTC): a, b
Init[a] |A.g is not 1 and A.n = 1 |
`

func TestDeclareModel(t *testing.T) {
	properties, unsupported, err := grammar.ParseDeclare("f", sampleModel)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, p := range properties {
		if want := strings.TrimSpace(strings.Split(sampleModel, "\n")[p.Line-1]); p.Name != want {
			t.Errorf("%q is named %q", want, p.Name)
		}
		got = append(got, p.Formula.String())
	}
	for _, u := range unsupported {
		got = append(got, fmt.Sprintf("%d:%d", u.Line, u.Column))
	}
	want := []string{
		`F(("ER Triage" & Grade <= 2) & X F("ER Triage" & Grade <= 2))`,
		`G(a & (x != "K 1" | (y in ("1", "1.0", "two") & z not in ("?"))) -> F(b & ok == true))`,
		`!(b & id == "007") W (a & g == "A.b")`,
		`G("Pay, late" -> F "ER Triage")`,
		`G(a -> F[0,5s] b)`,
		`F[0,1h30m] a`,
		`G with(x)(b -> O[1d,inf]((a & y == "k") & x == $x))`,
		`G with(x)(a & with(y)(x > $y) -> F(b & x > $x) | (y > 1 & F b))`,
		`G with(x)(a -> F(b & x != 1 + $x))`,
		`G with(x)(a -> F(b & x - $x > 2))`,
		`a & x > 2 * y`,
		`a & (g not in ("1", "1.0") & n == 1)`,
		"15:17",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestDeclareArithmeticAndOwnFields(t *testing.T) {
	for text, want := range map[string]string{
		"Response[a, b] |A.x > 1 and kind is k |n < 2 |":              `G(a & (x > 1 & kind == "k") -> F(b & n < 2))`,
		"Response[a, b] | |x > A.x":                                   `G with(x)(a -> F(b & x > $x))`,
		"Response[a, b] | |T.x-A.x > 1":                               `G with(x)(a -> F(b & x - $x > 1))`,
		"Response[a, b] | |A.x + 1 > 5":                               `G(a -> x + 1 > 5 & F b)`,
		"Response[a, b] | |(abs(T.x - A.x) < 5 or ((x) + 1) * 2 = 4)": `G with(x)(a -> F(b & (abs(x - $x) < 5 | (x + 1) * 2 == 4)))`,
		"Precedence[a, b] | |2*T.Net Sum >= A.Order-ID":               `G with("Order-ID")(b -> O(a & $"Order-ID" <= 2 * "Net Sum"))`,
		"Response[a, b] | |lower(T.u) is lower(A.u)":                  `G with(u)(a -> F(b & lower(u) == lower($u)))`,
		"Response[a, b] | |T.time:timestamp <= A.time:timestamp + 1h": `G with(time:timestamp)(a -> F(b & time:timestamp <= $time:timestamp + 1h))`,
		"Init[a] |A.x*2 > 0.9 * limit and 5 < A.y":                    `a & (x * 2 > 0.9 * limit & y > 5)`,
		"Init[a] |took < 250ms and A.t >= 08:00 and lower(u) is root": `a & (took < 250ms & t >= 08:00 & lower(u) == "root")`,
		"Init[a] |A.cost/unit > 1 and A.q-1 > 2 and A.g = 1 + 2":      `a & ("cost/unit" > 1 & "q-1" > 2 & g == "1 + 2")`,
		"Init[a] |A.x > -1 and A.x + 1 is 2":                          `a & (x > -1 & "x + 1" in ("2", "2.0"))`,
		"bind a: up / down, x\nInit[a] |A.up / down > 1":              `a & "up / down" > 1`,
	} {
		properties, unsupported, err := grammar.ParseDeclare("f", text)
		if err != nil || len(unsupported) > 0 || properties[0].Formula.String() != want {
			t.Errorf("%s: got %v, %v, %v; want %s", text, properties, unsupported, err, want)
		}
		checkRead(t, properties, err)
	}
}

func TestDeclareErrors(t *testing.T) {
	for text, want := range map[string]string{
		"activity a":                            "there is no constraint",
		"Respnse[a, b]":                         "the nearest is response",
		"Init[a]\nResponse(a, Task: x)":         "f:2:1: expected a constraint",
		"Response[a]":                           "takes two activities",
		"Response[a, b, c]":                     "takes two activities",
		"Existence2[a, 2]":                      "takes one activity",
		"Response[a, b |A.org:group is K":       "f:1:1: expected a constraint",
		"Response a, b] |A.org:group is K |":    "f:1:1: expected a constraint",
		"Response[a, b] |A.x is |":              "f:1:23: expected a condition",
		"Response[a, b] |A.x > high |":          "needs a number",
		"Response[a, b] | |T.x > A.x and |":     "expected a condition",
		"Response[a, b] | |T.x > T.x |":         "with itself",
		"Response[a, b] | |same A.x |":          "no A. or T.",
		"Response[a, b] | | |0,5,weeks":         "f:1:25: the unit",
		"Response[a, b] | | |5,1,s":             "the range is empty",
		"Response[a, b] | | |0,1.2.3,s":         "not a time",
		"Response[a, b] | | |0,999999,d":        "write inf",
		"Response[a, b] | |0,1,s |0,2,s":        "second time condition",
		"Existence[a] | |T.x > 1":               "expected a time condition",
		"Init[a] |" + strings.Repeat("(", 1001): "nesting",
	} {
		if _, _, err := grammar.ParseDeclare("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: want %s, got %v", text, want, err)
		}
	}
}

func TestDeclareUnsupported(t *testing.T) {
	for text, want := range map[string]string{
		"Response[a, b] | |T.x > A.x-1":                                            "a space before",
		"Response[a, b] | |T.x % 2 = A.x":                                          "arithmetic has only",
		"Response[a, b] | |sqrt(T.x) > A.x":                                        "no function",
		"Response[a, b] | |sum(T.x) > 1":                                           "no aggregate",
		"Response[a, b] | |T.x + 1 > limit":                                        "a number or a time",
		"Response[a, b] |A.x + T.x > 1":                                            "only the target's section",
		"Response[a, b] | |T.x in (A.x, 1)":                                        "a list cannot hold a field",
		"Response[a, b] |same x":                                                   "only the target's section",
		"Choice[a, b] | |same x":                                                   "only the target's section",
		"Existence[a] |A.x > T.x":                                                  "only the target's section",
		"Response[a, b] | |true" + strings.Repeat(" and (A.x > 1 or T.x > 1)", 40): "more than 64 ways",
	} {
		properties, unsupported, err := grammar.ParseDeclare("f", text)
		if err != nil || len(properties) > 0 || len(unsupported) != 1 || !strings.Contains(unsupported[0].Message, want) {
			t.Errorf("%.50q: want %s, got %v, %v", text, want, unsupported, err)
		}
	}
}

func TestTimedSepsisModelIsRead(t *testing.T) {
	text, err := os.ReadFile(testenv.Data(t, "declare/sepsis-timed.decl"))
	if err != nil {
		t.Fatal(err)
	}
	properties, unsupported, err := grammar.ParseDeclare("f", string(text))
	if err != nil || len(properties) != 14 || len(unsupported) > 0 {
		t.Fatalf("%d constraints, %v, %v", len(properties), unsupported, err)
	}
	want := `G("Admission NC" & org:group == "I" -> Y[1m32s,4h1m13s]("IV Liquid" & org:group == "A"))`
	if got := properties[3].Formula.String(); got != want {
		t.Errorf("got %s", got)
	}
}

func FuzzDeclare(f *testing.F) {
	for line := range strings.Lines(sampleModel) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		properties, _, err := grammar.ParseDeclare("f", text)
		checkRead(t, properties, err)
	})
}
