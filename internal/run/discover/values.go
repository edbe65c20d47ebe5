package discover

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/run/profile"
)

// This file finds values that must be the same in two events, or must differ.

var personName = lazy.Regexp(`(?i)resource|user|actor|owner|employee|staff|person|clerk|agent|operator|author|(^|[ _.:-])(by|uid|who)$`)

// mayNamePeople reports whether it could be a rule that a field's values differ. Numbers mostly differ anyway.
func mayNamePeople(f *profile.Field) bool {
	return f.Kind == profile.Text || personName().MatchString(f.Name)
}

// tryValues tries the rules that a kind activates. Of the kinds that must have its value, only the nearest is worth a rule.
func (m *miner) tryValues(t *Template, k *Kind) {
	for _, f := range m.fields {
		own := f.tally(k.places)
		switch {
		case len(own) < 2, t.lead().Negative && !f.mayNamePeople:
			continue
		case t.isResponse() && !k.repeats(): // the later event can look back, which also shows a wrong value at once
			continue
		}
		var same []*Rule
		for _, other := range m.kinds {
			if k.together[other] == 0 || !slices.ContainsFunc(other.places, func(place int32) bool { return f.values[place] != missing }) {
				continue
			}
			r := m.ruleAt(t, k, other)
			r.field = f
			if !m.holds(r) {
				continue
			}
			if reason := m.weighValues(r, own, f.tally(other.places)); reason != kept || t.lead().Negative {
				m.file(r, reason)
			} else {
				same = append(same, r)
			}
		}
		slices.SortStableFunc(same, func(a, b *Rule) int { return cmp.Compare(a.distance, b.distance) })
		for i, r := range same {
			if !m.options.KeepImplied && (i > 0 || m.constant[f]) {
				m.file(r, Implied)
			} else {
				m.file(r, kept)
			}
		}
	}
}

// weighValues holds a rule against how often the two kinds would have the same value by luck.
func (m *miner) weighValues(r *Rule, activations, targets map[uint64]float64) Reason {
	luck := 0.0
	for value, share := range activations {
		luck += share * targets[value]
	}
	if !r.lead().Negative {
		// In a long case, some target is bound to have a common value. So it must be the nearest that mostly does.
		if reason := m.weighNumber(r, r.supportOf(r.Activated)); reason != kept {
			return reason
		}
		return unless(isUnlikely(r.Violated, r.support, 1-luck) && m.isMostlyNearest(r, luck), Chance)
	}
	if reason := m.weighNumber(r, m.comparedPairs(r)); reason != kept {
		return reason
	}
	return unless(m.options.Tolerance.Allows(r.Violated, r.support) && isUnlikely(r.Violated, r.support, luck), Chance)
}

// comparedPairs counts the activations that come after a target.
func (m *miner) comparedPairs(r *Rule) (n int) {
	plain := *r
	plain.field = nil
	for o := range m.outcomes(&plain, r.lead()) {
		if o.target != nowhere {
			n++
		}
	}
	return n
}

// isMostlyNearest reports whether fewer targets lie between an activation and the one with its value than luck would put there.
func (m *miner) isMostlyNearest(r *Rule, luck float64) bool {
	_, targets := r.Sides(r.lead())
	passed := 0
	for o := range m.outcomes(r, r.lead()) {
		if o.target != nowhere {
			from, _ := slices.BinarySearch(targets[0].places, min(o.at, o.target)+1)
			to, _ := slices.BinarySearch(targets[0].places, max(o.at, o.target))
			passed += max(0, to-from)
		}
	}
	return float64(passed)/float64(r.Events) < (1/luck-1)/2
}

// tally returns the share that each value has among some events. It is empty if many of them lack the field.
func (f *field) tally(places []int32) map[uint64]float64 {
	shares := map[uint64]float64{}
	for _, place := range places {
		shares[f.values[place]] += 1 / float64(len(places))
	}
	if shares[missing] > 0.5 {
		return nil
	}
	delete(shares, missing)
	return shares
}

// tryConstants finds the fields that many kinds have, with one value for each case. One rule then does for all pairs.
func (m *miner) tryConstants(t *Template) {
	for _, f := range m.fields {
		kinds := map[*Kind]bool{}
		for place, value := range f.values {
			if value != missing {
				kinds[m.kindAt[place]] = true
			}
		}
		r := &Rule{Template: t, field: f}
		if len(kinds) <= 2 || !m.holds(r) || !m.options.Tolerance.Allows(r.Violated, r.support) || 2*r.support < r.Activated {
			continue
		}
		reason := m.weighNumber(r, r.support)
		// A value that seldom changes, such as a version, will one day change in the middle of a case.
		if reason == kept && 10*m.changesBetweenCases(f) < r.Activated {
			reason = Chance
		}
		m.file(r, reason)
		m.constant[f] = slices.Contains(m.found, r)
	}
}

func (m *miner) changesBetweenCases(f *field) (changes int) {
	last := missing
	for _, value := range f.values {
		if value != missing && value != last {
			last = value
			changes++
		}
	}
	return changes
}
