// Package explain finds why a case has its verdict.
//
// A monitor merges pending obligations and forgets where they arose. So the
// property is split into its conjuncts, and the body of each G is raised anew in
// every cell, as clauses of linear rules that carry the cell as their cause.
//
// That finds the obligation that failed. Its [Reason] comes from evaluating it
// again on the cells around it, and [Patterns] groups the reasons of a log.
package explain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// An Event is a cell of a case, as it is shown.
type Event struct {
	Cell, Line int64
	// Time is event.NoTime unless the run needs times.
	Time int64
	Text string
	// Input is the one that has the line, if the log is merged from several.
	Input string
}

// A Passage is an event with the few that came before it in its case.
type Passage struct {
	Event
	// Before has the nearest last. One that does not exist has Cell 0.
	Before [2]Event
}

// A Conjunct is a part of a property that has to hold by itself.
type Conjunct struct {
	Rule *grammar.Formula
	// Repeated says that the rule is a G, which asks anew in every cell.
	Repeated bool
	// Obligation is what the rule asks.
	Obligation *grammar.Formula
	// Trigger, if not nil, is what makes it ask, by holding in a cell whatever follows.
	Trigger *grammar.Formula
	// Template, if not nil, is the Declare constraint or template call that it is a part of.
	Template *grammar.Template
	// Activation is the argument of that which raises the obligation, or NoActivation.
	Activation int
	// Several says that the property has other conjuncts.
	Several bool

	part int // its place among the property's
}

// NoActivation is for a conjunct that is not a template from an activation's side.
const NoActivation = -1

// An Episode is one obligation, from the cell that raised it to the one that settled it.
type Episode struct {
	*Conjunct
	Raised, Settled Passage
	// Frozen has the values that the obligation took from the cell that raised it.
	Frozen []Value
	// AtEnd says that Settled is the last cell, and only the end settled it.
	AtEnd bool
	// Deadline is the end of a window in time that settled it by passing, or
	// event.NoTime. Settled is then the first cell after that, or the latest one.
	Deadline int64
	// Reason says why it failed. It is nil unless the run asks for reasons, and
	// where one would need cells that were not kept, or too much work.
	Reason *Reason
}

// A Value is that of a field. Its Text is empty if the field was missing.
type Value struct{ Field, Text string }

// An Explanation is the reasons for a verdict.
type Explanation struct {
	// Failures has the obligation that failed first. If all were asked for, the
	// others follow, in the order that they arose.
	Failures []Episode
	// Witnesses show how a satisfied property was met, one for each conjunct. If
	// a conjunct asked for nothing, its passages are zero.
	Witnesses []Episode
	// Vacuous is the trigger, if the property is satisfied and that never held.
	Vacuous *grammar.Formula
	// Owed is what further cells would have to satisfy, unless a cell decided the verdict.
	Owed *grammar.Formula
}

// A Scope says which failures an explainer finds.
type Scope uint8

// The scopes.
const (
	FirstFailure Scope = iota
	// EachObligation finds one for each conjunct and cell, and EachCell one for each cell.
	EachObligation
	EachCell
)

// An Explainer holds what is needed to explain one property. It and its trackers
// are for one goroutine at a time.
type Explainer struct {
	formula *grammar.Formula
	scope   Scope
	parts   []part
	stepper *clauses.Stepper
	schema  *event.Index
	// plans has one for each part, once a reason has been asked for.
	plans []plan
	// spare is a tracker that has been closed, for its memory.
	spare       *Tracker
	spareCauses spare.Stack[clauses.Cause]
	// fields has the names of the frozen values, by the numbers that the notes of causes have for them.
	fields []string
	// knownIdle says that calmIsIdle has been true.
	knownIdle bool
}

// A part is a conjunct as rules: a body that must hold in each cell of a window.
type part struct {
	Conjunct
	window linear.Window
	// everywhere says that the window has every cell.
	everywhere bool
	// body and trigger are roots of the system. There may be no trigger.
	body, trigger int
	// frozen has the schema's columns of the values that the body freezes.
	frozen []int
}

// memoBytes is small, as there is an explainer for each property.
const memoBytes = 4 << 20

// New returns an explainer for batches of the indexed schema, which has all that the property needs.
func New(p *property.Property, schema *event.Index, scope Scope) (*Explainer, error) {
	e := &Explainer{formula: p.Formula, scope: scope, schema: schema}
	for _, field := range schema.Fields {
		e.fields = append(e.fields, field.Name)
	}
	var roots []*grammar.Formula
	all := conjuncts(p.Formula, nil)
	for i, c := range all {
		rule := c.Rule
		c.Obligation, c.Several, c.part = rule, len(all) > 1, i
		part := part{Conjunct: c, body: len(roots), trigger: linear.None}
		bind := func(f *grammar.Formula) *grammar.Formula { return f }
		if rule.Op == grammar.Always {
			part.Repeated, part.Obligation, part.window, bind = true, unwrap(rule.Args[0]), windowOf(rule), normal.Freeze
			part.everywhere = !part.window.Bounded()
			for _, field := range normal.Free(part.Obligation) {
				if column := slices.Index(schema.Fields, event.Field{Name: field}); column >= 0 {
					part.frozen = append(part.frozen, column)
				}
			}
		}
		body := part.Obligation
		roots = append(roots, bind(body))
		if body.Op == grammar.Implies && isTrigger(body.Args[0]) {
			part.Trigger, part.Obligation, part.trigger = body.Args[0], body.Args[1], len(roots)
			roots = append(roots, bind(part.Trigger))
		}
		e.parts = append(e.parts, part)
	}
	system, err := lower.CompileAll(roots)
	if err == nil && slices.ContainsFunc(system.Fields, func(f event.Field) bool { return !slices.Contains(schema.Fields, f) }) {
		err = errors.New("a part of it that cannot matter compares numbers in the past; take that part out")
	}
	if err != nil {
		return nil, fmt.Errorf("to explain %q: %w", p.Name, err)
	}
	causes := clauses.AllCauses
	if scope == FirstFailure {
		causes = clauses.EarliestCause
	}
	e.stepper = clauses.NewStepper(system, schema, clauses.Options{Memo: memoBytes, Causes: causes})
	return e, nil
}

// calmIsIdle reports whether a cell with none of the property's observations is known to raise no obligation.
func (e *Explainer) calmIsIdle() bool {
	if !e.knownIdle {
		e.knownIdle = !slices.ContainsFunc(e.parts, func(p part) bool { return !e.stepper.RaisesNothing(p.body) })
	}
	return e.knownIdle
}

// HasActivations reports whether a formula is a template whose activations a tracker can count.
func HasActivations(f *grammar.Formula) bool {
	t := f.Template()
	return t != nil && !slices.ContainsFunc(conjuncts(f, nil), func(c Conjunct) bool {
		return c.Activation == NoActivation || c.Template.Name != t.Name || !isTrigger(t.Args[c.Activation])
	})
}

func isTrigger(f *grammar.Formula) bool { return f.IsInstant() && !f.MentionsEnd() }

// unwrap takes off each with at the top of the body of a G. Its $f are then
// frozen in the same cell as before, by the rule for those that have no with.
func unwrap(f *grammar.Formula) *grammar.Formula {
	for f.Op == grammar.With {
		f = f.Args[0]
	}
	return f
}

func windowOf(f *grammar.Formula) linear.Window {
	w := linear.Window{High: linear.Endless}
	if b := f.Bound; b != nil {
		w.Low = uint64(b.Low)
		if b.High != grammar.Inf {
			w.High = uint64(b.High)
		}
	} else if p := f.Period; p != nil {
		w.Low, w.Timed = uint64(p.Low), true
		if p.High != grammar.Forever {
			w.High = uint64(p.High)
		}
	}
	return w
}

// Causes lists, in order, the distinct cells at which the failures arose.
func (x *Explanation) Causes() (cells []int64) {
	for _, f := range x.Failures {
		cells = append(cells, f.Raised.Cell)
	}
	slices.Sort(cells)
	return slices.Compact(cells)
}

// Witness returns the cell by which each conjunct's first obligation was met, or
// 0 if there is none. A G without a trigger has none.
func (x *Explanation) Witness() (cell int64) {
	for i := range x.Witnesses {
		if f := &x.Witnesses[i]; !f.Repeated || f.Trigger != nil {
			cell = max(cell, f.Settled.Cell)
		}
	}
	return cell
}
