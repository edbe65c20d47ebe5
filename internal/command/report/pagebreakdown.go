package report

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/observers"
)

// shownSubsets is how many values of an attribute a breakdown lists.
const shownSubsets = 30

// A breakdownView counts some violating cases by an attribute.
type breakdownView struct {
	Field string
	Rows  []subsetView
	// More accounts for the values that are not listed.
	More string
}

type subsetView struct {
	Name, Ratio string
	Share       float64

	violated int64
}

// breakdown lists the values with the most violating cases first. It returns nil without --by.
func (p page) breakdown(count func(*observers.Subset) (violated, of int64), noun string) *breakdownView {
	if p.Breakdown == nil {
		return nil
	}
	v := &breakdownView{Field: printable.Excerpt(p.Breakdown.Field, 100)}
	for _, subset := range p.subsets() {
		if violated, of := count(subset); of > 0 {
			name := cmp.Or(printable.Excerpt(subset.Value, 100), "(no value)")
			v.Rows = append(v.Rows, subsetView{name, ratio(violated, of, noun), percentage(violated, of), violated})
		}
	}
	slices.SortStableFunc(v.Rows, func(a, b subsetView) int { return cmp.Compare(b.violated, a.violated) })
	if len(v.Rows) <= shownSubsets {
		return v
	}
	var violated int64
	for _, row := range v.Rows[shownSubsets:] {
		violated += row.violated
	}
	v.More = "And " + prose.Plural(len(v.Rows)-shownSubsets, "more value") + ", with " + prose.Plural(violated, "violating case") + ". --output csv lists them all."
	v.Rows = v.Rows[:shownSubsets]
	return v
}
