// Package engine is the one interface through which the runner drives rules. Package
// local has the native engine, and remote the others. The other packages below it are their parts.
package engine

import (
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// An Engine takes every open case through a list of properties. A case is known
// by its slot, a small number that is used again once the case is freed. The
// slices that the methods return are valid until the next call.
type Engine interface {
	// Prepare comes before the calls of Start and Run for the segments, which then
	// follow in their order.
	Prepare(*event.Batch, []Segment)
	// Start puts a case before its first cell.
	Start(slot int, judged Choice)
	// Run reads the events in the range [from, to) of the batch, and stops after the first event that makes
	// a verdict certain. It returns how many events it read, and the decided properties, in order.
	Run(slot, from, to int) (cells int, decided []int, err error)
	// Due returns the earliest time at which Tick can decide something, or [Never].
	Due(slot int) int64
	// Tick says that the case will have no cell before the given time.
	Tick(slot int, time int64) (decided []int, err error)
	// Verdicts returns a verdict for each property. If only some properties are asked for,
	// the other verdicts may mean nothing.
	Verdicts(slot int, only ...int) []translate.Verdict
	// Owed returns what an undecided property still asks, or nil if the engine cannot say.
	Owed(slot, property int) *grammar.Formula
	// Free says that the case gets no more cells.
	Free(slot int)
	Close() error
}

// A Remote is an engine for which each tick is a round trip, and whose Due takes memory.
type Remote interface {
	Engine
	// ForgoDue says, before any case starts, that Due will not be called.
	ForgoDue()
	// PrepareTicks may come before calls of Tick, which then follow in its order.
	// A case has at most one of the ticks.
	PrepareTicks([]Tick) error
}

// A Durable engine can save its cases, in terms of their formulas; see docs/state.md.
type Durable interface {
	Engine
	// Saver returns a function that writes where a case stands in each property.
	Saver(*wire.Encoder) func(slot int)
	// Loader returns a function that starts a case from what a saver wrote. Saved has, for each
	// property that was written, the engine's number for it or -1. The engine's other properties are Unjudged.
	Loader(d *wire.Decoder, saved []int) func(slot int)
	// Judge makes a property start at a case's next cell, or else leave it Unjudged.
	Judge(slot, property int, judged bool)
}

// An Omitter is an engine that can leave a property with linear rules to its caller.
type Omitter interface {
	// Omit comes before any case starts. The property is then presumably satisfied in every case,
	// and the caller may overwrite that among the verdicts.
	Omit(property int)
}

// A Profiler is an engine that can say which property takes its time.
type Profiler interface {
	// Profile adds to spent, by property, the time that each takes from now on. Nil ends that.
	Profile(spent []time.Duration)
}

// A Tick is the arguments of [Engine.Tick].
type Tick struct {
	Slot int
	Time int64
}

// Unjudged stands among the verdicts of a case that began before a property was added.
const Unjudged translate.Verdict = 4

// A Starter makes an engine for batches of the indexed schema.
type Starter func([]*property.Property, *event.Index) (Engine, error)

// Never is later than any time.
const Never = clauses.Never

// A Segment is a run of one case's events in a batch.
type Segment struct {
	Slot int
	// The events are From to To-1. There are none only where the format ends a case.
	From, To int
	// Before is how many cells the case had before them.
	Before int64
	Judged Choice
	// Last says that the case ends after them.
	Last bool
}

// First reports whether the case begins with this segment.
func (g *Segment) First() bool { return g.Before == 0 }

// Cell returns the number in its case of an event of the batch.
func (g *Segment) Cell(event int) int64 { return g.Before + int64(event-g.From) + 1 }

// A Choice says which properties judge a case. The verdicts of the other properties mean nothing.
type Choice int32

// The choices that are not made by [Only].
const (
	All  Choice = 0
	None Choice = -1
)

// Only chooses one property.
func Only(property int) Choice { return Choice(property + 1) }

// Has reports whether a property is chosen.
func (c Choice) Has(property int) bool { return c == All || c == Only(property) }

// A PropertyError says that one property cannot go on in the case that is being run.
type PropertyError struct {
	Property int
	Err      error
}

func (e *PropertyError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *PropertyError) Unwrap() error { return e.Err }
