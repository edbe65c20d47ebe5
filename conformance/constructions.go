package conformance

import (
	"slices"

	"github.com/rulerunner/rulerunner/backends"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine/remote"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// constructions says which rules are wanted of a formula: at least one kind.
type constructions struct {
	ground, linear bool
	maxRules       int
}

// of returns those of the wanted rules that a formula has, the ground ones first.
func (c constructions) of(f *grammar.Formula) ([]*property.Property, error) {
	name := f.String()
	if !c.linear {
		system, err := translate.Compile(f, c.maxRules)
		return []*property.Property{{Name: name, Formula: f, Ground: system}}, err
	}
	p, err := property.Compile(name, f, property.Options{MaxRules: c.maxRules, Linear: !c.ground})
	if err != nil || p.Linear != nil {
		return []*property.Property{p}, err
	}
	other, err := property.Compile(name, f, property.Options{Linear: true})
	return []*property.Property{p, other}, err
}

func runsLinear(b backends.Backend) bool {
	_, ok := b.(backends.LinearBackend)
	return ok
}

// reducersOf lists the reducers that any of the backends runs.
func reducersOf(all []backends.Backend) (reducers []grammar.Reducer) {
	for _, r := range generate.Reducers {
		if slices.ContainsFunc(all, func(b backends.Backend) bool { return remote.Reduces(b, r) }) {
			reducers = append(reducers, r)
		}
	}
	return reducers
}
