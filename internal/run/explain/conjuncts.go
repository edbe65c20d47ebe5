package explain

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// conjuncts splits f into formulas that all have to hold. Where one hides a G,
// it is rewritten as that, so that a failure has a cell that raised it. Within a
// Declare template, that cell is the activation.
func conjuncts(f *grammar.Formula, inTemplate bool) []*grammar.Formula {
	inTemplate = inTemplate || f.Trigger() != nil
	var parts []*grammar.Formula
	switch {
	case f.Op == grammar.And:
		parts = f.Args
	case f.Op == grammar.Always && unwrap(f.Args[0]).Op == grammar.And:
		for _, arg := range unwrap(f.Args[0]).Args {
			parts = append(parts, always(f, arg))
		}
	case f.Op == grammar.Not && f.Args[0].Op == grammar.Eventually:
		return []*grammar.Formula{never(f.Args[0])}
	case inTemplate && len(normal.Free(f)) == 0: // rewriting would move the cell that freezes them
		return []*grammar.Formula{byActivation(f)}
	default:
		return []*grammar.Formula{f}
	}
	var all []*grammar.Formula
	for _, part := range parts {
		all = append(all, conjuncts(part, inTemplate)...)
	}
	return all
}

// always returns G body, with the bound of another formula.
func always(bounded, body *grammar.Formula) *grammar.Formula {
	return &grammar.Formula{Op: grammar.Always, Bound: bounded.Bound, Period: bounded.Period, Args: []*grammar.Formula{body}}
}

// never returns the negation of an F as a G.
func never(f *grammar.Formula) *grammar.Formula {
	// !F(a & X F a) reads better as what each a forbids.
	if both := f.Args[0]; both.Op == grammar.And && len(both.Args) == 2 && !both.Args[1].IsInstant() {
		return always(f, grammar.New(grammar.Implies, both.Args[0], grammar.New(grammar.Not, both.Args[1])))
	}
	return always(f, grammar.New(grammar.Not, f.Args[0]))
}

// byActivation rewrites precedence and responded existence.
func byActivation(f *grammar.Formula) *grammar.Formula {
	is := func(g *grammar.Formula, op grammar.Op) bool { return g.Op == op && g.Bound == nil && g.Period == nil }
	switch {
	case is(f, grammar.WeakUntil) && is(f.Args[0], grammar.Not) && f.Args[1].IsInstant():
		return grammar.New(grammar.Always, grammar.New(grammar.Implies, f.Args[0].Args[0], grammar.New(grammar.Once, f.Args[1])))
	case is(f, grammar.Implies) && is(f.Args[0], grammar.Eventually) && is(f.Args[1], grammar.Eventually) && f.Args[1].Args[0].IsInstant():
		anywhere := grammar.New(grammar.Or, grammar.New(grammar.Once, f.Args[1].Args[0]), f.Args[1])
		return grammar.New(grammar.Always, grammar.New(grammar.Implies, f.Args[0].Args[0], anywhere))
	}
	return f
}
