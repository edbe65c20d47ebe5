package prose_test

import (
	"testing"

	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

func TestRaisingPutsTheObligationInEnglish(t *testing.T) {
	for obligation, english := range map[string]string{
		"F b":         "b then or later",
		"X F b":       "b later",
		"X b":         "b in the next cell",
		"X[3] b":      "b 3 cells later",
		"X[0,2s] b":   "b in the next cell, at most 2s later",
		"F[1,3] b":    "b 1 to 3 cells later",
		"F[2,inf] b":  "b at least 2 cells later",
		"F[1s,1m] b":  "b 1s to 1m later",
		"O[1h,inf] b": "b at least 1h earlier",
		"Y b":         "b in the cell before",
		"Y[0,2s] b":   "b in the cell before, at most 2s earlier",
		"G b":         "b from then on",
		"!F(b | c)":   "no (b | c) then or later",
	} {
		wantText(t, prose.Raising(triggered(obligation)), "a held at cell 2, which required "+obligation+" (that is, "+english+").")
	}
	for _, obligation := range []string{"b U c", "F G b", "!G b"} {
		wantText(t, prose.Raising(triggered(obligation)), "a held at cell 2, which required "+obligation+".")
	}
}

func TestRaisingWithoutATrigger(t *testing.T) {
	f := triggered("b")
	f.Rule = parse("G b")
	f.Trigger = nil
	f.Raised.Event = explain.Event{Cell: 2, Line: 4, Time: afterNoon(0)}
	wantText(t, prose.Raising(f), "G b required b at cell 2 (line 4, 2025-03-01T12:00:00Z).")
	f.Repeated = false
	wantText(t, prose.Raising(f), "G b was required from the start.")
}

func TestRaisingOfATemplate(t *testing.T) {
	for _, test := range []struct {
		template   string
		activation int
		want       string
	}{
		{"response(order, pay)", 0, "order at cell 2 must be followed by pay."},
		{"succession(order, pay)", 1, "pay at cell 2 must be preceded by order."},
		{"not_response(amount > 5, pay)", 0, "The event at cell 2 must not be followed by pay."},
		{"init(order)", explain.NoActivation, "The case must begin with order."},
	} {
		f := triggered("b")
		f.Template = parse(test.template).Template()
		f.Activation = test.activation
		wantText(t, prose.Raising(f), test.want)
	}
}

func TestBreaking(t *testing.T) {
	f := triggered("F b")
	wantText(t, prose.Breaking(f, true), "That was broken at cell 5.")
	f.Settled = f.Raised
	wantText(t, prose.Breaking(f, true), "That did not hold there.")
	f.AtEnd = true
	wantText(t, prose.Breaking(f, true), "That was never met: the trace ended after cell 2.")
	wantText(t, prose.Breaking(f, false), "That has not been met by cell 2.")
	f.Deadline = afterNoon(5)
	wantText(t, prose.Breaking(f, true), "That was not met by its deadline, 2025-03-01T12:00:05Z.")
}

func TestConstraint(t *testing.T) {
	for formula, want := range map[string]string{
		"G(a -> F b)":                "",
		"response(a, b)":             "Each a must be followed by b.",
		"response(a, b | c)":         "Each a must be followed by b or c.",
		"response(a & n > 1, m < 2)": "Each a with n > 1 must be followed by an event with m < 2.",
		"precedence(a, b)":           "Each b must be preceded by a.",
		"succession(a, b)":           "Each a must be followed by b. Each b must be preceded by a.",
		"chain_response(a, b)":       "Each a must be followed directly by b.",
		"alternate_response(a, b)":   "Each a must be followed by b, with no other a in between.",
		"responded_existence(a, b)":  "Each a must share its case with b.",
		"co_existence(a, b)":         "Each a must share its case with b. Each b must share its case with a.",
		"not_chain_precedence(a, b)": "No b may be preceded directly by a.",
		"init(a)":                    "The case must begin with a.",
		"end(a)":                     "The case must end with a.",
		"choice(a, b)":               "The case must have a or b.",
		"exclusive_choice(a, b)":     "The case must have a or b, but not both.",
		"existence(a)":               "The case must have a at least once.",
		"exactly(a, 2)":              "The case must have a exactly 2 times.",
		"absence(a)":                 "The case must not have a.",
		"absence(a, 2)":              "The case may have a at most once.",

		"alternate_precedence(a, b & n > 1)": "Each b with n > 1 must be preceded by a, with no other such b in between.",
	} {
		wantText(t, prose.Constraint(parse(formula)), want)
	}
}
