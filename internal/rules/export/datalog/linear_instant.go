package datalog

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// writeInstant writes the rules of an instant node.
func (w linearWriter) writeInstant(node int) {
	n := &w.Nodes[node]
	goal := w.goal(node)
	body := append([]string{w.atom("rr_ask", "C,N,Run", goal)}, w.freezeAtoms(n)...)
	w.writeRule(w.atom("rr_form", "C,N,Run", goal, w.formTerm(n)), body...)
	if n.Op == grammar.Since {
		w.writeWitnesses(node)
	}
}

// formTerm returns a node's operator over the goals of its operands.
func (w linearWriter) formTerm(n *linear.Node) string {
	switch n.Op {
	case grammar.Observe:
		if n.Comparator == "" {
			return "seen(" + nameTerm(w.Observations[n.Observation].Label()) + ")"
		}
		return fmt.Sprintf("compare(%s,%q,%s)", w.fieldTerm(n.Field), n.Comparator, w.variable(n.Variable))
	case grammar.End:
		return "end"
	case grammar.Not:
		return "neg(" + w.goal(n.Left) + ")"
	case grammar.And, grammar.Or:
		return fmt.Sprintf("join(%t,%s,%s)", n.Op == grammar.Or, w.goal(n.Left), w.goal(n.Right))
	case grammar.With:
		return "with(" + w.goal(n.Left) + ")"
	case grammar.Previous:
		return "previous(" + w.goal(n.Left) + ")"
	case grammar.Since:
		if n.Window.Low > 0 {
			return "since(" + w.keyTerm(n) + ",false)"
		}
		return "since(" + w.keyTerm(n) + "," + w.goal(n.Right) + ")"
	}
	return strconv.FormatBool(n.Op == grammar.True)
}

func keyVariables(n *linear.Node) (variables []int) {
	for _, k := range n.Keys {
		variables = append(variables, k.Variable)
	}
	return variables
}

func (w linearWriter) keyTerm(n *linear.Node) string {
	left := "true"
	if n.Left != linear.None {
		left = w.goal(n.Left)
	}
	return "key(" + tuple(keyVariables(n), w.variable) + "," + left + ")"
}

// writeWitnesses writes how a cell becomes a witness of S, O or a count.
func (w linearWriter) writeWitnesses(node int) {
	n := &w.Nodes[node]
	w.writeFact("rr_needs", w.constants[node], strconv.Itoa(n.AtLeast))
	w.writeFact("rr_node_lag", w.constants[node], strconv.Itoa(n.Lag))
	body := []string{w.atom("rr_cell", "C,N")}
	for _, k := range n.Keys {
		cell := "N"
		if k.Lag > n.Lag {
			cell = fmt.Sprint("N-", k.Lag-n.Lag)
		}
		body = append(body, w.atom("rr_field", "C", cell, w.fieldTerm(k.Field), w.variable(k.Variable)))
	}
	// Only the values of the keys are known when a witness is made.
	keys := keyVariables(n)
	free := w.Nodes[n.Right].Free
	values := tuple(free, func(v int) string {
		if slices.Contains(keys, v) {
			return w.variable(v)
		}
		return fmt.Sprintf("any(%d)", v)
	})
	w.writeRule(w.atom("rr_candidate", "C,N", w.constants[node], w.keyTerm(n), "goal("+w.constants[n.Right]+","+values+")"), body...)
	for _, v := range free {
		if !slices.Contains(keys, v) {
			w.writeRule(w.atom("rr_frozen", w.goal(node), strconv.Itoa(v), w.variable(v)), w.atom("rr_ask", "C,N,Run", w.goal(node)))
		}
	}
}
