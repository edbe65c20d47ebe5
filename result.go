package rulerunner

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Result is the verdict of one property on one case. It prints as a line of
// the command's text, and marshals as a line of its JSON Lines.
type Result struct {
	Source, Case, Property string
	Verdict                Verdict
	// Cell counts the case's events up to the one that made the verdict certain,
	// or else up to the last. Line is that event's in a log, or 0.
	Cell, Line int64
	// AtEnd says that only the end of the case made it certain.
	AtEnd bool
	// Vacuous says that the property is satisfied, and was never triggered in the whole case.
	Vacuous bool
	// Deadline is set if it became certain when that time passed.
	Deadline time.Time

	// Cause and Explanation are set on a violation, the first with Options.All or
	// Options.Explain, and the second with Options.Explain.
	Cause       *Cause
	Explanation string
}

// A Cause is the event that raised an obligation which failed.
type Cause struct {
	Cell, Line int64
	// Time is set if the run needs times.
	Time time.Time
	// Values has those that the obligation froze, by field.
	Values map[string]string
	// Source is the log that has the line, if there are several; see Options.Merge.
	Source string
}

func (s *Spec) result(r *runner.Result, explained bool) Result {
	result := Result{
		Source: r.Source.Name, Case: r.Case, Property: s.spec.Properties[r.Property].Name, Verdict: r.Verdict,
		Cell: r.Cell, Line: r.Line, AtEnd: r.AtEnd, Vacuous: r.Vacuous, Deadline: timeOf(r.Deadline),
	}
	f := r.Cause()
	if f == nil {
		return result
	}
	result.Cause = &Cause{f.Raised.Cell, f.Raised.Line, timeOf(f.Raised.Time), row.Values(f), f.Raised.Input}
	if explained {
		if r.Explanation == nil {
			r.Explanation = &explain.Explanation{Failures: []explain.Episode{*f}}
		}
		var text strings.Builder
		prose.Writer{To: &text}.Reasons(r, false)
		result.Explanation = text.String()
	}
	return result
}

func timeOf(nanos int64) time.Time {
	if nanos == event.NoTime {
		return time.Time{}
	}
	return time.Unix(0, nanos).UTC()
}

func nanosOf(t time.Time) int64 {
	if t.IsZero() {
		return event.NoTime
	}
	return t.UnixNano()
}

// plain is the inverse of [Spec.result], as far as a row or a line shows it.
func (r *Result) plain() *runner.Result {
	plain := &runner.Result{
		Source: &runner.Source{Name: r.Source}, Case: r.Case, Verdict: r.Verdict,
		Cell: r.Cell, Line: r.Line, AtEnd: r.AtEnd, Vacuous: r.Vacuous, Deadline: nanosOf(r.Deadline),
	}
	if c := r.Cause; c != nil {
		plain.Failure = &explain.Episode{}
		plain.Failure.Raised.Event = explain.Event{Cell: c.Cell, Line: c.Line, Time: nanosOf(c.Time), Input: c.Source}
		for _, field := range slices.Sorted(maps.Keys(c.Values)) {
			plain.Failure.Frozen = append(plain.Failure.Frozen, explain.Value{Field: field, Text: c.Values[field]})
		}
	}
	return plain
}

// String returns one line, which is safe to print.
func (r Result) String() string {
	var line strings.Builder
	prose.Writer{To: &line, Properties: []*property.Property{{Name: r.Property}}}.Verdict(r.plain())
	return strings.TrimSuffix(line.String(), "\n")
}

// MarshalJSON leaves out the explanation, which is for people.
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(row.Of(r.plain(), r.Property, false), row.JSON)
}
