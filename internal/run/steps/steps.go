// Package steps shows the rules of a property at work on one case, cell by cell.
package steps

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// A Step is one cell of a run, as the paper tabulates it.
type Step struct {
	Cell, Line int64
	// Input is the one that has the line, if the log is merged from several.
	Input string
	// State, Eval and React are facts, in the paper's notation. React is empty
	// in the step that settles the verdict, which is the last.
	State, Observed, Eval, React []string
	Verdict                      translate.Verdict
	// Owed is the next state as a formula.
	Owed *grammar.Formula
}

// rules are those of either construction, with their state.
type rules interface {
	// read takes the first event of a batch. It fills in the step's facts and its
	// verdict, and what is owed unless that is certain.
	read(b *event.Batch, last bool, step *Step) error
}

// A Table makes the steps of one case.
type Table struct {
	rules  rules
	schema *event.Schema
	report func(Step)
	// The paper's table shows END in the last cell, so each waits for the next.
	waiting event.Batch
	encoded []byte
	cell    int64
	stopped bool
}

// Needs returns what a table reads of an event.
func Needs(p *property.Property) event.Schema {
	needs := p.Needs()
	needs.Details = true
	return needs
}

// New returns a table for batches of a schema that has all that it Needs.
func New(p *property.Property, schema event.Schema, report func(Step)) *Table {
	index := event.NewIndex(schema)
	t := &Table{schema: &index.Schema, report: report}
	if p.Ground != nil {
		t.rules = newGround(p.Ground, index)
	} else {
		t.rules = newLinear(p.Linear, index)
	}
	return t
}

// Stopped reports whether the verdict is certain, so that there are no more steps.
func (t *Table) Stopped() bool { return t.stopped }

// Add takes the next events of the case.
func (t *Table) Add(g *engine.Segment, b *event.Batch) error {
	for i := g.From; i < g.To && !t.stopped; i++ {
		if err := t.flush(false); err != nil {
			return err
		}
		t.encoded = t.schema.Encode(t.encoded[:0], b, i)
		t.schema.Decode(&t.waiting, t.encoded)
	}
	if g.Last {
		return t.End()
	}
	return nil
}

// End says that the case has ended.
func (t *Table) End() error { return t.flush(true) }

// Stop says that the input has ended, though the case has not.
func (t *Table) Stop() error { return t.flush(false) }

func (t *Table) flush(last bool) error {
	b := &t.waiting
	if len(b.Lines) == 0 || t.stopped {
		return nil
	}
	defer b.Reset()
	t.cell++
	step := Step{Cell: t.cell, Observed: b.Details[0].Names}
	step.Input, step.Line = t.schema.Locate(b.Lines[0])
	if err := t.rules.read(b, last, &step); err != nil {
		return err
	}
	if last {
		step.Verdict, step.Observed = step.Verdict.Final(), append(step.Observed, "END")
	}
	t.stopped = step.Verdict.Certain()
	if t.stopped {
		step.React, step.Owed = []string{}, grammar.New(grammar.False)
		if step.Verdict.Holds() {
			step.Owed = grammar.New(grammar.True)
		}
	}
	t.report(step)
	return nil
}

// observe adds the labels of the observations that hold, and returns their indexes.
func (s *Step) observe(observations []grammar.Observation, bits event.Projection, b *event.Batch) []int {
	holding := bits.Append(nil, b.Observed)
	for _, i := range holding {
		if label := observations[i].Label(); !slices.Contains(s.Observed, label) {
			s.Observed = append(s.Observed, label)
		}
	}
	return holding
}
