package adapt

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/decide"
)

// This file keeps out the rules that are within the tolerance because they say nothing.

// firstSound returns the first of some drafts that is within the tolerance and worth having, or nil.
func (s *search) firstSound(drafts ...*draft) *draft {
	for _, d := range keep(drafts, s.within) {
		fault := s.faultOf(d)
		if fault == "" {
			return d
		}
		if s.outcome.Refused == nil {
			s.outcome.Refused, s.outcome.Fault = &d.Version, fault
		}
	}
	return nil
}

// faultOf says why a draft is not worth having, or returns "".
func (s *search) faultOf(d *draft) string {
	if 2*(d.Activated-d.excused) < s.old.Activated {
		return "it applies to fewer than half of the cases"
	}
	if s.isHollow(d) {
		return "on this log it would be so whatever it asked for"
	}
	s.ask(&question{kind: linting, drafts: []*draft{s.old, d}})
	switch {
	case d.canFail == sat.No, hasSettledTest(d.formula) && !hasSettledTest(s.old.formula):
		return "it cannot fail"
	case d.canFail == sat.Unknown:
		return "no way for it to fail was found"
	}
	for _, kind := range d.flaws {
		if !slices.Contains(s.old.flaws, kind) && !slices.Contains(s.place.Accepted, string(kind)) {
			return "lint warns of it: " + string(kind)
		}
	}
	return ""
}

// isHollow reports whether only the shape of the cases keeps a changed rule within the tolerance, as it
// does G(a -> WX b) where a is always last. Each of the rules that & joins is looked at by itself.
func (s *search) isHollow(d *draft) bool {
	var hollows []*draft
	for _, rule := range conjunctsOf(d.formula) {
		isOld := slices.ContainsFunc(conjunctsOf(s.old.formula), func(old *grammar.Formula) bool { return old.String() == rule.String() })
		if f := hollowed(rule); f != rule && !isOld {
			hollows = append(hollows, &draft{Version: Version{Text: d.Text}, formula: f})
		}
	}
	s.count(hollows...)
	return slices.ContainsFunc(hollows, func(h *draft) bool {
		return h.counted && s.Tolerance.Allows(int(h.Violated), int(min(h.Activated, d.Activated)))
	})
}

func conjunctsOf(f *grammar.Formula) []*grammar.Formula {
	if f.Op == grammar.And && f.Template() == nil {
		return f.Args
	}
	return []*grammar.Formula{f}
}

// hollowed makes each name and test beyond the trigger as bad as it can be. It returns the rule itself if there is none.
func hollowed(rule *grammar.Formula) *grammar.Formula {
	triggers := partsOf(rule.Trigger(), nil)
	var hollow func(f *grammar.Formula, wanted bool) *grammar.Formula
	hollow = func(f *grammar.Formula, wanted bool) *grammar.Formula {
		isTest := f.Op == grammar.Observe || f.Op == grammar.Count || f.Op == grammar.Compare
		switch {
		case f.Op == grammar.Iff || slices.Contains(triggers, f):
			return f
		case isTest && wanted:
			return grammar.New(grammar.False)
		case isTest:
			return grammar.New(grammar.True)
		}
		args := make([]*grammar.Formula, len(f.Args))
		for i, arg := range f.Args {
			negates := f.Op == grammar.Not || f.Op == grammar.Implies && i == 0
			args[i] = hollow(arg, wanted != negates)
		}
		if slices.Equal(args, f.Args) {
			return f
		}
		return f.WithArgs(args...)
	}
	return hollow(rule, true)
}

func hasSettledTest(f *grammar.Formula) bool {
	return slices.ContainsFunc(partsOf(f, nil), func(part *grammar.Formula) bool {
		_, settled := decide.Settled(part)
		return settled
	})
}
