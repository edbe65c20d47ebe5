package mnemonic

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// These follow the name of a node, for a goal that has yet to start, and for one whose window has yet to open.
const (
	Unstarted = "_unstarted"
	Early     = "_early"
)

// Taken is the identifiers that are in use.
type Taken map[string]bool

// Unique returns a phrase as an identifier, with a number if it is in use. It is then in use.
func (t Taken) Unique(phrase string) string {
	// An identifier starts with a letter, and rr_ starts the predicates of an export.
	if phrase[0] <= '9' || strings.HasPrefix(phrase+"_", "rr_") {
		phrase = "the_" + phrase
	}
	name := phrase
	for number := 2; t[name] || t[name+Unstarted] || t[name+Early]; number = max(number+1, len(t)/3) {
		name = phrase + "_" + strconv.Itoa(number)
	}
	t[name], t[name+Unstarted], t[name+Early] = true, true, true
	return name
}

var operatorWords = map[grammar.Op]string{
	grammar.True: "true", grammar.False: "false", grammar.End: "end",
	grammar.Not: "not", grammar.And: "and", grammar.Or: "or", grammar.Previous: "previously",
	grammar.Next: "next", grammar.WeakNext: "weak_next",
	grammar.Eventually: "eventually", grammar.Always: "always",
	grammar.Since: "since", grammar.Until: "until", grammar.WeakUntil: "weak_until",
	grammar.Release: "releases", grammar.StrongRelease: "strongly_releases",
}

var comparatorWords = map[grammar.Comparator]string{
	grammar.Equal: "is", grammar.NotEqual: "is not", grammar.Less: "below", grammar.LessOrEqual: "at most",
	grammar.Greater: "above", grammar.GreaterOrEqual: "at least",
}

// Nodes names each node of linear rules for what it says, as in eventually_back_and_same_key.
func Nodes(s *linear.System, taken Taken) []string {
	phrases, names := make([]string, len(s.Nodes)), make([]string, len(s.Nodes))
	for i := range s.Nodes {
		phrases[i] = nodePhrase(s, &s.Nodes[i], phrases)
		switch n := &s.Nodes[i]; {
		case n.Op == grammar.Observe && n.Comparator == "":
			names[i] = taken.Unique(phrase("seen", phrases[i]))
		case n.Op == grammar.With:
			names[i] = taken.Unique(phrase("freeze", phrases[i]))
		default:
			names[i] = taken.Unique(phrases[i])
		}
	}
	return names
}

// nodePhrase takes the phrases of the nodes before n.
func nodePhrase(s *linear.System, n *linear.Node, phrases []string) string {
	var left, right string
	if n.Left != linear.None {
		left = phrases[n.Left]
	}
	if n.Right != linear.None {
		right = phrases[n.Right]
	}
	switch {
	case n.Gap:
		return phrase("gap then", left)
	case n.Op == grammar.Observe && n.Comparator == "":
		return observation(s.Observations[n.Observation])
	case n.Op == grammar.Observe:
		return frozenPhrase(Field(s.Fields[n.Field]), n.Comparator, Field(s.Fields[n.Variable]))
	case n.Op == grammar.With:
		return left
	case n.Op == grammar.Or && s.Nodes[n.Left].Op == grammar.Not:
		return phrase(phrases[s.Nodes[n.Left].Left], "implies", right)
	case n.Op == grammar.Count:
		return phrase(string(n.Reducer), "over", right)
	case n.Op == grammar.Compare:
		return phrase("compare", signs.Replace(lower.NameOf(n)))
	case n.Op == grammar.Since && n.AtLeast > 1:
		return phrase("at least", strconv.Itoa(n.AtLeast), right)
	case n.Op == grammar.Since && left == "":
		return phrase("once", right)
	case right == "":
		return phrase(operatorWords[n.Op], left)
	}
	return phrase(left, operatorWords[n.Op], right)
}

func frozenPhrase(field string, c grammar.Comparator, frozen string) string {
	switch {
	case field == frozen && c == grammar.Equal:
		return phrase("same", field)
	case field == frozen && c == grammar.NotEqual:
		return phrase("other", field)
	}
	return phrase(field, comparatorWords[c], "frozen", frozen)
}

// Observations gives each a different identifier.
func Observations(observations []grammar.Observation) []string {
	names, taken := make([]string, len(observations)), Taken{}
	for i, o := range observations {
		names[i] = taken.Unique(observation(o))
	}
	return names
}

var signs = strings.NewReplacer(
	"==", " is ", "!=", " is not ", "<=", " at most ", ">=", " at least ", "<", " below ", ">", " above ",
	"=~", " matches ", "!~", " not matches ", " + ", " plus ", " - ", " minus ", " * ", " times ", " / ", " over ")

func observation(o grammar.Observation) string { return phrase(signs.Replace(o.Label())) }

// Field returns a phrase for a field.
func Field(f linear.Field) string { return phrase(signs.Replace(f.Name)) }

const longestPhrase = 48

// phrase joins the first words of some texts with underscores. It is never empty.
func phrase(texts ...string) string {
	joined := ""
	for _, word := range strings.FieldsFunc(strings.Join(texts, " "), separates) {
		longer := strings.TrimPrefix(joined+"_"+strings.ToLower(word[:min(len(word), longestWord)]), "_")
		if len(longer) > longestPhrase {
			break
		}
		joined = longer
	}
	return cmp.Or(joined, "name")
}

const longestWord = 20

var notAlphanumeric = lazy.Regexp(`[^A-Za-z0-9]+`)

// Word returns the first few letters and digits of a name.
func Word(name string) string {
	word := notAlphanumeric().ReplaceAllString(name, "")
	return word[:min(len(word), longestWord)]
}
