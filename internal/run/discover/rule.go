package discover

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/duration"
)

// A Rule is a template with its arguments, and how the log has fared by it.
type Rule struct {
	*Template
	// A and B are the arguments. Each is one kind, except the target of a branched template.
	A, B []*Kind
	// Count is that of a template such as at_most.
	Count int
	// Within is the deadline of a response, or zero. Median and Longest are of the waits that met it.
	// A rule that looks back has only a Median.
	Within, Median, Longest time.Duration
	// Guard, unless empty, spares an event that looks back until one of these kinds has come.
	Guard []*Kind

	// Activated and Violated are numbers of cases. Exceptions has the first that are violated.
	Activated, Violated int
	Exceptions          []Exception
	// Events counts the activating events. It is zero if the template judges whole cases.
	Events int

	field *field
	// exclusive is that of the log. It allows a plainer formula.
	exclusive bool
	// distance is the mean number of events from an activation to its target.
	distance float64
	// unmet counts the activations that found no target, in cases at no edge of the log.
	unmet int
	// support counts the cases, or events, that could have gone against it.
	support int
}

// An Exception is a case that violates a rule. Source is empty if the log has just one.
type Exception struct{ Source, Case string }

// Field returns the one whose values the rule compares, or "".
func (r *Rule) Field() string {
	if r.field == nil {
		return ""
	}
	return r.field.name
}

// IsStanding reports whether its cases last for most of the log, so that its events say more than their number.
func (r *Rule) IsStanding() bool { return len(r.A) > 0 && r.A[0].family.standing }

// Sides returns the kinds that activate a demand, and those that are its target.
func (r *Rule) Sides(d Demand) (activation, target []*Kind) {
	if d.Back {
		return r.B, r.A
	}
	return r.A, r.B
}

// isMetByGuard reports whether each event that the guard does not spare has a target somewhere before it.
func (r *Rule) isMetByGuard() bool { return len(r.Guard) > 0 && isWithin(r.Guard, r.A) }

func (r *Rule) kinds() []*Kind { return slices.Concat(r.A, r.B) }

// Quoted returns the name of a kind in quotes, in which no word of the language can be mistaken for it.
func Quoted(k *Kind) string {
	text := (&grammar.Formula{Observation: grammar.Observation{Name: k.Name}}).String()
	if text == k.Name {
		return `"` + text + `"`
	}
	return text
}

// Formula returns the rule in words, with each kind as spell has it.
func (r *Rule) Formula(spell func(*Kind) string) string {
	switch {
	case r.shape == fieldOnly:
		exists := grammar.Formula{Observation: grammar.Observation{Name: r.Field(), Comparator: grammar.Exists}}
		return fmt.Sprintf("always(%s implies not once(%s))", &exists, r.comparison(grammar.NotEqual))
	case r.shape == single:
		return fmt.Sprintf("%s(%s)", r.Name, spell(r.A[0]))
	case r.shape == counted:
		return fmt.Sprintf("%s(%s, %d)", r.Name, spell(r.A[0]), r.Count)
	case r.shape == several:
		var parts []string
		for _, k := range r.A {
			parts = append(parts, fmt.Sprintf("at_most(%s, %d)", spell(k), r.Count))
		}
		return strings.Join(parts, " and ")
	case r.shape == unordered, r.lead().Reach == Anywhere && r.lead().Negative:
		return fmt.Sprintf("%s(%s, %s)", strings.TrimPrefix(r.Name, "branched_"), spell(r.A[0]), bare(anyOf(r.B, spell)))
	}
	var parts []string
	for _, d := range r.Demands {
		activations, targets := r.Sides(d)
		activation, target := anyOf(activations, spell), anyOf(targets, spell)
		if r.field != nil {
			target = "(" + target + " and " + r.comparison(grammar.Equal) + ")"
		}
		trigger := activation
		if d.Back && len(r.Guard) > 0 {
			trigger += " and once(" + bare(anyOf(r.Guard, spell)) + ")"
		}
		parts = append(parts, fmt.Sprintf("always(%s implies %s)", trigger, r.consequence(d, activation, target)))
	}
	return strings.Join(parts, " and ")
}

func (r *Rule) comparison(c grammar.Comparator) string {
	o := grammar.Observation{Name: r.Field(), Comparator: c, Values: []grammar.Value{{Kind: grammar.Frozen, Text: r.Field()}}}
	return (&grammar.Formula{Observation: o}).String()
}

func (r *Rule) consequence(d Demand, activation, target string) string {
	step, sometime := "next", "eventually"
	if d.Back {
		step, sometime = "previously", "once"
	} else if r.Within > 0 {
		sometime = "within " + duration.Format(r.Within)
	}
	var text string
	switch {
	case d.Reach == Anywhere:
		text = fmt.Sprintf("once(%s) or eventually(%[1]s)", target)
	case d.Reach == Adjacent:
		text = step + " " + target
	case d.Reach == Alternating && d.Back:
		text = fmt.Sprintf("(not previously %s) since %s", activation, target)
	case d.Reach == Alternating:
		text = fmt.Sprintf("next((not %s) until %s)", activation, target)
	case d.Negative && !r.exclusive: // an event that is both is not after itself
		text = step + " " + sometime + " " + target
	default:
		text = sometime + " " + target
	}
	if d.Negative {
		return "not " + text
	}
	return text
}

// anyOf has brackets if there are several kinds.
func anyOf(kinds []*Kind, spell func(*Kind) string) string {
	var names []string
	for _, k := range kinds {
		names = append(names, spell(k))
	}
	if len(names) == 1 {
		return names[0]
	}
	return "(" + strings.Join(names, " or ") + ")"
}

// bare takes off the brackets that are around all of a text.
func bare(text string) string {
	if inner, bracketed := strings.CutPrefix(text, "("); bracketed {
		return strings.TrimSuffix(inner, ")")
	}
	return text
}

// core returns what the rule says of the order of events, without its deadline.
func (r *Rule) core() *grammar.Formula {
	plain := *r
	plain.Within = 0
	return grammar.MustParse(plain.Formula(Quoted))
}
