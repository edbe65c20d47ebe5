package translate

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// instant writes the rules of an instant node.
func (s datalogLinear) instant(node int) {
	n, goal := &s.Nodes[node], s.goal(node)
	asked := append([]string{s.atom("rr_ask", "C,N,Run", goal)}, s.freezes(n)...)
	s.rule(s.atom("rr_form", "C,N,Run", goal, s.form(n)), asked...)
	if n.Op == grammar.Since {
		s.witnesses(node)
	}
}

// form returns a node's operator over the goals of its operands.
func (s datalogLinear) form(n *linear.Node) string {
	switch n.Op {
	case grammar.Observe:
		if n.Comparator == "" {
			return "seen(" + datalogName(s.Observations[n.Observation].Label()) + ")"
		}
		return fmt.Sprintf("compare(%s,%q,%s)", s.field(n.Field), n.Comparator, s.variable(n.Variable))
	case grammar.End:
		return "end"
	case grammar.Not:
		return "neg(" + s.goal(n.Left) + ")"
	case grammar.And, grammar.Or:
		return fmt.Sprintf("join(%t,%s,%s)", n.Op == grammar.Or, s.goal(n.Left), s.goal(n.Right))
	case grammar.With:
		return "with(" + s.goal(n.Left) + ")"
	case grammar.Previous:
		return "previous(" + s.goal(n.Left) + ")"
	case grammar.Since:
		if n.Window.Low > 0 {
			return "since(" + s.key(n) + ",false)"
		}
		return "since(" + s.key(n) + "," + s.goal(n.Right) + ")"
	}
	return strconv.FormatBool(n.Op == grammar.True)
}

func keyVariables(n *linear.Node) (variables []int) {
	for _, k := range n.Keys {
		variables = append(variables, k.Variable)
	}
	return variables
}

func (s datalogLinear) key(n *linear.Node) string {
	left := "true"
	if n.Left != linear.None {
		left = s.goal(n.Left)
	}
	return "key(" + s.values(keyVariables(n), s.variable) + "," + left + ")"
}

// witnesses writes how a cell becomes a witness of S, O or a count.
func (s datalogLinear) witnesses(node int) {
	n, name := &s.Nodes[node], s.nodes[node]
	s.fact("rr_needs", name, strconv.Itoa(n.AtLeast))
	s.fact("rr_node_lag", name, strconv.Itoa(n.Lag))
	body := []string{s.atom("rr_cell", "C,N")}
	for _, k := range n.Keys {
		cell := "N"
		if k.Lag > n.Lag {
			cell = fmt.Sprint("N-", k.Lag-n.Lag)
		}
		body = append(body, s.atom("rr_field", "C", cell, s.field(k.Field), s.variable(k.Variable)))
	}
	open := slices.DeleteFunc(slices.Clone(s.Nodes[n.Right].Free), func(v int) bool { return slices.Contains(keyVariables(n), v) })
	values := s.values(s.Nodes[n.Right].Free, func(v int) string {
		if slices.Contains(open, v) {
			return fmt.Sprintf("any(%d)", v)
		}
		return s.variable(v)
	})
	s.rule(s.atom("rr_candidate", "C,N", name, s.key(n), "goal("+s.nodes[n.Right]+","+values+")"), body...)
	for _, v := range open {
		s.rule(s.atom("rr_frozen", s.goal(node), strconv.Itoa(v), s.variable(v)), s.atom("rr_ask", "C,N,Run", s.goal(node)))
	}
}
