package lint

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
)

// This file finds properties that are over at the first event.

func findFirstEventOnly(s *subject) *Finding {
	if s.spec.Places[s.index].Declared || s.log.hasOnlyFirstEvents() {
		return nil
	}
	top := s.formula
	for top.Op == grammar.With {
		top = top.Args[0]
	}
	parts := conjuncts(top)
	if slices.ContainsFunc(parts, isName) && top.IsInstant() { // it says what the first event is
		return nil
	}
	for _, part := range parts[:min(len(parts), mostParts)] {
		if !lacksAlways(part, parts) {
			continue
		}
		if top.IsInstant() {
			part = top
		}
		lacking := "G"
		if hasWords(s.formula) {
			lacking = "always"
		}
		found := warnf("judges only the first cell, and may lack its %s", lacking)
		if top == s.formula {
			found.offering(replaced(s.formula, part, always(part)))
		}
		// A field that all events of a case share is fairly read from the first.
		found.Note = part.Op == grammar.Implies && s.log.hasCases() && !slices.ContainsFunc(partsOf(part.Args[0]), isName)
		return found
	}
	return nil
}

// lacksAlways reports whether one of some conjuncts reads like a rule for every event.
func lacksAlways(f *grammar.Formula, conjuncts []*grammar.Formula) bool {
	first := f
	if f.Op == grammar.Implies {
		first = f.Args[0]
	}
	if first.Op == grammar.Always || !first.IsInstant() || f.Template() != nil || !mentionsEvents(first) || isOfTheCase(first) {
		return false
	}
	if f.Op == grammar.Implies {
		return true
	}
	isChoiceOfNames := !slices.ContainsFunc(partsOf(f), func(g *grammar.Formula) bool {
		return !isName(g) && g.Op != grammar.Or && g.Op != grammar.And
	})
	// In !b & G(X b -> a), the first part is the start of the second.
	startsAnother := slices.ContainsFunc(conjuncts, func(other *grammar.Formula) bool {
		return !other.IsInstant() && sharesTopic(f, other)
	})
	return !isChoiceOfNames && !startsAnother
}

func sharesTopic(f, g *grammar.Formula) bool {
	others := topicsOf(g)
	for topic := range topicsOf(f) {
		if others[topic] {
			return true
		}
	}
	return false
}

// isOfTheCase reports whether f reads only attributes of the case, which all its events have.
func isOfTheCase(f *grammar.Formula) bool {
	for topic := range topicsOf(f) {
		if !strings.HasPrefix(topic, "case:") {
			return false
		}
	}
	return true
}

// findSettledAtOnce finds an implication that a first event satisfies by having nothing to do with it.
func findSettledAtOnce(s *subject) *Finding {
	if s.spec.Places[s.index].Declared {
		return nil
	}
	for _, part := range conjuncts(s.formula) {
		var condition, consequence *grammar.Formula
		shows := func(grammar.Observation) bool { return false }
		switch {
		case part.Op == grammar.Eventually && part.Args[0].Op == grammar.Implies && atFirst(part, shows) == holds:
			condition, consequence = part.Args[0].Args[0], part.WithArgs(part.Args[0].Args[1])
		case part.Op == grammar.Implies && !part.Args[0].IsInstant() && atFirst(part.Args[0], s.log.firstShows) == fails:
			condition, consequence = part.Args[0], part.Args[1]
			if condition.Op == grammar.Always {
				condition = condition.Args[0]
			}
		default:
			continue
		}
		if atFirst(condition, shows) == fails && !isOfTheCase(condition) && part.Template() == nil {
			likely := always(grammar.New(grammar.Implies, condition, consequence))
			return warnf("is satisfied by a first event without %s, whatever comes after", words(condition)).offering(replaced(s.formula, part, likely))
		}
	}
	return nil
}

// A truth is the value of a formula while later events are not known.
type truth int8

const (
	fails truth = iota - 1
	open
	holds
)

// atFirst evaluates f on a first event alone.
func atFirst(f *grammar.Formula, shows func(grammar.Observation) bool) truth {
	known := map[*grammar.Formula]truth{}
	var value func(*grammar.Formula) truth
	value = func(f *grammar.Formula) truth {
		if _, found := known[f]; !found {
			args := make([]truth, len(f.Args))
			for i, arg := range f.Args {
				args[i] = value(arg)
			}
			known[f] = operate(f, args, shows)
		}
		return known[f]
	}
	return value(f)
}

func operate(f *grammar.Formula, args []truth, shows func(grammar.Observation) bool) truth {
	if f.Bound != nil && f.Bound.Low > 0 || f.Period != nil && f.Period.Low > 0 {
		return open
	}
	switch f.Op {
	case grammar.Observe:
		if f.Observation.IsFrozen() {
			return open
		}
		if shows(f.Observation) {
			return holds
		}
		return fails
	case grammar.Not:
		return -args[0]
	case grammar.And:
		return slices.Min(args)
	case grammar.Or, grammar.With:
		return slices.Max(args)
	case grammar.Implies:
		return max(-args[0], args[1])
	case grammar.Iff:
		return args[0] * args[1]
	case grammar.Eventually:
		return max(args[0], open)
	case grammar.Always:
		return min(args[0], open)
	}
	return open
}
