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
	switch n.Op {
	case grammar.Since:
		w.writeWitnesses(node)
	case grammar.Count:
		w.writeShares(node)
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
	case grammar.Count:
		return (&calculation{linearWriter: w}).tally(n)
	case grammar.Compare:
		return (&calculation{linearWriter: w}).relation(n)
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
	right, body := w.candidate(n)
	w.writeRule(w.atom("rr_candidate", "C,N", w.constants[node], w.keyTerm(n), right), body...)
	w.writeOpenValues(node)
}

// candidate returns the goal of a node's right operand as a witness asks it, and the atoms that bind the keys.
func (w linearWriter) candidate(n *linear.Node) (right string, body []string) {
	body = []string{w.atom("rr_cell", "C,N")}
	for _, k := range n.Keys {
		cell := "N"
		if k.Lag > n.Lag {
			cell = fmt.Sprint("N-", k.Lag-n.Lag)
		}
		body = append(body, w.atom("rr_field", "C", cell, w.fieldTerm(k.Field), w.variable(k.Variable)))
	}
	// Only the values of the keys are known when a witness is made.
	keys := keyVariables(n)
	values := tuple(w.Nodes[n.Right].Free, func(v int) string {
		if slices.Contains(keys, v) {
			return w.variable(v)
		}
		return fmt.Sprintf("any(%d)", v)
	})
	return "goal(" + w.constants[n.Right] + "," + values + ")", body
}

// writeOpenValues writes where a goal of the node has the values that its witnesses leave open.
func (w linearWriter) writeOpenValues(node int) {
	n := &w.Nodes[node]
	for _, v := range w.Nodes[n.Right].Free {
		if !slices.Contains(keyVariables(n), v) {
			w.writeRule(w.atom("rr_frozen", w.goal(node), strconv.Itoa(v), w.variable(v)), w.atom("rr_ask", "C,N,Run", w.goal(node)))
		}
	}
}
