package conformance

import (
	"context"
	"fmt"
	"strings"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// A Disagreement is a wrong verdict.
type Disagreement struct {
	Backend string
	Formula *grammar.Formula
	Trace   [][]string
	// Cell counts from 1.
	Cell      int
	Got, Want translate.Verdict
}

// Notation returns the trace in the paper's notation, as --trace takes it.
func (d Disagreement) Notation() string {
	cells := make([]string, len(d.Trace))
	for i, cell := range d.Trace {
		names := make([]string, len(cell))
		for j, name := range cell {
			names[j] = grammar.Observation{Name: name}.String()
		}
		if cells[i] = strings.Join(names, ","); len(cell) == 0 {
			cells[i] = "{}"
		}
	}
	return "[" + strings.Join(cells, " - ") + "]"
}

func (d Disagreement) String() string {
	return fmt.Sprintf("for %s on %s, %s says %q after cell %d, and the definition says %q",
		d.Formula, d.Notation(), d.Backend, d.Got, d.Cell, d.Want)
}

// T is the part of a *testing.T that [Test] uses.
type T interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
}

// Test fails t unless the backend gives the right verdicts on 1,000 generated
// pairs. For other formulas, traces, seeds or counts, run a [Suite].
func Test(t T, backend backends.Backend) {
	t.Helper()
	report, err := Suite{Backends: []backends.Backend{backend}, Seed: 1}.Run(t.Context())
	if err != nil {
		t.Errorf("conformance of %s: %v", backend.Name(), err)
	} else if result := report.Results[0]; result.First != nil {
		t.Errorf("%d of %d pairs disagree (seed 1); %s", result.Disagreements, report.Pairs, result.First)
	}
}
