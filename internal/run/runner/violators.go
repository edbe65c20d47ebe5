package runner

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/internal/run/history"
	"github.com/rulerunner/rulerunner/translate"
)

// Detail bounds what a run keeps of its violating cases. The zero value keeps none.
// A case that is an example in a Tally is kept beyond these bounds.
type Detail struct {
	// Cases is how many to list, and Violations how many they may have between them.
	Cases, Violations int
	// Timelines is how many of those violations to draw, and Marks with how many events in all.
	Timelines, Marks int
	// Patterns is how many of each property's have their examples drawn first.
	Patterns int
}

func (d Detail) wanted() bool { return d != Detail{} }

// A Violator is a case, with all that it violates.
type Violator struct {
	Source        *Source
	Case          string
	Serial, Cells int64
	Ended         bool
	// Violated indexes the properties, in order.
	Violated []int
	// Timelines has, by property, those that were drawn. They share the Marks, which
	// are all the cells of a short case. Of a long one, they are those near its ends
	// and near what each failure points at.
	Timelines map[int]*Timeline
	Marks     []Mark
}

// A keptCase is a violator with what it takes to run it again. It is filled in when it is finished.
type keptCase struct {
	Violator
	history history.Chain
	// now is the time up to which it was ticked.
	now int64
}

// keepViolator lists a violating case that is being finished, if there is room or it is an example.
func (r *Runner) keepViolator(c *Case, verdicts []translate.Verdict, ended bool) {
	k := r.kept[c.Serial]
	if k == nil && (len(r.kept) >= r.Detail.Cases || r.keptViolations >= r.Detail.Violations) {
		return
	}
	if k == nil {
		k = &keptCase{}
		r.kept[c.Serial] = k
	}
	source, _ := r.Locate(c.line)
	k.Violator = Violator{Source: source, Case: c.ID, Serial: c.Serial, Cells: c.cells, Ended: ended}
	for p, v := range verdicts[:len(r.Properties)] {
		if v == translate.Violated || ended && v == translate.PresumablyViolated {
			k.Violated = append(k.Violated, p)
		}
	}
	r.keptViolations += len(k.Violated)
}

// listViolators gives the summary the kept cases, in the order that they began, with their timelines.
func (r *Runner) listViolators() error {
	if !r.Detail.wanted() || r.summary.Violators != nil {
		return nil
	}
	kept := slices.SortedFunc(maps.Values(r.kept), func(a, b *keptCase) int { return cmp.Compare(a.Serial, b.Serial) })
	for _, k := range kept {
		r.summary.Violators = append(r.summary.Violators, &k.Violator)
	}
	return r.drawTimelines(kept)
}
