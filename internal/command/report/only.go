package report

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type filter struct {
	Report
	verdicts []translate.Verdict
}

// Only returns a report that gets just the results with the given verdicts, and the
// whole summary. With no verdicts, it gets all.
func Only(verdicts []translate.Verdict, r Report) Report {
	if len(verdicts) == 0 {
		return r
	}
	return filter{r, verdicts}
}

func (f filter) Result(r *runner.Result) {
	if slices.Contains(f.verdicts, r.Verdict) {
		f.Report.Result(r)
	}
}
