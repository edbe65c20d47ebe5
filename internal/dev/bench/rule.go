package main

import (
	"fmt"
	"regexp"
	"strings"
)

// A rule is G(when -> then) over the letters p, q, r and s, with a and b for its bounds.
// The monitors' precedences differ, so a temporal operand has brackets, and !(..) comes last.
type rule struct{ when, then string }

// lower is the bound a that goes with the bound b.
func lower(b int) int { return b * 3 / 10 }

// bounded puts numbers in the place of a and b.
func bounded(formula string, b int, unit string) string {
	low, high := fmt.Sprint(lower(b), unit), fmt.Sprint(b, unit)
	return strings.NewReplacer("[a", "["+low, "[b", "["+high, "b]", high+"]").Replace(formula)
}

func (r rule) ltl(b int) string {
	return bounded("G("+either(r.when == "", "", r.when+" -> ")+r.then+")", b, "s")
}

var (
	keywords = strings.NewReplacer("!", "NOT ", "&", "AND", "|", "OR",
		"O", "ONCE", "H", "PAST_ALWAYS", "S", "SINCE", "F", "EVENTUALLY", "G", "ALWAYS", "U", "UNTIL")
	letter    = regexp.MustCompile(`[pqrs]`)
	negated   = regexp.MustCompile(`![pqrs]`)
	unbounded = regexp.MustCompile(`[FGU] `)
)

// hydra has to hold at every event. It has no implication, and its NOT binds less tightly than AND.
func (r rule) hydra(b int) string {
	formula := either(r.when == "", "", "(!("+r.when+")) | ") + "(" + r.then + ")"
	formula = keywords.Replace(negated.ReplaceAllString(formula, "($0)"))
	return strings.ReplaceAll(bounded(formula, b, ""), "inf]", "INFINITY]")
}

// monpoly holds at the violations, so that only they are printed.
func (r rule) monpoly(b int) string {
	formula := either(r.when == "", "", "("+r.when+") & ") + "!(" + r.then + ")"
	formula = keywords.Replace(letter.ReplaceAllString(formula, "$0()"))
	return strings.ReplaceAll(bounded(formula, b, ""), "inf]", "*)")
}

// hasUnboundedFuture says that MonPoly refuses the rule.
func (r rule) hasUnboundedFuture() bool { return unbounded.MatchString(r.when + r.then) }
