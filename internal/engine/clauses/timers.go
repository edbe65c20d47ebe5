package clauses

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// timers is a heap of clauses, by the place in a measure at which one of their
// goals enters its next phase. With container/heap, each push would allocate.
//
// A clause is left out if the clause before it in its group is due no later. Most clauses come
// in the order of their deadlines, so the heap has about one clause for each group.
type timers []timer

type timer struct {
	due    int64
	clause *clause
}

// noTimer is the place of a clause that is not in a heap.
const noTimer = -1

func (h timers) put(k measure, place int, t timer) {
	h[place] = t
	t.clause.timer[k] = int32(place)
}

// sift puts a timer where it belongs, starting from a place that is vacant.
func (h timers) sift(k measure, place int, t timer) {
	for ; place > 0 && h[(place-1)/2].due > t.due; place = (place - 1) / 2 {
		h.put(k, place, h[(place-1)/2])
	}
	for child := 2*place + 1; child < len(h); child = 2*place + 1 {
		if child+1 < len(h) && h[child+1].due < h[child].due {
			child++
		}
		if h[child].due >= t.due {
			break
		}
		h.put(k, place, h[child])
		place = child
	}
	h.put(k, place, t)
}

func (h *timers) push(k measure, t timer) {
	*h = append(*h, timer{})
	h.sift(k, len(*h)-1, t)
}

func (h *timers) remove(k measure, place int) {
	n := len(*h) - 1
	last := (*h)[n]
	(*h)[n] = timer{}
	*h = (*h)[:n]
	if place < n {
		h.sift(k, place, last)
	}
}

// anyDue reports whether some timer is due by now.
func (h timers) anyDue(now int64) bool { return len(h) > 0 && h[0].due <= now }

// due returns when a goal of the clause next changes its phase in a measure.
func (c *clause) due(k measure) int64 {
	due := Never
	for _, w := range c.group.shape.waits {
		if w.measure == k {
			due = min(due, after(startAt(c.arguments, w.start), w.last))
		}
	}
	return due
}

// setTimers is for a clause that has just become the last of its group.
func (st *clauseStore) setTimers(s *Set, c *clause) {
	c.timer = [measures]int32{noTimer, noTimer}
	for _, k := range c.group.shape.measures {
		if due := c.due(k); due != Never && (c.previous == 0 || due < st.clauses.at(c.previous).due(k)) {
			s.timers[k].push(k, timer{due, c})
		}
	}
}

// stopTimers hands the timers of a clause on to the next clause of its group, which may have relied on them.
func (st *clauseStore) stopTimers(s *Set, c *clause) {
	for _, k := range c.group.shape.measures {
		place := int(c.timer[k])
		if place == noTimer {
			continue
		}
		next := timer{due: Never}
		if c.next != 0 {
			next.clause = st.clauses.at(c.next)
			if next.clause.timer[k] == noTimer {
				next.due = next.clause.due(k)
			}
		}
		if next.due == Never {
			s.timers[k].remove(k, place)
		} else {
			s.timers[k].sift(k, place, next)
		}
	}
}

// expire moves the goals of a set into the phases that they have at now.
func (st *clauseStore) expire(s *Set, k measure, now int64) {
	for s.timers[k].anyDue(now) {
		due, old := s.timers[k][0].due, s.timers[k][0].clause
		st.limit.steps++
		st.remove(s, old)
		if old.cause.varying() != nil {
			st.leaveIfDue(s, old, k, due)
		}
		goals, met := st.advance(old.goals(&st.expiring), k, due)
		if !met {
			deadline := event.NoTime
			if k == inTime {
				deadline = due - 1
			}
			st.insertGoals(s, goals, old.group.shape.weak, old.cause, deadline)
		}
		st.release(old)
	}
}

// advance gives the goals of a clause the phases that they have at now. An overdue goal
// leaves the clause or, if the end of the trace would meet the goal, meets the clause.
func (st *clauseStore) advance(goals []goal, k measure, now int64) (kept []goal, met bool) {
	kept = goals[:0]
	for _, g := range goals {
		n := &st.nodes[g.node]
		// In a state that is being loaded, a goal may have started after another goal was due.
		if st.nodes.hasStart(g.node, g.phase) && measureOf(n.Window) == k && g.start <= now {
			g.phase = n.Window.Phase(distance(g.start, now))
			if !st.nodes.hasStart(g.node, g.phase) {
				g.start = 0
			}
		}
		if g.phase != linear.Late {
			kept = append(kept, g)
		} else if n.Weak {
			return nil, true
		}
	}
	return kept, false
}
