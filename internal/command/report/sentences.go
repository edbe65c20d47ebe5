package report

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// words returns a formula as its author would know it.
func words(f *grammar.Formula) string { return marked(f.Wording(readable)) }

// gloss puts the commonest obligations in English, or returns "".
func gloss(f *grammar.Formula) string {
	negation := ""
	if f.Op == grammar.Not {
		f, negation = f.Args[0], "no "
	}
	var phrase string
	switch b := f.Bound; {
	case f.Op == grammar.Next && b == nil && f.Args[0].Op == grammar.Eventually && f.Args[0].Bound == nil:
		f, phrase = f.Args[0], "later"
	case f.Op == grammar.Next && b == nil:
		phrase = "in the next cell"
	case f.Op == grammar.Next:
		phrase = plural(b.Low, "cell") + " later"
	case f.Op == grammar.Previous:
		phrase = "in the cell before"
	case f.Op == grammar.Eventually && b == nil:
		phrase = "then or later"
	case f.Op == grammar.Eventually:
		phrase = fmt.Sprintf("%d to %d cells later", b.Low, b.High)
	case f.Op == grammar.Once && b == nil:
		phrase = "then or earlier"
	case f.Op == grammar.Once:
		phrase = fmt.Sprintf("%d to %d cells earlier", b.Low, b.High)
	case f.Op == grammar.Always && b == nil && negation == "":
		phrase = "from then on"
	}
	if phrase == "" || !f.Args[0].IsInstant() {
		return ""
	}
	what := words(f.Args[0])
	if negation != "" {
		what = words(grammar.New(grammar.Not, f.Args[0]))[len("!"):] // with the brackets that it needs
	}
	return fmt.Sprintf(" (that is, %s%s %s)", negation, what, phrase)
}

// raising says how an obligation arose.
func raising(f explain.Finding) string {
	owed, at := words(f.Obligation)+gloss(f.Obligation), place(f.Raised.Cell, f.Raised.Line)
	switch {
	case f.Trigger != nil:
		return fmt.Sprintf("%s held at %s, which required %s.", words(f.Trigger), at, owed)
	case f.Repeated:
		return fmt.Sprintf("%s required %s at %s.", words(f.Rule), owed, at)
	}
	return words(f.Rule) + " was required from the start."
}

func breaking(f explain.Finding, ended bool) string {
	at := place(f.Settled.Cell, f.Settled.Line)
	switch {
	case f.AtEnd && ended:
		return "That was never met: the trace ended after " + at + "."
	case f.AtEnd:
		return "That has not been met by " + at + "."
	case f.Settled.Cell == f.Raised.Cell:
		return "That did not hold there."
	}
	return "That was broken at " + at + "."
}

func meeting(f explain.Finding, ended bool) string {
	at := place(f.Settled.Cell, f.Settled.Line)
	switch {
	case f.AtEnd && ended:
		return "That held when the trace ended, after " + at + "."
	case f.AtEnd:
		return "That holds if the trace ends after " + at + "."
	}
	return "That was met at " + at + "."
}
