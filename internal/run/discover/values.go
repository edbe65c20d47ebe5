package discover

import (
	"cmp"
	"iter"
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

func (m *miner) tryValues(t *Template, k *Kind) {
	// If the kind never repeats, the later event can look back, which shows a wrong value at once.
	if t.isResponse() && !k.repeats() {
		return
	}
	for _, f := range m.fields {
		switch {
		case len(m.sharesOf(f, k)) < 2:
		case !t.lead().Negative:
			m.trySame(t, k, f)
		case f.mayNamePeople:
			m.tryDifferent(t, k, f)
		}
	}
}

// valueRules yields a rule for each kind whose values could be those of k, with the chance that two are the same by luck.
func (m *miner) valueRules(t *Template, k *Kind, f *field) iter.Seq2[*Rule, float64] {
	return func(yield func(*Rule, float64) bool) {
		for _, other := range m.kinds {
			if k.together[other] == 0 {
				continue
			}
			luck, others := 0.0, m.sharesOf(f, other)
			for value, share := range m.sharesOf(f, k) {
				luck += share * others[value]
			}
			r := m.ruleAt(t, k, other)
			r.field = f
			if luck > 0 && !yield(r, luck) {
				return
			}
		}
	}
}

// trySame keeps only the nearest of the kinds that have the same value, as that has it from the next.
func (m *miner) trySame(t *Template, k *Kind, f *field) {
	var same []*Rule
	for r, luck := range m.valueRules(t, k, f) {
		if !m.holds(r) {
			continue
		}
		reason := m.weighNumber(r, r.supportOf(r.Activated))
		// In a long case, some target is bound to have a common value. So it must be a near one that mostly does.
		reason = cmp.Or(reason, unless(isUnlikely(r.Violated, r.support, 1-luck) && m.isMostlyNearest(r, luck), Chance))
		if reason == kept {
			same = append(same, r)
		} else {
			m.file(r, reason)
		}
	}
	slices.SortStableFunc(same, func(a, b *Rule) int { return cmp.Compare(a.distance, b.distance) })
	for i, r := range same {
		m.file(r, unless(m.options.KeepImplied || i == 0 && !m.constant[f], Implied))
	}
}

func (m *miner) tryDifferent(t *Template, k *Kind, f *field) {
	for r, luck := range m.valueRules(t, k, f) {
		if !isUnlikely(0, len(k.places), luck) || !m.holds(r) {
			continue
		}
		reason := m.weighNumber(r, m.comparedPairs(r))
		m.file(r, cmp.Or(reason, unless(m.options.Tolerance.Allows(r.Violated, r.support) && isUnlikely(r.Violated, r.support, luck), Chance)))
	}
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

// A column is the values of a field in the events of a kind.
type column struct {
	*field
	*Kind
}

// sharesOf returns the share that each value has among the events of a kind. It is empty if most of them lack the field.
func (m *miner) sharesOf(f *field, k *Kind) map[uint64]float64 {
	if shares, known := m.shares[column{f, k}]; known {
		return shares
	}
	shares := map[uint64]float64{}
	for _, place := range k.places {
		shares[f.values[place]] += 1 / float64(len(k.places))
	}
	if shares[missing] > 0.5 {
		shares = nil
	}
	delete(shares, missing)
	m.shares[column{f, k}] = shares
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
