package mnemonic

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/translate/linear"
)

var operatorWords = map[grammar.Op]string{
	grammar.True: "true", grammar.False: "false", grammar.End: "end",
	grammar.Not: "not", grammar.And: "and", grammar.Or: "or", grammar.With: "with",
	grammar.Previous: "previous", grammar.Since: "since", grammar.Compare: "compare",
	grammar.Next: "next", grammar.WeakNext: "weak_next",
	grammar.Eventually: "eventually", grammar.Always: "always",
	grammar.Until: "until", grammar.WeakUntil: "weak_until",
	grammar.Release: "release", grammar.StrongRelease: "strong_release",
}

// Node names a node of linear rules after its operator. Two nodes may get the same name.
func Node(s *linear.System, node int) string {
	n := &s.Nodes[node]
	switch {
	case n.Gap:
		return "gap"
	case n.Op == grammar.Observe && n.Comparator != "":
		return "compare_" + Word(s.Fields[n.Field].Name)
	case n.Op == grammar.Observe:
		return "seen_" + Word(s.Observations[n.Observation].Name)
	case n.Op == grammar.Count:
		return string(n.Reducer)
	case n.Op == grammar.Since && n.AtLeast > 1:
		return "count"
	case n.Op == grammar.Since && n.Left == linear.None:
		return "once"
	}
	return operatorWords[n.Op]
}

const longestWord = 20

var notAlphanumeric = lazy.Regexp(`[^A-Za-z0-9]+`)

// Word returns the first few letters and digits of a name.
func Word(name string) string {
	word := notAlphanumeric().ReplaceAllString(name, "")
	return word[:min(len(word), longestWord)]
}
