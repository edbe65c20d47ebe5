package translate

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"
)

var (
	//go:embed export_prolog.pl
	prologChainer string
	//go:embed export_prolog_linear.pl
	prologLinearChainer string
)

// clauseSize bounds the facts that the rules of one clause mention, so that GNU
// Prolog compiles it within its default stacks.
const clauseSize = 56

// WriteProlog writes the properties as an ISO Prolog program that stands alone.
// It defines check/2, check/3, start/1, start/2, step/4 and tick/4, as its header
// explains. With a Module, each name starts with that and an underscore.
func (x Export) WriteProlog(w io.Writer) error {
	e, err := newExporter(prefixed(w, x.Module), x)
	if err != nil {
		return err
	}
	e.prologHeader("ISO Prolog", "swipl FILE   or   gprolog --consult-file FILE")
	initial := map[int]string{}
	for i, p := range e.properties {
		if p.Ground != nil {
			e.prologRules(i+1, shorten(p.Ground))
			initial[i+1] = fmt.Sprintf("rr_initial(%d, Facts) :- rr_initial_%[1]d(Facts).\n", i+1)
		}
	}
	if len(initial) > 0 {
		e.section("Ground rules: forward chaining")
		e.prologTables()
		e.text(prologChainer)
	}
	systems := e.termSystems()
	if len(systems) > 0 {
		e.oweRules(systems, oweRule.prolog)
		e.linearTables(systems)
		e.section("Linear rules: forward chaining")
		e.text(prologLinearChainer)
	}
	e.interfaceText(initial, systems)
	return e.Flush()
}

// A prologStage is a list of rules that one call applies.
type prologStage struct {
	*layout
	predicate string
	// reactivates says that the heads go into a second term, the next state.
	reactivates bool
}

func (e *exporter) prologRules(number int, s *shortSystem) {
	var initial []shortRule
	for head := range slices.Chunk(s.Initial, longestRule) {
		initial = append(initial, shortRule{Rule: Rule{Head: head}, notation: strings.Join(spell(head, s.FactName), ", ")})
	}
	l := newLayout(s)
	e.propertySection(number, "initial state")
	e.prologStage(prologStage{l, fmt.Sprintf("rr_initial_%d", number), false}, initial)
	e.propertySection(number, "evaluation rules")
	e.prologStage(prologStage{l, fmt.Sprintf("rr_evaluate_%d", number), false}, s.evaluation)
	e.propertySection(number, "reactivation rules")
	e.prologStage(prologStage{l, fmt.Sprintf("rr_reactivate_%d", number), true}, s.reactivation)
}

func spell(facts []Fact, name func(Fact) string) []string {
	names := make([]string, len(facts))
	for i, f := range facts {
		names[i] = name(f)
	}
	return names
}

// prologStage writes the rules as a chain of predicates, one clause each.
func (e *exporter) prologStage(s prologStage, rules []shortRule) {
	name := s.predicate
	for part := 2; ; part++ {
		count, size := 0, 0
		for ; count < len(rules) && size < clauseSize; count++ {
			size += len(rules[count].Body) + len(rules[count].Unobserved) + len(rules[count].Head)
		}
		if count == len(rules) {
			e.prologClause(s, name, rules, "")
			return
		}
		following := fmt.Sprintf("%s_%d", s.predicate, part)
		e.prologClause(s, name, rules[:count], following)
		name, rules = following, rules[count:]
	}
}

// prologClause applies the rules, and then calls the following predicate, if any.
func (e *exporter) prologClause(s prologStage, name string, rules []shortRule, following string) {
	now, next := map[Fact]string{}, map[Fact]string{}
	goals := make([]string, len(rules))
	for i, r := range rules {
		goals[i] = s.goal(r.Rule, now, next)
	}
	arguments := "Facts"
	if s.reactivates {
		arguments += ", Next"
	}
	e.printf("\n%s(%s) :-\n    Facts = %s", name, arguments, s.factsTerm(now))
	if s.reactivates {
		e.printf(",\n    Next = %s", s.factsTerm(next))
	}
	for i, r := range rules {
		e.text(",\n")
		e.introduce("    ", r.heading, r.notation)
		e.text("    " + goals[i])
	}
	if following != "" {
		e.printf(",\n    %s(%s)", following, arguments)
	}
	e.text(".\n")
}

// goal returns the rule as a goal, and notes its variables in now and next.
func (s prologStage) goal(r Rule, now, next map[Fact]string) string {
	variable := func(f Fact) string {
		now[f] = strings.ToUpper(s.names[f][:1]) + s.names[f][1:]
		return now[f]
	}
	tests := slices.Concat(
		spell(r.Body, func(f Fact) string { return "nonvar(" + variable(f) + ")" }),
		spell(r.Unobserved, func(f Fact) string { return "var(" + variable(f) + ")" }))
	bindings := spell(r.Head, func(f Fact) string {
		if !s.reactivates {
			return variable(f) + " = yes"
		}
		next[f] = "Next_" + s.names[f]
		return next[f] + " = yes"
	})
	if len(tests) == 0 {
		return wrapped(bindings, "    ")
	}
	const indent = "        "
	condition, action := wrapped(tests, indent), wrapped(bindings, indent)
	if line := fmt.Sprintf("( %s -> %s ; true )", condition, action); len(line) <= lineWidth {
		return line
	}
	return fmt.Sprintf("(   %s\n    ->  %s\n    ;   true\n    )", condition, action)
}

// prologTables leads from the numbers of properties and observations to their
// rules and variables.
func (e *exporter) prologTables() {
	for _, clause := range []string{
		"rr_evaluate(%d, Facts) :- rr_evaluate_%[1]d(Facts).\n",
		"rr_reactivate(%d, Facts, Next) :- rr_reactivate_%[1]d(Facts, Next).\n",
	} {
		e.text("\n")
		for i, p := range e.properties {
			if p.Ground != nil {
				e.printf(clause, i+1)
			}
		}
	}
	e.text("\n% rr_observe(Observation, Observations)\n")
	count, empty := 0, true
	for _, p := range e.properties {
		for i := range p.observations() {
			count++
			if p.Ground != nil {
				term := nested("seen", []argument{{i, "yes"}}, 0, len(p.Ground.Observations))
				e.printf("rr_observe(%d, %s).\n", count, wrapped(term, "    "))
				empty = false
			}
		}
	}
	if empty {
		e.text("rr_observe(_, _) :- fail.\n")
	}
}
