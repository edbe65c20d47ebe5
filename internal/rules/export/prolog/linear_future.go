package prolog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An oweRule reads: owe([goal|R], L), guard -> owe(now + R, L + later).
type oweRule struct {
	goal, later string
	guard, now  []string
	// subformula and notation are the comments above the rule.
	subformula, notation string
}

func (r oweRule) premise() string { return "owe([" + r.goal + "|R], L)" }

// constraint returns a fact of owe/2 under the name that it has in CHR, where it is a predicate.
func constraint(fact string) string { return "rr_" + fact }

// conclusion returns the fact that the rule derives, and the calls that bind its variables.
func (r oweRule) conclusion() (fact string, calls []string) {
	now := "R"
	if len(r.now) > 0 {
		now = "[" + strings.Join(r.now, ", ") + "|R]"
	}
	if r.later == "" {
		return compound("owe", now, "L"), nil
	}
	return compound("owe", now, "More"), []string{compound("rr_add", r.later, "L", "More")}
}

func (r oweRule) asClause() string {
	functor, _, _ := strings.Cut(r.goal, "(")
	fact, calls := r.conclusion()
	head := export.Wrap([]string{"rr_rule(" + functor, "Cell", r.premise(), fact + ")"}, deepIndent)
	return clause(head, slices.Concat(r.guard, calls)...)
}

func (r oweRule) asPropagation() string {
	fact, calls := r.conclusion()
	guard := ""
	if len(r.guard) > 0 {
		guard = export.Wrap(r.guard, indent) + " |\n    "
	}
	return hideSingletons("rr_cell(Cell), "+constraint(r.premise())+" ==>\n    "+guard+export.Wrap(append(calls, constraint(fact)), indent)) + ".\n"
}

func (p *program) writeOweRules(form func(oweRule) string) {
	for _, s := range p.systems {
		p.out.PropertySection(s.property, "linear rules")
		p.out.Comment("Each rule takes the first goal of owe(Now, Later) apart. If none fires, that clause is met.")
		if s.Negated {
			p.out.Comment("These are the rules of its negation, whose verdicts are swapped.")
		}
		for _, r := range s.oweRules() {
			p.out.Introduce("", r.subformula, r.notation)
			p.write(form(r))
		}
	}
}

// oweRules returns the rules of all nodes, starting with the root.
func (s *linearSystem) oweRules() (all []oweRule) {
	notations, _ := s.property.Text.RuleTexts()
	for node := len(s.Nodes) - 1; node >= 0; node-- {
		n := &s.Nodes[node]
		first := len(notations) - len(n.Rules)
		nodeNotations := notations[first:]
		notations = notations[:first]
		if !s.used[node] {
			continue
		}
		var rules []oweRule
		if s.awaited[node] {
			rules = s.arrivalRules(node)
		}
		rules = append(rules, s.nodeRules(node, nodeNotations)...)
		if len(rules) > 0 {
			rules[0].subformula = s.property.Text.Name(node)
		}
		all = append(all, rules...)
	}
	return all
}

func (s *linearSystem) awaitedNodes() map[int]bool {
	awaited := map[int]bool{s.Roots[0]: true}
	for node, used := range s.used {
		for _, r := range s.Nodes[node].Rules {
			if used && r.Later != linear.None && r.Later != node && !s.Nodes[r.Later].Gap {
				awaited[r.Later] = true
			}
		}
	}
	return awaited
}

// widens reports whether a rule of the node puts several goals in the place of one.
func (s *linearSystem) widens(_ int, n *linear.Node) bool {
	return slices.ContainsFunc(n.Rules, func(r linear.Rule) bool {
		goals := 0
		if r.Later != linear.None {
			goals++
		}
		for _, operand := range r.Now {
			if !s.Nodes[operand].Instant {
				goals++
			}
		}
		return goals > 1
	})
}

// arrivalRules returns what a goal that was left for this cell needs besides its node's Rules.
func (s *linearSystem) arrivalRules(node int) []oweRule {
	switch n := &s.Nodes[node]; {
	case n.Instant:
		return []oweRule{{notation: "It leaves the clause if it is false.", goal: s.plainGoal(node), guard: []string{s.failsCall(node)}}}
	case n.Window.Bounded():
		r := oweRule{notation: "It starts in this cell.", goal: s.unstartedGoal(node)}
		r.now = []string{s.startGoal(node, &r)}
		return []oweRule{r}
	}
	return nil
}

// nodeRules spells a node's Rules, first for an early goal and then for an open goal.
func (s *linearSystem) nodeRules(node int, notations []string) (rules []oweRule) {
	n := &s.Nodes[node]
	w := n.Window
	if w.Low > 0 && !n.Instant {
		early := s.earlyGoal(node, "T")
		for i, rule := range n.Rules {
			if rule.Phases&linear.Early != 0 {
				start := oweRule{notation: notations[i], goal: early, guard: ageTest("@<", w, w.Low)}
				rules = append(rules, s.completed(start, node, rule))
			}
		}
		rules = append(rules, oweRule{
			notation: "Its window has opened.", goal: early, guard: ageTest("@>=", w, w.Low), now: []string{s.openGoal(node, "T")},
		})
	}
	for i, rule := range n.Rules {
		if rule.Phases&^linear.Early != 0 {
			start := oweRule{notation: notations[i], goal: s.openGoal(node, "T"), guard: phaseTest(w, rule.Phases)}
			rules = append(rules, s.completed(start, node, rule))
		}
	}
	if n.Op == grammar.And { // CHR goes depth first, and what leaves less to owe prunes the rest
		slices.SortStableFunc(rules, func(a, b oweRule) int { return cmp.Compare(len(a.now), len(b.now)) })
	}
	return rules
}

// phaseTest returns the calls that succeed if an open goal is in one of the phases.
func phaseTest(w linear.Window, phases linear.Phase) []string {
	within, beyond := "@<", "@>="
	closing := linear.Last
	if w.Timed {
		within, beyond = "@=<", "@>"
		closing = linear.Late
	}
	switch {
	case w.High == linear.Endless, phases&linear.Open != 0 && phases&closing != 0:
		return nil
	case phases&closing != 0:
		return ageTest(beyond, w, w.High)
	}
	return ageTest(within, w, w.High)
}

// completed adds the rest of a rule to r, which has its goal and the test of its
// window. An instant operand is tested at once, and not put in the list.
func (s *linearSystem) completed(r oweRule, node int, rule linear.Rule) oweRule {
	switch rule.Runs {
	case linear.WithEnd:
		r.guard = slices.Insert(r.guard, 0, "rr_ends(Cell)")
	case linear.WithoutEnd:
		r.guard = slices.Insert(r.guard, 0, "rr_continues(Cell)")
	}
	r.guard = append(r.guard, s.freezeCalls(node)...)
	for _, operand := range rule.Now {
		if s.Nodes[operand].Instant {
			r.guard = append(r.guard, s.failsCall(operand))
		} else {
			r.now = append(r.now, s.startGoal(operand, &r))
		}
	}
	switch {
	case rule.Later == linear.None:
	case rule.Later == node:
		r.later = r.goal
	case s.Nodes[rule.Later].Gap:
		r.later = s.startGoal(rule.Later, &r)
	default:
		r.later = s.unstartedGoal(rule.Later)
	}
	return r
}

// startGoal returns a goal that starts in this cell. If the goal needs its start,
// a call that reads the clock is added to the guard of r.
func (s *linearSystem) startGoal(node int, r *oweRule) string {
	w := s.Nodes[node].Window
	start, readClock := "N", "rr_time_of(Cell, N)"
	if !w.Timed {
		start, readClock = "K", "rr_number_of(Cell, K)"
	}
	if w.Bounded() && !slices.Contains(r.guard, readClock) {
		r.guard = append(r.guard, readClock)
	}
	if w.Low > 0 {
		return s.earlyGoal(node, start)
	}
	return s.openGoal(node, start)
}

// harderClause says that F has less time left if it started earlier, and G more.
func (s *linearSystem) harderClause(node int) string {
	n := &s.Nodes[node]
	if n.Instant || n.Window.High == linear.Endless {
		return ""
	}
	order := "T1 @< T2"
	if n.Weak {
		order = "T1 @> T2"
	}
	return clause(compound("rr_harder", s.openGoal(node, "T1"), s.openGoal(node, "T2")), order)
}

func (s *linearSystem) overdueClauses(node int) (text string) {
	n := &s.Nodes[node]
	if n.Instant || !n.Window.Timed || n.Window.High == linear.Endless {
		return ""
	}
	goals := []string{s.openGoal(node, "T")}
	if n.Window.Low > 0 {
		goals = append(goals, s.earlyGoal(node, "T"))
	}
	outcome := "failure"
	if n.Weak {
		outcome = "success"
	}
	for _, goal := range goals {
		text += clause(compound("rr_overdue", goal, "Cell", outcome), ageTest("@>", n.Window, n.Window.High)...)
	}
	return text
}
