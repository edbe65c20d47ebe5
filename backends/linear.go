package backends

import (
	"context"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// A LinearBackend runs linear rules too: those with time, frozen values and counts.
type LinearBackend interface {
	Backend
	// StartLinear is Start for rules of either construction.
	StartLinear(ctx context.Context, rules []translate.Rules) (LinearSession, error)
}

// An AggregateBackend runs the Count and Compare nodes of linear rules too. Only such a backend
// is given them, so one that knows nothing of aggregates cannot take them for something else.
type AggregateBackend interface {
	LinearBackend
	// Reduces reports whether the backend runs aggregates with that reducer.
	Reduces(grammar.Reducer) bool
}

// A LinearSession is a [Session] whose cells have times and values.
type LinearSession interface {
	// StepEvents runs the events in order and returns the verdict after each. After
	// an error the session is good only for Close.
	StepEvents(events []Event) ([]translate.Verdict, error)
	Close() error
}

// An Event is a cell with its time and values, or a tick.
type Event struct {
	Cell
	// Time is in nanoseconds, and never decreases along a trace. It is zero
	// unless the rules are Timed. The least and the greatest int64 are no times.
	Time int64
	// Values has one for each of the Fields of linear rules. That of a missing field
	// is empty. A number is a decimal of any length, as in -12.5 and 0.1e400, or inf or -inf.
	Values []string
	// Tick says that this is no cell, but the news that the trace will have none
	// before Time. It comes only after a first cell, and only for Timed rules.
	// It has no observations and no values.
	Tick bool
}
