package prose

import (
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// gloss puts the commonest obligations in English, or returns "".
func gloss(f *grammar.Formula) string {
	negation := ""
	if f.Op == grammar.Not {
		f, negation = f.Args[0], "no "
	}
	unbounded := func(f *grammar.Formula) bool { return f.Bound == nil && f.Period == nil }
	var phrase string
	switch {
	case f.Op == grammar.Next && unbounded(f) && f.Args[0].Op == grammar.Eventually && unbounded(f.Args[0]):
		f, phrase = f.Args[0], "later"
	case f.Op == grammar.Next && f.Bound != nil:
		phrase = Plural(f.Bound.Low, "cell") + " later"
	case f.Op == grammar.Next && unbounded(f):
		phrase = "in the next cell"
	case f.Op == grammar.Next:
		phrase = "in the next cell, " + distance(f, "later")
	case f.Op == grammar.Previous && unbounded(f):
		phrase = "in the cell before"
	case f.Op == grammar.Previous:
		phrase = "in the cell before, " + distance(f, "earlier")
	case f.Op == grammar.Eventually:
		phrase = distance(f, "later")
	case f.Op == grammar.Once:
		phrase = distance(f, "earlier")
	case f.Op == grammar.Always && unbounded(f) && negation == "":
		phrase = "from then on"
	}
	if phrase == "" || !f.Args[0].IsInstant() {
		return ""
	}
	what := Words(f.Args[0])
	if negation != "" {
		what = Words(grammar.New(grammar.Not, f.Args[0]))[len("!"):] // with the brackets that it needs
	}
	return fmt.Sprintf(" (that is, %s%s %s)", negation, what, phrase)
}

// distance words the bound of an operator that looks "later" or "earlier".
func distance(f *grammar.Formula, direction string) string {
	switch b, p := f.Bound, f.Period; {
	case b != nil && b.High == grammar.Inf:
		return "at least " + Plural(b.Low, "cell") + " " + direction
	case b != nil:
		return fmt.Sprintf("%d to %d cells %s", b.Low, b.High, direction)
	case p == nil:
		return "then or " + direction
	case p.High == grammar.Forever:
		return "at least " + duration.Format(p.Low) + " " + direction
	case p.Low == 0:
		return "at most " + duration.Format(p.High) + " " + direction
	default:
		return duration.Format(p.Low) + " to " + duration.Format(p.High) + " " + direction
	}
}

// Raising says how an obligation arose.
func Raising(f *explain.Episode) string {
	owed, at := Words(f.Obligation), eventPlace(f.Raised.Event)+frozen(f)
	if f.Reason == nil { // or else that has the words
		owed += gloss(f.Obligation)
	}
	switch t := f.Template; {
	case t != nil && f.Activation != explain.NoActivation && f.Raised.Cell > 0:
		return subjectOf(t.Args[f.Activation], "The event") + " at " + at + pick(isNegative(t), " must not ", " must ") + demand(t, f.Activation) + "."
	case t != nil:
		return constraint(t)
	case f.Trigger != nil:
		return fmt.Sprintf("%s held at %s, which required %s.", Words(f.Trigger), at, owed)
	case f.Repeated:
		return fmt.Sprintf("%s required %s at %s.", Words(f.Rule), owed, at)
	}
	return Words(f.Rule) + " was required from the start."
}

// Breaking says how an obligation failed.
func Breaking(f *explain.Episode, ended bool) string {
	at := eventPlace(f.Settled.Event)
	switch {
	case f.Deadline != event.NoTime:
		return "That was not met by its deadline, " + event.TimeText(f.Deadline) + "."
	case f.AtEnd && ended:
		return "That was never met: the trace ended after " + at + "."
	case f.AtEnd:
		return "That has not been met by " + at + "."
	case f.Settled.Cell == f.Raised.Cell:
		return "That did not hold there."
	}
	return "That was broken at " + at + "."
}

func meeting(f *explain.Episode, ended bool) string {
	at := eventPlace(f.Settled.Event)
	switch {
	case f.AtEnd && ended:
		return "That held when the trace ended, after " + at + "."
	case f.AtEnd:
		return "That holds if the trace ends after " + at + "."
	case f.Deadline != event.NoTime:
		return "That held until its window closed, at " + event.TimeText(f.Deadline) + "."
	}
	return "That was met at " + at + "."
}
