package adapt

import (
	"math"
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

// hasSettledTest reports whether a formula has a comparison that comes out the same for every value which its
// term can have, as weekday(time) <= 7 does. Lint does not follow arithmetic so far.
func hasSettledTest(f *grammar.Formula) bool {
	return slices.ContainsFunc(partsOf(f, nil), func(part *grammar.Formula) bool {
		if t := part.Threshold; t != nil {
			return t.N == 0 && (t.Comparator == grammar.GreaterOrEqual || t.Comparator == grammar.Less)
		}
		o := part.Observation
		if o.Left == nil || o.Right == nil || roleInComparison(o.Comparator, limit) == fixed {
			return false
		}
		left, right := rangeOf(o.Left, o.Right, part.Args), rangeOf(o.Right, o.Left, part.Args)
		if o.Comparator == grammar.Greater || o.Comparator == grammar.LessOrEqual {
			left, right = right, left
		}
		// The comparison is now left < right, or its opposite.
		return left.most < right.least || left.least >= right.most
	})
}

type interval struct{ least, most float64 }

// rangeOf returns the values that a term can have, given the other side and the conditions of its comparison.
func rangeOf(t, other *grammar.Term, conditions []*grammar.Formula) interval {
	switch {
	case t.Op == grammar.NumberTerm, t.Op == grammar.TimeOfDayTerm:
		if _, value := readLiteral(t.Text); value != nil {
			n, _ := value.Float64()
			return interval{n, n}
		}
	case other.Op == grammar.TimeOfDayTerm:
		return interval{0, secondsPerDay - 1}
	case t.Op == grammar.Weekday:
		return interval{1, 7}
	case t.Op == grammar.Len, t.Op == grammar.Abs, isCount(t), t.Reducer == grammar.DistinctOf:
		return interval{0, math.Inf(1)}
	case t.Op == grammar.Divide && isCount(t.Args[0]) && isCount(t.Args[1]) && isPartOf(t.Args[0], t.Args[1], conditions):
		return interval{0, 1}
	}
	return interval{math.Inf(-1), math.Inf(1)}
}

func isCount(t *grammar.Term) bool { return t.Reducer == grammar.CountOf }

// isPartOf reports whether one count is of some of the events that another counts.
func isPartOf(part, all *grammar.Term, conditions []*grammar.Formula) bool {
	windowOf := func(t *grammar.Term) string {
		return (&grammar.Formula{Op: grammar.Once, Bound: t.Bound, Period: t.Period, Args: conditions[:1]}).String()
	}
	budget := proofBudget
	proof := decide.NewSearch(decide.World{}).Implies(conditions[part.Condition:][:1], conditions[all.Condition], &budget)
	return proof.Found && windowOf(part) == windowOf(all)
}
