package export

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
)

// LongestRule bounds the facts in a body and in a head. GNU Prolog cannot compile a
// rule of hundreds of facts, and clingo's work grows with the square of a body.
const LongestRule = 16

// Short is ground rules that have been cut to at most LongestRule facts on each side.
type Short struct {
	Evaluation, Reactivation []ShortRule
	// Identifiers names each fact of the ground rules. Then it names each part of
	// a long body, which is a fact of its own here.
	Identifiers []string
	// InState says of each fact whether a state can hold it.
	InState []bool

	parts int
}

// A ShortRule is a Rule, or a piece of a long Rule.
type ShortRule struct {
	Body, Unobserved, Head []Fact
	// Subformula and Notation describe the whole rule. Only its first piece has them.
	Subformula, Notation string
}

// Shorten cuts the long rules of g into pieces.
func Shorten(g *Ground) *Short {
	s := &Short{Identifiers: mnemonic.Names(len(g.FactNames), func(f Fact) string { return g.FactNames[f] })}
	for _, r := range g.Evaluation {
		s.add(&s.Evaluation, r)
	}
	for _, r := range g.Reactivation {
		s.add(&s.Reactivation, r)
	}
	s.InState = make([]bool, len(s.Identifiers))
	for _, f := range g.Initial {
		s.InState[f] = true
	}
	for _, r := range g.Reactivation {
		for _, f := range r.Head {
			s.InState[f] = true
		}
	}
	return s
}

// add appends a rule to a list. The parts of a long body are derived by evaluation
// rules, whichever list the rule is in.
func (s *Short) add(list *[]ShortRule, r Rule) {
	subformula, notation := r.Subformula, r.Notation()
	for len(r.Body) > LongestRule {
		part := []Fact{s.newPart()}
		s.Evaluation = append(s.Evaluation, ShortRule{Body: r.Body[:LongestRule], Head: part, Subformula: subformula, Notation: notation})
		r.Body = slices.Concat(part, r.Body[LongestRule:])
		subformula, notation = "", ""
	}
	for head := range slices.Chunk(r.Head, LongestRule) {
		*list = append(*list, ShortRule{Body: r.Body, Unobserved: r.Unobserved, Head: head, Subformula: subformula, Notation: notation})
		subformula, notation = "", ""
	}
}

func (s *Short) newPart() Fact {
	s.parts++
	s.Identifiers = append(s.Identifiers, fmt.Sprintf("part_%d", s.parts))
	return Fact(len(s.Identifiers) - 1)
}
