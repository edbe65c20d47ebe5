package explain

import "github.com/rulerunner/rulerunner/grammar"

// conjuncts splits f into formulas that all have to hold. Where one hides a G,
// it is rewritten as that, so that a failure has a cell that raised it. Within a
// Declare template, that cell is the activation.
func conjuncts(f *grammar.Formula, within *grammar.Template) (all []Conjunct) {
	if t := f.Template(); t != nil {
		for side, rule := range t.Rules {
			if rule != nil {
				all = append(all, Conjunct{Rule: rule, Template: t, Activation: side})
			}
		}
		if all != nil {
			return all
		}
		within = t
	}
	var parts []*grammar.Formula
	switch {
	case f.Op == grammar.And:
		parts = f.Args
	case f.Op == grammar.Always && unwrap(f.Args[0]).Op == grammar.And:
		for _, arg := range unwrap(f.Args[0]).Args {
			parts = append(parts, f.WithArgs(arg))
		}
	case f.Op == grammar.Not && f.Args[0].Op == grammar.Eventually:
		return []Conjunct{{Rule: never(f.Args[0]), Template: within, Activation: NoActivation}}
	default:
		return []Conjunct{{Rule: f, Template: within, Activation: NoActivation}}
	}
	for _, part := range parts {
		all = append(all, conjuncts(part, within)...)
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
