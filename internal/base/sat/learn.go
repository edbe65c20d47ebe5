package sat

import (
	"cmp"
	"slices"
)

// learn adds a clause that rules out the cause of a conflict, and goes back to where that clause applies.
func (s *Solver) learn(conflict *clause, budget *Budget) {
	lits := s.analyse(conflict, budget)
	s.order.age()
	if len(lits) == 1 {
		s.backtrack(0)
		s.assign(lits[0], nil)
		return
	}
	levelOf := func(l Lit) int32 { return s.level[l.variable()] }
	slices.SortFunc(lits[1:], func(a, b Lit) int { return cmp.Compare(levelOf(b), levelOf(a)) })
	c := &clause{lits: lits}
	for i := 1; i < len(lits); i++ {
		if levelOf(lits[i]) != levelOf(lits[i-1]) {
			c.levels++
		}
	}
	s.backtrack(int(levelOf(lits[1])))
	s.attach(c)
	s.assign(lits[0], c)
	s.learnt = append(s.learnt, c)
	if len(s.learnt) > s.mostLearnt {
		s.forget()
	}
}

// analyse resolves a conflict until one literal of the current level is left, which comes first in the result.
func (s *Solver) analyse(conflict *clause, budget *Budget) []Lit {
	lits := []Lit{False}
	pending, at := 0, len(s.trail)
	for causes := conflict.lits; ; {
		budget.Spend(4 * len(causes))
		for _, l := range causes {
			v := l.variable()
			if s.marked[v] || s.level[v] == 0 {
				continue
			}
			s.marked[v] = true
			s.order.bump(v)
			if int(s.level[v]) == len(s.starts) {
				pending++
			} else {
				lits = append(lits, l)
			}
		}
		at--
		for !s.marked[s.trail[at].variable()] {
			at--
		}
		last := s.trail[at]
		s.marked[last.variable()] = false
		pending--
		if pending == 0 {
			lits[0] = last.Not()
			break
		}
		causes = s.reason[last.variable()].lits[1:]
	}
	needed := slices.DeleteFunc(slices.Clone(lits), func(l Lit) bool { return l != lits[0] && s.followsFromMarked(l) })
	for _, l := range lits {
		s.marked[l.variable()] = false
	}
	return needed
}

func (s *Solver) followsFromMarked(l Lit) bool {
	reason := s.reason[l.variable()]
	return reason != nil && !slices.ContainsFunc(reason.lits[1:], func(cause Lit) bool {
		return !s.marked[cause.variable()] && s.level[cause.variable()] > 0
	})
}

// blame finds the assumptions that have made another one false.
func (s *Solver) blame(failed Lit) {
	s.core = append(s.core, failed)
	if s.level[failed.variable()] == 0 {
		return
	}
	s.marked[failed.variable()] = true
	for _, l := range slices.Backward(s.trail[s.starts[0]:]) {
		v := l.variable()
		if !s.marked[v] {
			continue
		}
		s.marked[v] = false
		if s.reason[v] == nil {
			s.core = append(s.core, l)
			continue
		}
		for _, cause := range s.reason[v].lits[1:] {
			s.marked[cause.variable()] = s.level[cause.variable()] > 0
		}
	}
}

// forget drops the less useful half of the learnt clauses.
func (s *Solver) forget() {
	slices.SortStableFunc(s.learnt, func(a, b *clause) int { return cmp.Compare(a.levels, b.levels) })
	half := len(s.learnt) / 2
	kept := s.learnt[:half]
	for _, c := range s.learnt[half:] {
		if first := c.lits[0]; s.isTrue[first] && s.reason[first.variable()] == c {
			kept = append(kept, c)
		} else {
			c.lits = nil
		}
	}
	s.learnt = kept
	s.mostLearnt += s.mostLearnt / 10
}
