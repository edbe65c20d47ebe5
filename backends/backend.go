package backends

import (
	"context"

	"github.com/rulerunner/rulerunner/translate"
)

// A Backend is an engine that runs rule systems.
type Backend interface {
	// Name is the backend's name in reports.
	Name() string
	// Start loads the systems. Cancelling ctx stops the session.
	Start(ctx context.Context, systems []*translate.System) (Session, error)
}

// A Session is a running engine. It is for one goroutine at a time.
type Session interface {
	// Step runs the cells in order and returns the verdict after each. After an
	// error the session is good only for Close.
	Step(cells []Cell) ([]translate.Verdict, error)
	// Close frees all that the session holds.
	Close() error
}

// A Cell is the next cell of one trace, for one system.
type Cell struct {
	// System indexes the systems given to Start.
	System int
	// Trace tells interleaved traces apart. A session keeps one state for each
	// pair of System and Trace, so callers reuse the numbers of ended traces.
	Trace int
	// First starts the trace from the system's initial state.
	First bool
	// Observed indexes the system's Observations, in ascending order.
	Observed []int
}
