package decide

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/sat"
)

// The search for a trace without an end walks depth first, and the solver picks each cell.
// It looks for a loop that puts off no until for ever, by merging the states that are found
// to reach each other, as in Couvreur's "On-the-fly verification of linear temporal logic".

type vertex struct {
	state cube
	// number counts the vertices in the order of the walk, from 1.
	number int
	// untried makes the solver avoid the edges that have been taken.
	untried sat.Lit
	edges   []*edge
	// closed says that no good loop can be reached from here.
	closed bool
}

type edge struct {
	from, to *vertex
	cell     letter
	// delayed has the untils that the cell puts off.
	delayed []sat.Lit
}

// A component is vertices that all reach each other.
type component struct {
	first *vertex
	entry *edge
	// neglected has the untils that all its edges put off. It means nothing unless hasEdge is set.
	neglected []sat.Lit
	hasEdge   bool
}

func (c *component) include(delayed []sat.Lit) {
	if !c.hasEdge {
		c.neglected, c.hasEdge = slices.Clone(delayed), true
	}
	c.neglected = common(c.neglected, delayed)
}

func common(some, others []sat.Lit) []sat.Lit {
	return slices.DeleteFunc(some, func(l sat.Lit) bool { return !slices.Contains(others, l) })
}

type endlessSearch struct {
	*system
	budget   *sat.Budget
	vertices map[string]*vertex
	// path leads from the start to the current vertex. open has the vertices that are not closed, by number.
	path, open []*vertex
	components []component
	// endless makes the next state avoid the states that are known to have no endless trace.
	endless sat.Lit
}

// findEndless looks for a trace from a state that repeats its cells for ever, from loop on.
func findEndless(sys *system, start cube, budget *sat.Budget) (answer sat.Answer, trace []letter, loop int) {
	s := &endlessSearch{system: sys, budget: budget, vertices: map[string]*vertex{}, endless: sys.solver.Var()}
	defer func() {
		for _, v := range s.path {
			s.solver.Add(v.untried.Not())
		}
		s.solver.Add(s.endless.Not())
	}()
	first := s.enter(start, nil)
	for len(s.path) > 0 {
		v := s.path[len(s.path)-1]
		switch s.solver.Solve(budget, s.assuming(v.state, s.ends.Not(), s.endless, v.untried)...) {
		case sat.Unknown:
			return sat.Unknown, nil, 0
		case sat.No:
			s.leave(v)
		case sat.Yes:
			if s.follow(v) {
				trace, loop = s.lasso(first)
				return sat.Yes, trace, loop
			}
		}
	}
	return sat.No, nil, 0
}

func (c cube) key() string {
	var key []byte
	for _, f := range c {
		key = binary.AppendUvarint(key, uint64(f))
	}
	return string(key)
}

func (s *endlessSearch) enter(state cube, entry *edge) *vertex {
	s.budget.Spend(stepsPerNode)
	v := &vertex{state: state, number: len(s.vertices) + 1, untried: s.solver.Var()}
	s.vertices[state.key()] = v
	s.path = append(s.path, v)
	s.open = append(s.open, v)
	s.components = append(s.components, component{first: v, entry: entry})
	return v
}

// leave goes back from a vertex whose edges have all been taken.
func (s *endlessSearch) leave(v *vertex) {
	if len(v.edges) == 0 { // then the solver's core says why
		s.solver.Add(s.avoiding(s.blamed(v.state), s.endless.Not())...)
	}
	s.solver.Add(v.untried.Not())
	s.path = s.path[:len(s.path)-1]
	if s.components[len(s.components)-1].first != v {
		return
	}
	s.components = s.components[:len(s.components)-1]
	for !v.closed {
		member := s.open[len(s.open)-1]
		s.open = s.open[:len(s.open)-1]
		member.closed = true
		s.solver.Add(s.avoiding(member.state, s.endless.Not())...)
	}
}

// follow takes the edge in the solver's model. It reports whether that completes a good loop.
func (s *endlessSearch) follow(from *vertex) bool {
	state := s.successor()
	e := &edge{from: from, to: s.vertices[state.key()], cell: s.letter()}
	// An edge that owes more and puts off more than this one is of no use.
	better := []sat.Lit{from.untried.Not()}
	for _, delay := range s.delays {
		if s.solver.Holds(delay) {
			e.delayed = append(e.delayed, delay)
			better = append(better, delay.Not())
		}
	}
	s.solver.Add(s.avoiding(state, better...)...)
	from.edges = append(from.edges, e)
	if e.to == nil {
		e.to = s.enter(state, e)
		return false
	}
	// The solver avoids closed vertices, so this one is open, and reaches the current one.
	var merged component
	merged.include(e.delayed)
	for {
		c := &s.components[len(s.components)-1]
		c.include(merged.neglected)
		if c.first.number <= e.to.number {
			return len(c.neglected) == 0
		}
		merged.neglected = common(c.neglected, c.entry.delayed)
		s.components = s.components[:len(s.components)-1]
	}
}

// lasso returns a way into the last component, and a round in it that neglects nothing.
func (s *endlessSearch) lasso(start *vertex) (trace []letter, loop int) {
	home := s.components[len(s.components)-1].first
	at := start
	take := func(lowest int, wanted func(*edge) bool) []*edge {
		edges := route(at, lowest, wanted)
		for _, e := range edges {
			trace, at = append(trace, e.cell), e.to
		}
		return edges
	}
	leadsHome := func(e *edge) bool { return e.to == home }
	if at != home {
		take(0, leadsHome)
	}
	loop = len(trace)
	for neglected := slices.Clone(s.delays); len(neglected) > 0; {
		for _, e := range take(home.number, func(e *edge) bool { return !slices.Contains(e.delayed, neglected[0]) }) {
			neglected = common(neglected, e.delayed)
		}
	}
	if at != home || len(trace) == loop {
		take(home.number, leadsHome)
	}
	return trace, loop
}

// route returns a shortest way to and along a wanted edge, through open vertices from a number on.
func route(from *vertex, lowest int, wanted func(*edge) bool) []*edge {
	ways := map[*vertex][]*edge{from: nil}
	for queue := []*vertex{from}; ; queue = queue[1:] {
		for _, e := range queue[0].edges {
			if e.to.closed || e.to.number < lowest {
				continue
			}
			if wanted(e) {
				return append(ways[e.from], e)
			}
			if _, seen := ways[e.to]; !seen {
				ways[e.to] = append(slices.Clip(ways[e.from]), e)
				queue = append(queue, e.to)
			}
		}
	}
}
