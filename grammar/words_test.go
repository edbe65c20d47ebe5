package grammar_test

import (
	"math"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestWords(t *testing.T) {
	checkSpellings(t, map[string][]string{
		"G(a -> F b)":             {"always(a implies eventually b)", "always (a -> eventually(b))"},
		"G !a":                    {"never a", "never(a)", "always not a"},
		"G[0,5s] !(x > 1)":        {"never[0,5s] x > 1"},
		"X[2] Y[0,1s] O H[0,3] a": {"next[2] previously[0,1s] once historically[0,3] a"},
		"F[0,1h30m] a":            {"within 90m a", "within 1.5h (a)", "within[0,90m] a"},
		"F[0,1s](-x > 1)":         {"within 1s -x > 1"},
		"a U[0,5] (b S c)":        {"a until[0,5] b since c"},
		"a -> b | c":              {"a implies b or c"},
		"G a -> b":                {"always(a) implies b", "(always a) implies b"},
		"(a U b) | c":             {"(a until b) or c", "a until (b) or c"},

		"next U never":            {"next until never"},
		"always W b":              nil,
		"once S since":            {"once since since"},
		"G until":                 {"always until", "always(until)"},
		"G(since > 1 & next > 2)": {"always(since > 1 and next > 2)"},
		"G(since > 1)":            {"always since > 1"},
		`G("M" > 1)`:              {"always M > 1"},
		"G(-x > within - 1)":      {"always -x > within - 1"},
		`never not in ("a")`:      nil,
	})
}

func TestPeopleSeeTheirOwnSpelling(t *testing.T) {
	for _, text := range []string{
		"always(a and not b implies within 90m (c or d))",
		"never[0,5s](x > 1)",
		"G(once(a) -> next b)",
		"(a until b) implies c",
		"always(path == `C:\\net.exe`)",
		"always(sum(x, once a) > 1)",
		"G(a & !b -> F[0,1s] c)",
	} {
		if got, _ := grammar.MustParse(text).Spelled(math.MaxInt); got != text {
			t.Errorf("%s is shown as %s", text, got)
		}
	}
	// Rows of results have always shown these three as signs.
	if got, _ := grammar.MustParse("G(a and not b or c)").Wording(math.MaxInt); got != "G((a & !b) | c)" {
		t.Errorf("a formula with no other word is shown as %s", got)
	}
}

func TestAnOpenOperandIsRefusedWithBothReadings(t *testing.T) {
	for text, want := range map[string][2]string{
		"always a implies b":                  {"always(a implies b)", "always(a) implies b"},
		"G(x -> within 5s pay or refund) & y": {"within 5s (pay or refund)", "within 5s (pay) or refund"},
		"never[0,5] x > 1 & # why\n b":        {"never[0,5](x > 1 & b)", "never[0,5](x > 1) & b"},
		"always not (a) U b":                  {"always(not (a) U b)", "always(not (a)) U b"},
		"response(once a | b, c)":             {"once(a | b)", "once(a) | b"},
		"x & !(a) since b or c":               {"!(a) since (b or c)", "(!(a) since b) or c"},
	} {
		_, err := grammar.Parse(text)
		if err == nil || !strings.Contains(err.Error(), "write "+want[0]+" or "+want[1]+"\n") {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
		if tree(grammar.MustParse(want[0])) == tree(grammar.MustParse(want[1])) {
			t.Errorf("%q are one reading", want)
		}
	}
}

func TestMistakesInWords(t *testing.T) {
	checkMistakes(t, []mistake{
		{"within 30 pay", 8, "within 30s"},
		{"within 30 minutes pay", 8, "within 30m"},
		{"within 30sec pay", 8, "Write 30s"},
		{"within[0,30] pay", 8, "with a unit"},
		{"within(5s, pay)", 7, "within 5s reply"},
		{"within 5s", 10, "expected a formula"},
		{"order -> pay within 5s", 14, "goes before what must happen"},
		{"error never", 7, "goes before its operand"},
		{"a eventually b", 3, "goes before its operand"},
		{"Always(a)", 1, "lower case: always"},
		{"NEVER a", 1, "lower case: never"},
		{"a AND b", 3, "lower case: and"},
		{"allways(a)", 1, "the nearest is always"},
		{"eventuly a", 1, "the nearest is eventually"},
		{"if a then b", 1, "implies"},
		{"a then b", 3, "implies eventually"},
		{"a implies after 5s b", 11, "implies once"},
		{"always: a", 7, "no colon"},
		{"a unless b", 3, "p W q"},
		{"once eventually a", 6, "inside the past operator once"},
		{"a implies[0,1] b", 11, "takes no bound"},
	})
}

func TestATimeOfDayIsNoLabel(t *testing.T) {
	properties, err := grammar.ParseSpec("a.ltl", "always 08:00 <= time + 0s\nport:80 > 3\nrule1: 08:00 <= t + 0s\np:G since W b\nq:G has =~ `a`\n")
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"G(08:00 <= time + 0s)", "port:80 > 3", "08:00 <= t + 0s", "G since W b", `G(has =~ "a")`} {
		if got := properties[i].Formula.String(); got != want {
			t.Errorf("line %d is %s, want %s", i+1, got, want)
		}
	}
}
