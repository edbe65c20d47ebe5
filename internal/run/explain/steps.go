package explain

import (
	"context"
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/trace"
	"github.com/rulerunner/rulerunner/translate"
)

// A Step is one cell of a run, as the paper tabulates it.
type Step struct {
	Cell, Line int64
	// State, Eval and React are facts, in the paper's notation. React is empty
	// in the step that settles the verdict, which is the last.
	State, Observed, Eval, React []string
	Verdict                      translate.Verdict
	// Owed is the next state as a formula.
	Owed *grammar.Formula
}

// Steps runs one case through a system, rule by rule: the one named, or else
// the first. It calls batch after each batch's steps.
func Steps(ctx context.Context, system *translate.System, input cases.Input, onlyCase string, report func(Step), batch func(*cases.Stream) error) error {
	m := stepper{system: system, report: report, state: make([]bool, system.Facts)}
	for _, f := range system.Initial {
		m.state[f] = true
	}
	filter := newCaseFilter(onlyCase)
	var chosen int64
	input.Options.Details = true
	err := input.Read(ctx, system.Observations, func(s *cases.Stream) error {
		for _, g := range s.Segments {
			c := s.Case(g.Slot)
			if chosen == 0 && g.First() && filter.admits(c.ID) {
				chosen = c.Serial
			}
			if c.Serial == chosen {
				m.segment(s, g)
			} else if onlyCase == "" && c.Serial == 2 && g.First() {
				input.Options.Notify(trace.Notice{Text: fmt.Sprintf("showing the first case; --only-case picks another, such as %q", c.ID)})
			}
		}
		return batch(s)
	}, nil)
	if err != nil {
		return err
	}
	return filter.check()
}

type stepper struct {
	system *translate.System
	report func(Step)
	state  []bool
	// The paper's table shows END in the last cell, so each waits for the next.
	waiting  *Step
	observed []translate.Fact
	stopped  bool
}

func (m *stepper) segment(s *cases.Stream, g cases.Segment) {
	for i := g.From; i < g.To && !m.stopped; i++ {
		m.flush(false)
		step := &Step{Cell: g.Cell(i), Line: s.Line(i), Observed: slices.Clone(s.Batch.Details[i].Names)}
		m.waiting, m.observed = step, nil
		for j, o := range m.system.Observations {
			if !s.Holds(i, j) {
				continue
			}
			m.observed = append(m.observed, translate.FirstObservation+translate.Fact(j))
			if !slices.Contains(step.Observed, o.Label()) {
				step.Observed = append(step.Observed, o.Label())
			}
		}
	}
	if g.Last {
		m.flush(true)
	}
}

func (m *stepper) flush(last bool) {
	if m.waiting == nil || m.stopped {
		return
	}
	step, s := *m.waiting, m.system
	goingOn, derived := m.chain(m.observed)
	ending, derivedAtEnd := m.chain(append(m.observed, translate.End))
	step.Verdict = translate.VerdictOf(ending[translate.Success], goingOn[translate.Success], goingOn[translate.Failure])
	step.State = m.names(members(m.state))
	if last {
		step.Verdict, step.Observed, derived = step.Verdict.Final(), append(step.Observed, "END"), derivedAtEnd
	}
	step.Eval = m.names(derived)

	clear(m.state)
	if m.stopped = step.Verdict.Certain(); m.stopped {
		m.state[translate.Success], m.state[translate.Failure] = step.Verdict.Holds(), !step.Verdict.Holds()
	} else {
		fire(s.Reactivation, goingOn, m.state)
		step.React = m.names(members(m.state))
	}
	step.Owed = s.Owed(func(f translate.Fact) bool { return m.state[f] })
	m.report(step)
}

// chain returns the facts that hold after evaluation, and those of them that are new.
func (m *stepper) chain(observed []translate.Fact) (facts []bool, derived []translate.Fact) {
	facts = slices.Clone(m.state)
	for _, f := range observed {
		facts[f] = true
	}
	return facts, fire(m.system.Evaluation, facts, facts)
}

// fire applies the rules in order, and returns what they add to the heads.
func fire(rules []translate.Rule, facts, heads []bool) (added []translate.Fact) {
	holds := func(f translate.Fact) bool { return facts[f] }
	fails := func(f translate.Fact) bool { return !facts[f] }
	for _, r := range rules {
		if slices.ContainsFunc(r.Body, fails) || slices.ContainsFunc(r.Unobserved, holds) {
			continue
		}
		for _, f := range r.Head {
			if !heads[f] {
				heads[f], added = true, append(added, f)
			}
		}
	}
	return added
}

func members(set []bool) (facts []translate.Fact) {
	for f, in := range set {
		if in {
			facts = append(facts, translate.Fact(f))
		}
	}
	return facts
}

func (m *stepper) names(facts []translate.Fact) []string {
	names := make([]string, len(facts))
	for i, f := range facts {
		names[i] = m.system.FactName(f)
	}
	return names
}
