package clauses

import (
	"math"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Never is later than any time.
const Never int64 = math.MaxInt64

// timers is a heap of clauses, by the place on a clock at which one of their
// goals enters its next phase. With container/heap, each push would allocate.
type timers []timer

type timer struct {
	due    int64
	clause *clause
}

func (h timers) put(k clock, place int, t timer) { h[place], t.clause.timer[k] = t, int32(place) }

// settle puts t in order, from a place that is vacant.
func (h timers) settle(k clock, place int, t timer) {
	for ; place > 0 && h[(place-1)/2].due > t.due; place = (place - 1) / 2 {
		h.put(k, place, h[(place-1)/2])
	}
	for child := 2*place + 1; child < len(h); place, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].due < h[child].due {
			child++
		}
		if h[child].due >= t.due {
			break
		}
		h.put(k, place, h[child])
	}
	h.put(k, place, t)
}

func (h *timers) remove(k clock, place int) {
	n := len(*h) - 1
	last := (*h)[n]
	if (*h)[n], *h = (timer{}), (*h)[:n]; place < n {
		h.settle(k, place, last)
	}
}

// Due returns the earliest time at which a tick can change the set, or [Never].
func (s *Set) Due() int64 {
	if h := s.timers[inTime]; len(h) > 0 {
		return h[0].due
	}
	return Never
}

func (m *Machine) setTimers(s *Set, c *clause) {
	due := [clocks]int64{Never, Never}
	for _, g := range c.group.shape.goals {
		if g.start < 0 || g.phase == linear.Last {
			continue
		}
		w := m.nodes[g.node].Window
		start, wait := startAt(c.arguments, g.start), w.High
		if g.phase == linear.Early {
			wait = w.Low
		} else if w.Timed {
			wait++
		}
		if k := clockOf(w); wait < distance(start, Never) {
			due[k] = min(due[k], start+int64(wait))
		}
	}
	for k := range clocks {
		if c.timer[k] = -1; due[k] != Never {
			s.timers[k] = append(s.timers[k], timer{})
			s.timers[k].settle(k, len(s.timers[k])-1, timer{due[k], c})
		}
	}
}

// expire moves goals into the phases that they have at now. An overdue goal
// leaves its clause or, if the end of the trace would meet it, meets the clause.
func (m *Machine) expire(s *Set, k clock, now int64) {
	for len(s.timers[k]) > 0 && s.timers[k][0].due <= now {
		due, old := s.timers[k][0].due, s.timers[k][0].clause
		sh := old.group.shape
		m.remove(s, old)
		goals, met := m.unpack(&m.parent, sh, old.arguments), false
		kept := goals[:0]
		for _, g := range goals {
			n := &m.nodes[g.node]
			if m.hasStart(g.node, g.phase) && clockOf(n.Window) == k {
				if g.phase = n.Window.Phase(distance(g.start, due)); !m.hasStart(g.node, g.phase) {
					g.start = 0
				}
			}
			if g.phase != linear.Late {
				kept = append(kept, g)
			} else if n.Weak {
				met = true
			}
		}
		if !met {
			kept = m.order(kept)
			sh = m.shapeOf(kept, sh.weak)
			deadline := event.NoTime
			if k == inTime {
				deadline = due - 1
			}
			m.insert(s, m.newClause(sh, kept, old.cause), sh, deadline)
		}
		m.release(old)
	}
}
