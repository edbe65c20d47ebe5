package prolog

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/rules/mnemonic"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// functor names the goals of a node. A goal with a window has up to three functors, which it takes
// in turn. So a goal whose window opens is a new term, and pruning needs no clock.
func (s *linearSystem) functor(node int) string { return s.property.NodeIdentifiers[node] }

// frozenValues names the values that a goal of the node carries.
func (s *linearSystem) frozenValues(node int) (names []string) {
	for _, v := range s.Nodes[node].Free {
		names = append(names, s.variables[v])
	}
	return names
}

// plainGoal returns a goal that has no start.
func (s *linearSystem) plainGoal(node int) string {
	return compound(s.functor(node), s.frozenValues(node)...)
}

// unstartedGoal returns a goal that starts in the next cell.
func (s *linearSystem) unstartedGoal(node int) string {
	n := &s.Nodes[node]
	if n.Instant || !n.Window.Bounded() {
		return s.plainGoal(node)
	}
	return compound(s.functor(node)+mnemonic.Unstarted, s.frozenValues(node)...)
}

// earlyGoal returns a goal whose window has yet to open.
func (s *linearSystem) earlyGoal(node int, start string) string {
	return compound(s.functor(node)+mnemonic.Early, slices.Insert(s.frozenValues(node), 0, start)...)
}

// openGoal returns a goal whose window has opened. If the window has no end, the
// goal's start no longer matters.
func (s *linearSystem) openGoal(node int, start string) string {
	if s.Nodes[node].Window.High == linear.Endless {
		return s.plainGoal(node)
	}
	return compound(s.functor(node), slices.Insert(s.frozenValues(node), 0, start)...)
}

// holdsCall returns the call that succeeds if an instant node is true in a cell.
func (s *linearSystem) holdsCall(node int, cell string) string {
	return compound("rr_holds", s.plainGoal(node), cell)
}

// failsCall returns the call that succeeds if an instant node is false in Cell.
func (s *linearSystem) failsCall(node int) string { return `\+ ` + s.holdsCall(node, "Cell") }

// valueCall returns the call that gives a variable the value of a field in a cell.
func (s *linearSystem) valueCall(cell string, field int, variable string) string {
	return compound("rr_value", cell, s.fields[field], variable)
}

// freezeCalls returns the calls that give the variables of a With their values.
func (s *linearSystem) freezeCalls(node int) (calls []string) {
	for _, v := range s.Nodes[node].Freezes {
		calls = append(calls, s.valueCall("Cell", v, s.variables[v]))
	}
	return calls
}

// ageTest returns the calls that compare the distance from T to Cell with an end of the window.
func ageTest(comparator string, w linear.Window, distance uint64) []string {
	return []string{"rr_age(Cell, T, Age)", fmt.Sprintf("Age %s %s", comparator, distanceTerm(w, distance))}
}

// distanceTerm returns an end of a window in the form that rr_age/3 gives a distance.
func distanceTerm(w linear.Window, distance uint64) string {
	switch {
	case distance == linear.Endless:
		return "endless"
	case w.Timed:
		return fmt.Sprintf("time(%d, %d, %d)", distance/1e18, distance/1e9%1e9, distance%1e9)
	}
	return strconv.FormatUint(distance, 10)
}
