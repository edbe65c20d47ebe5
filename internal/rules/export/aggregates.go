package export

import (
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// IsWhole reports whether a term is a whole number that takes no arithmetic to find: a count, a
// number of distinct values, or a constant.
func IsWhole(s *linear.System, t *linear.Term) bool {
	if t.Op == grammar.Aggregate {
		r := s.Nodes[t.Node].Reducer
		return r == grammar.CountOf || r == grammar.DistinctOf
	}
	return t.Op == grammar.NumberTerm && !strings.Contains(t.Number, ".")
}

// IsLoneField reports whether an aggregate only has to tell the values of a field apart. That
// takes no arithmetic, so the values may be texts, or numbers of any length.
func IsLoneField(n *linear.Node) bool {
	return n.Reducer == grammar.DistinctOf && n.Value.Op == grammar.FieldTerm
}
