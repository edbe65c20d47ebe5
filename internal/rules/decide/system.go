package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// A fact is a part of a state: that a term is owed from this cell on, or that a term did or
// did not hold in the cell before. It indexes system.facts.
type fact int32

// A cube is the facts of a state in ascending order, or some of them. It then stands for all states that have them.
type cube []fact

// covers reports whether a state has all the facts of c.
func (c cube) covers(state cube) bool {
	for _, f := range c {
		at, found := slices.BinarySearch(state, f)
		if !found {
			return false
		}
		state = state[at+1:]
	}
	return true
}

// literals says that a fact is in this cell's state, and that it is in the next cell's.
type literals struct{ now, next sat.Lit }

// A memory has the two facts about a term in the cell before.
type memory struct {
	of           term
	held, failed fact
}

// A system is one step of some terms, as clauses. It grows as terms are asked about.
type system struct {
	*atoms
	solver *sat.Solver
	// ends says that this cell is the last.
	ends sat.Lit
	// mustEnd says that the trace is to end. What has been proved of such traces says nothing of others.
	mustEnd sat.Lit
	// asserted counts the axioms that the solver has.
	asserted int

	lits         map[term]sat.Lit
	facts        []literals
	owed         map[term]fact
	propositions []proposition
	memories     []memory
	recalled     map[term]sat.Lit
	// delays has a literal for each unbounded until, which says that this cell puts it off.
	delays []sat.Lit
	// unfinished has the work that would otherwise recurse without end, or very deeply.
	unfinished []func()
}

func newSystem(a *atoms) *system {
	s := &system{atoms: a, solver: sat.New(), lits: map[term]sat.Lit{}, owed: map[term]fact{}, recalled: map[term]sat.Lit{}}
	s.ends, s.mustEnd = s.solver.Var(), s.solver.Var()
	s.solver.Preferred = []sat.Lit{s.ends}
	return s
}

// state returns the state that owes the terms. In the cell before, just those terms held that held reports.
func (s *system) state(owed []term, held func(term) bool) cube {
	var state cube
	for _, t := range owed {
		state = append(state, s.debt(t))
	}
	for ; s.asserted < len(s.axioms); s.asserted++ {
		s.solver.Add(s.lit(s.axioms[s.asserted]))
	}
	for i := 0; i < len(s.unfinished); i++ {
		s.unfinished[i]()
	}
	s.unfinished = nil
	for _, m := range s.memories {
		if held(m.of) {
			state = append(state, m.held)
		} else {
			state = append(state, m.failed)
		}
	}
	slices.Sort(state)
	return slices.Compact(state)
}

// beforeTheFirstCell is the memory of a trace that has not begun.
func beforeTheFirstCell(term) bool { return false }

func (s *system) addFact(l literals) fact {
	s.facts = append(s.facts, l)
	return fact(len(s.facts) - 1)
}

// debt returns the fact that a term is owed.
func (s *system) debt(t term) fact {
	f, known := s.owed[t]
	if known {
		return f
	}
	l := literals{s.solver.Var(), s.solver.Var()}
	f = s.addFact(l)
	s.owed[t] = f
	s.solver.Preferred = append(s.solver.Preferred, l.next.Not())
	s.unfinished = append(s.unfinished, func() { s.solver.Add(l.now.Not(), s.lit(t)) })
	return f
}

// recall returns the literal that a term held in the cell before.
func (s *system) recall(t term) sat.Lit {
	before, known := s.recalled[t]
	if known {
		return before
	}
	before = s.solver.Var()
	s.recalled[t] = before
	s.unfinished = append(s.unfinished, func() {
		now := s.lit(t)
		held := s.addFact(literals{before, now})
		s.memories = append(s.memories, memory{t, held, s.addFact(literals{before.Not(), now.Not()})})
	})
	return before
}

// lit returns a literal that implies the term. For an instant term, the two are equivalent.
func (s *system) lit(t term) sat.Lit {
	if t.isNegated() && s.isInstant(t) {
		return s.lit(t.not()).Not()
	}
	l, known := s.lits[t]
	if known {
		return l
	}
	if s.isInstant(t) {
		l = s.instant(t)
	} else {
		l = s.solver.Var()
		s.unfold(t, l.Not())
	}
	s.lits[t] = l
	return l
}

func (s *system) instant(t term) sat.Lit {
	switch n := s.node(t); n.op {
	case opTrue:
		return sat.True
	case opLast:
		return s.ends
	case opAnd:
		return s.solver.And(s.lit(n.left), s.lit(n.right))
	case opPrevious:
		return s.recall(n.right)
	case opSince:
		return s.solver.Or(s.lit(n.right), s.solver.And(s.lit(n.left), s.recall(s.rest(t))))
	}
	l := s.solver.Var()
	s.propositions = append(s.propositions, proposition{t, l})
	return l
}

// unfold adds what a term with a future operator asks of this cell and the next, unless the literal is true.
func (s *system) unfold(t term, unless sat.Lit) {
	n, add := s.node(t), s.solver.Add
	next := func(t term) sat.Lit {
		f := s.debt(t)
		return s.facts[f].next
	}
	switch negated := t.isNegated(); {
	case n.op == opAnd && negated:
		add(unless, s.lit(n.left.not()), s.lit(n.right.not()))
	case n.op == opAnd:
		add(unless, s.lit(n.left))
		add(unless, s.lit(n.right))
	case n.op == opNext && negated:
		add(unless, s.ends, next(n.right.not()))
	case n.op == opNext:
		add(unless, s.ends.Not())
		add(unless, next(n.right))
	case negated:
		add(unless, s.lit(n.right.not()))
		add(unless, s.lit(n.left.not()), s.ends, next(s.rest(t).not()))
	default:
		delayed := s.solver.Var()
		add(unless, s.lit(n.right), delayed)
		add(delayed.Not(), s.lit(n.left))
		add(delayed.Not(), s.ends.Not())
		add(delayed.Not(), next(s.rest(t)))
		if n.high == noLimit {
			s.delays = append(s.delays, delayed)
			s.solver.Preferred = append(s.solver.Preferred, delayed.Not())
		}
	}
}

// assuming returns the given literals, and then those that put the system in a state.
func (s *system) assuming(state cube, first ...sat.Lit) []sat.Lit {
	for _, f := range state {
		first = append(first, s.facts[f].now)
	}
	return first
}

// avoiding returns a clause of the given literals, which also holds if the next state is not in c.
func (s *system) avoiding(c cube, unless ...sat.Lit) []sat.Lit {
	for _, f := range c {
		unless = append(unless, s.facts[f].next.Not())
	}
	return unless
}

// blamed returns the facts of a state that are in the solver's core.
func (s *system) blamed(state cube) cube {
	core := s.solver.Core()
	slices.Sort(core)
	return slices.DeleteFunc(slices.Clone(state), func(f fact) bool {
		_, found := slices.BinarySearch(core, s.facts[f].now)
		return !found
	})
}

// successor reads the next state from the solver's model.
func (s *system) successor() (state cube) {
	for f, l := range s.facts {
		if s.solver.Holds(l.next) {
			state = append(state, fact(f))
		}
	}
	return state
}

// A letter lists the propositions that hold in a cell, in ascending order.
type letter []term

func (l letter) has(t term) bool {
	_, found := slices.BinarySearch(l, t)
	return found
}

type proposition struct {
	term term
	lit  sat.Lit
}

// letter reads this cell from the solver's model.
func (s *system) letter() (holding letter) {
	for _, p := range s.propositions {
		if s.solver.Holds(p.lit) {
			holding = append(holding, p.term)
		}
	}
	slices.Sort(holding)
	return holding
}
