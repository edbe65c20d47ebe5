package prolog

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// meaningClauses word each goal of the node that a state can have.
func (s *linearSystem) meaningClauses(node int) (text string) {
	n := &s.Nodes[node]
	stays := slices.ContainsFunc(n.Rules, func(r linear.Rule) bool { return r.Later == node })
	if n.Instant || !n.Window.Bounded() {
		if s.awaited[node] || stays || n.Gap {
			return s.meaningClause(node, s.plainGoal(node), nil)
		}
		return ""
	}
	start := []string{"cell(T)"}
	if n.Window.Timed {
		start = []string{"at(T)"}
	}
	if s.awaited[node] {
		text += s.meaningClause(node, s.unstartedGoal(node), nil)
	}
	if n.Window.Low > 0 {
		text += s.meaningClause(node, s.earlyGoal(node, "T"), start)
	}
	if n.Window.High == linear.Endless {
		start = nil
	}
	return text + s.meaningClause(node, s.openGoal(node, "T"), start)
}

func (s *linearSystem) meaningClause(node int, goal string, start []string) string {
	n := &s.Nodes[node]
	var names speller
	arguments := slices.Clone(start)
	// A field that is frozen as a text and as a number is shown once.
	shown := map[string]bool{}
	for _, v := range slices.Concat(n.Free, s.frozenInCell(node)) {
		name, value := s.Fields[v].Name, s.variables[v]
		if !slices.Contains(n.Free, v) {
			value = compound("here", s.fields[v])
		}
		if !shown[name] {
			arguments = append(arguments, names.term(name)+" = "+value)
		}
		shown[name] = true
	}
	formula := n.Formula
	if s.Negated {
		formula = n.Negation
	}
	return names.clause(wrapped("rr_meaning", goal, excerpt(formula), list(arguments)))
}

// frozenInCell returns the variables that a goal of the node freezes in a cell that it looks at.
func (s *linearSystem) frozenInCell(node int) (variables []int) {
	seen := map[int]bool{}
	for waiting := []int{node}; len(waiting) > 0; waiting = waiting[1:] {
		at := waiting[0]
		n := &s.Nodes[at]
		isLocal := n.Op == grammar.And || n.Op == grammar.Or || n.Op == grammar.Not || n.Op == grammar.With
		if seen[at] || !isLocal && (at != node || n.Instant) {
			continue
		}
		seen[at] = true
		variables = append(variables, n.Freezes...)
		waiting = append(waiting, n.Operands()...)
	}
	return variables
}

var junctions = map[bool]string{false: "all_of", true: "any_of"}

// addOwings says what the states of a property's ground rules owe, and what breaks that. spell
// returns a fact as rr_has/2 takes it.
func (p *program) addOwings(property *export.Numbered, spell func(export.Fact) string) {
	number := strconv.Itoa(property.Number)
	for _, o := range property.Ground.Owings {
		when, unless := list(export.Spell(o.When, spell)), list(export.Spell(o.Unless, spell))
		p.owings = append(p.owings, wrapped("rr_owing", number, strconv.Itoa(o.Part), when, unless, memberTerm(o.Debt))+".\n")
	}
	for _, o := range property.Ground.Breaches {
		if len(o.When) > longestBreach {
			continue
		}
		when, unless := list(export.Spell(o.When, spell)), list(export.Spell(o.Unless, spell))
		p.breaches = append(p.breaches, wrapped("rr_breach", number, when, unless, memberTerm(o.Debt))+".\n")
	}
}

// longestBreach bounds the facts of a clause that GNU Prolog has to compile. Where no breach is
// found, all that was owed is blamed.
const longestBreach = 64

func memberTerm(debt export.Debt) string {
	if len(debt.Formulas) == 0 {
		return fmt.Sprintf("part(%s, %d)", junctions[debt.Any], debt.Inner)
	}
	var terms []string
	for _, f := range debt.Formulas {
		terms = append(terms, compound("obligation", excerpt(f), "[]"))
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return compound(junctions[debt.Any], list(terms))
}
