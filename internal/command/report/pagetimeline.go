package report

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/observers"
)

// A timelineData is what one violation adds to the steps of its case.
type timelineData struct {
	Why []int `json:"why"`
	// Verdicts has a digit for each step. It is empty if there is only the reason.
	Verdicts string `json:"verdicts,omitempty"`
	Cause    int64  `json:"cause,omitempty"`
	Marks    []mark `json:"marks,omitempty"`
	// Unfolded has further cells to keep in view.
	Unfolded []int64 `json:"unfolded,omitempty"`
	// Edges are those of a window, and Inside has the first and last cell of each stretch within it.
	Edges  []edge     `json:"edges,omitempty"`
	Inside [][2]int64 `json:"inside,omitempty"`
}

// A mark says what part a cell plays. The end of the case is the cell after the last.
type mark struct {
	Cell  int64  `json:"cell"`
	Kind  string `json:"kind"`
	Label string `json:"label"`
	// Fields are those whose values are at fault.
	Fields []int `json:"fields,omitempty"`
}

type edge struct {
	Before int64  `json:"before"`
	Label  string `json:"label"`
	clockTime

	nanos int64
}

func (d *pageData) timeline(c *observers.Violator, t *observers.Timeline) (v timelineData) {
	digits := make([]byte, len(t.Verdicts))
	for i, verdict := range t.Verdicts {
		digits[i] = '0' + byte(verdict)
	}
	v.Verdicts = string(digits)
	f := &t.Failure
	for _, sentence := range why(f, c.Ended, t.Verdicts != nil) {
		v.Why = append(v.Why, intern(&d.Sentences, d.sentences, sentence))
	}
	if f.Conjunct == nil || t.Verdicts == nil {
		return v
	}
	v.Cause, v.Marks = f.Raised.Cell, d.marks(f)
	if f.AtEnd && c.Ended {
		v.Marks = append(v.Marks, mark{Cell: c.Cells + 1, Kind: "reason", Label: "never met"})
	}
	v.Unfolded = tooFew(c, f)
	v.addWindow(c, f)
	for i := range v.Edges {
		v.Edges[i].clockTime = d.clockTime(v.Edges[i].nanos, c)
	}
	return v
}

// why puts the reason first. A constraint's own words say the rest, and so do a formula's if no events are drawn.
func why(f *explain.Episode, ended, drawn bool) []string {
	switch {
	case f.Conjunct == nil:
		return []string{"No further events can satisfy all of its parts."}
	case f.Reason == nil:
		return []string{prose.Raising(f) + " " + prose.Breaking(f, ended)}
	case f.Template != nil || !drawn:
		return []string{prose.Reason(f)}
	}
	return []string{prose.Reason(f), prose.Raising(f)}
}

func (d *pageData) marks(f *explain.Episode) (marks []mark) {
	notes, kinds, fields := prose.Notes(f), map[int64]string{}, map[int64][]int{}
	if f.Reason == nil {
		notes = map[int64]string{}
		if f.Repeated || f.Trigger != nil {
			notes[f.Raised.Cell] = "raised"
		}
		if !f.AtEnd && f.Deadline == event.NoTime {
			notes[f.Settled.Cell] = "broken"
		}
	} else {
		for _, e := range f.Reason.Events() {
			kinds[e.Cell] = [...]string{explain.Decisive: "reason", explain.Missed: "near"}[e.Role]
		}
		for _, c := range f.Reason.Conditions() {
			for _, name := range c.Formula.Observation.Fields() {
				fields[c.At.Cell] = append(fields[c.At.Cell], d.field(name))
			}
		}
	}
	for _, cell := range slices.Sorted(maps.Keys(notes)) {
		if kinds[cell] == "" && cell == f.Raised.Cell {
			kinds[cell] = "cause"
		}
		marks = append(marks, mark{cell, kinds[cell], notes[cell], fields[cell]})
	}
	return marks
}

// tooFew lists the first events of a kind that came too seldom. None of them is at fault, but a reader looks for them.
func tooFew(c *observers.Violator, f *explain.Episode) (cells []int64) {
	const most = 5
	if f.Reason == nil {
		return nil
	}
	for _, fact := range f.Reason.Facts {
		if fact.Kind != explain.Counted || fact.Count >= fact.Threshold.N {
			continue
		}
		subject := explain.Subject(fact.Formula)
		for _, m := range c.Marks {
			if subject != nil && m.Label == subject.Observation.Name && len(cells) < most {
				cells = append(cells, m.Cell)
			}
		}
	}
	return cells
}

// windowOf returns the bounded window that a failure is about, and the event that it is measured from.
func windowOf(f *explain.Episode) (w explain.Window, from explain.Event, found bool) {
	if f.Reason != nil {
		for _, fact := range slices.Concat(f.Reason.Facts, f.Reason.Also) {
			switch w := fact.Window; {
			case fact.Kind == explain.Gap:
				return w, fact.From, true
			case fact.Kind != explain.Throughout && fact.Kind != explain.Counted && fact.Formula.Op != grammar.Compare:
			case w.Period != nil || w.Cells.High != grammar.Inf:
				return w, fact.At, true
			}
		}
	}
	// The reason may be another, such as the wrong event in time.
	switch o := f.Obligation; {
	case o.Period == nil:
		return w, from, false
	case o.IsInstant():
		return explain.Window{Direction: explain.Backwards, Period: o.Period}, f.Raised.Event, true
	default:
		return explain.Window{Direction: explain.Forwards, Period: o.Period}, f.Raised.Event, true
	}
}

func (v *timelineData) addWindow(c *observers.Violator, f *explain.Episode) {
	w, from, found := windowOf(f)
	if !found && f.Deadline != event.NoTime {
		v.Edges = []edge{edgeAt(c, "deadline", f.Deadline, func(m observers.Mark) bool { return m.Time > f.Deadline })}
	}
	for _, side := range []explain.Direction{explain.Backwards, explain.Forwards} {
		if found && (w.Direction == side || w.Direction == explain.BothWays) {
			v.addSide(c, w, from, side)
		}
	}
}

// addSide draws the part of a window that lies before an event, or after it.
func (v *timelineData) addSide(c *observers.Violator, w explain.Window, from explain.Event, side explain.Direction) {
	low, high, endless := int64(w.Cells.Low), int64(w.Cells.High), w.Cells.High == grammar.Inf
	distance := func(m observers.Mark) int64 { return (m.Cell - from.Cell) * int64(side) }
	timeAt := func(int64) int64 { return event.NoTime }
	if p := w.Period; p != nil {
		low, high, endless = int64(p.Low), int64(p.High), p.High == grammar.Forever
		distance = func(m observers.Mark) int64 {
			if (m.Cell-from.Cell)*int64(side) < 0 {
				return -1
			}
			return int64(explain.Apart(from, m.Event))
		}
		timeAt = func(distance int64) int64 { return shifted(from.Time, time.Duration(distance)*time.Duration(side)) }
	}
	near, far := "window opens", "deadline"
	pastNear, pastFar := func(m observers.Mark) bool { return distance(m) >= low }, func(m observers.Mark) bool { return distance(m) > high }
	if side == explain.Backwards { // time then runs from the far edge to the near one
		near, far = "window closes", "window opens"
		pastNear, pastFar = func(m observers.Mark) bool { return distance(m) < low }, func(m observers.Mark) bool { return distance(m) <= high }
	}
	var edges []edge
	if low == high {
		far = "due exactly then"
	} else if low > 0 {
		edges = append(edges, edgeAt(c, near, timeAt(low), pastNear))
	}
	if !endless {
		edges = append(edges, edgeAt(c, far, timeAt(high), pastFar))
	}
	if side == explain.Backwards {
		slices.Reverse(edges)
	}
	v.Edges = append(v.Edges, edges...)
	inside := slices.DeleteFunc(slices.Clone(c.Marks), func(m observers.Mark) bool { return distance(m) < low || distance(m) > high })
	if len(inside) > 0 {
		v.Inside = append(v.Inside, [2]int64{inside[0].Cell, inside[len(inside)-1].Cell})
	}
}

// edgeAt puts one before the first event that is past it.
func edgeAt(c *observers.Violator, label string, nanos int64, past func(observers.Mark) bool) edge {
	e := edge{Before: c.Cells + 1, Label: label, nanos: nanos}
	if i := slices.IndexFunc(c.Marks, past); i >= 0 {
		e.Before = c.Marks[i].Cell
	}
	return e
}

// shifted is event.NoTime for a time that is out of range.
func shifted(nanos int64, by time.Duration) int64 {
	if by > 0 && nanos > math.MaxInt64-int64(by) || by < 0 && nanos < math.MinInt64-int64(by) {
		return event.NoTime
	}
	return nanos + int64(by)
}
