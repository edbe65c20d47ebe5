package steps

import (
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// linearRules watches a machine that has no memo, and so chains every clause.
type linearRules struct {
	system  *linear.System
	schema  *event.Index
	machine *clauses.Machine
	monitor clauses.Monitor
	latest  clauses.Place
	tested  []string
}

func newLinear(s *linear.System, schema *event.Index) *linearRules {
	l := &linearRules{system: s, schema: schema}
	l.machine = clauses.New(s, schema, clauses.Options{Tested: func(goal string, holds bool) {
		if fact := goal + map[bool]string{true: "T", false: "F"}[holds]; !slices.Contains(l.tested, fact) {
			l.tested = append(l.tested, fact)
		}
	}})
	return l
}

func (l *linearRules) state() []string {
	pending, witnesses := l.machine.Texts(&l.monitor, l.latest)
	return append(pending, witnesses...)
}

func (l *linearRules) read(b *event.Batch, last bool, step *Step) error {
	step.observe(l.system.Observations, l.schema.Onto(l.system.Observations), b)
	if l.system.Timed {
		step.Observed = append(step.Observed, "N="+event.TimeText(b.Times[0]))
	}
	for column, f := range l.schema.Fields {
		if value := b.Values.At(column); len(value) > 0 && slices.Contains(l.system.Fields, f) {
			text := strconv.Quote(string(value))
			if f.Number {
				text = expr.Show(f, value)
			}
			step.Observed = append(step.Observed, lower.FieldName(f)+"="+text)
		}
	}
	step.State, l.tested = l.state(), nil
	outlook, err := l.machine.ReadOne(&l.monitor, l.latest, b, 0)
	if err != nil {
		return err
	}
	l.latest.Cell++
	if l.system.Timed {
		l.latest.Time = b.Times[0]
	}
	step.Verdict, step.Eval = outlook.Verdict, l.tested
	switch {
	case !last && !step.Verdict.Certain():
		pending, _ := l.machine.Texts(&l.monitor, l.latest)
		for _, clause := range pending {
			step.Eval = append(step.Eval, "open("+clause+")")
		}
		step.React, step.Owed = l.state(), l.machine.Owed(&l.monitor, l.latest)
	case step.Verdict.Holds() != l.system.Negated:
		step.Eval = append(step.Eval, "SUCCESS")
	default:
		step.Eval = append(step.Eval, "open([])", "FAILURE")
	}
	return nil
}
