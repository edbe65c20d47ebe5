package clauses

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// An automaton remembers the steps of small states without frozen values. Such a state steps
// alike whatever its times are, as long as they are in the same order and in the same phases
// of their windows. So the times go to registers, and a step is a look-up and a store.
//
// It has no semantics of its own: it is told each step, once that has been taken on the full state.
type automaton struct {
	// What a step reads comes first, so that it lies together in memory.
	measure measure
	// words is how many words of a batch's observations an event takes.
	words int
	// dormant is where a first cell without observations leads, if that state has no time
	// and decides nothing.
	dormant  *state
	alphabet alphabet

	// start is nil if the automaton is not used: the system has both measures, or there is no memo.
	start  *state
	states map[string]*state
	// room is in bytes. Once it is used up, a monitor that leaves the automaton stays out.
	room     int
	backlogs backlogs
}

// newAutomaton returns an automaton that takes a quarter as much memory as the memo may.
func newAutomaton(memo *memo, windows windows, layout layout, limit *limit) automaton {
	a := automaton{words: layout.words, alphabet: newAlphabet(layout.bits)}
	var used [measures]bool
	for i := range memo.nodes {
		n := &memo.nodes[i]
		if n.Window.Timed || n.Window.Bounded() && (n.Rules != nil || n.HasWitnesses()) {
			a.measure = measureOf(n.Window)
			used[a.measure] = true
		}
	}
	if memo.budget > 0 && (!used[inCells] || !used[inTime]) {
		a.start = newState(&outline{}, nil)
		a.states = map[string]*state{}
		a.room = memo.budget / 4
		a.backlogs = newBacklogs(memo, windows, limit)
	}
	return a
}

// now returns the place in the automaton's measure of an event, which is the given cell of its case.
func (a *automaton) now(b *event.Batch, i int, cell int64) int64 {
	if a.measure == inTime {
		return b.Times[i]
	}
	return cell
}

// follow reads the events in the range [i, to) while their steps are known, and until an event decides
// the verdict. It returns the first event that it has not read. Event i is the cell i+shift.
func (a *automaton) follow(mon *Monitor, b *event.Batch, i, to int, shift int64) (unread int, decided bool) {
	s, r := mon.state, &mon.registers
	ripens := mon.ripens()
	for ; i < to && !decided; i++ {
		now := a.now(b, i, int64(i)+shift)
		if now >= ripens {
			s = a.ripen(mon, s, now)
			ripens = mon.ripens()
			if ripens <= now {
				break
			}
		}
		from := s
		if s.mayBeOverdue(r, now) {
			from = s.ticked(r, now)
			if from == nil {
				break
			}
		}
		e := knownEdge(from.cells, from.cellInput(r, a.alphabet.number(b.Observed[i*a.words:]), now))
		if e == nil {
			break
		}
		if e.queues != 0 {
			if a.backlogs.nearLimit(mon) {
				break
			}
			a.backlogs.push(mon, e.queues, now)
			ripens = mon.backlog.ripens
		}
		s = e.to
		r[e.register] = now
		if s.mayDecide {
			kind, _ := a.backlogs.goalsIn(mon.backlog)
			decided = s.verdicts[kind].Certain()
		}
	}
	mon.state = s
	return i, decided
}

// ripen takes from a monitor's backlog the times that are ripe by now, while their steps
// are known. It returns the state that they lead to from s.
func (a *automaton) ripen(mon *Monitor, s *state, now int64) *state {
	r := &mon.registers
	for mon.ripens() <= now && mon.ripens() != Never {
		b, from := mon.backlog, s
		if s.mayBeOverdue(r, b.ripens) {
			from = s.ticked(r, b.ripens)
			if from == nil {
				break
			}
		}
		time := b.first()
		e := knownEdge(from.ripenings, from.ripeningInput(r, b.next, time))
		if e == nil {
			break
		}
		s = e.to
		r[e.register] = time
		a.backlogs.pop(mon)
	}
	return s
}

// learn remembers the edge for an input, among some edges of a state.
func (a *automaton) learn(edges *[]edge, input int, e edge) {
	const edgeBytes = 2 * 16 // as append leaves room
	if missing := input + 1 - len(*edges); missing > 0 {
		if e.leaves && a.room < 0 {
			return
		}
		a.room -= missing * edgeBytes
		*edges = append(*edges, make([]edge, missing)...)
	}
	(*edges)[input] = e
}

// learnCell is learn for a cell with the given letter.
func (a *automaton) learnCell(from *state, letter, input int, e edge) {
	if from == a.start && letter == 0 && e.to != nil && len(e.to.outline.inUse) == 0 && e.queues == 0 && !e.to.mayDecide {
		a.dormant = e.to
	}
	a.learn(&from.cells, input, e)
}

// add remembers a new state under its key.
func (a *automaton) add(key []byte, s *state) {
	const stateBytes, bytesPerKeyByte = 500, 12
	a.room -= stateBytes + bytesPerKeyByte*len(key)
	a.states[string(key)] = s
}
