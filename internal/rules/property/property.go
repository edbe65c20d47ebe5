// Package property gives a formula the construction of rules that suits it.
package property

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate"
)

// A Property is a named formula with its rules.
type Property translate.Rules

// Options say which rules to take.
type Options struct {
	// MaxRules is the most ground rules to take. Zero is the usual limit.
	MaxRules int
	// Linear asks for linear rules, also where there are ground ones.
	Linear bool
	// Native says that only the native engine will run the rules, so that its speed may choose.
	Native bool
	// Semantics is for ground rules. Linear ones always have the usual, whose certain verdicts are right in the others too.
	Semantics translate.Semantics
}

// largestGroundBound keeps ground rules, which grow with a bound, to where they are the faster.
const largestGroundBound = 1000

// Ground rules have a state for each set of the cells that wait for a window to open, and
// one for each cell that is left of it. The native engine pays for each state that it meets.
const largestNativeLow, largestNativeHigh = 12, 200

// Compile translates a formula. Ground rules come first, as they are the fastest.
func Compile(name string, f *grammar.Formula, o Options) (p *Property, err error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	p = &Property{Name: name, Formula: f}
	unsuited := func(g *grammar.Formula) bool {
		b := g.Bound
		if b == nil || b.High == grammar.Inf {
			return normal.IsTimed(g)
		}
		return b.High > largestGroundBound || o.Native && o.Semantics == translate.Usual && (b.Low > largestNativeLow || b.High > largestNativeHigh)
	}
	if !o.Linear && !normal.Has(f, unsuited) {
		p.Ground, err = translate.CompileFor(o.Semantics, f, o.MaxRules)
		if err == nil {
			return p, nil
		}
	}
	p.Linear, err = translate.CompileLinear(f)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// MayBeLate reports whether rules that were asked for the earliest verdicts can be later.
func (p *Property) MayBeLate() bool { return p.Ground == nil || p.Ground.MayBeLate }

// Needs returns what the rules read of an event.
func (p *Property) Needs() event.Schema {
	if p.Ground != nil {
		return event.Schema{Observations: p.Ground.Observations}
	}
	return lower.Needs(p.Linear)
}
