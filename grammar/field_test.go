package grammar_test

import (
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
)

func TestListsPresenceAndTimes(t *testing.T) {
	for text, want := range map[string]string{
		`G !(user.groups has "admins")`:        `G !(user.groups has "admins")`,
		`ports has 80 & flags has True`:        `ports has 80 & flags has true`,
		`F has has "x"`:                        `F(has has "x")`,
		`!exists ( X ) U exists("Order ID")`:   `!exists("X") U exists("Order ID")`,
		`due<2024-06-30->paid`:                 `due < 2024-06-30 -> paid`,
		`at in (2024-02-29T14:05:06.5-03:00)`:  `at in (2024-02-29T14:05:06.5-03:00)`,
		`at >= 2024-06-30T14:05Z U at == 2024`: `at >= 2024-06-30T14:05Z U at == 2024`,
		// The two words are names wherever they were.
		`F has U exists`:        `F has U exists`,
		`G has in (1)`:          `G(has in (1))`,
		`G has == 1`:            `G(has == 1)`,
		`X has1 | F has.5`:      `X has1 | F has.5`,
		`F hastrue -> F exists`: `F hastrue -> F exists`,
	} {
		f, err := grammar.Parse(text)
		if err != nil || f.String() != want || f.Check() != nil || grammar.MustParse(want).String() != want {
			t.Errorf("%s gives %v, %v; want %s", text, f, err, want)
		}
	}
	for text, want := range map[string]string{
		`tags has admins`:      `as in groups has "admins"`,
		`tags has $id`:         "takes no frozen value",
		`exists(a & b)`:        "the name of one field",
		`exists(`:              "the name of one field",
		`exists("")`:           "cannot be empty",
		`d < 2023-02-29`:       "not a time that exists",
		`d < 2024-01-31T25:00`: "not a time that exists",
		`d =~ 2024-01-31`:      "regular expression",
		`F 2024-01-31`:         "in quotes",
		`frobnicate(a)`:        "lists them",
	} {
		if _, err := grammar.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", text, err, want)
		}
	}
}

func TestSpellingsOfOtherDeclareTools(t *testing.T) {
	for model, want := range map[string]string{
		"AtMost1[a]":                      "absence(a, 2)",
		"AtLeast2[a]":                     "existence(a, 2)",
		"Existence[a, 2]":                 "existence(a, 2)",
		"Exactly[a,2]":                    "exactly(a, 2)",
		"Absence[a, 2]":                   "absence(a, 3)",
		"activity a, 2\nAbsence[a, 2]":    `absence("a, 2")`,
		"/ a comment [x]\nInit[a]":        "a",
		"Init[a] |not (A.x > 0) |":        "a & !(x > 0)",
		"Init[a] |A.code is 1.10 |":       `a & code == "1.10"`,
		"Init[a] |A.code = 1.10 |":        `a & code == 1.10`,
		"Init[a] |A.d in (R and D, S) |":  `a & d in ("R and D", "S")`,
		"Response[a, b] | |not (same x)|": "G with(x)(a -> F(b & !(x == $x)))",

		"Init[a] |NOT (A.x > 0 and not (A.y > 0)) |": "a & (!(x > 0) | y > 0)",
	} {
		properties, _, err := grammar.ParseDeclare("m.decl", model)
		if err != nil || len(properties) != 1 || properties[0].Formula.String() != grammar.MustParse(want).String() {
			t.Errorf("%s gives %v, %v; want %s", model, properties, err, want)
		}
	}
}

func TestAPathThroughAListIsOneName(t *testing.T) {
	for text, want := range map[string]string{
		`rules[].cidr has 1`:  `"rules[].cidr" has 1`,
		`len(a[].b[].c) > 1`:  `len("a[].b[].c") > 1`,
		`a U[]b`:              `a U G b`,
		`rules[]. cidr has 1`: ``,
	} {
		got := ""
		if f, err := grammar.Parse(text); err == nil {
			got = f.String()
		}
		if got != want {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}
