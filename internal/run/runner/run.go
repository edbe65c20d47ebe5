package runner

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
	"github.com/rulerunner/rulerunner/translate"
)

// A Run is what an observer may use of the run that it is attached to. During Attach,
// only the fields and Heed are ready.
type Run struct {
	Properties []*property.Property
	// Schema may be added to during Attach.
	Schema *event.Index
	// Tallies is by property. An observer fills in its own fields of each.
	Tallies []Tally
	// These are the run's options.
	Changes, FailFast, Durable bool
	// MaySave says that the run's state may be saved.
	MaySave bool
	// Requests may be set during Attach.
	Requests Requests

	// heeding counts, by property, the observers that want to hear of its decisions.
	heeding  []int
	engine   engine.Engine
	judge    *judge
	roster   *roster
	reporter *reporter
	// passed points at the time up to which deadlines have been dealt with.
	passed *int64
}

// Requests are what the observers ask of a run.
type Requests struct {
	// Triggers asks that the run find out in which cases each property's trigger holds.
	Triggers bool
	// SingleCells asks that no step be longer than one cell.
	SingleCells bool
	// Examples is how many of a property's saved examples to restore.
	Examples int
	// Unsavable says that an observer keeps something which a state has no place for.
	Unsavable bool
}

// Heed asks for the steps that decide a property.
func (r *Run) Heed(property int) { r.heeding[property]++ }

// Unheed takes back one call of Heed.
func (r *Run) Unheed(property int) { r.heeding[property]-- }

// Prompt reports whether the current source's results go out as soon as they are certain.
func (r *Run) Prompt() bool { return r.reporter.prompt }

// Live reports whether the current source may never end.
func (r *Run) Live() bool { return r.reporter.sources.Current().Live }

// SourceOf returns the input of a case's latest event.
func (r *Run) SourceOf(c *route.Case) *Source {
	source, _ := r.reporter.sources.Locate(c.Line)
	return source
}

// Passed returns the time up to which deadlines have been dealt with, or event.NoTime.
func (r *Run) Passed() int64 { return *r.passed }

// Verdicts returns a case's verdicts, as [Outcome] has them. They are valid until the engine is next used.
func (r *Run) Verdicts(slot int) []translate.Verdict { return r.engine.Verdicts(slot) }

// Trigger picks from a case's verdicts the verdict of "the property's trigger holds at some
// time". If that trigger is not watched, it is the property's own verdict.
func (r *Run) Trigger(verdicts []translate.Verdict, property int) translate.Verdict {
	return verdicts[r.roster.triggers[property]]
}

// Owed returns what an undecided property still asks of a case, or nil if the engine cannot say.
func (r *Run) Owed(slot, property int) *grammar.Formula { return r.engine.Owed(slot, property) }

// Result returns the result of a verdict that was reached at a position.
func (r *Run) Result(c *route.Case, property int, v translate.Verdict, at Position) Result {
	var result Result
	r.reporter.fill(&result, c, property, v, at)
	return result
}

// Complete adds to a result that was held back what only the outcome of its case shows.
func (r *Run) Complete(result *Result, o *Outcome) { r.reporter.complete(result, o) }

// Emit counts a result and hands it out at once, ahead of the results of the step or outcome.
func (r *Run) Emit(result *Result) { r.reporter.emit(result) }

// Overflow returns the refusal of an event that makes a property's state too large.
func (r *Run) Overflow(c *route.Case, property int, line int64, err error) error {
	return r.roster.overflow(c, property, line, err)
}
