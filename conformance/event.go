package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

// An Event is a cell with its time and fields, or a tick.
type Event struct {
	// Labels are those of the observations that hold.
	Labels []string
	// Time is in nanoseconds since 1970, and never decreases along a trace.
	Time int64
	// Fields are read by comparisons with a frozen value or an aggregate. An empty one
	// is missing. A number is a decimal such as -12.5 or 1e400, or inf or -inf. In a
	// term, a time is written as in RFC 3339, and a duration as in a formula.
	Fields map[string]string
	// Tick says that this is no cell, but the news that none will come before Time.
	Tick bool
}

func (e Event) cell() reference.Cell {
	return reference.Cell{Labels: e.Labels, Time: e.Time, Fields: e.Fields}
}

func isTick(e Event) bool { return e.Tick }

// cellsOf leaves out the ticks.
func cellsOf(trace []Event) []reference.Cell {
	cells := make([]reference.Cell, 0, len(trace))
	for _, e := range trace {
		if !e.Tick {
			cells = append(cells, e.cell())
		}
	}
	return cells
}

// eventsOf returns cells that all have the time zero, and no fields.
func eventsOf(labels [][]string) []Event {
	trace := make([]Event, len(labels))
	for i := range trace {
		trace[i].Labels = labels[i]
	}
	return trace
}

func withoutTicks(trace []Event) []Event {
	if !slices.ContainsFunc(trace, isTick) {
		return trace
	}
	return slices.DeleteFunc(slices.Clone(trace), isTick)
}

func checkEvents(trace []Event) error {
	if len(trace) == 0 {
		return errors.New("a trace has no cells")
	}
	if trace[0].Tick {
		return errors.New("a trace has a tick before its first cell")
	}
	for i, e := range trace {
		if e.Time <= math.MinInt64+1 || e.Time == math.MaxInt64 {
			return fmt.Errorf("the time %d is out of range", e.Time)
		}
		if i > 0 && e.Time < trace[i-1].Time {
			return fmt.Errorf("the time of a trace goes back from %s to %s", event.TimeText(trace[i-1].Time), event.TimeText(e.Time))
		}
	}
	return nil
}
