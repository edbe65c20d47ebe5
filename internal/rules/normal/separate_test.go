package normal_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// underNext returns a comparison, which could not stand alone if it has a field and its frozen value.
func underNext(comparison string) *grammar.Formula {
	return grammar.MustParse("G X(" + comparison + ")").Args[0].Args[0]
}

func TestSeparate(t *testing.T) {
	for comparison, want := range map[string]string{
		"v == $v":                       "v == $v",
		"seq == $seq + 1":               "seq == $seq + 1",
		"v - $v > 5":                    "v > $v + 5",
		"$v - v > 5":                    "v < $v - 5",
		"$v * 2 <= v + w":               "v + w >= $v * 2",
		"$a + $b > 5":                   "5 < $a + $b",
		"abs(v - $v) <= 5":              "v <= $v + 5 & v >= $v - 5",
		"5 < abs(v - $v)":               "v > $v + 5 | v < $v - 5",
		"(v - $v) / 3 > 0.5":            "v > $v + 1.5",
		"(v - $v) / -2 > (w)":           "0.5 * v + w < 0.5 * $v",
		"v / 3 == $v / 3":               "v == $v + 0",
		"v - v + $v > 0":                "v - v > -$v + 0",
		"(v - $v) / 0 > 1":              "false",
		"a / b > $v":                    "a / b > $v",
		"end - $start <= 2s":            "end <= $start + 2s",
		"(end - $start) / 1m > (limit)": "end / 1m - limit > $start / 1m",
		"lower($u) != lower(u)":         "lower(u) != lower($u)",
		"len(a) - len($a) == 0":         "len(a) == len($a) + 0",
	} {
		got, err := normal.Separate(underNext(comparison))
		if err != nil || got.String() != want {
			t.Errorf("%s became %v, want %s; %v", comparison, got, want, err)
		}
	}
}

func TestWhatCannotBeSeparated(t *testing.T) {
	for formula, want := range map[string]string{
		"G X(v / $v > 2)":                                       "where $v is above zero, write v > 2 * $v",
		"G X(0.1 < (v - $v) / $v)":                              "write v - $v > 0.1 * $v",
		"G X(v * $v > 2)":                                       "only added and subtracted",
		"G X((v - $v) * w > 2)":                                 "only added and subtracted",
		"G X((t - $t + 08:00) / 1h > 2)":                        "reads its fields in another way",
		"G X((v - $v) * 1e60 * 1e60 > 2)":                       "too long",
		"G with(a) X with(b) X(v > $a + $b)":                    "frozen at different events",
		"G with(a) (p & with(b) X(v > $a + $b))":                "<nil>",
		"G with(a) X with(b) X(v > $a & w > $b + 1)":            "<nil>",
		"G X(" + strings.Repeat("abs(v - $v) + ", 5) + "1 < 2)": "more than 4 abs",
	} {
		if err := normal.CheckFrozen(normal.Bind(grammar.MustParse(formula))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", formula, err, want)
		}
	}
}

func TestSeparatingKeepsTheMeaning(t *testing.T) {
	testenv.Property(t, 1000, func(t *rapid.T, random func(int) int) {
		f := generate.WithTerms(random, 2+random(6), grammar.SumOf)
		if normal.CheckFrozen(normal.Bind(f)) != nil {
			t.Skip()
		}
		trace := generate.Events(random, f)
		_, n := normalize(f)
		if want, got := truths(normal.Bind(f), trace), truths(n.Formula, trace); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%s holds in %v, but %s in %v\non %v", f, want, n.Formula, got, trace)
		}
	})
}
