package spec

import (
	"errors"
	"fmt"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// This file reads the formulas that options take. They may use the spec's lets.
// The name of the option is for messages, and an empty text gives nil.

// EndWhen reads the formula that ends a case.
func (s *Spec) EndWhen(option, text string) (*grammar.Formula, error) {
	f, err := s.parseOption(option, text)
	if f != nil && (!f.IsInstant() || f.MentionsEnd()) {
		return nil, errors.New(option + " takes a formula that one cell settles, such as logout: no future operator, and no END")
	}
	return f, err
}

// Where reads the formulas that select records, and joins them with &.
func (s *Spec) Where(option string, texts ...string) (*grammar.Formula, error) {
	var all []*grammar.Formula
	for _, text := range texts {
		switch f, err := s.parseOption(option, text); {
		case err != nil:
			return nil, err
		case f == nil:
		case normal.Has(f, needsCase):
			return nil, fmt.Errorf(`%s takes a formula about one record, such as !heartbeat & status == "complete": `+
				"names, comparisons with values, has and exists, joined by ! & | -> <->; no temporal operator, count, END or $", option)
		default:
			all = append(all, f)
		}
	}
	switch len(all) {
	case 0:
		return nil, nil
	case 1:
		return all[0], nil
	}
	return &grammar.Formula{Op: grammar.And, Args: all}, nil
}

// needsCase reports whether a node has a meaning only among the cells of a case.
func needsCase(f *grammar.Formula) bool {
	switch f.Op {
	case grammar.Observe:
		return len(f.Observations()) == 0 // it has a frozen value
	case grammar.True, grammar.False, grammar.Not, grammar.And, grammar.Or, grammar.Implies, grammar.Iff:
		return false
	}
	return true
}

func (s *Spec) parseOption(option, text string) (*grammar.Formula, error) {
	if text == "" {
		return nil, nil
	}
	f, err := s.Lets.Parse(text)
	if fault, ok := errors.AsType[*grammar.Error](err); ok {
		fault.File = option
	}
	return f, err
}
