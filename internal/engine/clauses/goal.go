package clauses

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// A goal is a node with its arguments.
type goal struct {
	node int
	// phase is zero if the node has no bound, or starts only in the next cell.
	phase linear.Phase
	// varies says that each member of a bundle has its own start. The goal has the earliest.
	varies bool
	start  int64
	values [][]byte
}

// A nodeList has the nodes of a system, by their numbers.
type nodeList []linear.Node

// hasStart reports whether a goal in some phase needs its start. It no longer does once
// a window without an end is open.
func (nodes nodeList) hasStart(node int, phase linear.Phase) bool {
	return phase != 0 && (phase == linear.Early || nodes[node].Window.High != linear.Endless)
}

// order sorts the goals of a clause. Where one goal implies another, it keeps the easier goal.
func (nodes nodeList) order(goals []goal) []goal {
	slices.SortFunc(goals, func(a, b goal) int {
		if order := cmp.Or(cmp.Compare(a.node, b.node), cmp.Compare(a.phase, b.phase)); order != 0 {
			return order
		}
		return cmp.Or(slices.CompareFunc(a.values, b.values, bytes.Compare), cmp.Compare(a.start, b.start))
	})
	kept := goals[:0]
	for i := range goals {
		switch last := len(kept) - 1; {
		case last >= 0 && nodes.implies(&goals[i], &kept[last]):
		case last >= 0 && nodes.implies(&kept[last], &goals[i]):
			kept[last] = goals[i]
		default:
			kept = append(kept, goals[i])
		}
	}
	return kept
}

// implies reports whether meeting goal a is sure to meet goal b. In a bundle it may go by the
// earliest member: a goal that comes to the phase of one that varies is no older than any member.
func (nodes nodeList) implies(a, b *goal) bool {
	return a.node == b.node && a.phase == b.phase &&
		(a.start == b.start || a.phase == linear.Open && nodes.asksAsMuch(a.node, a.start, b.start)) &&
		slices.EqualFunc(a.values, b.values, bytes.Equal)
}

// clauseImplies reports whether each goal of clause a implies some goal of clause b.
func (nodes nodeList) clauseImplies(a, b []goal) bool {
	for i := range a {
		if !slices.ContainsFunc(b, func(g goal) bool { return nodes.implies(&a[i], &g) }) {
			return false
		}
	}
	return true
}

// asksAsMuch reports whether a node's open window asks at least as much from start a as from
// start b. An F that started earlier has less time left, and a G that started later has longer to hold.
func (nodes nodeList) asksAsMuch(node int, a, b int64) bool {
	if nodes[node].Weak {
		return a >= b
	}
	return a <= b
}
