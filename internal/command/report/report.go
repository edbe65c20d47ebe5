// Package report formats what the commands found: as text, JSON Lines, CSV,
// JUnit XML or an HTML page. Users' text is escaped for each.
package report

import (
	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/command/gate"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Sheet is where a report goes, and what it is about.
type Sheet struct {
	prose.Writer
	// Out is the writer's To.
	Out *output.Output
	// These are the run's options. Deadlines says that one may pass without an event.
	Changes, FailFast, All, Deadlines, Merged bool
	// Grouped says that the tallies have patterns.
	Throttled, Grouped bool
	// Summed says that a single trace is counted like a case, and gets no lines of its own.
	Summed bool
	About  About
	// Gate is nil if every violation fails the run.
	Gate *gate.Gate
	// Breakdown is nil unless the cases are counted by an attribute.
	Breakdown *observers.Breakdown
	// Violators is set for a page.
	Violators *observers.Violators
}

// A Report presents a run. Its output keeps any write error.
type Report interface {
	Result(*runner.Result)
	// Finish is not called if the run fails.
	Finish(*runner.Summary) error
}

// jsonLine writes a value that always marshals; the output keeps any other error.
func (s Sheet) jsonLine(value any) {
	_ = json.MarshalWrite(s.Out, value, row.JSON)
	_ = s.Out.WriteByte('\n')
}

func (s Sheet) row(r *runner.Result) row.Row {
	return row.Described(r, s.Properties[r.Property].Name, s.Description(r.Property), s.All)
}

func (s Sheet) subsets() []*observers.Subset {
	if s.Breakdown == nil {
		return nil
	}
	return s.Breakdown.Subsets()
}

// subsetName says which cases a subset has, as in `department = "sales"`.
func (s Sheet) subsetName(subset *observers.Subset) string {
	if subset.Value == "" {
		return "no " + printable.Excerpt(s.Breakdown.Field, 100)
	}
	return printable.Excerpt(s.Breakdown.Field, 100) + ` = "` + printable.Excerpt(subset.Value, 100) + `"`
}
