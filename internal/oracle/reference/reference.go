// Package reference evaluates a formula on a trace straight from the
// definitions. It is the judge of the engines, so it shares nothing with them.
package reference

import "github.com/rulerunner/rulerunner/grammar"

// A Cell is one event. A trace has at least one, and its times never decrease.
type Cell struct {
	// Labels are those of the observations that hold.
	Labels []string
	// Time is in nanoseconds.
	Time int64
	// Fields are read by comparisons with a frozen value or an aggregate, and by [Shows]. An
	// empty field is missing.
	Fields map[string]string
	// Lists has the items of the fields that are lists.
	Lists map[string][]string
}

// Holds reports whether a trace that has ended satisfies f.
func Holds(f *grammar.Formula, trace []Cell) bool {
	return newEvaluator(trace, false, 0).at(prepare(f), 0, nil) == Yes
}

// Open returns the value of f on a trace that more cells may follow, none of
// them before the clock or the last cell's time. All that depends on those
// cells is Unknown. Where there is no clock, pass the last cell's time.
func Open(f *grammar.Formula, trace []Cell, clock int64) Truth {
	return newEvaluator(trace, true, clock).at(prepare(f), 0, nil)
}

// BodyAt returns, for g = G body, the value of the body in a cell, counted from
// zero. As under G, a $f with no with(f) is frozen in that cell. The clock
// matters only if the trace is open.
func BodyAt(g *grammar.Formula, trace []Cell, cell int, open bool, clock int64) Truth {
	if g.Op != grammar.Always {
		panic("reference: BodyAt needs a formula that starts with G")
	}
	return newEvaluator(trace, open, clock).operand(prepare(g.Args[0]), nil)(cell)
}
