package conformance

import (
	"cmp"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// Holds reports whether a trace satisfies f. The trace has at least one cell,
// and a cell lists the labels of the observations that hold in it.
//
// It assumes that all cells have the same time and no fields. So F[0,1ns] b holds if any cell
// has b, and every comparison with a frozen value is false. For a formula with a bound in
// time, a frozen value or an aggregate over a field, use [Satisfies].
func Holds(f *grammar.Formula, trace [][]string) bool {
	return reference.Holds(f, cellsOf(eventsOf(trace)))
}

// Satisfies is [Holds] for events with times and fields. It passes over ticks, as the trace has ended.
// A comparison within one event, such as status >= 500, holds where its label is among the Labels.
// A field that is compared as a number and is none counts as missing.
//
// It fails if f fails [grammar.Formula.Check], if the trace does not start with a cell, or if a time goes back.
func Satisfies(f *grammar.Formula, trace []Event) (bool, error) {
	if err := cmp.Or(f.Check(), checkEvents(trace)); err != nil {
		return false, err
	}
	return reference.Holds(f, cellsOf(trace)), nil
}
