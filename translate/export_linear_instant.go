package translate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// largestTree is the size beyond which a subformula without variables is settled
// once in each cell. One that has several parents would else take exponential time.
const largestTree = 32

var comparatorAtoms = map[grammar.Comparator]string{
	grammar.Equal: "eq", grammar.NotEqual: "ne", grammar.Less: "lt", grammar.LessOrEqual: "le", grammar.Greater: "gt", grammar.GreaterOrEqual: "ge",
}

func (e *exporter) instantTables(systems []*termSystem) {
	for _, t := range []nodeTable{
		{"rr_holds(Goal, Cell)", "the subformula is true in the cell.", (*termSystem).holdsClause},
		{"rr_settles(Name, Cell)", "the same for a large one, which is asked only once.", (*termSystem).settlesClause},
		{"rr_witness(Name, Cell, Keys, Condition)", "what a past operator keeps of the cell.", (*termSystem).witnessClause},
		{"rr_condition(Goal, Cell, Condition)", "what a subformula asks of values yet to be frozen.", (*termSystem).conditionClause},
		{"rr_breaks(Name, Keys, Cell)", "the left side of S is false for those witnesses.", (*termSystem).breaksClause},
	} {
		e.nodeTable(systems, t)
	}
	e.text("\n% rr_system(Property, Sense, Lag, Operators, Runs): Y reaches Lag cells back. Runs says whether\n" +
		"% END can change what the past keeps for the Operators.\n")
	for _, s := range systems {
		e.text(s.systemClause())
	}
}

func (s *termSystem) markSettled() {
	s.settled = make([]bool, len(s.Nodes))
	sizes := make([]int, len(s.Nodes))
	for i := range s.Nodes {
		n := &s.Nodes[i]
		sizes[i] = 1
		for _, operand := range []int{n.Left, n.Right} {
			if operand != linear.None && n.Instant && n.Op != grammar.Since {
				sizes[i] += sizes[operand]
			}
		}
		if sizes[i] > largestTree && len(n.Free) == 0 {
			s.settled[i], sizes[i] = true, 1
		}
	}
}

// markConditional finds the nodes that a witness reaches with a variable which is not a key.
func (s *termSystem) markConditional() {
	s.conditional = make([]bool, len(s.Nodes))
	unknown := make([][]int, len(s.Nodes))
	for i := len(s.Nodes) - 1; i >= 0; i-- {
		n := &s.Nodes[i]
		own := slices.DeleteFunc(slices.Clone(n.Free), func(v int) bool { return !slices.Contains(unknown[i], v) })
		s.conditional[i] = len(own) > 0 && n.Op != grammar.Since
		if n.Op == grammar.Since {
			own = slices.DeleteFunc(slices.Clone(n.Free), func(v int) bool { return isKey(n, v) })
		}
		for _, operand := range []int{n.Left, n.Right} {
			if operand != linear.None && s.used[i] {
				unknown[operand] = append(unknown[operand], own...)
			}
		}
	}
}

func isKey(n *linear.Node, variable int) bool {
	return slices.ContainsFunc(n.Keys, func(k linear.Key) bool { return k.Variable == variable })
}

func (s *termSystem) holds(node int, cell string) string {
	return compound("rr_holds", s.plain(node), cell)
}

func (s *termSystem) holdsClause(node int) string {
	switch {
	case !s.Nodes[node].Instant:
		return ""
	case s.settled[node]:
		return prologText(s.holds(node, "Cell"), compound("rr_settled", s.plain(node), "Cell"))
	}
	return prologText(s.holds(node, "Cell"), s.truth(node)...)
}

func (s *termSystem) settlesClause(node int) string {
	if !s.settled[node] {
		return ""
	}
	return prologText(compound("rr_settles", s.plain(node), "Cell"), s.truth(node)...)
}

// truth returns the goals that succeed if an instant node is true in Cell.
func (s *termSystem) truth(node int) []string {
	switch n := &s.Nodes[node]; n.Op {
	case grammar.True:
		return nil
	case grammar.End:
		return []string{"rr_ends(Cell)"}
	case grammar.Observe:
		if n.Comparator == "" {
			return []string{fmt.Sprintf("rr_seen(Cell, %d)", s.firstObservation+n.Observation)}
		}
		return s.comparison(n, "rr_related")
	case grammar.Not:
		return []string{s.isFalse(n.Left)}
	case grammar.And:
		return []string{s.holds(n.Left, "Cell"), s.holds(n.Right, "Cell")}
	case grammar.Or:
		return []string{fmt.Sprintf("( %s -> true ; %s )", s.holds(n.Left, "Cell"), s.holds(n.Right, "Cell"))}
	case grammar.With:
		return append(s.freezes(node), s.holds(n.Left, "Cell"))
	case grammar.Previous:
		return append(stepBack(n.Window), s.holds(n.Left, "Before"))
	case grammar.Since:
		return []string{compound("rr_witnessed", s.plain(node), s.keys(n), strconv.Itoa(n.AtLeast), "Cell")}
	}
	return []string{"fail"}
}

func (s *termSystem) comparison(n *linear.Node, predicate string, more ...string) []string {
	arguments := append([]string{"Value", comparatorAtoms[n.Comparator], s.variables[n.Variable]}, more...)
	return []string{fmt.Sprintf("rr_value(Cell, %d, Value)", n.Field+1), compound(predicate, arguments...)}
}

// stepBack returns the goals that find the cell Before, at a gap in the window.
func stepBack(w linear.Window) []string {
	goals := []string{"rr_back(1, Cell, Before)"}
	if w.Timed {
		goals = append(append(goals, "rr_time_of(Before, T)"), ageTest("@>=", w, w.Low)...)
		if w.High != linear.Endless {
			goals = append(goals, "Age @=< "+distanceTerm(w, w.High))
		}
	}
	return goals
}

func (s *termSystem) keys(n *linear.Node) string {
	var names []string
	for _, k := range n.Keys {
		names = append(names, s.variables[k.Variable])
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// condition returns the goal that finds what a node asks of the values yet to be frozen.
func (s *termSystem) condition(node int, cell, result string) string {
	if s.conditional[node] {
		return compound("rr_condition", s.plain(node), cell, result)
	}
	return compound("rr_truth", s.plain(node), cell, result)
}

func (s *termSystem) conditionClause(node int) string {
	if !s.conditional[node] {
		return ""
	}
	var body []string
	switch n := &s.Nodes[node]; n.Op {
	case grammar.Observe:
		body = s.comparison(n, "rr_relation", "Condition")
	case grammar.Not:
		body = []string{s.condition(n.Left, "Cell", "A"), "rr_not(A, Condition)"}
	case grammar.With:
		body = append(s.freezes(node), s.condition(n.Left, "Cell", "Condition"))
	case grammar.Previous:
		body = []string{fmt.Sprintf("(   %s\n    ->  %s\n    ;   Condition = false\n    )",
			wrapped(stepBack(n.Window), "        "), s.condition(n.Left, "Before", "Condition"))}
	default:
		body = []string{s.condition(n.Left, "Cell", "A"), s.condition(n.Right, "Cell", "B"), "rr_" + operatorWords[n.Op] + "(A, B, Condition)"}
	}
	return prologText(s.condition(node, "Cell", "Condition"), body...)
}

func (s *termSystem) witnessClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Since {
		return ""
	}
	var body []string
	for i, k := range n.Keys {
		cell := "Cell"
		if k.Lag > n.Lag {
			cell = fmt.Sprint("Before", i+1)
			body = append(body, fmt.Sprintf("rr_back(%d, Cell, %s)", k.Lag-n.Lag, cell))
		}
		body = append(body, fmt.Sprintf("rr_value(%s, %d, %s)", cell, k.Field+1, s.variables[k.Variable]))
	}
	for place, v := range n.Free {
		if !isKey(n, v) {
			body = append(body, fmt.Sprintf("%s = any(%d)", s.variables[v], place+1))
		}
	}
	body = append(body, s.condition(n.Right, "Cell", "Condition"))
	return prologText(compound("rr_witness", s.functor(node), "Cell", s.keys(n), "Condition"), body...)
}

func (s *termSystem) breaksClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Since || n.Left == linear.None {
		return ""
	}
	return prologText(compound("rr_breaks", s.functor(node), s.keys(n), "Cell"), s.isFalse(n.Left))
}

func (s *termSystem) systemClause() string {
	sense, runs := "plain", "alike"
	if s.Negated {
		sense = "negated"
	}
	var operators []string
	for i, used := range s.used {
		n := &s.Nodes[i]
		switch w := n.Window; {
		case used && s.settled[i]:
			operators = append(operators, fmt.Sprintf("settled(%s, %d)", s.functor(i), n.Lag))
		case used && n.Op == grammar.Since:
			window := compound("window", distanceTerm(w, w.Low), distanceTerm(w, w.High))
			operators = append(operators, fmt.Sprintf("since(%s, %d, %s, %d)", s.functor(i), n.Lag, window, n.AtLeast))
		default:
			continue
		}
		if n.ReadsEnd {
			runs = "different"
		}
	}
	return fmt.Sprintf("rr_system(%d, %s, %d, [%s], %s).\n", s.number, sense, s.Lag, wrapped(operators, "    "), runs)
}
