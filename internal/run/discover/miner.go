package discover

import (
	"context"
	"maps"
	"slices"
	"time"
)

// A miner tries the candidates, and keeps those that hold with enough evidence.
type miner struct {
	*counter
	ctx     context.Context
	options Options
	found   []*Rule
	dropped *[Reasons]int
	// resolution is that of the times.
	resolution time.Duration
	// constant has the fields that a rule has found never to change within a case.
	constant map[*field]bool
	forks    map[forkSite][]fork
	shares   map[column]map[uint64]float64
}

func newMiner(ctx context.Context, l *eventLog, o Options, dropped *[Reasons]int) *miner {
	return &miner{
		counter: newCounter(l), ctx: ctx, options: o, dropped: dropped,
		resolution: resolutionOf(l.times), constant: map[*field]bool{}, forks: map[forkSite][]fork{}, shares: map[column]map[uint64]float64{},
	}
}

func (m *miner) mine() []*Rule {
	for _, t := range templates {
		isWanted := slices.Contains(m.options.Templates, t) || len(m.options.Templates) == 0 && !t.unusual
		if !isWanted || m.isCut && t.needsWholeCases() {
			continue
		}
		if t.shape == fieldOnly {
			m.tryConstants(t)
			continue
		}
		for i, k := range m.kinds {
			if m.ctx.Err() == nil {
				m.tryKind(t, k, m.kinds[i+1:])
			}
		}
	}
	return m.found
}

// tryKind tries the rules of a template about one kind. Later has the kinds after it.
func (m *miner) tryKind(t *Template, k *Kind, later []*Kind) {
	switch t.shape {
	case single:
		m.try(m.newRule(t, []*Kind{k}, nil))
	case counted:
		m.tryCounts(t, k)
	case branched:
		m.tryBranches(t, k)
	case valued:
		m.tryValues(t, k)
	case unordered:
		m.tryPairs(t, k, later)
	case pair:
		m.tryPairs(t, k, m.kinds)
	}
}

func (m *miner) tryPairs(t *Template, a *Kind, others []*Kind) {
	for _, b := range others {
		if b != a {
			m.try(m.newRule(t, []*Kind{a}, []*Kind{b}))
		}
	}
}

// newRule guards a rule that looks back, if the log may have missed what it looks for.
func (m *miner) newRule(t *Template, a, b []*Kind) *Rule {
	r := &Rule{Template: t, A: a, B: b, exclusive: m.exclusive}
	if !slices.ContainsFunc(t.Demands, func(d Demand) bool { return d.Back && !d.Negative }) {
		return r
	}
	if !b[0].family.standing {
		r.Guard = b[0].likeliestStarters()
	} else if m.isCut {
		r.Guard = a
	}
	if t.isPrecedence() && !r.isMetByGuard() { // a case that begins with the target is no evidence
		r.Guard = slices.DeleteFunc(r.Guard, func(k *Kind) bool { return slices.Contains(a, k) })
	}
	return r
}

// tryCounts tries the tightest count that holds, and for a least number also 1.
func (m *miner) tryCounts(t *Template, k *Kind) {
	counts := slices.Sorted(maps.Keys(m.histogram(k)))
	const mostCount = 20
	counts = slices.DeleteFunc(counts, func(n int) bool { return n > mostCount })
	switch t.Name {
	case "existence", "at_least":
		m.tryFirst(t, k, []int{1})
		slices.Reverse(counts)
		counts = slices.DeleteFunc(counts, func(n int) bool { return n == 1 })
	case "absence":
		for i := range counts {
			counts[i]++
		}
	}
	m.tryFirst(t, k, counts)
}

// tryFirst stops at the first count that holds.
func (m *miner) tryFirst(t *Template, k *Kind, counts []int) {
	for _, n := range counts {
		r := m.newRule(t, []*Kind{k}, nil)
		r.Count = n
		if m.try(r) {
			return
		}
	}
}

// histogram counts the cases that have a kind, by how often they have it.
func (m *miner) histogram(k *Kind) map[int]int {
	cases := map[int]int{}
	for _, places := range m.byCase(k.places) {
		cases[len(places)]++
	}
	return cases
}

// try reports whether a rule holds. If it does, it is kept or counted as dropped.
func (m *miner) try(r *Rule) bool {
	if !m.holds(r) {
		return false
	}
	m.file(r, m.weigh(r))
	return true
}

// holds counts a rule, with a deadline if it takes one, and reports whether it is within the tolerance.
func (m *miner) holds(r *Rule) bool {
	// Of a kind that never repeats, an alternating rule says no more than the plain one and a limit.
	if activation, _ := r.Sides(r.lead()); r.lead().Reach == Alternating && !activation[0].repeats() && m.options.isUsual() {
		return false
	}
	if r.isResponse() && len(m.times) > 0 {
		return m.holdsInTime(r)
	}
	return m.isTolerated(r) && !m.isMerelyPending(r)
}

// isMerelyPending reports whether a rule holds only because cases are left open, though they are over.
func (m *miner) isMerelyPending(r *Rule) bool {
	d := r.lead()
	return m.isCut && !d.Back && !d.Negative && !r.IsStanding() && !m.options.Tolerance.Allows(r.unmet, r.Events)
}

func (m *miner) isTolerated(r *Rule) bool {
	most := len(m.cases)
	if len(r.Demands) == 1 {
		activation, _ := r.Sides(r.lead())
		most = activation[0].Cases
	}
	tolerance := m.options.Tolerance
	return m.count(r, tolerance.Limit(most)) && r.Activated > 0 && tolerance.Allows(r.Violated, r.Activated)
}

// file takes a rule that holds, and the worth of its evidence.
func (m *miner) file(r *Rule, reason Reason) {
	switch writable := m.options.Writable; {
	case m.cannotFail(r):
		reason = CannotFail
	case reason == kept && writable != nil && !writable(r):
		reason = Unwritable
	}
	if reason == kept {
		m.found = append(m.found, r)
	} else {
		m.dropped[reason]++
	}
}

// cannotFail reports whether a rule asks for no more than its guard, or waits for ever in a case that is left open.
func (m *miner) cannotFail(r *Rule) bool {
	if r.isResponse() {
		return m.isCut && r.Within == 0
	}
	return r.isPrecedence() && r.isMetByGuard()
}

func all[T any](items []T, ok func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !ok(item) })
}
