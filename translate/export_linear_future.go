package translate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A goal with a window has up to three functors, which it takes in turn. So a
// goal whose window opens is a new term, and pruning needs no clock.
const (
	unstartedSuffix = "_unstarted"
	earlySuffix     = "_early"
)

// An oweRule reads owe([goal|R], L), guard -> owe(now + R, L + later).
type oweRule struct {
	// heading and notation are comments, as for a shortRule.
	heading, notation string
	goal, later       string
	guard, now        []string
}

func (r oweRule) body() string { return "owe([" + r.goal + "|R], L)" }

// head returns the fact that the rule derives, and the goals that complete it.
func (r oweRule) head() (fact string, completion []string) {
	now, later := "R", "L"
	if len(r.now) > 0 {
		now = "[" + strings.Join(r.now, ", ") + "|R]"
	}
	if r.later != "" {
		later, completion = "More", []string{compound("rr_add", r.later, "L", "More")}
	}
	return compound("owe", now, later), completion
}

// An oweForm writes a rule in one language.
type oweForm func(oweRule) string

func (r oweRule) prolog() string {
	functor, _, _ := strings.Cut(r.goal, "(")
	fact, completion := r.head()
	head := wrapped([]string{"rr_rule(" + functor, "Cell", r.body(), fact + ")"}, "        ")
	return prologText(head, slices.Concat(r.guard, completion)...)
}

func (r oweRule) chr() string {
	fact, completion := r.head()
	guard := ""
	if len(r.guard) > 0 {
		guard = wrapped(r.guard, "    ") + " |\n    "
	}
	return anonymous("cell(Cell), "+r.body()+" ==>\n    "+guard+wrapped(append(completion, fact), "    ")) + ".\n"
}

func (e *exporter) oweRules(systems []*termSystem, form oweForm) {
	for _, s := range systems {
		e.propertySection(s.number, "linear rules")
		if s.Negated {
			e.comment("", "These are the rules of its negation, whose verdicts are swapped.")
		}
		for _, r := range s.oweRules() {
			e.introduce("", r.heading, r.notation)
			e.text(form(r))
		}
	}
}

// oweRules has those of the root first.
func (s *termSystem) oweRules() (all []oweRule) {
	// A state can have a goal of these nodes that starts in the next cell.
	awaited := map[int]bool{s.Roots[0]: true}
	notations, _ := s.RuleTexts()
	for node := len(s.Nodes) - 1; node >= 0; node-- {
		n := &s.Nodes[node]
		own := notations[len(notations)-len(n.Rules):]
		notations = notations[:len(notations)-len(n.Rules)]
		if !s.used[node] {
			continue
		}
		var rules []oweRule
		switch {
		case !awaited[node]:
		case n.Instant:
			rules = append(rules, oweRule{notation: "It leaves the clause if it is false.", goal: s.plain(node), guard: []string{s.isFalse(node)}})
		case n.Window.Bounded():
			r := oweRule{notation: "It starts in this cell.", goal: s.unstarted(node)}
			r.now = []string{s.started(node, &r)}
			rules = append(rules, r)
		}
		rules = append(rules, s.ownRules(node, own)...)
		if len(rules) > 0 {
			rules[0].heading = "--- " + s.Name(node)
		}
		all = append(all, rules...)
		for _, r := range n.Rules {
			if r.Later != linear.None && r.Later != node && !s.Nodes[r.Later].Gap {
				awaited[r.Later] = true
			}
		}
	}
	return all
}

// ownRules spells a node's Rules, for a goal that is early and for one that is not.
func (s *termSystem) ownRules(node int, notations []string) (rules []oweRule) {
	n := &s.Nodes[node]
	add := func(goal string, phases linear.Phase, test func(linear.Phase) []string) {
		for i, rule := range n.Rules {
			if rule.Phases&phases != 0 {
				r := oweRule{notation: notations[i], goal: goal, guard: test(rule.Phases)}
				s.complete(&r, node, rule)
				rules = append(rules, r)
			}
		}
	}
	if w := n.Window; w.Low > 0 && !n.Instant {
		add(s.early(node, "T"), linear.Early, func(linear.Phase) []string { return ageTest("@<", w, w.Low) })
		rules = append(rules, oweRule{
			notation: "Its window has opened.", goal: s.early(node, "T"), guard: ageTest("@>=", w, w.Low), now: []string{s.open(node, "T")},
		})
	}
	add(s.open(node, "T"), ^linear.Early, func(phases linear.Phase) []string { return endTest(n.Window, phases) })
	if n.Op == grammar.And { // CHR goes depth first, and what leaves less to owe prunes the rest
		slices.SortStableFunc(rules, func(a, b oweRule) int { return cmp.Compare(len(a.now), len(b.now)) })
	}
	return rules
}

func ageTest(comparator string, w linear.Window, distance uint64) []string {
	return []string{"rr_age(Cell, T, Age)", fmt.Sprintf("Age %s %s", comparator, distanceTerm(w, distance))}
}

// endTest says that a goal which is not early is in one of the phases.
func endTest(w linear.Window, phases linear.Phase) []string {
	within, beyond, closing := "@<", "@>=", linear.Last
	if w.Timed {
		within, beyond, closing = "@=<", "@>", linear.Late
	}
	switch {
	case w.High == linear.Endless, phases&linear.Open != 0 && phases&closing != 0:
		return nil
	case phases&closing != 0:
		return ageTest(beyond, w, w.High)
	}
	return ageTest(within, w, w.High)
}

// complete adds the rest of a rule to its goal and the test of its window. An
// instant operand is tested at once, and not put in the list.
func (s *termSystem) complete(r *oweRule, node int, rule linear.Rule) {
	switch rule.Runs {
	case linear.WithEnd:
		r.guard = slices.Insert(r.guard, 0, "rr_ends(Cell)")
	case linear.WithoutEnd:
		r.guard = slices.Insert(r.guard, 0, "rr_continues(Cell)")
	}
	r.guard = append(r.guard, s.freezes(node)...)
	for _, operand := range rule.Now {
		if s.Nodes[operand].Instant {
			r.guard = append(r.guard, s.isFalse(operand))
		} else {
			r.now = append(r.now, s.started(operand, r))
		}
	}
	switch {
	case rule.Later == linear.None:
	case rule.Later == node:
		r.later = r.goal
	case s.Nodes[rule.Later].Gap:
		r.later = s.started(rule.Later, r)
	default:
		r.later = s.unstarted(rule.Later)
	}
}

func (s *termSystem) isFalse(node int) string { return `\+ ` + s.holds(node, "Cell") }

// unstarted writes a goal that starts in the next cell.
func (s *termSystem) unstarted(node int) string {
	if n := &s.Nodes[node]; n.Instant || !n.Window.Bounded() {
		return s.plain(node)
	}
	return compound(s.functor(node)+unstartedSuffix, s.frozen(node)...)
}

// started writes a goal that starts in this cell, and has the rule read the clock for it.
func (s *termSystem) started(node int, r *oweRule) string {
	w := s.Nodes[node].Window
	start, reading := "N", "rr_time_of(Cell, N)"
	if !w.Timed {
		start, reading = "K", "rr_number_of(Cell, K)"
	}
	if w.Bounded() && !slices.Contains(r.guard, reading) {
		r.guard = append(r.guard, reading)
	}
	if w.Low > 0 {
		return s.early(node, start)
	}
	return s.open(node, start)
}

func (s *termSystem) early(node int, start string) string {
	return compound(s.functor(node)+earlySuffix, slices.Insert(s.frozen(node), 0, start)...)
}

// open writes a goal whose window has opened. Without an end, its start no longer matters.
func (s *termSystem) open(node int, start string) string {
	if s.Nodes[node].Window.High == linear.Endless {
		return s.plain(node)
	}
	return compound(s.functor(node), slices.Insert(s.frozen(node), 0, start)...)
}

// harder says that F has less time left if it started earlier, and G more.
func (s *termSystem) harder(node int) string {
	n := &s.Nodes[node]
	if n.Instant || n.Window.High == linear.Endless {
		return ""
	}
	order := "T1 @< T2"
	if n.Weak {
		order = "T1 @> T2"
	}
	return prologText(compound("rr_harder", s.open(node, "T1"), s.open(node, "T2")), order)
}

func (s *termSystem) overdue(node int) (text string) {
	n := &s.Nodes[node]
	if n.Instant || !n.Window.Timed || n.Window.High == linear.Endless {
		return ""
	}
	goals, outcome := []string{s.open(node, "T")}, "failure"
	if n.Window.Low > 0 {
		goals = append(goals, s.early(node, "T"))
	}
	if n.Weak {
		outcome = "success"
	}
	for _, goal := range goals {
		text += prologText(compound("rr_overdue", goal, "Cell", outcome), ageTest("@>", n.Window, n.Window.High)...)
	}
	return text
}
