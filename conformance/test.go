package conformance

import (
	"context"

	"github.com/rulerunner/rulerunner/backends"
)

// T is the part of a *testing.T that [Test] uses.
type T interface {
	Helper()
	Context() context.Context
	Errorf(format string, args ...any)
}

// Test fails t unless the backend gives the right verdicts on 1,000 generated
// pairs. Only a [backends.LinearBackend] gets linear rules, and only a
// [backends.AggregateBackend] aggregates. For other formulas, traces,
// seeds or counts, run a [Suite].
func Test(t T, backend backends.Backend) {
	t.Helper()
	report, err := Suite{Backends: []backends.Backend{backend}, Seed: 1}.Run(t.Context())
	if err != nil {
		t.Errorf("conformance of %s: %v", backend.Name(), err)
	} else if result := report.Results[0]; result.First != nil {
		t.Errorf("%d of %d pairs disagree (seed 1); %s", result.Disagreements, report.Pairs, result.First)
	}
}
