package conformance

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A Disagreement is a wrong verdict.
type Disagreement struct {
	Backend string
	Formula *grammar.Formula
	Trace   [][]string
	// Cell counts from 1.
	Cell      int
	Got, Want translate.Verdict

	// Linear says that the rules were linear ones.
	Linear bool
	// Events is Trace with its times, fields and ticks.
	Events []Event
	// Event indexes the one with the wrong verdict: Cell, or a tick after it.
	Event int
}

func newDisagreement(backend string, p *property.Property, events []Event, wrong int, got, want translate.Verdict) Disagreement {
	d := Disagreement{Backend: backend, Formula: p.Formula, Got: got, Want: want, Linear: p.Linear != nil, Events: events, Event: wrong}
	for i, e := range events {
		if !e.Tick {
			d.Trace = append(d.Trace, e.Labels)
		}
		if i == wrong {
			d.Cell = len(d.Trace)
		}
	}
	return d
}

// Notation returns the cells in the paper's notation, as --trace takes it. They
// have times if the formula has a bound in time.
func (d Disagreement) Notation() string {
	events := d.Events
	if events == nil {
		events = eventsOf(d.Trace)
	}
	timed := d.Formula != nil && normal.Has(d.Formula, normal.IsTimed)
	var cells []string
	for _, e := range withoutTicks(events) {
		var names, fields []string
		for _, name := range e.Labels {
			names = append(names, grammar.Observation{Name: name}.String())
		}
		if timed {
			fields = append(fields, "time="+event.TimeText(e.Time))
		}
		for _, name := range slices.Sorted(maps.Keys(e.Fields)) {
			fields = append(fields, term(name)+"="+term(e.Fields[name]))
		}
		cell := strings.Join(names, ",")
		if len(fields) > 0 || cell == "" {
			cell += "{" + strings.Join(fields, ",") + "}"
		}
		cells = append(cells, cell)
	}
	return "[" + strings.Join(cells, " - ") + "]"
}

var wholeNumber = lazy.Regexp(`^-?[0-9]+$`)

// term writes the name or the value of a field.
func term(text string) string {
	if wholeNumber().MatchString(text) {
		return text
	}
	return grammar.Observation{Name: text}.String()
}

// Ticks returns each as --tick takes it: the cell that it follows, =, and its time.
func (d Disagreement) Ticks() (ticks []string) {
	for i, e := range d.Events {
		if e.Tick {
			ticks = append(ticks, fmt.Sprintf("%d=%s", i-len(ticks), event.TimeText(e.Time)))
		}
	}
	return ticks
}

func (d Disagreement) String() string {
	rules, trace, place := d.Formula.String(), d.Notation(), fmt.Sprint("cell ", d.Cell)
	if d.Linear {
		rules = "the linear rules of " + rules
	}
	if ticks := d.Ticks(); len(ticks) > 0 {
		trace += " with ticks at " + strings.Join(ticks, ", ")
		if d.Events[d.Event].Tick {
			place += " and the tick at " + event.TimeText(d.Events[d.Event].Time)
		}
	}
	return fmt.Sprintf("for %s on %s, %s says %q after %s, and the definition says %q", rules, trace, d.Backend, d.Got, place, d.Want)
}
