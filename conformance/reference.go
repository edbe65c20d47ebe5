package conformance

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// Holds reports whether a trace satisfies f. The trace has at least one cell,
// and a cell lists the labels of the observations that hold in it.
func Holds(f *grammar.Formula, trace [][]string) bool {
	return evaluate(f, trace, false) == reference.Yes
}

const unknown = reference.Unknown

// evaluate returns the value of f in the first cell. If the trace is open, more
// cells may follow, and all that depends on them is unknown.
func evaluate(f *grammar.Formula, trace [][]string, open bool) reference.Truth {
	cells := make([]reference.Cell, len(trace))
	for i, labels := range trace {
		cells[i].Labels = labels
	}
	switch {
	case open:
		return reference.Open(f, cells, 0)
	case reference.Holds(f, cells):
		return reference.Yes
	}
	return reference.No
}
