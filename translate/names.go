package translate

import (
	"fmt"
	"strings"
)

// longestClause is where the name of a clause is cut.
const longestClause = 320

type factKind uint8

const (
	fixedFact factKind = iota // below FirstObservation, or an observation
	activationFact
	evaluationFact
	clauseFact
	edgeFact
	firstCellFact
	placeFact // of a lookout
	openFact
)

// A factName holds what it takes to write a fact's name when it is asked for.
type factName struct {
	kind  factKind
	of    *instance
	tag   string // the qualifier, the value, or the clause's role
	index int    // of the clause, the edge or the place
}

// NodeName returns the subformula that [Rule.Node] numbers. If the same one
// starts in several cells, all but the first have that cell after an @.
func (s *System) NodeName(node int) string {
	in := s.nodes[node]
	if in.twin {
		return fmt.Sprintf("%s @%d", in.DistinctName(), in.depth+1)
	}
	return in.DistinctName()
}

// FactName returns a fact in the paper's notation, such as R[a | F b]B or
// [F b]?. Names are for people: long ones are cut short, and two may coincide.
func (s *System) FactName(f Fact) string {
	name := s.facts[f]
	switch name.kind {
	case activationFact:
		return "R[" + s.NodeName(name.of.number) + "]" + name.tag
	case evaluationFact:
		return "[" + s.NodeName(name.of.number) + "]" + name.tag
	case clauseFact:
		return name.tag + name.of.clauses.clauses[name.index].name() + name.of.clauses.suffix()
	case edgeFact:
		return fmt.Sprintf("quiet(%d)%s", name.index+1, name.of.clauses.suffix())
	case firstCellFact:
		return "FIRST"
	case placeFact:
		return fmt.Sprintf("%s(%d)", name.tag, name.index)
	case openFact:
		return "OPEN"
	}
	if f < FirstObservation {
		return [...]string{End: "END", Success: "SUCCESS", Failure: "FAILURE"}[f]
	}
	return s.Observations[f-FirstObservation].String()
}

func (c clauseFacts) name() string {
	var names []string
	length := 0
	for _, n := range c.obligations {
		if length > longestClause {
			names = append(names, fmt.Sprintf("…%d", c.open))
			break
		}
		names = append(names, n.DistinctName())
		length += len(names[len(names)-1])
	}
	return "{" + strings.Join(names, ", ") + "}"
}

// suffix tells the facts of one clause node from those of another.
func (n *clauseNode) suffix() string {
	if n.number == 1 {
		return ""
	}
	return fmt.Sprintf("#%d", n.number)
}

// RuleText returns a rule in the paper's notation.
func (s *System) RuleText(r Rule) string {
	var body, head []string
	for _, f := range r.Body {
		name := s.FactName(f)
		if f >= FirstObservation && s.facts[f].kind == fixedFact {
			name += " is observed"
		}
		body = append(body, name)
	}
	for _, f := range r.Unobserved {
		body = append(body, s.FactName(f)+" is not observed")
	}
	for _, f := range r.Head {
		head = append(head, s.FactName(f))
	}
	return strings.Join(body, ", ") + " -> " + strings.Join(head, ", ")
}
