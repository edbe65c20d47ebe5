// Package linear defines rules whose facts have arguments: the time or cell at
// which a goal started, and the values that it has frozen. There are a few for
// each subformula. translate.CompileLinear makes them, and the page
// docs/construction.md explains them.
package linear

import (
	"math"

	"github.com/rulerunner/rulerunner/grammar"
)

// A System is plain data, and is not changed once it is in use.
//
// A goal is a node with its arguments, and a clause is a set of goals of which
// one must hold. A state is a set of clauses that all must, and starts as the
// clause of a root. In a cell, each clause C of the state gives owe(C, []). A
// goal g in owe([g | R], L) is taken apart by its [Rule]s, or if it is instant,
// leaves owe(R, L) when it is false. Each owe([], L) puts L in the next state.
type System struct {
	Observations []grammar.Observation
	// Fields are those that are frozen, compared with a frozen value, or read by a [Term]. The
	// variable that holds the frozen value of a field has that field's number.
	Fields []Field
	// Timed says that some bound is in time.
	Timed bool
	// Nodes come after their operands.
	Nodes []Node
	// Roots has the node of each formula that was translated.
	Roots []int
	// Negated says that the root is the negation of the property, so that its
	// verdicts have to be swapped.
	Negated bool
	// True is the node of true, which X true leaves for the next cell.
	True int
	// Lag is the greatest of any node.
	Lag int
}

// A Field is one of an event.
type Field struct {
	Name string
	// Number says that its values are compared as numbers, and not as text.
	Number bool
	// Computed, if not zero, says that Name is the text of a term over the event's own
	// fields, such as v + 5, and what the term stands for. Whoever reads the event computes
	// it. Number is then set, unless the term is a text.
	Computed Computed
}

// Computed says what a computed field stands for, and so how the fields in its term are read.
type Computed uint8

// The sorts of computed field. All but the last are numbers, and times count nanoseconds.
const (
	ComputedNumber Computed = iota + 1
	// ComputedTime is a time since 1970, or a duration.
	ComputedTime
	// ComputedTimeOfDay is a time since midnight.
	ComputedTimeOfDay
	ComputedText
)

// None stands for no node.
const None = -1

// A Node is a subformula in negation normal form.
//
// The operators of an instant node are True, False, End, Observe, Not, And, Or,
// With, Previous, Since, Count and Compare. Since stands for O, H and counts too: it holds if
// AtLeast cells in its window have Right, and Left in all cells after them.
//
// Count stands for every aggregate. It has a value, and is neither true nor false: its Reducer
// makes one number of the Value of each cell in its window that has Right and a Value. It
// has no Left. Compare holds if neither of its Sides is missing, and they stand in the relation
// of its Comparator. It has no Left and no Right, and each Count is in the Sides of one Compare.
type Node struct {
	Op          grammar.Op
	Left, Right int
	Instant     bool
	Window      Window
	// Free lists, in order, the variables whose values a goal of the node carries.
	Free []int

	// Observation indexes the system's, unless the node is a comparison of Field
	// with Variable.
	Observation     int
	Comparator      grammar.Comparator
	Field, Variable int
	// Freezes lists the variables that a With sets.
	Freezes []int

	// Lag is how many Y stand above an instant node: it speaks of the cell that
	// many before this one.
	Lag int
	// ReadsEnd says that an instant node may differ between the run with END and
	// the run without.
	ReadsEnd bool
	AtLeast  int
	// Keys are the variables that Right, under Since or Count, holds for just one value of.
	Keys []Key

	// Reducer and Value are set on a Count. Value is nil if the Reducer is count, and has no
	// aggregate and no variable. Only under distinct may it be a lone field that is read as text.
	Reducer grammar.Reducer
	Value   *Term
	// Enough is zero, or for count and distinct a number from which on all values compare alike.
	// An engine need not count further.
	Enough int
	// Sides are set on a Compare.
	Sides [2]*Term

	// Gap marks what X or WX with a bound in time leaves for the next cell: the
	// test of the gap, and then Left.
	Gap bool
	// Weak says that the end of the trace meets a goal of the node.
	Weak  bool
	Rules []Rule

	// Formula is how the node is shown. In a Negated system, Negation is how its negation is.
	// A Count has the Formula of its Compare, and Aggregate is its own term in that formula.
	Formula, Negation *grammar.Formula
	Aggregate         *grammar.Term
}

// HasWitnesses reports whether the node remembers the cells that have Right, as Since and Count do.
func (n *Node) HasWitnesses() bool { return n.Op == grammar.Since || n.Op == grammar.Count }

// Operands lists the nodes that a node reads: Left and Right, or the aggregates of a Compare.
func (n *Node) Operands() (nodes []int) {
	for _, operand := range []int{n.Left, n.Right} {
		if operand != None {
			nodes = append(nodes, operand)
		}
	}
	for _, side := range n.Sides {
		for t := range side.All() {
			if t.Op == grammar.Aggregate {
				nodes = append(nodes, t.Node)
			}
		}
	}
	return nodes
}

// A Key says that a variable equals a field of the cell that is Lag before this one.
type Key struct{ Variable, Field, Lag int }

// A Window is an inclusive range of distances: nanoseconds if Timed, else cells.
type Window struct {
	Low, High uint64
	Timed     bool
}

// Endless is the High of a window without an end.
const Endless = math.MaxUint64

// Bounded reports whether the window leaves out any distance.
func (w Window) Bounded() bool { return w.Low > 0 || w.High != Endless }

// Has reports whether a distance is in the window.
func (w Window) Has(distance uint64) bool { return w.Low <= distance && distance <= w.High }

// A Phase is where a goal's distance from its start lies in its window.
type Phase uint8

// The phases. They are bits, so that a rule can be for several.
const (
	Early Phase = 1 << iota
	Open
	// Last is the last cell of a window in cells. One in time has no such cell, as
	// the next may have the same time.
	Last
	Late
)

// Phase returns that of a goal which started the given distance before.
func (w Window) Phase(distance uint64) Phase {
	switch {
	case distance < w.Low:
		return Early
	case distance > w.High:
		return Late
	case distance == w.High && !w.Timed:
		return Last
	}
	return Open
}

// A Run is a set of the two runs of a cell.
type Run uint8

// The runs.
const (
	WithEnd Run = 1 << iota
	WithoutEnd
)

// A Rule of a node g reads: owe([g | R], L) -> owe(Now + R, L + Later), if g is
// in one of Phases, in one of Runs. If no rule fires, the clause is met.
//
// The new goals take their values from g, or from the cell if g freezes them.
// Those of Now start in this cell. Later keeps its start if it is g itself,
// starts in this cell if it is a Gap, and else starts in the next.
type Rule struct {
	Phases Phase
	Runs   Run
	Now    []int
	Later  int
}
