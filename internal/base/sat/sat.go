// Package sat decides whether clauses can all be met. It is a conflict-driven solver for
// many small questions about one growing set of clauses: each question has its own
// assumptions, a refusal names the assumptions to blame, and all work counts against a budget.
package sat

import "slices"

// A Lit is a variable or its negation.
type Lit int32

// Every solver has these two.
const (
	True  Lit = 0
	False Lit = 1
)

// Not returns the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

func (l Lit) variable() int32 { return int32(l >> 1) }

// An Answer is the outcome of a question that may be too hard.
type Answer uint8

// The answers. Unknown means that the budget ran out.
const (
	Unknown Answer = iota
	Yes
	No
)

func (a Answer) String() string { return [...]string{"unknown", "yes", "no"}[a] }

// A Budget is the number of steps that are left. Steps are counted, not timed, so that an
// answer does not depend on the machine.
type Budget int64

// Spend takes some steps, and reports whether the budget had them.
func (b *Budget) Spend(steps int) bool {
	*b -= Budget(steps)
	return *b >= 0
}

// Spent reports whether more steps were taken than the budget had.
func (b *Budget) Spent() bool { return *b < 0 }

type clause struct {
	// The first two literals are watched. If the clause has implied a literal, that is the first.
	lits []Lit
	// levels is how many decision levels a learnt clause spanned. Fewer is more useful.
	levels int32
}

type watch struct {
	clause *clause
	// blocker is a literal of the clause. While it is true, the clause need not be read.
	blocker Lit
}

// A Solver holds clauses. It is for one goroutine at a time.
type Solver struct {
	// Preferred literals are made true, in their order, wherever the clauses allow it.
	// Any other variable is false unless it has to be true.
	Preferred []Lit

	watches [][]watch // by literal
	isTrue  []bool    // by literal
	level   []int32   // by variable
	reason  []*clause // by variable; nil for a decision
	marked  []bool    // by variable, during an analysis
	order   order

	trail      []Lit
	starts     []int // where each decision level starts in the trail
	propagated int
	// preferredFrom is the first of Preferred that may be unassigned.
	preferredFrom int

	learnt     []*clause
	mostLearnt int
	hopeless   bool
	core       []Lit
}

// New returns a solver without clauses.
func New() *Solver {
	s := &Solver{mostLearnt: 4000, order: order{gain: 1}}
	s.Add(s.Var())
	return s
}

// Var returns the positive literal of a new variable.
func (s *Solver) Var() Lit {
	v := len(s.level)
	s.watches = append(s.watches, nil, nil)
	s.isTrue = append(s.isTrue, false, false)
	s.level = append(s.level, 0)
	s.reason = append(s.reason, nil)
	s.marked = append(s.marked, false)
	s.order.grow()
	return Lit(2 * v)
}

// Add requires that one of the literals is true. It discards the last model.
func (s *Solver) Add(lits ...Lit) {
	s.backtrack(0)
	if slices.ContainsFunc(lits, s.Holds) {
		return
	}
	open := slices.DeleteFunc(slices.Clone(lits), s.isFalse)
	slices.Sort(open)
	open = slices.Compact(open)
	switch len(open) {
	case 0:
		s.hopeless = true
	case 1:
		s.assign(open[0], nil)
	default:
		s.attach(&clause{lits: open})
	}
}

// And returns a literal that is true just if all the given ones are.
func (s *Solver) And(lits ...Lit) Lit {
	if slices.Contains(lits, False) {
		return False
	}
	lits = slices.DeleteFunc(slices.Clone(lits), func(l Lit) bool { return l == True })
	switch len(lits) {
	case 0:
		return True
	case 1:
		return lits[0]
	}
	all := s.Var()
	for i, l := range lits {
		s.Add(all.Not(), l)
		lits[i] = l.Not()
	}
	s.Add(append(lits, all)...)
	return all
}

// Or returns a literal that is true just if one of the given ones is.
func (s *Solver) Or(lits ...Lit) Lit {
	opposites := make([]Lit, len(lits))
	for i, l := range lits {
		opposites[i] = l.Not()
	}
	return s.And(opposites...).Not()
}

// Holds reports whether a literal is true in the model, after Solve has said Yes.
func (s *Solver) Holds(l Lit) bool { return s.isTrue[l] }

// Core returns some assumptions that cannot all hold, after Solve has said No.
// The list is valid until the next Solve.
func (s *Solver) Core() []Lit { return s.core }

func (s *Solver) isFalse(l Lit) bool { return s.isTrue[l.Not()] }

func (s *Solver) isOpen(l Lit) bool { return !s.isTrue[l] && !s.isTrue[l.Not()] }

// Solve says whether the clauses and the assumptions can all hold.
func (s *Solver) Solve(budget *Budget, assumptions ...Lit) Answer {
	s.backtrack(0)
	s.core = s.core[:0]
	conflicts, restartAt := 0, 100
	for !s.hopeless {
		conflict := s.propagate(budget)
		switch level := len(s.starts); {
		case conflict != nil && level == 0:
			s.hopeless = true
		case conflict != nil:
			conflicts++
			s.learn(conflict, budget)
		case !budget.Spend(1):
			return Unknown
		case conflicts >= restartAt:
			restartAt += restartAt / 2
			s.backtrack(0)
		case level < len(assumptions) && s.isFalse(assumptions[level]):
			s.blame(assumptions[level])
			return No
		case level < len(assumptions):
			s.decide(assumptions[level])
		default:
			// A fixed order of decisions is bad for a hard question, so that gives up the preferences.
			next, found := s.choose(conflicts < 100)
			if !found {
				return Yes
			}
			s.decide(next)
		}
	}
	return No
}

func (s *Solver) choose(heedPreferred bool) (_ Lit, found bool) {
	for ; heedPreferred && s.preferredFrom < len(s.Preferred); s.preferredFrom++ {
		if l := s.Preferred[s.preferredFrom]; s.isOpen(l) {
			return l, true
		}
	}
	v, found := s.order.next(func(v int32) bool { return s.isOpen(Lit(2 * v)) })
	return Lit(2 * v).Not(), found
}

func (s *Solver) decide(l Lit) {
	s.starts = append(s.starts, len(s.trail))
	if !s.isTrue[l] {
		s.assign(l, nil)
	}
}

func (s *Solver) assign(l Lit, reason *clause) {
	s.isTrue[l] = true
	s.level[l.variable()] = int32(len(s.starts))
	s.reason[l.variable()] = reason
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	s.preferredFrom = 0
	if len(s.starts) <= level {
		return
	}
	for _, l := range s.trail[s.starts[level]:] {
		s.isTrue[l] = false
		s.order.restore(l.variable())
	}
	s.trail = s.trail[:s.starts[level]]
	s.starts = s.starts[:level]
	s.propagated = len(s.trail)
}

func (s *Solver) attach(c *clause) {
	s.watches[c.lits[0]] = append(s.watches[c.lits[0]], watch{c, c.lits[1]})
	s.watches[c.lits[1]] = append(s.watches[c.lits[1]], watch{c, c.lits[0]})
}

// propagate assigns all that the clauses imply. It returns a clause that has become false, or nil.
func (s *Solver) propagate(budget *Budget) *clause {
	for s.propagated < len(s.trail) {
		falsified := s.trail[s.propagated].Not()
		s.propagated++
		budget.Spend(1 + len(s.watches[falsified]))
		if conflict := s.visit(falsified); conflict != nil {
			return conflict
		}
	}
	return nil
}

// visit goes through the clauses that watch a literal which has become false.
func (s *Solver) visit(falsified Lit) (conflict *clause) {
	list := s.watches[falsified]
	kept := list[:0]
	for _, w := range list {
		if conflict != nil || s.isTrue[w.blocker] {
			kept = append(kept, w)
			continue
		}
		lits := w.clause.lits
		if lits == nil { // it was forgotten
			continue
		}
		if lits[0] == falsified {
			lits[0], lits[1] = lits[1], lits[0]
		}
		w.blocker = lits[0]
		if !s.isTrue[lits[0]] && s.watchAnother(w) {
			continue
		}
		kept = append(kept, w)
		if s.isFalse(lits[0]) {
			conflict = w.clause
		} else if !s.isTrue[lits[0]] {
			s.assign(lits[0], w.clause)
		}
	}
	s.watches[falsified] = kept
	return conflict
}

// watchAnother moves a clause's second watch to a literal that is not false, if there is one.
func (s *Solver) watchAnother(w watch) bool {
	lits := w.clause.lits
	for i := 2; i < len(lits); i++ {
		if !s.isFalse(lits[i]) {
			lits[1], lits[i] = lits[i], lits[1]
			s.watches[lits[1]] = append(s.watches[lits[1]], w)
			return true
		}
	}
	return false
}
