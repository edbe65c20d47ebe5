// Package row is a result as programs read it.
package row

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Row has the fields of a line of JSON Lines. Those from Line on may be absent.
type Row struct {
	Source   string `json:"source"`
	Case     string `json:"case"`
	Property string `json:"property"`
	Verdict  string `json:"verdict"`
	Cell     int64  `json:"cell"`
	AtEnd    bool   `json:"at_end"`
	Line     int64  `json:"line,omitzero"`
	Deadline string `json:"deadline,omitzero"`

	Cause       int64             `json:"cause,omitzero"`
	CauseLine   int64             `json:"cause_line,omitzero"`
	CauseSource string            `json:"cause_source,omitzero"`
	CauseTime   string            `json:"cause_time,omitzero"`
	Values      map[string]string `json:"values,omitzero"`

	Obligation string  `json:"obligation,omitzero"`
	Causes     []int64 `json:"causes,omitzero"`
	Witness    int64   `json:"witness,omitzero"`
	Vacuous    bool    `json:"vacuous,omitzero"`
	Owed       string  `json:"owed,omitzero"`

	Reason   string  `json:"reason,omitzero"`
	Seen     []Seen  `json:"seen,omitzero"`
	Count    *int    `json:"count,omitzero"`
	NearMiss *Place  `json:"near_miss,omitzero"`
	LateBy   float64 `json:"late_by,omitzero"`
	Excerpt  string  `json:"excerpt,omitzero"`

	HeldBack    int64  `json:"held_back,omitzero"`
	Known       bool   `json:"known,omitzero"`
	Description string `json:"description,omitzero"`
}

// Of returns the row of a result for the named property. With all, it lists every cause.
func Of(r *runner.Result, property string, all bool) Row {
	row := Row{
		Source: r.Source.Name, Case: r.Case, Property: property, Verdict: r.Verdict.String(),
		Cell: r.Cell, AtEnd: r.AtEnd, Line: r.Line, Deadline: stamp(r.Deadline), HeldBack: r.HeldBack, Vacuous: r.Vacuous, Known: r.Known,
	}
	if f := r.Cause(); f != nil {
		row.Cause, row.CauseLine, row.CauseTime, row.Values = f.Raised.Cell, f.Raised.Line, stamp(f.Raised.Time), Values(f)
		row.CauseSource = f.Raised.Input
	}
	x := r.Explanation
	if x == nil {
		return row
	}
	row.Vacuous = row.Vacuous || x.Vacuous != nil
	if len(x.Failures) > 0 {
		row.Obligation = prose.Formula(x.Failures[0].Obligation, prose.Complete)
		row.addReason(&x.Failures[0])
	}
	if r.Failure != nil {
		row.Excerpt = r.Failure.Raised.Text
	}
	if all {
		row.Causes = x.Causes()
	}
	row.Witness = x.Witness()
	if x.Owed != nil {
		row.Owed = prose.Formula(x.Owed, prose.Complete)
	}
	return row
}

// Described is Of with the description of the property, unless the verdict is a kind of satisfied.
func Described(r *runner.Result, property, description string, all bool) Row {
	row := Of(r, property, all)
	if !r.Verdict.Holds() {
		row.Description = description
	}
	return row
}

// Values returns the frozen values of an episode that were not missing, or nil if there are none.
func Values(f *explain.Episode) (values map[string]string) {
	for _, v := range f.Frozen {
		if v.Text != "" && values == nil {
			values = map[string]string{}
		}
		if v.Text != "" {
			values[v.Field] = v.Text
		}
	}
	return values
}

func stamp(time int64) string {
	if time == event.NoTime {
		return ""
	}
	return event.Stamp(time)
}
