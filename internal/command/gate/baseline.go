package gate

import (
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A Baseline is the violations of an earlier run. Each of them makes one violation of this run known.
type Baseline struct {
	Path string
	Doubts
	// Unchecked counts the violations of properties and inputs that this run does not have.
	Unchecked int64

	run Run
	// partners has, for each input of this run, its name in the baseline.
	partners   map[string]string
	groups     map[identity]*group
	untaken    map[moment]int64
	properties []propertyRecord
	// numbers has the number of each name: that of the first property which has it.
	numbers map[string]int
}

// A Run is what a baseline must know of the run that it is for.
type Run struct {
	Properties, Inputs []string
	// All says that each failure is a result, and Merged that the inputs are one log.
	All, Merged bool
}

// Doubts count the known violations that may not be the ones that the baseline has.
type Doubts struct {
	// Vague ones have no case id, time or value to tell them by.
	Vague int64
	// Elsewhere counts those that are at another cell of their case.
	Elsewhere int64
	// Covered counts the failures for which the baseline, made without --all, has only the case.
	Covered int64
}

// Changes compare the violations of a property with those of a baseline.
type Changes struct{ New, Known, Gone int64 }

type propertyRecord struct {
	Changes
	newCases int64
	// newIn has the serials of the cases with a new failure.
	newIn  map[int64]bool
	groups []*group
}

// An identity leaves out all that changes when a log grows or moves: lines, cells, and the time of the verdict.
type identity struct {
	property       int
	source, caseID string
	// whole says that it is the violation of a case, and not one failure, which has the values that it froze.
	whole  bool
	values string
}

// A group is the rows of a baseline that have one identity.
type group struct {
	rows, taken int64
	// ofFailures says that the rows are failures, while this run has one violation for all of them.
	ofFailures bool
	// cell is that of the first row, or 0 if it was at the end. Serial is that of the case which last took a row.
	cell, serial int64
}

// A moment is the failures of a group that were raised at one time. A run reads the
// time only if some property needs it, so it may be empty on either side.
type moment struct {
	*group
	time string
}

func identityOf(r *row.Row, property int, source string, whole bool) identity {
	id := identity{property: property, source: source, caseID: r.Case, whole: whole}
	if !whole && len(r.Values) > 0 {
		values, _ := json.Marshal(r.Values, row.JSON, json.Deterministic(true)) // texts always marshal
		id.values = string(values)
	}
	return id
}

// add takes a violated row of the baseline.
func (b *Baseline) add(r *row.Row, property int) {
	id := identityOf(r, property, b.sourceKey(r.Source), !b.run.All || r.Cause == 0)
	g := b.groups[id]
	if g == nil {
		g = &group{ofFailures: id.whole && r.Cause != 0}
		if !r.AtEnd && r.Cause == 0 {
			g.cell = r.Cell
		}
		b.groups[id] = g
	}
	g.rows++
	if !id.whole {
		b.untaken[moment{g, r.CauseTime}]++
	}
}

func (b *Baseline) sourceKey(name string) string {
	if b.run.Merged {
		return ""
	}
	return name
}

// Knows takes a violated result, and reports whether the baseline has it. It is for [runner.Options].Known.
func (b *Baseline) Knows(result *runner.Result) bool {
	record := &b.properties[result.Property]
	if b.take(result) {
		record.Known++
		return true
	}
	record.New++
	if !record.newIn[result.Serial] {
		record.newCases++
	}
	if b.run.All {
		record.newIn[result.Serial] = true
	}
	return false
}

func (b *Baseline) take(result *runner.Result) bool {
	source, isPaired := b.partners[b.sourceKey(result.Source.Name)]
	if !isPaired {
		return false
	}
	r := row.Of(&runner.Result{Source: result.Source, Case: result.Case, Verdict: translate.Violated, Failure: result.Failure}, "", false)
	property := b.numbers[b.run.Properties[result.Property]]
	if g := b.groups[identityOf(&r, property, source, false)]; g != nil && b.takeFailure(g, &r) {
		return true
	}
	g := b.groups[identityOf(&r, property, source, true)]
	return g != nil && b.takeCase(g, result)
}

func (b *Baseline) takeFailure(g *group, r *row.Row) bool {
	at := moment{g, r.CauseTime}
	if b.untaken[at] == 0 {
		at.time = ""
	}
	if g.taken == g.rows || b.untaken[at] == 0 && r.CauseTime != "" {
		return false
	}
	g.taken++
	b.untaken[at] = max(0, b.untaken[at]-1)
	if r.Case == "" && r.Values == nil && at.time == "" {
		b.Vague++
	}
	return true
}

func (b *Baseline) takeCase(g *group, result *runner.Result) bool {
	if b.run.All && g.taken > 0 && g.serial == result.Serial {
		b.Covered++
		return true
	}
	if g.taken == g.rows {
		return false
	}
	g.taken++
	g.serial = result.Serial
	switch {
	case result.Case == "":
		b.Vague++
	case g.rows == 1 && g.cell != 0 && g.cell != result.Cell && !b.run.All:
		b.Elsewhere++
	}
	return true
}

// changes has nothing as gone unless the input was read whole.
func (b *Baseline) changes(property int, summary *runner.Summary) Changes {
	changes := b.properties[property].Changes
	if summary.Interrupted || summary.FailedFast {
		return changes
	}
	for _, g := range b.properties[property].groups {
		if !g.ofFailures {
			changes.Gone += g.rows - g.taken
		} else if g.taken == 0 {
			changes.Gone++
		}
	}
	return changes
}

func (b *Baseline) hasNew() bool {
	return slices.ContainsFunc(b.properties, func(p propertyRecord) bool { return p.New > 0 })
}
