package native

import (
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/translate"
)

// A lockstep takes all programs through one cell. Its state is a record: an entry
// for each program, then two sets of programs: those not yet certain, and those that even
// an empty cell may change. So a cell touches only the programs that it can
// change: the restless ones, and those that mention one of its observations.
type lockstep struct {
	programs []*Program
	tables   []table
	alphabet *alphabet
	// spilled holds the states that a program's memo had no room for.
	spilled map[pair]string

	// These are about the step at hand. waiting has the restless programs that are still to be stepped.
	waiting []uint32
	outcome outcome
}

// An outcome is what a step has done to a record.
type outcome struct {
	// decided has the programs that became certain, in order.
	decided []int
	changed bool
	// spilled says that a state is now in lockstep.spilled, so that the record alone does not describe the trace.
	spilled bool
}

type pair struct{ trace, program int }

func newLockstep(programs []*Program, a *alphabet) lockstep {
	return lockstep{programs: programs, tables: make([]table, len(programs)), alphabet: a, spilled: map[pair]string{}}
}

func setWords(programs int) int { return (programs + 31) / 32 }

func (s *lockstep) split(record []uint32) (entries, open, restless []uint32) {
	n := len(s.programs)
	return record[:n], record[n : n+setWords(n)], record[n+setWords(n):]
}

// blank returns the record of a trace that has had no cell.
func (s *lockstep) blank() []uint32 {
	record := make([]uint32, len(s.programs)+2*setWords(len(s.programs)))
	entries, open, restless := s.split(record)
	for i, p := range s.programs {
		entries[i] = uint32(p.start.entry)
		open[i/32] |= 1 << (i % 32)
	}
	copy(restless, open)
	return record
}

func (s *lockstep) forget(trace int) {
	for i := 0; i < len(s.programs) && len(s.spilled) > 0; i++ {
		delete(s.spilled, pair{trace, i})
	}
}

// step takes a cell with its letter. The outcome is valid until the next step.
func (s *lockstep) step(trace int, record []uint32, l *letter, observed []uint64) *outcome {
	entries, open, restless := s.split(record)
	s.outcome = outcome{decided: s.outcome.decided[:0]}
	s.waiting = append(s.waiting[:0], restless...)
	clear(restless)
	advance := func(i int, column uint32) {
		from := entry(entries[i])
		to := s.tables[i].next(from, column)
		if to == 0 {
			to = s.miss(pair{trace, i}, from, observed)
		}
		switch member := uint32(1) << (i % 32); {
		case to.verdict().Certain():
			to = entry(to.verdict()) // the state no longer matters, and equal records merge
			open[i/32] &^= member
			s.outcome.decided = append(s.outcome.decided, i)
		case to.row() == 0:
			s.outcome.spilled = true
			restless[i/32] |= member
		case s.tables[i].next(to, 0) != to:
			restless[i/32] |= member
		}
		entries[i] = uint32(to)
		s.outcome.changed = s.outcome.changed || to != from
	}
	for _, m := range l.mentions {
		if w, member := m.program/32, uint32(1)<<(m.program%32); open[w]&member != 0 {
			s.waiting[w] &^= member
			advance(int(m.program), m.column)
		}
	}
	for w, members := range s.waiting {
		for members &= open[w]; members != 0; members &= members - 1 {
			advance(32*w+bits.TrailingZeros32(members), 0)
		}
	}
	slices.Sort(s.outcome.decided)
	return &s.outcome
}

// state returns what an entry of a record stands for.
func (s *lockstep) state(at pair, e entry) State {
	if e.row() != 0 {
		return State{entry: e}
	}
	if spilled, started := s.spilled[at]; started {
		return State{e, spilled}
	}
	return s.programs[at.program].start
}

func (s *lockstep) miss(at pair, from entry, observed []uint64) entry {
	state := s.state(at, from)
	delete(s.spilled, at)
	state, s.tables[at.program] = s.programs[at.program].miss(state, s.alphabet.cell(at.program, observed))
	if state.entry.row() == 0 && !state.entry.verdict().Certain() {
		s.spilled[at] = state.spilled
	}
	return state.entry
}

// verdictsOf returns the entries' verdicts, in the given space if that is enough.
func verdictsOf(space []translate.Verdict, entries []uint32) []translate.Verdict {
	verdicts := slices.Grow(space[:0], len(entries))[:len(entries)]
	for i, e := range entries {
		verdicts[i] = entry(e).verdict()
	}
	return verdicts
}
