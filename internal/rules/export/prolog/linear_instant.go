package prolog

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/export"
	"github.com/rulerunner/rulerunner/translate/linear"
)

var comparatorAtoms = map[grammar.Comparator]string{
	grammar.Equal: "eq", grammar.NotEqual: "ne",
	grammar.Less: "lt", grammar.LessOrEqual: "le",
	grammar.Greater: "gt", grammar.GreaterOrEqual: "ge",
}

func (s *linearSystem) holdsClause(node int) string {
	switch {
	case !s.Nodes[node].Instant || s.Nodes[node].Op == grammar.Count:
		return ""
	case s.settled[node]:
		return clause(s.holdsCall(node, "Cell"), compound("rr_settled", s.plainGoal(node), "Cell"))
	}
	return clause(s.holdsCall(node, "Cell"), s.truthCalls(node)...)
}

func (s *linearSystem) settlesClause(node int) string {
	if !s.settled[node] {
		return ""
	}
	return clause(compound("rr_settles", s.plainGoal(node), "Cell"), s.truthCalls(node)...)
}

// truthCalls returns the calls that succeed if an instant node is true in Cell.
func (s *linearSystem) truthCalls(node int) []string {
	switch n := &s.Nodes[node]; n.Op {
	case grammar.True:
		return nil
	case grammar.End:
		return []string{"rr_ends(Cell)"}
	case grammar.Observe:
		if n.Comparator == "" {
			return []string{compound("rr_seen", "Cell", s.observations[n.Observation])}
		}
		return s.comparisonCalls(n, "rr_related")
	case grammar.Not:
		return []string{s.failsCall(n.Left)}
	case grammar.And:
		return []string{s.holdsCall(n.Left, "Cell"), s.holdsCall(n.Right, "Cell")}
	case grammar.Or:
		return []string{fmt.Sprintf("( %s -> true ; %s )", s.holdsCall(n.Left, "Cell"), s.holdsCall(n.Right, "Cell"))}
	case grammar.With:
		return append(s.freezeCalls(node), s.holdsCall(n.Left, "Cell"))
	case grammar.Previous:
		return append(stepBackCalls(n.Window), s.holdsCall(n.Left, "Before"))
	case grammar.Since:
		return []string{compound("rr_witnessed", s.plainGoal(node), s.keyList(n), strconv.Itoa(n.AtLeast), "Cell")}
	case grammar.Compare:
		return s.compareCalls(n)
	}
	return []string{"fail"}
}

// comparisonCalls returns the calls that read a field, and give it to a predicate with the frozen value.
func (s *linearSystem) comparisonCalls(n *linear.Node, predicate string, lastArguments ...string) []string {
	arguments := append([]string{"Value", comparatorAtoms[n.Comparator], s.variables[n.Variable]}, lastArguments...)
	return []string{s.valueCall("Cell", n.Field, "Value"), compound(predicate, arguments...)}
}

// stepBackCalls returns the calls that find the cell Before, if the gap to it is in the window.
func stepBackCalls(w linear.Window) []string {
	calls := []string{"rr_back(1, Cell, Before)"}
	if !w.Timed {
		return calls
	}
	calls = append(calls, "rr_time_of(Before, T)")
	calls = append(calls, ageTest("@>=", w, w.Low)...)
	if w.High != linear.Endless {
		calls = append(calls, "Age @=< "+distanceTerm(w, w.High))
	}
	return calls
}

func (s *linearSystem) keyList(n *linear.Node) string {
	var names []string
	for _, k := range n.Keys {
		names = append(names, s.variables[k.Variable])
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// conditionCall returns the call that finds what a node asks of the values yet to be frozen.
func (s *linearSystem) conditionCall(node int, cell, result string) string {
	if s.conditional[node] {
		return compound("rr_condition", s.plainGoal(node), cell, result)
	}
	return compound("rr_truth", s.plainGoal(node), cell, result)
}

func (s *linearSystem) conditionClause(node int) string {
	if !s.conditional[node] {
		return ""
	}
	var body []string
	switch n := &s.Nodes[node]; n.Op {
	case grammar.Observe:
		body = s.comparisonCalls(n, "rr_relation", "Condition")
	case grammar.Not:
		body = []string{s.conditionCall(n.Left, "Cell", "A"), "rr_not(A, Condition)"}
	case grammar.And:
		body = []string{s.conditionCall(n.Left, "Cell", "A"), s.conditionCall(n.Right, "Cell", "B"), "rr_and(A, B, Condition)"}
	case grammar.Or:
		body = []string{s.conditionCall(n.Left, "Cell", "A"), s.conditionCall(n.Right, "Cell", "B"), "rr_or(A, B, Condition)"}
	case grammar.With:
		body = append(s.freezeCalls(node), s.conditionCall(n.Left, "Cell", "Condition"))
	case grammar.Previous:
		stepBack := export.Wrap(stepBackCalls(n.Window), deepIndent)
		body = []string{ifThenElse(stepBack, s.conditionCall(n.Left, "Before", "Condition"), "Condition = false")}
	}
	return clause(s.conditionCall(node, "Cell", "Condition"), body...)
}

func (s *linearSystem) witnessClause(node int) string {
	n := &s.Nodes[node]
	if !n.HasWitnesses() {
		return ""
	}
	var body []string
	for i, k := range n.Keys {
		cell := "Cell"
		if k.Lag > n.Lag {
			cell = fmt.Sprint("Before", i+1)
			body = append(body, fmt.Sprintf("rr_back(%d, Cell, %s)", k.Lag-n.Lag, cell))
		}
		body = append(body, s.valueCall(cell, k.Field, s.variables[k.Variable]))
	}
	for i, v := range n.Free {
		if !isKey(n, v) {
			body = append(body, fmt.Sprintf("%s = any(%d)", s.variables[v], i+1))
		}
	}
	body = append(body, s.conditionCall(n.Right, "Cell", "Condition"))
	return clause(compound("rr_witness", s.functor(node), "Cell", s.keyList(n), "Condition"), body...)
}

func (s *linearSystem) breaksClause(node int) string {
	n := &s.Nodes[node]
	if n.Op != grammar.Since || n.Left == linear.None {
		return ""
	}
	return clause(compound("rr_breaks", s.functor(node), s.keyList(n), "Cell"), s.failsCall(n.Left))
}

// pastClause lists the nodes for which the past keeps something.
func (s *linearSystem) pastClause() string {
	var operators []string
	runs := "alike"
	for node, used := range s.used {
		n := &s.Nodes[node]
		window := compound("window", distanceTerm(n.Window, n.Window.Low), distanceTerm(n.Window, n.Window.High))
		switch {
		case used && s.settled[node]:
			operators = append(operators, fmt.Sprintf("settled(%s, %d)", s.functor(node), n.Lag))
		case used && n.Op == grammar.Since:
			operators = append(operators, fmt.Sprintf("witnessed(%s, %d, %s, at_least(%d))", s.functor(node), n.Lag, window, n.AtLeast))
		case used && n.Op == grammar.Count:
			operators = append(operators, fmt.Sprintf("witnessed(%s, %d, %s, shares)", s.functor(node), n.Lag, window))
		default:
			continue
		}
		if n.ReadsEnd {
			runs = "different"
		}
	}
	return fmt.Sprintf("rr_past(%d, %d, [%s], %s).\n", s.property.Number, s.Lag, export.Wrap(operators, indent), runs)
}
