package clauses

import (
	"cmp"
	"math"

	"github.com/rulerunner/rulerunner/translate"
)

const (
	// More registers would multiply the states, as each order of the registers has its own.
	registers = 5
	// noRegister is written to by the steps that store no time.
	noRegister = registers
)

// A registerFile has the times of a monitor that is in the automaton.
type registerFile [registers + 1]int64

// A state is an outline, with the steps that are known from it.
type state struct {
	// cells has the steps for cells, by cellInput.
	cells []edge
	// expiries starts with the deadlines, which are the expiries of goals if the measure is the time.
	expiries  []expiry
	deadlines uint8
	// newest is the register with the latest time, or noRegister.
	newest uint8
	// verdicts is by what waits in the backlog. mayDecide says that one of them is certain.
	verdicts  [waitingKinds]translate.Verdict
	mayDecide bool
	// rests says that calm cells are known to leave the state as it is.
	rests bool
	// Most states need no more room for expiries and cells than this, and then lie together
	// in memory. Unused expiries are neverPasses.
	firstExpiries [2]expiry
	firstCells    [8]edge

	// ticks has the steps for the passing of time, by the set of the expiries that pass first.
	ticks []edge
	// ripenings has the steps for a time that leaves the backlog, by ripeningInput.
	ripenings []edge
	outline   *outline
}

func newState(o *outline, expiries []expiry) *state {
	s := &state{outline: o, expiries: expiries, newest: noRegister, firstExpiries: [...]expiry{neverPasses, neverPasses}}
	s.cells = s.firstCells[:0]
	copy(s.firstExpiries[:], expiries)
	if len(expiries) <= len(s.firstExpiries) {
		s.expiries = s.firstExpiries[:len(expiries)]
	}
	if len(o.inUse) > 0 {
		s.newest = o.inUse[len(o.inUse)-1]
	}
	return s
}

// An edge is a step of the automaton. The zero value is a step that is not known.
type edge struct {
	to *state
	// register takes the time of the cell.
	register uint8
	// queues is the set of the backlog's queues that get that time too.
	queues uint8
	// leaves says that the step is known to lead out of the automaton, and so to no state.
	leaves bool
}

// knownEdge returns the edge for an input if it leads to a state, or else nil.
func knownEdge(edges []edge, input int) *edge {
	if input >= len(edges) || edges[input].to == nil {
		return nil
	}
	return &edges[input]
}

// An expiry passes when the time in a register is longer ago than last.
type expiry struct {
	last     uint64
	register uint8
}

var neverPasses = expiry{math.MaxUint64, noRegister}

func (x *expiry) passed(r *registerFile, now int64) bool {
	return distance(r[x.register], now) > x.last
}

func (x *expiry) due(r *registerFile) int64 { return after(r[x.register], x.last) }

// mayBeOverdue is a quick check, which is false only if no expiry has passed.
func (s *state) mayBeOverdue(r *registerFile, now int64) bool {
	return s.firstExpiries[0].passed(r, now) || s.firstExpiries[1].passed(r, now) || len(s.expiries) > len(s.firstExpiries)
}

// overdue returns the set of the expiries that pass first, and when they do. The set is
// empty if none has passed by now.
func (s *state) overdue(r *registerFile, now int64) (set int, due int64) {
	due = Never
	for i := range s.expiries {
		switch x := &s.expiries[i]; {
		case !x.passed(r, now):
		case x.due(r) < due:
			set, due = 1<<i, x.due(r)
		case x.due(r) == due:
			set |= 1 << i
		}
	}
	return set, due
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

// cellInput numbers a cell by its letter, and by whether its time is in a register already.
func (s *state) cellInput(r *registerFile, letter int, now int64) int {
	if now == r[s.newest] {
		return 2*letter + 1
	}
	return 2 * letter
}

// ripeningInput numbers a time by its queue, and by its place among the times in the registers.
func (s *state) ripeningInput(r *registerFile, queue int, time int64) int {
	input := queue * 2 * (registers + 1)
	for _, register := range s.outline.inUse {
		input += 1 + cmp.Compare(time, r[register])
	}
	return input
}

// outlook is for a monitor without a backlog.
func (s *state) outlook(r *registerFile) Outlook {
	o := Outlook{Never, s.verdicts[noneWaiting], s.rests}
	for _, x := range s.expiries[:s.deadlines] {
		o.Due = min(o.Due, x.due(r))
	}
	return o
}
