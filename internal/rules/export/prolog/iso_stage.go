package prolog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// clauseSize bounds the facts that the rules of one clause mention, so that GNU
// Prolog compiles the clause within its default stacks.
const clauseSize = 56

// A stage is a list of ground rules that one call applies.
type stage struct {
	predicate string
	rules     []export.ShortRule
	// reactivates says that the heads go into a second term, the next state.
	reactivates bool
}

// writeStages writes the ground rules of one property, and returns the places that they give the facts.
func writeStages(out *export.Writer, p *export.Numbered) *layout {
	short := export.Shorten(p.Ground)
	w := stageWriter{out: out, identifiers: short.Identifiers, layout: newLayout(p.Ground, short.InState)}
	out.PropertySection(p, "initial state")
	out.Comment(initialPurpose)
	w.write(stage{predicate: fmt.Sprintf("rr_initial_%d", p.Number), rules: initialRules(p.Ground)})
	out.PropertySection(p, "evaluation rules")
	out.Comment(evaluationPurpose)
	w.write(stage{predicate: fmt.Sprintf("rr_evaluate_%d", p.Number), rules: short.Evaluation})
	out.PropertySection(p, "reactivation rules")
	out.Comment(reactivationPurpose)
	w.write(stage{predicate: fmt.Sprintf("rr_reactivate_%d", p.Number), rules: short.Reactivation, reactivates: true})
	return w.layout
}

// initialRules returns rules without a body, which derive the initial state.
func initialRules(g *export.Ground) (rules []export.ShortRule) {
	for head := range slices.Chunk(g.Initial, export.LongestRule) {
		names := export.Spell(head, func(f export.Fact) string { return g.FactNames[f] })
		rules = append(rules, export.ShortRule{Head: head, Notation: strings.Join(names, ", ")})
	}
	return rules
}

// A stageWriter writes the stages of one property as clauses.
type stageWriter struct {
	out         *export.Writer
	identifiers []string
	layout      *layout
}

// write writes a stage as a chain of predicates with one clause each.
func (w stageWriter) write(s stage) {
	piece, rest := s, s.rules
	for number := 2; ; number++ {
		count := rulesThatFit(rest)
		piece.rules = rest[:count]
		rest = rest[count:]
		if len(rest) == 0 {
			w.writeClause(piece, "")
			return
		}
		following := fmt.Sprintf("%s_%d", s.predicate, number)
		w.writeClause(piece, following)
		piece.predicate = following
	}
}

// rulesThatFit returns how many of the first rules go into one clause.
func rulesThatFit(rules []export.ShortRule) int {
	size := 0
	for i, r := range rules {
		if size >= clauseSize {
			return i
		}
		size += len(r.Body) + len(r.Unobserved) + len(r.Head)
	}
	return len(rules)
}

// writeClause writes a clause that applies the rules, and then calls the following predicate, if any.
func (w stageWriter) writeClause(s stage, following string) {
	now, next := variables{}, variables{}
	goals := make([]string, len(s.rules))
	for i, r := range s.rules {
		goals[i] = w.goal(r, s.reactivates, now, next)
	}
	arguments := "Facts"
	if s.reactivates {
		arguments += ", Next"
	}
	w.out.Printf("\n%s(%s) :-\n    Facts = %s", s.predicate, arguments, w.layout.factsTerm(now))
	if s.reactivates {
		w.out.Printf(",\n    Next = %s", w.layout.factsTerm(next))
	}
	for i, r := range s.rules {
		w.out.Print(",\n")
		w.out.Introduce(indent, r.Subformula, r.Notation)
		w.out.Print(indent + goals[i])
	}
	if following != "" {
		w.out.Printf(",\n    %s(%s)", following, arguments)
	}
	w.out.Print(".\n")
}

// goal returns a rule as a goal. It adds the variables that the goal uses to now and next.
func (w stageWriter) goal(r export.ShortRule, reactivates bool, now, next variables) string {
	variable := func(f export.Fact) string {
		now[f] = capitalized(w.identifiers[f])
		return now[f]
	}
	tests := slices.Concat(
		export.Spell(r.Body, func(f export.Fact) string { return "nonvar(" + variable(f) + ")" }),
		export.Spell(r.Unobserved, func(f export.Fact) string { return "var(" + variable(f) + ")" }))
	bindings := export.Spell(r.Head, func(f export.Fact) string {
		if !reactivates {
			return variable(f) + " = yes"
		}
		next[f] = "Next_" + w.identifiers[f]
		return next[f] + " = yes"
	})
	if len(tests) == 0 {
		return export.Wrap(bindings, indent)
	}
	condition := export.Wrap(tests, deepIndent)
	action := export.Wrap(bindings, deepIndent)
	line := fmt.Sprintf("( %s -> %s ; true )", condition, action)
	if len(line) <= export.LineWidth {
		return line
	}
	return ifThenElse(condition, action, "true")
}
