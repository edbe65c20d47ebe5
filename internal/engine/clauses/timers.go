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
//
// A clause is left out if the one before it in its group is due no later. Most come
// in the order of their deadlines, so the heap has about one for each group.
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
	(*h)[n], *h = (timer{}), (*h)[:n]
	if place < n {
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

// after returns the first place that is further than a distance from a start, or [Never].
func after(start int64, last uint64) int64 {
	if last >= distance(start, Never) {
		return Never
	}
	return start + int64(last) + 1
}

// due returns when a goal of the clause next changes its phase on a clock.
func (c *clause) due(k clock) int64 {
	due := Never
	for _, w := range c.group.shape.waits {
		if w.clock == k {
			due = min(due, after(startAt(c.arguments, w.start), w.last))
		}
	}
	return due
}

// setTimers comes when a clause has become the last of its group.
func (m *Machine) setTimers(s *Set, c *clause) {
	c.timer = [clocks]int32{-1, -1}
	for _, k := range c.group.shape.clocks {
		if due := c.due(k); due != Never && (c.previous == 0 || due < m.clauses.at(c.previous).due(k)) {
			s.timers[k] = append(s.timers[k], timer{})
			s.timers[k].settle(k, len(s.timers[k])-1, timer{due, c})
		}
	}
}

// stopTimers hands those of a clause on to the next of its group, which may have relied on them.
func (m *Machine) stopTimers(s *Set, c *clause) {
	for _, k := range c.group.shape.clocks {
		place := int(c.timer[k])
		if place < 0 {
			continue
		}
		heir := timer{due: Never}
		if c.next != 0 {
			heir.clause = m.clauses.at(c.next)
			if heir.clause.timer[k] < 0 {
				heir.due = heir.clause.due(k)
			}
		}
		if heir.due == Never {
			s.timers[k].remove(k, place)
		} else {
			s.timers[k].settle(k, place, heir)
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
			// In a state that is being loaded, a goal may have started after another was due.
			if m.hasStart(g.node, g.phase) && clockOf(n.Window) == k && g.start <= due {
				g.phase = n.Window.Phase(distance(g.start, due))
				if !m.hasStart(g.node, g.phase) {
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
			m.insert(s, m.packed(sh, kept, old.cause), sh, deadline)
		}
		m.release(old)
	}
}
