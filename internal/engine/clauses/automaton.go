package clauses

import (
	"cmp"
	"math"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate"
)

// An automaton remembers the steps of whole states, where those are small and have no
// frozen value. Such a state steps alike whatever its times are, as long as they are in
// the same order and in the same phases of their windows. So the times go to registers,
// and a step is a look-up and a store. An unknown step is taken on the full state.
type automaton struct {
	clock clock
	// start is nil if there is no automaton: the system has both clocks, or no memo.
	start *state
	// dormant is where a first cell without observations leads, if that has no time and decides nothing.
	dormant    *state
	queueKinds []queueKind
	states     map[string]*state
	// room is in bytes. Once it is used up, a monitor that leaves the automaton stays out.
	room int
}

// More registers would multiply the states, as each order of them has its own.
const (
	registers = 5
	// noRegister takes the stores of the steps that need none.
	noRegister = registers
)

type registerFile [registers + 1]int64

// A state is an outline, with the steps that are known from it.
type state struct {
	// cells is by twice the letter's number, plus one if the cell has the time of newest.
	cells []edge
	// expiries starts with the deadlines: those of the goals, if the clock is the time.
	expiries  []expiry
	deadlines uint8
	newest    uint8
	// verdicts is by what waits in the backlog. mayDecide says that one of them is certain.
	verdicts  [waitingKinds]translate.Verdict
	mayDecide bool
	rests     bool
	// Most states need no more room than this, and then lie together in memory.
	// Unused places hold neverPasses.
	firstExpiries [2]expiry
	firstCells    [8]edge

	// ticks is by the set of the expiries that pass first.
	ticks []edge
	// ripenings is by the queue, and the place of its time among those of the registers.
	ripenings []edge
	*outline
}

func newState(o *outline, expiries []expiry) *state {
	s := &state{outline: o, newest: noRegister, firstExpiries: [...]expiry{neverPasses, neverPasses}}
	s.cells, s.expiries = s.firstCells[:0], expiries
	if copy(s.firstExpiries[:], expiries) == len(expiries) {
		s.expiries = s.firstExpiries[:len(expiries)]
	}
	if len(o.inUse) > 0 {
		s.newest = o.inUse[len(o.inUse)-1]
	}
	return s
}

// An edge without a state is unknown, or else known to lead out of the automaton.
type edge struct {
	to *state
	// store is the register that takes the time of the cell.
	store uint8
	// queues is the set of the backlog's queues that get that time too.
	queues uint8
	leaves bool
}

// An expiry passes when the time of a register is longer ago than last.
type expiry struct {
	last     uint64
	register uint8
}

var neverPasses = expiry{math.MaxUint64, noRegister}

func (g *expiry) passed(r *registerFile, now int64) bool {
	return distance(r[g.register], now) > g.last
}

func (g *expiry) due(r *registerFile) int64 { return after(r[g.register], g.last) }

// overdue returns the set of the expiries that pass first, and when, if that is by now.
func (s *state) overdue(r *registerFile, now int64) (set int, due int64) {
	due = Never
	for i := range s.expiries {
		switch g := &s.expiries[i]; {
		case !g.passed(r, now):
		case g.due(r) < due:
			set, due = 1<<i, g.due(r)
		case g.due(r) == due:
			set |= 1 << i
		}
	}
	return set, due
}

func (s *state) input(r *registerFile, letter int, now int64) int {
	if now == r[s.newest] {
		return 2*letter + 1
	}
	return 2 * letter
}

// mayBeOverdue is false if no expiry has passed.
func (s *state) mayBeOverdue(r *registerFile, now int64) bool {
	return s.firstExpiries[0].passed(r, now) || s.firstExpiries[1].passed(r, now) || len(s.expiries) > len(s.firstExpiries)
}

// ticked returns the state after the expiries that have passed, or nil if that is not known.
func (s *state) ticked(r *registerFile, now int64) *state {
	for s != nil {
		set, due := s.overdue(r, now)
		if set == 0 {
			return s
		}
		if set >= len(s.ticks) || due == Never {
			break
		}
		s = s.ticks[set].to
	}
	return nil
}

// known returns an edge that leads to a state, or nil.
func known(edges []edge, input int) *edge {
	if input >= len(edges) || edges[input].to == nil {
		return nil
	}
	return &edges[input]
}

func (s *state) ripening(r *registerFile, queue int, time int64) int {
	input := queue * 2 * (registers + 1)
	for _, register := range s.inUse {
		input += 1 + cmp.Compare(time, r[register])
	}
	return input
}

func (s *state) outlook(r *registerFile) Outlook {
	o := Outlook{Never, s.verdicts[noneWaiting], s.rests}
	for _, g := range s.expiries[:s.deadlines] {
		o.Due = min(o.Due, g.due(r))
	}
	return o
}

// now returns the place of an event on the automaton's clock.
func (m *Machine) now(b *event.Batch, i int, cell int64) int64 {
	if m.clock == inTime {
		return b.Times[i]
	}
	return cell
}

// follow reads events while their steps are known, and until one decides the verdict. It
// returns where it stopped. Event i is the cell i+shift.
func (m *Machine) follow(c *Monitor, b *event.Batch, i, to int, shift int64) (_ int, decided bool) {
	s, r, ripens := c.state, &c.registers, c.ripens()
	for ; i < to && !decided; i++ {
		next, now := s, m.now(b, i, int64(i)+shift)
		if now >= ripens {
			s = m.ripen(c, s, now)
			if c.ripens() <= now {
				break
			}
			next, ripens = s, c.ripens()
		}
		if s.mayBeOverdue(r, now) {
			next = s.ticked(r, now)
			if next == nil {
				break
			}
		}
		e := known(next.cells, next.input(r, m.letterNumber(b.Observed[i*m.words:]), now))
		if e == nil {
			break
		}
		if e.queues != 0 {
			if m.overfull(c) {
				break
			}
			m.push(c, e.queues, now)
			ripens = c.backlog.ripens
		}
		s, r[e.store] = e.to, now
		if s.mayDecide {
			kind, _ := m.waits(c.backlog)
			decided = s.verdicts[kind].Certain()
		}
	}
	c.state = s
	return i, decided
}

// overfull reports whether the backlog is so near the limit that a full state must count it.
func (m *Machine) overfull(c *Monitor) bool {
	return c.backlog != nil && c.backlog.size+2*mostGoals > m.limit
}

// ripen takes from the backlog what is ripe by now, while the steps are known.
func (m *Machine) ripen(c *Monitor, s *state, now int64) *state {
	for r := &c.registers; c.ripens() <= now && c.ripens() != Never; m.pop(c) {
		b, next := c.backlog, s
		if s.mayBeOverdue(r, b.ripens) {
			next = s.ticked(r, b.ripens)
			if next == nil {
				break
			}
		}
		time := b.queues[b.next].waiting()[0]
		e := known(next.ripenings, next.ripening(r, b.next, time))
		if e == nil {
			break
		}
		s, r[e.store] = e.to, time
	}
	return s
}

// pass lets time pass for a monitor, and reports whether that has changed it. It may leave the automaton.
func (m *Machine) pass(c *Monitor, latest Place, now int64) (changed bool) {
	for ; c.full == nil; changed = true {
		before := c.state
		from := m.ripen(c, before, now)
		c.state, changed = from, changed || from != before
		ripens := c.ripens()
		set, due := from.overdue(&c.registers, min(now, ripens))
		switch {
		case now == Never: // which a full state takes for no deadline at all
			m.leave(c, latest)
		case set != 0 && known(from.ticks, set) != nil:
			c.state = from.ticks[set].to
		case set != 0:
			m.expand(c, latest)
			m.expire(&c.full.set, m.clock, due)
			m.learn(&from.ticks, set, m.collapse(c, from, due))
		case ripens <= now:
			queue := c.backlog.next
			time := c.backlog.queues[queue].waiting()[0]
			input := from.ripening(&c.registers, queue, time)
			m.expand(c, latest)
			m.restoreWaiting(c.full, m.queueKinds[queue], []int64{time})
			m.pop(c)
			m.expire(&c.full.set, m.clock, ripens)
			m.learn(&from.ripenings, input, m.collapse(c, from, ripens))
		default:
			return changed
		}
	}
	return changed
}

// stepUnknown reads an event for which follow has no step. Nothing is overdue.
func (m *Machine) stepUnknown(c *Monitor, b *event.Batch, i int, latest Place) error {
	from, now, letter := c.state, m.now(b, i, latest.Cell+1), m.letterNumber(b.Observed[i*m.words:])
	input := from.input(&c.registers, letter, now)
	if letter == noLetter || input < len(from.cells) && from.cells[input].leaves || m.overfull(c) {
		m.leave(c, latest)
		return m.stepFull(c.full, b, i, latest.Cell)
	}
	m.expand(c, latest)
	if err := m.stepFull(c.full, b, i, latest.Cell); err != nil {
		return err
	}
	e := edge{leaves: true}
	if m.compared {
		m.stayOut(c)
	} else {
		e = m.collapse(c, from, now)
	}
	if from == m.start && letter == 0 && e.to != nil && len(e.to.inUse) == 0 && e.queues == 0 && !e.to.mayDecide {
		m.dormant = e.to
	}
	m.learn(&from.cells, input, e)
	return nil
}

func (m *Machine) learn(edges *[]edge, input int, e edge) {
	const edgeBytes = 2 * 16 // as append leaves room
	if lack := input + 1 - len(*edges); lack > 0 {
		if e.leaves && m.room < 0 {
			return
		}
		m.room, *edges = m.room-lack*edgeBytes, append(*edges, make([]edge, lack)...)
	}
	(*edges)[input] = e
}

func (m *Machine) startAutomaton() {
	var used [clocks]bool
	for i := range m.nodes {
		if w := m.nodes[i].Window; w.Timed || w.Bounded() && (m.nodes[i].Rules != nil || m.nodes[i].AtLeast > 0) {
			used[clockOf(w)], m.clock = true, clockOf(w)
		}
	}
	if m.Memo > 0 && (!used[inCells] || !used[inTime]) {
		m.planQueues()
		m.states, m.room = map[string]*state{}, m.Memo/4
		m.start = newState(&outline{}, nil)
	}
}
