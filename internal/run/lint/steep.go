package lint

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

// cliffReasons says of each kind of cliff what makes it slow. Each takes the part.
var cliffReasons = map[clauses.CliffKind]string{
	clauses.Restarted:  "one event starts %s anew for all that is pending",
	clauses.AskedByAll: "one event asks %s for all that is pending",
	clauses.Piled:      "each start of %s is kept beside the earlier ones",
	clauses.Scanned:    "%s goes through all the events that it remembers",
}

// findCliff finds a part for which one event can take as much work as a window holds.
func findCliff(s *subject) *Finding {
	system := s.spec.Properties[s.index].Linear
	if system == nil {
		return nil
	}
	cliff := clauses.FindCliff(system)
	if cliff.Kind == clauses.NoCliff {
		return nil
	}
	part := cliff.Node.Formula
	if system.Negated && !cliff.Node.Instant {
		part = cliff.Node.Negation
	}
	return notef("may be slow where a case has thousands of events in a window, as "+cliffReasons[cliff.Kind], words(part)).offering(s.withKeyOutside())
}

// withKeyOutside looks for a cheaper rule, in which an event has the == of a part beside it:
// b & id == $id & F(c & id == $id) for b & F(c & id == $id). It returns nil if there is none.
func (s *subject) withKeyOutside() *grammar.Formula {
	for _, part := range s.parts[:min(len(s.parts), mostParts)] {
		if part.Op != grammar.And && part.Op != grammar.Implies || requiredName(part.Args[0]) == nil {
			continue
		}
		within := partsOf(part)
		i := slices.IndexFunc(within, func(f *grammar.Formula) bool { return isJoin(f) && f.Observation.Comparator == grammar.Equal })
		if i < 0 {
			continue
		}
		keyed := grammar.New(grammar.And, slices.Insert(conjuncts(part), 1, within[i])...)
		if part.Op == grammar.Implies {
			keyed = part.WithArgs(grammar.New(grammar.And, append(conjuncts(part.Args[0]), within[i])...), part.Args[1])
		}
		cheaper := replaced(s.formula, part, keyed)
		if system, err := translate.CompileLinear(cheaper); err == nil && clauses.FindCliff(system).Kind == clauses.NoCliff {
			return cheaper
		}
	}
	return nil
}
