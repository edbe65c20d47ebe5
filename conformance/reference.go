package conformance

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// Holds reports whether a trace satisfies f. The trace has at least one cell,
// and a cell lists the labels of the observations that hold in it.
func Holds(f *grammar.Formula, trace [][]string) bool {
	return reference.Holds(f, cellsOf(eventsOf(trace)))
}
