package prose

import (
	"math"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// relations has what each comparator says of a value that passes it.
var relations = map[grammar.Comparator]string{
	grammar.Less: "less than ", grammar.LessOrEqual: "at most ", grammar.Greater: "more than ", grammar.GreaterOrEqual: "at least ",
	grammar.Matches: "a match for ", grammar.In: "one of ", grammar.Has: "a list with ",
	grammar.Like: "like ", grammar.InCIDR: "in ", grammar.HasLike: "a list with an item like ", grammar.HasMatch: "a list with a match for ",
	grammar.Contains: "a text with ", grammar.StartsWith: "a text that starts with ", grammar.EndsWith: "a text that ends with ",
}

var negations = map[grammar.Comparator]grammar.Comparator{
	grammar.NotEqual: grammar.Equal, grammar.NotMatches: grammar.Matches, grammar.NotIn: grammar.In,
	grammar.NotLike: grammar.Like, grammar.NotInCIDR: grammar.InCIDR,
	grammar.NotContains: grammar.Contains, grammar.NotStartsWith: grammar.StartsWith, grammar.NotEndsWith: grammar.EndsWith,
}

func (t teller) comparison(f *explain.Fact) string {
	o, holds := f.Formula.Observation, f.Holds
	field := fieldName(o.Name)
	if o.Left != nil {
		field = printable.Excerpt(o.Left.String(), Readable)
	}
	ofItems := o.Comparator == grammar.Has || o.Comparator == grammar.HasLike || o.Comparator == grammar.HasMatch
	switch {
	case o.Comparator == grammar.Exists && holds:
		return field + " is present"
	case f.Value == "" && !holds && !ofItems:
		return field + " is missing"
	case f.LacksFrozen():
		return "$" + fieldName(f.Frozen[0].Field) + " is missing"
	case f.IsBoolean():
		return field + " was " + strings.ToLower(f.Value)
	}
	right := printable.Excerpt(valuesOf(f.Formula), Readable)
	if len(f.Frozen) > 0 && o.Left == nil && !t.general {
		right += " (" + shown(o, f.Frozen[0].Text) + ")"
	}
	if positive, ok := negations[o.Comparator]; ok {
		o.Comparator, holds = positive, !holds
	}
	right = relations[o.Comparator] + right
	switch value := shown(o, f.Value); {
	case (t.general || f.Value == "" || value == right) && holds:
		return field + " was " + right
	case t.general || f.Value == "":
		return field + " was not " + right
	case holds:
		return field + " was " + value + ", which is " + right
	default:
		return field + " was " + value + ", not " + right
	}
}

// valuesOf returns the right side of a comparison, as it was written.
func valuesOf(f *grammar.Formula) string {
	bare := f.WithArgs()
	bare.Observation.Name, bare.Observation.Left = "x", nil
	text, _ := bare.Spelled(math.MaxInt)
	text = strings.TrimSpace(strings.TrimPrefix(text, "x "+string(f.Observation.Comparator)))
	switch o := f.Observation; {
	case o.Comparator == grammar.In || o.Comparator == grammar.NotIn || text[0] != '(':
		return text
	case len(o.Values) == 1:
		return text[1 : len(text)-1]
	}
	return "one of " + text
}

func fieldName(name string) string {
	return printable.Excerpt(grammar.Observation{Name: name}.String(), Readable)
}

var numeral = lazy.Regexp(`^[-+]?[\d.]{1,40}([eE][-+]?\d{1,4})?$`)

// shown spells a value, in quotes unless the comparison takes it for a number.
func shown(o grammar.Observation, value string) string {
	asText := len(o.Values) == 0 || o.Values[0].Kind == grammar.Text || o.Values[0].Kind == grammar.Frozen && (o.Comparator == grammar.Equal || o.Comparator == grammar.NotEqual)
	if !asText && numeral().MatchString(value) {
		return value
	}
	return quoted(value)
}

func quoted(value string) string {
	return `"` + printable.Line(printable.Reveal(strings.ReplaceAll(cut(value), `"`, `\"`))) + `"`
}

// cut shortens a value. It is not yet safe to print.
func cut(value string) string {
	left := 100
	for i := range value {
		left--
		if left < 0 {
			return value[:i] + "…"
		}
	}
	return value
}
