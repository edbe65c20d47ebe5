package local

import (
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A search looks for the state of ground rules that owes a given formula, so that a
// restored case runs as fast as any. It goes breadth first, and only so far: a case
// whose state it does not find runs on linear rules for what it owes.
type search struct {
	cells []native.Cell
	queue []*native.Monitor
	seen  map[native.State]bool
	found map[standing]*native.Monitor
}

// A standing is a verdict that is not certain, with what is owed as text.
type standing struct {
	verdict translate.Verdict
	owed    string
}

const mostSearched = 4096

func newSearch(p *native.Program, observations int) *search {
	s := &search{queue: []*native.Monitor{p.NewMonitor()}, seen: map[native.State]bool{}, found: map[standing]*native.Monitor{}}
	// Every cell, if there are few. Otherwise the cells that a log has: an event, and maybe one comparison.
	const few = 6
	for set := 0; observations <= few && set < 1<<observations; set++ {
		var observed []int
		for i := range observations {
			if set>>i&1 == 1 {
				observed = append(observed, i)
			}
		}
		s.cells = append(s.cells, p.Cell(observed...))
	}
	for i := 0; observations > few && i < observations; i++ {
		for j := i; j < observations && (j == i || observations <= 2*few); j++ {
			s.cells = append(s.cells, p.Cell(i, j))
		}
	}
	s.cells = append(s.cells, p.Cell())
	return s
}

func (s *search) find(wanted standing) *native.Monitor {
	for ; s.found[wanted] == nil && len(s.queue) > 0 && len(s.seen) < mostSearched; s.queue = s.queue[1:] {
		for _, c := range s.cells {
			m := *s.queue[0]
			v := m.Step(c)
			if !v.Certain() && !s.seen[m.State()] {
				s.seen[m.State()] = true
				s.found[standing{v, m.Owed().String()}] = &m
				s.queue = append(s.queue, &m)
			}
		}
	}
	return s.found[wanted]
}
