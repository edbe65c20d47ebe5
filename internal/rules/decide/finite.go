package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// The search for a trace that ends follows Li, Rozier, Pu, Zhang and Vardi, "SAT-based
// explicit LTLf satisfiability checking". It walks from state to state, and the solver
// picks each cell. Where a state cannot end within some number of cells, the solver says
// which of its facts are to blame, and all states with those facts are then avoided at that
// distance. When what is known at one distance also holds at the next, it holds at all.

// A frame has the cubes that cannot end within a number of cells, but may within one more.
type frame struct {
	cubes []cube
	// active makes the next state avoid these cubes, and those of all later frames.
	active sat.Lit
}

// A finiteSearch keeps what it has proved from one question to the next.
type finiteSearch struct {
	*system
	budget *sat.Budget
	// frames[n] is about n cells. No state can end within none, so frames[0] makes this cell the last.
	frames []frame
	// hopeless has the cubes that can never end.
	hopeless []cube
}

// A visit is a state on the walk, and the cell that has led there.
type visit struct {
	state  cube
	cell   letter
	before *visit
}

// findFor looks for a trace that satisfies some terms. With No, it returns the terms to blame.
func (s *finiteSearch) findFor(owed []term, shortest bool) (answer sat.Answer, trace []letter, blamed []term) {
	answer, trace, facts := s.find(s.state(owed, beforeTheFirstCell), shortest)
	return answer, trace, slices.DeleteFunc(slices.Clone(owed), func(t term) bool { return !slices.Contains(facts, s.debt(t)) })
}

// find looks for a trace from a state. With No, it returns the facts to blame.
func (s *finiteSearch) find(start cube, shortest bool) (answer sat.Answer, trace []letter, blamed cube) {
	defer s.dropFrames()
	trace = s.dive(start)
	cells := 1 // no trace has fewer
	for trace == nil {
		if c, found := coverOf(s.hopeless, start); found {
			return sat.No, nil, c
		}
		if s.budget.Spent() {
			return sat.Unknown, nil, nil
		}
		trace = s.walk(start, cells, true)
		if trace == nil {
			s.pushFrames(cells)
			cells++
		}
	}
	if shortest {
		trace = s.shorten(start, trace, cells)
	}
	return sat.Yes, trace, nil
}

// shorten returns a shortest trace, or else the given one if the budget runs out. None has fewer than least cells.
func (s *finiteSearch) shorten(start cube, trace []letter, least int) []letter {
	for cells := least; cells < len(trace) && !s.budget.Spent(); cells++ {
		if shorter := s.walk(start, cells, false); shorter != nil {
			return shorter
		}
	}
	return trace
}

func coverOf(cubes []cube, state cube) (_ cube, found bool) {
	at := slices.IndexFunc(cubes, func(c cube) bool { return c.covers(state) })
	if at < 0 {
		return nil, false
	}
	return cubes[at], true
}

// walk returns a trace, or else proves that none has at most the given number of cells. If
// it may stray, a state that cannot end in time gets more cells, which finds long traces early.
func (s *finiteSearch) walk(start cube, cells int, stray bool) []letter {
	s.growFrames(cells + 1)
	waiting := make([][]*visit, cells+1) // by the cells that are left
	waiting[cells] = []*visit{{state: start}}
	for left := cells; left <= cells; {
		if len(waiting[left]) == 0 {
			left++
			continue
		}
		v := waiting[left][len(waiting[left])-1]
		switch answer := s.advance(v.state, left); {
		case answer == sat.Unknown:
			return nil
		case answer == sat.No:
			waiting[left] = waiting[left][:len(waiting[left])-1]
			if stray && left < cells {
				waiting[left+1] = append(waiting[left+1], v)
			}
		case s.solver.Holds(s.ends):
			return (&visit{cell: s.letter(), before: v}).trace()
		default:
			left--
			waiting[left] = append(waiting[left], &visit{state: s.successor(), cell: s.letter(), before: v})
		}
	}
	return nil
}

func (v *visit) trace() (cells []letter) {
	for ; v.before != nil; v = v.before {
		cells = append(cells, v.cell)
	}
	slices.Reverse(cells)
	return cells
}

// advance looks for a cell after which a state may still end in time. If there is none, it records why.
func (s *finiteSearch) advance(state cube, left int) sat.Answer {
	for _, f := range s.frames[left:] {
		s.budget.Spend(len(f.cubes))
		if _, found := coverOf(f.cubes, state); found {
			return sat.No
		}
	}
	answer := s.solver.Solve(s.budget, s.assuming(state, s.frames[left-1].active)...)
	if answer == sat.No {
		s.block(s.generalise(s.blamed(state), s.frames[left-1].active), left)
	}
	return answer
}

// stuck reports whether the states of a cube can neither end nor go on to a state that a literal
// allows. A step to another of its states is no way out, as that state has a cell less.
func (s *finiteSearch) stuck(c cube, allowed sat.Lit) bool {
	leaves := s.solver.Var()
	s.solver.Add(s.avoiding(c, leaves.Not(), s.ends)...)
	answer := s.solver.Solve(s.budget, s.assuming(c, allowed, leaves)...)
	s.solver.Add(leaves.Not())
	return answer == sat.No
}

// generalise leaves out the facts that a cube is stuck without. It gives up after a few failures in a row.
func (s *finiteSearch) generalise(c cube, allowed sat.Lit) cube {
	const patience = 4
	for at, failures := len(c)-1, 0; at >= 0 && len(c) > 1 && failures < patience && !s.budget.Spent(); at-- {
		smaller := slices.Delete(slices.Clone(c), at, at+1)
		failures++
		if s.stuck(smaller, allowed) {
			c, failures = smaller, 0
		}
	}
	return c
}

func (s *finiteSearch) block(c cube, left int) {
	for i := 1; i <= left; i++ {
		s.budget.Spend(len(s.frames[i].cubes))
		s.frames[i].cubes = slices.DeleteFunc(s.frames[i].cubes, c.covers)
	}
	f := &s.frames[left]
	f.cubes = append(f.cubes, c)
	s.solver.Add(s.avoiding(c, f.active.Not(), s.ends)...)
}

// pushFrames moves each cube as far as it is stuck. If that empties a frame, the cubes after it are hopeless.
func (s *finiteSearch) pushFrames(cells int) {
	for left := 1; left <= cells; left++ {
		for _, c := range slices.Clone(s.frames[left].cubes) {
			if s.stuck(c, s.frames[left].active) {
				s.block(c, left+1)
			}
		}
		if len(s.frames[left].cubes) > 0 {
			continue
		}
		for _, f := range s.frames[left+1:] {
			for _, c := range f.cubes {
				s.giveUp(c)
			}
		}
		return
	}
}

func (s *finiteSearch) giveUp(c cube) {
	s.hopeless = append(s.hopeless, c)
	s.solver.Add(s.avoiding(c, s.mustEnd.Not(), s.ends)...)
}

func (s *finiteSearch) growFrames(last int) {
	if len(s.frames) == 0 {
		s.frames = append(s.frames, frame{active: s.ends})
	}
	for len(s.frames) <= last {
		active := s.solver.Var()
		s.solver.Add(active.Not(), s.mustEnd)
		if len(s.frames) > 1 {
			s.solver.Add(s.frames[len(s.frames)-1].active.Not(), active)
		}
		s.frames = append(s.frames, frame{active: active})
	}
}

// dropFrames keeps the cubes of one question from slowing the next.
func (s *finiteSearch) dropFrames() {
	for i := 1; i < len(s.frames); i++ {
		s.solver.Add(s.frames[i].active.Not())
	}
	s.frames = nil
}
