package clauses

import (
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
	dormant *state
	states  map[string]*state
	room    int // in bytes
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
	// guards has those of the goals first. It is filled up to two with ones that never pass.
	guards     []guard
	goalGuards uint8
	newest     uint8
	verdict    translate.Verdict
	rests      bool
	// ticks is by the set of the guards that pass first.
	ticks []edge
	*outline

	// Most states need no more room than this, and then lie together in memory.
	someGuards [2]guard
	someCells  [8]edge
}

func newState(o *outline, guards []guard) *state {
	s := &state{outline: o, newest: noRegister, someGuards: [...]guard{neverPasses, neverPasses}}
	s.cells, s.guards = s.someCells[:0], append(s.someGuards[:0], guards...)[:max(len(guards), len(s.someGuards))]
	if len(o.inUse) > 0 {
		s.newest = o.inUse[len(o.inUse)-1]
	}
	return s
}

// An edge without a state is unknown, or else known to lead out of the automaton.
type edge struct {
	to *state
	// store is the register that takes the time of the cell.
	store  uint8
	leaves bool
}

// A guard passes when the time of a register is longer ago than last.
type guard struct {
	last     uint64
	register uint8
}

var neverPasses = guard{math.MaxUint64, noRegister}

func (g *guard) passed(r *registerFile, now int64) bool { return distance(r[g.register], now) > g.last }

func (g *guard) due(r *registerFile) int64 { return after(r[g.register], g.last) }

// overdue returns the set of the guards that pass first, and when, if that is by now.
func (s *state) overdue(r *registerFile, now int64) (set int, due int64) {
	due = Never
	for i := range s.guards {
		switch g := &s.guards[i]; {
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
	s, r := c.state, &c.registers
	for i < to && !decided {
		now := m.now(b, i, int64(i)+shift)
		if g := s.guards; g[0].passed(r, now) || g[1].passed(r, now) || len(g) > 2 {
			if set, due := s.overdue(r, now); set != 0 {
				if set >= len(s.ticks) || s.ticks[set].to == nil || due == Never {
					break
				}
				s = s.ticks[set].to
				continue
			}
		}
		letter := int(b.Observed[i*m.words] & m.leading)
		if m.leading == 0 {
			letter = m.letterNumber(b.Observed[i*m.words:])
		}
		input := s.input(r, letter, now)
		if input >= len(s.cells) || s.cells[input].to == nil {
			break
		}
		e := &s.cells[input]
		s, r[e.store] = e.to, now
		i, decided = i+1, s.verdict.Certain()
	}
	c.state = s
	return i, decided
}

// pass lets the guards of a monitor pass up to a time, and reports whether any did. The
// monitor may leave the automaton.
func (m *Machine) pass(c *Monitor, latest Place, now int64) (passed bool) {
	for ; c.full == nil; passed = true {
		from := c.state
		set, due := from.overdue(&c.registers, now)
		switch {
		case set == 0:
			return passed
		case due == Never: // which a full state takes for no deadline at all
			m.leave(c, latest)
		case set < len(from.ticks) && from.ticks[set].to != nil:
			c.state = from.ticks[set].to
		default:
			m.leave(c, latest)
			m.expire(&c.full.set, m.clock, due)
			m.learn(&from.ticks, set, m.enter(c, from, due))
		}
	}
	return passed
}

// stepUnknown reads an event for which follow has no step. No guard is overdue.
func (m *Machine) stepUnknown(c *Monitor, b *event.Batch, i int, latest Place) error {
	from, now, letter := c.state, m.now(b, i, latest.Cell+1), m.letterNumber(b.Observed[i*m.words:])
	input := from.input(&c.registers, letter, now)
	m.leave(c, latest)
	if err := m.stepFull(c.full, b, i, latest.Cell); err != nil || letter == noLetter || input < len(from.cells) && from.cells[input].leaves {
		return err
	}
	e := edge{leaves: true}
	if !m.compared {
		e = m.enter(c, from, now)
	}
	if from == m.start && letter == 0 && e.to != nil && len(e.to.inUse) == 0 && !e.to.verdict.Certain() {
		m.dormant = e.to
	}
	m.learn(&from.cells, input, e)
	return nil
}

func (m *Machine) learn(edges *[]edge, input int, e edge) {
	const edgeBytes = 2 * 16 // as append leaves room
	if lack := input + 1 - len(*edges); lack > 0 {
		if m.room < lack*edgeBytes {
			return
		}
		m.room, *edges = m.room-lack*edgeBytes, append(*edges, make([]edge, lack)...)
	}
	(*edges)[input] = e
}
