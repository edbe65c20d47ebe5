package lint

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// This file takes formulas apart and puts them together again.

func partsOf(f *grammar.Formula) []*grammar.Formula {
	// Most formulas are small, and a list is then faster than a set.
	const small = 64
	parts := append(make([]*grammar.Formula, 0, 16), f)
	var seen map[*grammar.Formula]bool
	for i := 0; i < len(parts); i++ {
		for _, arg := range parts[i].Args {
			if seen[arg] || slices.Contains(parts[:min(len(parts), small)], arg) {
				continue
			}
			if len(parts) == small {
				seen = map[*grammar.Formula]bool{}
			}
			if seen != nil {
				seen[arg] = true
			}
			parts = append(parts, arg)
		}
	}
	return parts
}

// replaced returns f with another subformula in the place of one.
func replaced(f, old, other *grammar.Formula) *grammar.Formula {
	done := map[*grammar.Formula]*grammar.Formula{old: other}
	var replace func(*grammar.Formula) *grammar.Formula
	replace = func(g *grammar.Formula) *grammar.Formula {
		if done[g] == nil {
			args := make([]*grammar.Formula, len(g.Args))
			for i, arg := range g.Args {
				args[i] = replace(arg)
			}
			done[g] = g
			if !slices.Equal(args, g.Args) {
				done[g] = g.WithArgs(args...)
			}
		}
		return done[g]
	}
	return replace(f)
}

// inLetters returns a copy of f whose bound may be changed, as it is not spelled with a word such as within.
func inLetters(f *grammar.Formula) *grammar.Formula {
	return &grammar.Formula{Op: f.Op, Args: f.Args, Observation: f.Observation, Bound: f.Bound, Period: f.Period, Fields: f.Fields, Threshold: f.Threshold}
}

// isRunnable reports whether a formula that was put together could have been written.
func isRunnable(f *grammar.Formula) bool {
	_, err := translate.CompileLinear(f)
	return err == nil
}

// conjuncts returns the operands of an & that is no template, or else just f.
func conjuncts(f *grammar.Formula) (all []*grammar.Formula) {
	if f.Op != grammar.And || f.Template() != nil {
		return []*grammar.Formula{f}
	}
	for _, arg := range f.Args {
		if arg.Op == grammar.And && len(all) < mostParts {
			all = append(all, conjuncts(arg)...)
		} else {
			all = append(all, arg)
		}
	}
	return all
}

// mostParts bounds how many parts of one formula get a question of their own.
const mostParts = 64

func not(f *grammar.Formula) *grammar.Formula        { return grammar.New(grammar.Not, f) }
func always(f *grammar.Formula) *grammar.Formula     { return grammar.New(grammar.Always, f) }
func eventually(f *grammar.Formula) *grammar.Formula { return grammar.New(grammar.Eventually, f) }

func exists(field string) *grammar.Formula {
	return &grammar.Formula{Observation: grammar.Observation{Name: field, Comparator: grammar.Exists}}
}

func isName(f *grammar.Formula) bool {
	return f.Op == grammar.Observe && f.Observation.Comparator == ""
}

// isTest reports whether f compares one field with constants.
func isTest(f *grammar.Formula) bool {
	o := &f.Observation
	return f.Op == grammar.Observe && len(o.Values) > 0 && o.Left == nil && !o.IsFrozen()
}

// isJoin reports whether f compares a field with a frozen value as text.
func isJoin(f *grammar.Formula) bool {
	o := &f.Observation
	return f.Op == grammar.Observe && o.Left == nil && o.IsFrozen() && (o.Comparator == grammar.Equal || o.Comparator == grammar.NotEqual)
}

func isUnbounded(f *grammar.Formula, op grammar.Op) bool {
	return f.Op == op && f.Bound == nil && f.Period == nil
}

// isConnective reports whether f joins its operands within one event.
func isConnective(f *grammar.Formula) bool { return grammar.Not <= f.Op && f.Op <= grammar.Iff }

// isOfOneEvent reports whether the names and tests of one event settle f.
func isOfOneEvent(f *grammar.Formula) bool {
	return !slices.ContainsFunc(partsOf(f), func(g *grammar.Formula) bool {
		return !isConnective(g) && (g.Op != grammar.Observe || g.Observation.IsFrozen())
	})
}

func mentionsEvents(f *grammar.Formula) bool {
	return slices.ContainsFunc(partsOf(f), func(g *grammar.Formula) bool { return g.Op == grammar.Observe || g.Op == grammar.Compare })
}

// requiredName returns a name that an event must have to satisfy f, or nil.
func requiredName(f *grammar.Formula) *grammar.Formula {
	for _, part := range conjuncts(f) {
		if isName(part) {
			return part
		}
	}
	return nil
}

// fieldsOf returns the fields that some subformulas read, frozen or not.
func fieldsOf(parts []*grammar.Formula) (fields []string) {
	for _, part := range parts {
		fields = append(fields, part.Observation.Fields()...)
		fields = append(fields, part.Observation.FrozenFields()...)
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}

// implication finds p and q in G(p -> q).
func implication(f *grammar.Formula) (condition, consequence *grammar.Formula) {
	if f.Op != grammar.Always {
		return nil, nil
	}
	body := f.Args[0]
	for body.Op == grammar.With {
		body = body.Args[0]
	}
	if body.Op != grammar.Implies {
		return nil, nil
	}
	return body.Args[0], body.Args[1]
}
