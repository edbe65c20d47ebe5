package steps

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine/chain"
	"github.com/rulerunner/rulerunner/translate"
)

// groundRules reads the facts off the native engine's chainer.
type groundRules struct {
	system  *translate.System
	bits    event.Projection
	chainer *chain.Chainer
	pass    *chain.Pass
	state   string
}

func newGround(s *translate.System, schema *event.Index) *groundRules {
	g := &groundRules{system: s, bits: schema.Onto(s.Observations), chainer: chain.New(s)}
	g.pass = g.chainer.NewPass()
	g.state = string(g.chainer.Pack(func(f translate.Fact) bool { return slices.Contains(s.Initial, f) }))
	return g
}

func (g *groundRules) read(b *event.Batch, last bool, step *Step) error {
	cell := make([]byte, len(g.system.Observations)/8+1)
	for _, i := range step.observe(g.system.Observations, g.bits, b) {
		cell[i/8] |= 1 << (i % 8)
	}
	g.chainer.Chain(g.pass, g.state, string(cell))
	verdict, next := g.chainer.Outcome(g.pass, 0)
	step.Verdict, step.State, step.Eval = verdict, g.names(), g.derived(last)
	g.state = string(next)
	if !last && !verdict.Certain() {
		step.React, step.Owed = g.names(), g.system.Owed(g.chainer.Unpack(g.state))
	}
	return nil
}

// names lists the facts of the state.
func (g *groundRules) names() (names []string) {
	holds := g.chainer.Unpack(g.state)
	for f := range translate.Fact(g.system.Facts) {
		if holds(f) {
			names = append(names, g.system.FactName(f))
		}
	}
	return names
}

// derived lists the new facts of a run, in the order of the rules that fired.
func (g *groundRules) derived(withEnd bool) (names []string) {
	holds := func(f translate.Fact) bool { return g.pass.Holds(f, 0, withEnd) }
	inState, listed := g.chainer.Unpack(g.state), map[translate.Fact]bool{}
	for _, r := range g.system.Evaluation {
		fired := !slices.ContainsFunc(r.Body, func(f translate.Fact) bool { return !holds(f) }) && !slices.ContainsFunc(r.Unobserved, holds)
		if head := r.Head[0]; fired && !listed[head] && !inState(head) {
			listed[head], names = true, append(names, g.system.FactName(head))
		}
	}
	return names
}
