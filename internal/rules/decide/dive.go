package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// To prove that no trace is shorter than some length is often far harder than to find a long
// one. So the search first dives: it takes any cell that gets rid of something which keeps the
// state from ending. Where no cell does, it has found a hopeless cube, and goes back.

// mostDiveSteps bounds a dive, which may wander through many states without coming nearer to an end.
const mostDiveSteps = 2000

// dive returns a trace, or nil if the start is hopeless or the dive goes round in a circle.
func (s *finiteSearch) dive(start cube) []letter {
	at := &visit{state: start}
	for steps := 0; at != nil && steps < mostDiveSteps; steps++ {
		if _, found := coverOf(s.hopeless, at.state); found {
			at = at.before
			continue
		}
		next, answer := s.escape(at)
		switch {
		case answer == sat.Unknown:
			return nil
		case answer == sat.No:
		case next.state == nil:
			return next.trace()
		case at.hasPassed(next.state):
			return nil
		default:
			at = next
		}
	}
	return nil
}

// hasPassed reports whether the way here had a state that owed no more than the given one.
func (v *visit) hasPassed(state cube) bool {
	for ; v != nil; v = v.before {
		if v.state.covers(state) {
			return true
		}
	}
	return false
}

// escape looks for a cell that ends the trace, and else for one that drops a fact which is to
// blame for that, and so on. The visit after the last cell has no state. With No, the facts
// that were blamed keep each other for ever, and are recorded as hopeless.
func (s *finiteSearch) escape(from *visit) (next *visit, answer sat.Answer) {
	var trap cube
	for {
		leaves := s.solver.Var()
		s.solver.Add(s.avoiding(trap, leaves.Not(), s.ends)...)
		answer = s.solver.Solve(s.budget, s.assuming(from.state, s.mustEnd, leaves)...)
		var blamed cube
		switch {
		case answer == sat.No:
			blamed = s.blamed(from.state)
		case answer == sat.Yes && s.solver.Holds(s.ends):
			next = &visit{cell: s.letter(), before: from}
		case answer == sat.Yes:
			next = &visit{state: append(cube{}, s.successor()...), cell: s.letter(), before: from}
		}
		s.solver.Add(leaves.Not())
		if answer != sat.No {
			return next, answer
		}
		if blamed.covers(trap) {
			s.giveUp(s.generalise(blamed, s.mustEnd))
			return nil, sat.No
		}
		trap = slices.Concat(trap, blamed)
		slices.Sort(trap)
		trap = slices.Compact(trap)
	}
}
