package discover

import "math"

// This file tells the rules that will hold on another day from those that have been lucky.

const (
	// leastActivations is the evidence that any rule needs, unless the user says otherwise.
	leastActivations = 10
	// significance is the chance below which luck is no explanation.
	significance = 0.005
)

func unless(ok bool, reason Reason) Reason {
	if ok {
		return kept
	}
	return reason
}

// weigh judges the evidence of a rule that holds.
func (m *miner) weigh(r *Rule) Reason {
	switch {
	case r.IsStanding() && r.ofCase == nil:
		return m.weighStanding(r)
	case m.options.KeepImplied && m.options.MinActivations > 0: // the user wants the whole list
		return m.weighNumber(r, r.Activated)
	case r.shape == counted:
		return m.weighCount(r)
	case r.ofCase != nil:
		return m.weighNumber(r, r.Activated)
	case r.lead().Negative:
		return m.weighNegative(r)
	}
	return m.weighPositive(r)
}

// supportOf returns the given number of cases, or the activating events if the cases are standing.
func (r *Rule) supportOf(cases int) int {
	if r.IsStanding() && r.ofCase == nil {
		return r.Events
	}
	return cases
}

// weighNumber sets the support of a rule. A kind that comes at many points of a case needs more, as
// it will be a while before it has come at all of them.
func (m *miner) weighNumber(r *Rule, support int) Reason {
	r.support = support
	needed := m.options.MinActivations
	if needed == 0 {
		needed = leastActivations
		for _, k := range r.kinds() {
			if r.shape != branched && k.isFloating() {
				needed = max(needed, leastActivations*min(k.variety, 10))
			}
		}
	}
	return unless(support >= needed, LittleEvidence)
}

// isFloating reports whether a kind has no fixed place in a case, and many cases do without it.
func (k *Kind) isFloating() bool { return k.variety > 2 && 2*k.Cases < len(k.family.cases) }

// mayYetRepeat reports whether a floating kind is too rare to have come twice in a case by now.
func (k *Kind) mayYetRepeat(seen int) bool {
	return k.isFloating() && !isUnlikely(seen, k.Cases, float64(k.Cases)/float64(2*len(k.family.cases)))
}

func (m *miner) weighCount(r *Rule) Reason {
	k := r.A[0]
	if r.needsEnd {
		return m.weighNumber(r, r.Activated)
	}
	most := r.Count
	if r.Name == "absence" {
		most--
	}
	cases := m.histogram(k)
	if reason := m.weighNumber(r, cases[most]); reason != kept {
		return reason
	}
	if !m.options.Tolerance.Allows(r.Violated, k.Cases) {
		return Chance
	}
	if most == 1 {
		return unless(!k.mayYetRepeat(r.Violated), Chance)
	}
	// A limit on retries shows in that the numbers of cases stop short, where they would else taper off.
	reached := cases[most] + r.Violated
	return unless(isUnlikely(r.Violated, reached, float64(reached)/float64(reached+cases[most-1])), Chance)
}

func (m *miner) weighPositive(r *Rule) Reason {
	if reason := m.weighNumber(r, r.Activated); reason != kept {
		return reason
	}
	activations, targets := r.Sides(r.lead())
	k := activations[0]
	if r.lead().Reach == Alternating && k.mayYetRepeat(r.Violated) {
		return Chance
	}
	// A rare kind may have missed the few cases without its target by luck.
	all, with := k.family.wholeCases, targets[0].wholeCases
	if len(targets) > 1 {
		with = m.wholeCasesWith(placesOf(targets))
	}
	isUsual := m.options.Tolerance.Allows(max(0, all-with), all) || 2*k.wholeCases >= all
	return unless(isUsual || isRemarkable(r.Violated, k.wholeCases, all-with, all), Chance)
}

func (m *miner) weighNegative(r *Rule) Reason {
	a, b := r.A[0], r.B[0]
	if r.lead().Reach != Anywhere {
		// Only a case that has both could have had them in the wrong order.
		both := a.together[b]
		if !m.options.Tolerance.Allows(r.Violated, both) {
			return Chance
		}
		return m.weighNumber(r, both)
	}
	rarer := min(a.Cases, b.Cases)
	if reason := m.weighNumber(r, rarer); reason != kept || a.family != b.family {
		return max(reason, LittleEvidence)
	}
	return unless(m.options.Tolerance.Allows(r.Violated, rarer) && isRemarkable(r.Violated, a.wholeCases, b.wholeCases, a.family.wholeCases), Chance)
}

// weighStanding judges a rule about long cases, in which any common kind comes before and after any other.
func (m *miner) weighStanding(r *Rule) Reason {
	d := r.lead()
	if d.Negative { // each case shows just once that something has stopped for good
		return m.weighNumber(r, min(r.Activated, r.A[0].together[r.B[0]]))
	}
	// A burst of activations that one event meets has shown that once.
	_, targets := r.Sides(d)
	if reason := m.weighNumber(r, min(r.Events, len(placesOf(targets)))); reason != kept {
		return reason
	}
	return unless((m.takesTurns(r) || m.isMetOnlyThere(r)) && !m.spansAPause(r), Chance)
}

// spansAPause reports whether a rule leads from the end of one round to the start of the next, as
// from the release of a lock to its next use. That depends on the load, and need never come.
func (m *miner) spansAPause(r *Rule) bool {
	if r.lead().Back || r.lead().Reach == Anywhere || len(m.times) == 0 || len(r.B) > 1 || r.B[0].order > r.A[0].order {
		return false
	}
	there, back := m.waits(r), m.waits(&Rule{Template: r.Template, A: r.B, B: r.A})
	return len(there) > 0 && len(back) > 0 && 2*there[len(there)/2] > back[len(back)/2]
}

// takesTurns reports whether the two sides of a rule are about as common, and alternate.
func (m *miner) takesTurns(r *Rule) bool {
	d := r.lead()
	activations, targets := r.Sides(d)
	d.Reach = Alternating
	turns := 0
	for o := range m.outcomes(r, d) {
		if o.target != nowhere {
			turns++
		}
	}
	n := len(placesOf(activations))
	return 2*len(placesOf(targets)) <= 3*n && 10*(turns+activations[0].Cases) >= 9*n
}

// isMetOnlyThere reports whether most other events of the cases would fail the rule, if they activated it.
func (m *miner) isMetOnlyThere(r *Rule) bool {
	d := r.lead()
	if d.Reach == Alternating {
		return false
	}
	const samples = 500
	activations, _ := r.Sides(d)
	var others []int32
	for place := 0; place < len(m.kindAt); place += 1 + len(m.kindAt)/samples {
		if k := m.kindAt[place]; k != nil && k != activations[0] && k.family == activations[0].family {
			others = append(others, int32(place))
		}
	}
	failures := 0
	for o := range m.outcomesAt(r, d, others) {
		if o.failed {
			failures++
		}
	}
	return 2*failures > len(others)
}

// isRemarkable reports whether two sets of some sizes would, by luck, hardly have as few in common as were seen.
func isRemarkable(seen, one, other, all int) bool {
	return isUnlikely(seen, min(one, other), float64(max(one, other))/float64(max(all, 1)))
}

// isUnlikely reports whether so many trials, each with some chance, would hardly have as few hits as were seen.
func isUnlikely(seen, trials int, chance float64) bool {
	if chance <= 0 || chance >= 1 || seen >= trials {
		return chance >= 1 && seen < trials
	}
	logTerm, sum := float64(trials)*math.Log1p(-chance), 0.0
	for hits := 0; hits <= seen; hits++ {
		sum += math.Exp(logTerm)
		logTerm += math.Log(float64(trials-hits) / float64(hits+1) * chance / (1 - chance))
	}
	return sum < significance
}
