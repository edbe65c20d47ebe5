package row

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
)

// A Place is an event of the case.
type Place struct {
	Cell   int64  `json:"cell"`
	Line   int64  `json:"line,omitzero"`
	Source string `json:"source,omitzero"`
	Time   string `json:"time,omitzero"`
}

// A Seen is an observation that a reason rests on.
type Seen struct {
	Place
	Test  string `json:"test"`
	Holds bool   `json:"holds"`
	Field string `json:"field,omitzero"`
	Value string `json:"value,omitzero"`
	// Left and Right are the values of two terms, unless they are missing.
	Left  string `json:"left,omitzero"`
	Right string `json:"right,omitzero"`
}

func placeOf(e explain.Event) Place { return Place{e.Cell, e.Line, e.Input, stamp(e.Time)} }

func (row *Row) addReason(f *explain.Episode) {
	if f.Reason == nil {
		return
	}
	row.Reason = prose.Reason(f)
	facts := slices.Concat(f.Reason.Facts, f.Reason.Also)
	for _, fact := range f.Reason.Facts {
		if fact.Kind == explain.Counted && row.Count == nil {
			row.Count = &fact.Count
		}
		for _, m := range fact.Misses {
			facts = append(facts, m.Facts...)
			if row.NearMiss == nil {
				place := placeOf(m.Event)
				row.NearMiss = &place
			}
		}
	}
	for _, fact := range facts {
		if fact.Kind == explain.Seen && (fact.Formula.Op == grammar.Observe || fact.Formula.Op == grammar.Compare) {
			row.Seen = append(row.Seen, seenOf(&fact))
		}
	}
	row.LateBy = f.Reason.Delay.By.Seconds()
}

func seenOf(fact *explain.Fact) Seen {
	seen := Seen{Place: placeOf(fact.At), Test: fact.Formula.String(), Holds: fact.Holds}
	if fact.Sides == nil {
		seen.Value = fact.Value
		if o := fact.Formula.Observation; o.Comparator != "" {
			seen.Field = o.Name
		}
		return seen
	}
	left := &fact.Sides[0]
	if left.Term.Op == grammar.FieldTerm {
		seen.Field, seen.Value = left.Term.Text, left.Logged
	}
	seen.Left = exactly(left)
	if len(fact.Sides) == 2 {
		seen.Right = exactly(&fact.Sides[1])
	}
	return seen
}

// exactly writes a fraction such as 1/3 as that.
func exactly(f *explain.Figure) string {
	if f.Reading == grammar.AsNumber && f.Number.IsKnown() {
		return f.Number.String()
	}
	return f.String()
}
