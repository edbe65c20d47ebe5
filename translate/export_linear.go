package translate

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// What the Prolog and the CHR export share for linear rules.
var (
	//go:embed export_linear.pl
	prologLinearCell string
	//go:embed export_past.pl
	prologPast string
	//go:embed export_values.pl
	prologValues string
)

// A termSystem spells the goals of linear rules as Prolog terms.
type termSystem struct {
	lower.Text
	number int
	// firstNode and firstObservation keep its numbers apart from those of the other properties.
	firstNode, firstObservation int
	// used says of each node whether the root leads to it.
	used []bool
	// settled marks the nodes that the past has the truth of, and conditional
	// those of which a witness keeps a condition.
	settled, conditional []bool
	// variables has a name for the frozen value of each field.
	variables []string
}

// termSystems returns those of the properties that have linear rules.
func (e *exporter) termSystems() (systems []*termSystem) {
	nodes, observations := 0, 1
	for i, p := range e.properties {
		if p.Linear != nil {
			s := &termSystem{Text: lower.Text{System: p.Linear}, number: i + 1, firstNode: nodes, firstObservation: observations}
			s.markUsed()
			s.markSettled()
			s.markConditional()
			s.nameVariables()
			systems, nodes = append(systems, s), nodes+len(s.Nodes)
		}
		observations += len(p.observations())
	}
	return systems
}

func (s *termSystem) markUsed() {
	s.used = make([]bool, len(s.Nodes))
	s.used[s.Roots[0]] = true
	for i := len(s.Nodes) - 1; i >= 0; i-- {
		for _, operand := range []int{s.Nodes[i].Left, s.Nodes[i].Right} {
			if s.used[i] && operand != linear.None {
				s.used[operand] = true
			}
		}
	}
}

var (
	notAlphanumeric = lazy.Regexp(`[^A-Za-z0-9]+`)
	// ownVariable matches the variables that the rules have besides frozen values.
	ownVariable = lazy.Regexp(`^([A-Z]\d*|Age|Before\d*|Cell|Condition|More|Value)$`)
)

// word returns the start of a name's letters and digits.
func word(name string) string {
	const longest = 20
	name = notAlphanumeric().ReplaceAllString(name, "")
	return name[:min(len(name), longest)]
}

func (s *termSystem) nameVariables() {
	for i, f := range s.Fields {
		name := strings.TrimLeft(word(f.Name), "0123456789")
		if name == "" {
			name = "field"
		}
		name = strings.ToUpper(name[:1]) + name[1:]
		if f.Number {
			name += "Number"
		}
		if ownVariable().MatchString(name) || slices.Contains(s.variables, name) {
			name += "_" + strconv.Itoa(i+1)
		}
		s.variables = append(s.variables, name)
	}
}

var operatorWords = map[grammar.Op]string{
	grammar.True: "true", grammar.False: "false", grammar.End: "end", grammar.Not: "not", grammar.And: "and", grammar.Or: "or",
	grammar.With: "with", grammar.Previous: "previous", grammar.Since: "since", grammar.Next: "next", grammar.WeakNext: "weak_next",
	grammar.Eventually: "eventually", grammar.Always: "always", grammar.Until: "until", grammar.WeakUntil: "weak_until",
	grammar.Release: "release", grammar.StrongRelease: "strong_release",
}

// functor names a node after its operator.
func (s *termSystem) functor(node int) string {
	n := &s.Nodes[node]
	name := operatorWords[n.Op]
	switch {
	case n.Gap:
		name = "gap"
	case n.Op == grammar.Observe && n.Comparator != "":
		name = "compare_" + word(s.Fields[n.Field].Name)
	case n.Op == grammar.Observe:
		name = "seen_" + word(s.Observations[n.Observation].Name)
	case n.Op == grammar.Since && n.AtLeast > 1:
		name = "count"
	case n.Op == grammar.Since && n.Left == linear.None:
		name = "once"
	}
	return name + "_" + strconv.Itoa(s.firstNode+node)
}

// frozen names the values that a goal of the node carries.
func (s *termSystem) frozen(node int) (names []string) {
	for _, v := range s.Nodes[node].Free {
		names = append(names, s.variables[v])
	}
	return names
}

// plain writes a goal that has no start.
func (s *termSystem) plain(node int) string { return compound(s.functor(node), s.frozen(node)...) }

// freezes returns the goals that give the variables of a With their values.
func (s *termSystem) freezes(node int) (goals []string) {
	for _, v := range s.Nodes[node].Freezes {
		goals = append(goals, fmt.Sprintf("rr_value(Cell, %d, %s)", v+1, s.variables[v]))
	}
	return goals
}

func compound(functor string, arguments ...string) string {
	if len(arguments) == 0 {
		return functor
	}
	return functor + "(" + strings.Join(arguments, ", ") + ")"
}

// distanceTerm writes an end of a window as rr_age/3 gives a distance.
func distanceTerm(w linear.Window, distance uint64) string {
	switch {
	case distance == linear.Endless:
		return "endless"
	case w.Timed:
		return fmt.Sprintf("time(%d, %d, %d)", distance/1e18, distance/1e9%1e9, distance%1e9)
	}
	return strconv.FormatUint(distance, 10)
}

var prologVariable = lazy.Regexp(`\b[A-Z]\w*`)

// anonymous replaces each variable that occurs once, which a Prolog would warn
// of. The clause has no text of a user's.
func anonymous(clause string) string {
	count := map[string]int{}
	for _, name := range prologVariable().FindAllString(clause, -1) {
		count[name]++
	}
	return prologVariable().ReplaceAllStringFunc(clause, func(name string) string {
		if count[name] == 1 {
			return "_"
		}
		return name
	})
}

// prologText writes a clause, on one line if it fits.
func prologText(head string, body ...string) string {
	if len(body) == 0 {
		return anonymous(head) + ".\n"
	}
	if line := head + " :- " + strings.Join(body, ", "); len(line) < lineWidth && !strings.Contains(line, "\n") {
		return anonymous(line) + ".\n"
	}
	return anonymous(head+" :-\n    "+wrapped(body, "    ")) + ".\n"
}

// A nodeTable is a predicate with clauses for some nodes. Not every Prolog lets
// those of one predicate stand apart, so each table goes through all properties.
type nodeTable struct {
	// head is the most general one, and purpose explains it.
	head, purpose string
	clauses       func(s *termSystem, node int) string
}

func (e *exporter) nodeTable(systems []*termSystem, t nodeTable) {
	e.text("\n")
	e.comment("", t.head+": "+t.purpose)
	empty := true
	for _, s := range systems {
		for node, used := range s.used {
			if !used {
				continue
			}
			if text := t.clauses(s, node); text != "" {
				e.comment("", "--- "+s.Name(node))
				e.text(text)
				empty = false
			}
		}
	}
	if empty {
		e.text(prologText(t.head, "fail"))
	}
}

// linearTables writes all that linear rules need besides those of owe/2 and their chaining.
func (e *exporter) linearTables(systems []*termSystem) {
	e.section("Linear rules: pruning and ticks")
	e.nodeTable(systems, nodeTable{"rr_harder(Goal, Other)", "both windows are open, and the first goal implies the second.", (*termSystem).harder})
	e.nodeTable(systems, nodeTable{"rr_overdue(Goal, Cell, Outcome)", "a tick has passed the end of the goal's window.", (*termSystem).overdue})
	e.section("Linear rules: subformulas that each cell settles")
	e.instantTables(systems)
	e.section("Linear rules: one cell")
	e.text(prologLinearCell)
	e.section("Linear rules: the past")
	e.text(prologPast)
	e.section("Linear rules: values")
	e.text(prologValues)
}
