package spec

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// Semantics returns the one that two options ask for.
func Semantics(earliest, endless bool) translate.Semantics {
	switch {
	case endless:
		return translate.Endless
	case earliest:
		return translate.Earliest
	}
	return translate.Usual
}

// For returns the same spec, translated for the native engine and another semantics.
func (s *Spec) For(semantics translate.Semantics) (*Spec, error) {
	var all []located
	for i, p := range s.Properties {
		all = append(all, located{grammar.Property{Name: p.Name, Formula: p.Formula}, s.Places[i], s.Places[i].String(), s.Descriptions[i]})
	}
	other := *s
	other.Places, other.Descriptions = nil, nil
	return &other, other.compile(all, property.Options{Native: true, Semantics: semantics})
}
