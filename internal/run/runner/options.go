package runner

import (
	"errors"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/route"
)

// Options describe a run. A run does no more work than they ask for.
type Options struct {
	Properties []*property.Property
	// Rules is how the properties were translated.
	Rules property.Options
	// Engine is nil for the native engine.
	Engine engine.Starter
	// Choose, if set, is asked as each case begins which properties judge it. A
	// case that no property judges gets no results, and is not counted.
	Choose func(*route.Case) engine.Choice
	Cases
	// Merged names the inputs, if the one source is merged from several.
	Merged []string

	// Result gets the results that Results asks for. Its argument is valid during the call.
	Result  func(*Result)
	Results Results
	// Prompt hands each result out as soon as it is certain, if the source is live or with
	// Changes or FailFast. Otherwise results come when their case ends, by property.
	Prompt bool
	// Changes hands out every change among the four verdicts. It needs Prompt.
	Changes bool
	// Vacuity asks for Tally.Vacuous and Result.Vacuous.
	Vacuity bool
	// FailFast ends the run at the first violation that is not known.
	FailFast bool
	// Known, if set, is asked of every violated result, for Result.Known. FewResults then has all that are not.
	Known func(*Result) bool

	// Durable says that the run goes on in another, through Save and Restore. Results
	// are then prompt, and all sources are one. Stop and an open-ended End leave the
	// cases open, and hand out nothing of them.
	Durable bool
	// Savable says that Save and Restore may be called although the run is not durable.
	Savable bool

	// Synchronous says that the caller counts on a result by the time that Feed returns. The first
	// event then waits for the events after it no longer than Lateness would hold it.
	Synchronous bool

	// Notify, if set, is told of events that are out of order.
	Notify func(*Source, route.Notice)
	// Behind, if set, is told when a live run does not keep up with its input.
	Behind func(*Source, Lag)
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

	// InOrder promises that the events of all cases come in order of time.
	InOrder bool
	// Lateness, if not zero, promises that order give or take so much.
	Lateness time.Duration
	// RewindClock sets a restored clock back, if the events go on a long way behind it.
	RewindClock bool
}

// Results says which results to hand out.
type Results uint8

// The choices.
const (
	NoResults Results = iota
	// FewResults leaves out the results of named cases, unless they are prompt.
	FewResults
	AllResults
)

// HasClock reports whether one time passes for all cases, so that a deadline can
// pass without an event of its case.
func (c Cases) HasClock() bool { return c.InOrder || c.Lateness > 0 || c.EndAfter > 0 }

// Routing returns the options that say where cases begin and end.
func (o *Options) Routing() route.Options {
	return route.Options{EndWhen: o.EndWhen, EndsInSilence: o.EndAfter > 0, OpenEnded: o.OpenEnded, MaxOpen: o.MaxOpen, Choose: o.Choose}
}

func (o *Options) maySave() bool { return o.Durable || o.Savable }

// watchesTriggers reports whether the run finds out in which cases each trigger holds.
// A durable run does, since the run that resumes it may want to know.
func (o *Options) watchesTriggers(asked Requests) bool {
	return o.Vacuity || o.Durable || asked.Triggers
}

// promptFor reports whether a source's results go out as soon as they are certain.
func (o *Options) promptFor(s Source) bool {
	return o.Durable || o.Prompt && (s.Live || o.Changes || o.FailFast)
}

// check finds options that contradict each other, or what the observers have asked for.
func (o *Options) check(asked Requests) error {
	switch {
	case o.Lateness < 0 || o.EndAfter < 0 || o.MaxOpen < 0:
		return errors.New("none of Lateness, EndAfter and MaxOpen can be negative")
	case o.Results != NoResults && o.Result == nil:
		return errors.New("a run with results needs a function to hand them to")
	case o.Changes && (!o.Prompt || o.Results == NoResults):
		return errors.New("only a run with prompt results can hand out changes")
	case o.Durable && o.FailFast:
		return errors.New("a durable run cannot fail fast, as that stops in the middle of an event")
	case o.Durable && asked.Unsavable:
		return errors.New("a durable run cannot have an observer that a state has no place for")
	}
	return nil
}
