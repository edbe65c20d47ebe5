package runner

import (
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
)

// DefaultMaxOpen is the usual limit on the cases that are open at one time.
const DefaultMaxOpen = 5_000_000

// Options describe a run. A run does no more work than they ask for.
type Options struct {
	Properties []*property.Property
	// Rules is how those were translated.
	Rules property.Options
	// Engine is nil for the native one.
	Engine engine.Starter
	// Choose, if set, is asked as each case begins which properties judge it. A
	// case that none judges gets no results, and is not counted.
	Choose func(*Case) engine.Choice
	// Begins, if set, is told the id of each case that begins.
	Begins func(id []byte)
	Cases
	// Merged names the inputs, if the one source is merged from several.
	Merged []string

	// FailFast ends the run at the first violation.
	FailFast bool
	// All finds each cell at which the body of a G fails, and not just the first.
	// With Explain they are in the explanation, and else each is a result.
	All bool

	// Result gets those that Results asks for. Its argument is valid during the call.
	Result  func(*Result)
	Results Results
	// Prompt hands each out as soon as it is certain, if the source is live or with
	// Changes or FailFast. Otherwise they come when their case ends, by property.
	Prompt bool
	// Changes hands out every change among the four verdicts. It needs Prompt.
	Changes bool
	Explain Explaining

	// Durable says that the run goes on in another, through Save and Restore. Results
	// are then prompt, and all sources are one. Stop and an open-ended End leave the
	// cases open, and hand out nothing of them.
	Durable bool

	// Vacuity asks for Tally.Vacuous.
	Vacuity bool
	// Examples is how many violations to keep in each Tally.
	Examples int
	// Detail asks for Summary.Violators. A durable run has none.
	Detail Detail
	// Patterns asks for Tally.Patterns and Tally.Activations. It implies Vacuity. A
	// durable run has neither.
	Patterns bool
	// Activations adds Tally.Activations to those. It runs every activated case again.
	Activations bool

	// Cells, if set, is shown the events of each chosen case before they are judged.
	// Its error ends the run.
	Cells func(*Case, *engine.Segment, *event.Batch) error
	// Needs is what Cells reads of them. With Texts, explanations quote the events.
	Needs event.Schema
	// Notify, if set, is told of events that are out of order.
	Notify func(*Source, Notice)
}

// Cases are the options that say when a case ends, and how time passes.
type Cases struct {
	// EndWhen, if set, is an instant formula that makes a cell the last of its case.
	EndWhen *grammar.Formula
	// EndAfter, if not zero, ends a case that has been silent for longer.
	EndAfter time.Duration
	// OpenEnded says that nothing else ends a case: neither its format nor its source.
	OpenEnded bool
	// MaxOpen is zero for the usual limit.
	MaxOpen int

	// Clock says that the events of all cases come in order of time, give or take
	// Lateness. Deadlines then pass without an event of their case. Lateness and
	// EndAfter imply it.
	Clock    bool
	Lateness time.Duration
}

// Results says which results to hand out.
type Results uint8

// The choices. The failures that All finds are handed out with all but the first.
const (
	NoResults Results = iota
	// FewResults leaves out those of named cases, unless they are prompt.
	FewResults
	AllResults
)

// Explaining says which results to give an explanation.
type Explaining uint8

// The choices. Each includes those before it.
const (
	ExplainNothing Explaining = iota
	// ExplainViolations is for those that are violated, or presumably so.
	ExplainViolations
	// ExplainSome is for all but the satisfied ones of named cases, and the first few of those.
	ExplainSome
	ExplainAll
)
