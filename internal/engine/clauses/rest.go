package clauses

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A restCheck sees whether calm cells leave a state as it is. A calm cell has none of the
// system's observations.
type restCheck struct {
	calm     *letter
	memo     *memo
	windows  windows
	lookBack *lookBack
}

// rests reports whether calm cells change nothing until the state is due. It may fail to see that they do not.
func (r *restCheck) rests(f *fullState) bool {
	return len(f.past.earlier) >= r.lookBack.lag && r.keeps(&f.set, &f.past) &&
		!slices.ContainsFunc(f.past.earlier, r.lookBack.readsAny) && r.lookBack.onlyObservedMatter(&f.past)
}

// keeps is rests without what Y can reach.
func (r *restCheck) keeps(set *Set, p *Past) bool {
	if len(set.timers[inCells]) > 0 {
		return false
	}
	for _, g := range set.groups {
		if sh := g.shape; !sh.rests && g.size > 0 {
			sh.rests = r.memo.descend(sh, r.calm).stays()
			if !sh.rests {
				return false
			}
		}
	}
	for _, w := range r.windows {
		n := w.operator
		mayAdd := r.calm.settled[n.Right] != no
		if mayAdd || n.Left != linear.None && r.calm.settled[n.Left] != yes && !w.storeIn(p).empty() {
			return false
		}
	}
	return true
}

// RaisesNothing reports whether a root is known to leave nothing in a calm cell.
func (s *Stepper) RaisesNothing(root int) bool {
	d := s.memo.descend(s.roots[root], &s.evaluator.letters.calm)
	return d != nil && d.outcome != nil && d.outcome.same == nil && len(d.outcome.others) == 0
}

// IsCalm reports whether an event has none of the system's observations.
func (s *Stepper) IsCalm(b *event.Batch, i int) bool {
	e := s.evaluator
	return e.letters.alphabet.number(b.Observed[i*e.layout.words:]) == 0
}

// Skip stands for Begin, Step and End on the events from from on, for as long as they are
// calm and known to change nothing. It returns the first event that it has not skipped, or else to.
func (s *Stepper) Skip(set *Set, p *Past, b *event.Batch, from, to int) int {
	e, due := s.evaluator, set.Due()
	passes := func(i int) bool {
		return i < to && s.IsCalm(b, i) && (!e.timed || b.Times[i] < due)
	}
	if !passes(from) || s.system.Lag > 0 || len(p.stores) < len(s.windows) {
		return from
	}
	check := restCheck{calm: &e.letters.calm, memo: s.memo, windows: s.windows}
	// Step would drop an empty group, and a state has the order of the groups.
	if !check.keeps(set, p) || slices.ContainsFunc(set.groups, func(g *group) bool { return g.size == 0 }) {
		return from
	}
	i := from + 1
	for passes(i) {
		i++
	}
	p.latest[inCells] += int64(i - from)
	if e.timed {
		p.latest[inTime] = b.Times[i-1]
	}
	return i
}
