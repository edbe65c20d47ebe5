package report

import (
	"encoding/csv"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A summaryRow counts the cases of a property, or those that have one value of an attribute.
type summaryRow struct {
	Property  string            `json:"property"`
	By        map[string]string `json:"by,omitzero"`
	Violated  int64             `json:"violated"`
	Satisfied int64             `json:"satisfied"`
	Vacuous   int64             `json:"vacuous"`
	Undecided int64             `json:"undecided"`
	// These are set by a tolerance and by a baseline, in a row that is of all cases.
	Tolerated *bool  `json:"tolerated,omitzero"`
	New       *int64 `json:"new,omitzero"`
	Known     *int64 `json:"known,omitzero"`
	Gone      *int64 `json:"gone,omitzero"`

	Description string `json:"description,omitzero"`
}

type summary struct {
	Sheet
	write func(summaryRow)
}

// JSONSummary returns the report with a line of JSON for each property.
func JSONSummary(s Sheet) Report { return summary{s, func(r summaryRow) { s.jsonLine(r) }} }

// CSVSummary returns the report with a row for each property.
func CSVSummary(s Sheet) Report {
	table := csv.NewWriter(s.Out.Writer) // it shares the buffer, so needs no flush of its own
	var attribute []string
	if s.Breakdown != nil {
		attribute = []string{inert(s.Breakdown.Field)}
	}
	heading := slices.Concat([]string{"property"}, attribute, []string{"violated", "satisfied", "vacuous", "undecided"})
	if s.hasTolerance() && s.Breakdown == nil {
		heading = append(heading, "tolerated")
	}
	if s.hasBaseline() && s.Breakdown == nil {
		heading = append(heading, "new", "known", "gone")
	}
	_ = table.Write(heading)
	return summary{s, func(r summaryRow) {
		fields := []string{inert(r.Property)}
		for _, value := range r.By {
			fields = append(fields, inert(value))
		}
		for _, n := range []int64{r.Violated, r.Satisfied, r.Vacuous, r.Undecided} {
			fields = append(fields, strconv.FormatInt(n, 10))
		}
		if r.Tolerated != nil {
			fields = append(fields, strconv.FormatBool(*r.Tolerated))
		}
		if r.New != nil {
			fields = append(fields, strconv.FormatInt(*r.New, 10), strconv.FormatInt(*r.Known, 10), strconv.FormatInt(*r.Gone, 10))
		}
		_ = table.Write(fields)
	}}
}

func (summary) Result(*runner.Result) {}

func (s summary) Finish(run *runner.Summary) error {
	subsets := s.subsets()
	for p := range run.Tallies {
		if s.Breakdown == nil {
			s.write(s.withStanding(s.rowOf(p, &run.Tallies[p].Counts, nil), p, run))
		}
		for _, subset := range subsets {
			s.write(s.rowOf(p, &subset.Counts[p], map[string]string{s.Breakdown.Field: subset.Value}))
		}
	}
	return nil
}

func (s summary) withStanding(r summaryRow, property int, run *runner.Summary) summaryRow {
	if s.Gate == nil {
		return r
	}
	standing := s.Gate.Standing(property, run)
	if s.hasTolerance() {
		r.Tolerated = &standing.Tolerated
	}
	if s.hasBaseline() {
		r.New, r.Known, r.Gone = &standing.New, &standing.Known, &standing.Gone
	}
	return r
}

func (s summary) rowOf(property int, c *runner.Counts, by map[string]string) summaryRow {
	return summaryRow{
		Property: s.Properties[property].Name, By: by, Description: s.Description(property),
		Violated: c.Verdicts[translate.Violated], Satisfied: c.Verdicts[translate.Satisfied], Vacuous: c.Vacuous, Undecided: c.Undecided(),
	}
}
