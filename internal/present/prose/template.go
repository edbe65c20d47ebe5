package prose

import (
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// Constraint puts a Declare constraint or a template call in its own words, as a
// sentence. It returns "" for any other formula.
func Constraint(f *grammar.Formula) string {
	if t := f.Template(); t != nil {
		return constraint(t)
	}
	return ""
}

// activations lists the arguments that activate a template.
func activations(t *grammar.Template) []int {
	switch {
	case strings.HasSuffix(t.Name, "precedence"):
		return []int{1}
	case strings.HasSuffix(t.Name, "succession"), strings.HasSuffix(t.Name, "co_existence"):
		return []int{0, 1}
	case strings.Contains(t.Name, "respon"):
		return []int{0}
	}
	return nil
}

func isNegative(t *grammar.Template) bool { return strings.HasPrefix(t.Name, "not_") }

func constraint(t *grammar.Template) string {
	var sentences []string
	for _, side := range activations(t) {
		sentences = append(sentences, pick(isNegative(t), "No ", "Each ")+describe(t.Args[side])+pick(isNegative(t), " may ", " must ")+demand(t, side)+".")
	}
	if sentences == nil {
		return ofCase(t) + "."
	}
	return strings.Join(sentences, " ")
}

// demand words what a template asks of an activation, or forbids it: be followed by b.
func demand(t *grammar.Template, side int) string {
	target := t.Args[1-side]
	related := ""
	if t.Relation != nil && t.Relation[side] != nil {
		target = grammar.New(grammar.And, target, t.Relation[side])
	} else if t.Relation != nil {
		related = ", where the two meet the condition"
	}
	w := explain.Window{Direction: explain.Direction(1 - 2*side), Cells: grammar.Bound{High: grammar.Inf}, Period: t.Period}
	verb := pick(side == 0, "be followed", "be preceded") + pick(strings.Contains(t.Name, "chain"), " directly by ", " by ")
	if strings.HasSuffix(t.Name, "existence") {
		verb, w.Direction = "share its case with ", explain.BothWays
	}
	text := verb + some(target)
	if when := span(w); when != "" {
		text += ", " + when
	}
	if strings.HasPrefix(t.Name, "alternate") {
		a := t.Args[side]
		text += ", with no other " + pick(explain.Subject(a) == a, "", "such ") + subjectOf(a, "event") + " in between"
	}
	return text + related
}

func subjectOf(f *grammar.Formula, otherwise string) string {
	if subject := explain.Subject(f); subject != nil {
		return Words(subject)
	}
	return otherwise
}

func times(n int) string { return pick(n == 1, "once", Plural(n, "time")) }

func ofCase(t *grammar.Template) string {
	a, when := some(t.Args[0]), ""
	if text := span(explain.Window{Direction: explain.Forwards, Cells: grammar.Bound{High: grammar.Inf}, Period: t.Period}); text != "" {
		when = ", " + text + ", counting from the first event"
	}
	most := t.Count
	switch t.Name {
	case "init":
		return "The case must begin with " + a + when
	case "end":
		return "The case must end with " + a + when
	case "choice":
		return "The case must have " + a + " or " + some(t.Args[1]) + when
	case "exclusive_choice":
		return "The case must have " + a + " or " + some(t.Args[1]) + ", but not both" + when
	case "existence", "at_least":
		return "The case must have " + a + " at least " + times(t.Count) + when
	case "exactly":
		return "The case must have " + a + " exactly " + times(t.Count) + when
	case "absence":
		most--
	}
	switch {
	case most < 0:
		return "The case must have " + a + " fewer than 0 times"
	case most == 0:
		return "The case must not have " + a + when
	}
	return "The case may have " + a + " at most " + times(most) + when
}
