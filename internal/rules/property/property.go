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

// Options say when to take linear rules for a formula that has ground ones.
type Options struct {
	// MaxRules is the most ground rules to take. Zero is the usual limit.
	MaxRules int
	// Linear says always.
	Linear bool
}

// largestGroundBound keeps ground rules, which grow with a bound, to where they are the faster.
const largestGroundBound = 1000

// Compile translates a formula. Ground rules come first, as they are the fastest.
func Compile(name string, f *grammar.Formula, o Options) (p *Property, err error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	p = &Property{Name: name, Formula: f}
	unsuited := func(g *grammar.Formula) bool {
		return normal.IsTimed(g) || g.Bound != nil && g.Bound.High > largestGroundBound && g.Bound.High != grammar.Inf
	}
	if !o.Linear && !normal.Has(f, unsuited) {
		if p.Ground, err = translate.Compile(f, o.MaxRules); err == nil {
			return p, nil
		}
	}
	if p.Linear, err = translate.CompileLinear(f); err != nil {
		return nil, err
	}
	return p, nil
}

// Needs returns what the rules read of an event.
func (p *Property) Needs() event.Schema {
	if p.Ground != nil {
		return event.Schema{Observations: p.Ground.Observations}
	}
	return lower.Needs(p.Linear)
}
