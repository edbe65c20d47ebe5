package native

import (
	"math/bits"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// A Fleet follows many traces through many programs, in four bytes for each
// pair. A cell touches only the programs that it can change: those that mention
// one of its observations, and those that any cell moves on. A Fleet is for one
// goroutine at a time.
type Fleet struct {
	programs []*Program
	tables   []table
	alphabet alphabet

	// A trace's record is an entry for each program, then two sets of programs:
	// those not yet certain, and those that even an empty cell may change.
	pages   [][]uint32
	blank   []uint32
	setSize int
	// spilled holds the states that a memo had no room for.
	spilled map[pair]string
	decided []int
}

type pair struct{ trace, program int }

// Records are kept in pages, so that growth copies nothing.
const recordsPerPage = 64

// NewFleet returns a fleet whose cells are sets over the given observations.
// One that a program mentions and the list lacks never holds.
func NewFleet(programs []*Program, observations []grammar.Observation) *Fleet {
	n := len(programs)
	f := &Fleet{
		programs: programs, tables: make([]table, n), alphabet: newAlphabet(programs, observations),
		setSize: (n + 31) / 32, spilled: map[pair]string{},
	}
	f.blank = make([]uint32, n+2*f.setSize)
	entries, open, restless := f.split(f.blank)
	for i, p := range programs {
		entries[i] = uint32(p.start.entry)
		open[i/32] |= 1 << (i % 32)
	}
	copy(restless, open)
	return f
}

func (f *Fleet) record(trace int) []uint32 {
	return f.pages[trace/recordsPerPage][trace%recordsPerPage*len(f.blank):][:len(f.blank)]
}

func (f *Fleet) split(record []uint32) (entries, open, restless []uint32) {
	n := len(f.programs)
	return record[:n], record[n : n+f.setSize], record[n+f.setSize:]
}

// Start puts a trace before its first cell. Traces are numbered from zero;
// memory grows with the highest number, so reuse those of ended traces.
func (f *Fleet) Start(trace int) {
	for trace >= len(f.pages)*recordsPerPage {
		f.pages = append(f.pages, make([]uint32, recordsPerPage*len(f.blank)))
	}
	copy(f.record(trace), f.blank)
	if len(f.spilled) > 0 {
		for i := range f.programs {
			delete(f.spilled, pair{trace, i})
		}
	}
}

// Verdicts fills the slice with the first programs' verdicts on a trace.
func (f *Fleet) Verdicts(trace int, verdicts []translate.Verdict) {
	for i, e := range f.record(trace)[:len(verdicts)] {
		verdicts[i] = entry(e).verdict()
	}
}

// Run reads consecutive cells of a trace. Each takes a word for every 64 of the
// fleet's observations, and at least one; bit i%64 of word i/64 is observation
// i. Run stops after the first cell that makes a verdict certain. It returns
// how many cells it read and, valid until the next call, those programs.
func (f *Fleet) Run(trace int, observed []uint64) (cells int, decided []int) {
	record := f.record(trace)
	words := f.alphabet.words
	f.decided = f.decided[:0]
	at := 0
	for at < len(observed) && len(f.decided) == 0 {
		if len(f.programs) == 1 && f.alphabet.direct != nil {
			if at += f.sprint(record, observed[at:]); at == len(observed) {
				break
			}
		}
		f.step(trace, record, f.alphabet.letter(observed[at:at+words]))
		at += words
	}
	if words > 1 {
		at /= words
	}
	return at, f.decided
}

// sprint is step for a single program, with the state in a register. It stops
// before the first cell that needs more than a look-up, and returns its index.
func (f *Fleet) sprint(record []uint32, observed []uint64) int {
	at, t, letters := entry(record[0]), f.tables[0], f.alphabet.direct
	if at.verdict().Certain() {
		return len(observed)
	}
	n := 0
	for ; n < len(observed); n++ {
		l := letters[observed[n]]
		if l == nil {
			break
		}
		to := t.next(at, l.columns[0])
		if to == 0 || to.verdict().Certain() {
			break
		}
		at = to
	}
	record[0], record[2] = uint32(at), 1 // restless, for all we know
	return n
}

func (f *Fleet) step(trace int, record []uint32, l *letter) {
	entries, open, restless := f.split(record)
	tables, columns := f.tables[:len(entries)], l.columns[:len(entries)]
	for w := range open {
		var moving, settled uint32
		for todo := (l.mentioned[w] | restless[w]) & open[w]; todo != 0; todo &= todo - 1 {
			shift := bits.TrailingZeros32(todo) % 32
			i := 32*w + shift
			t := tables[i]
			to := t.next(entry(entries[i]), columns[i])
			if to == 0 {
				to = f.miss(pair{trace, i}, entry(entries[i]), l)
			}
			entries[i] = uint32(to)
			// A spilled state's row is all zero, and so may be its entry.
			moving |= (one(t.next(to, 0) != to) | one(to == 0)) << shift
			settled |= one(to.verdict().Certain()) << shift
		}
		restless[w] = moving
		open[w] &^= settled
		for ; settled != 0; settled &= settled - 1 {
			f.decided = append(f.decided, 32*w+bits.TrailingZeros32(settled))
		}
	}
}

// one compiles to no branch, where a branch would be guessed wrong half the time.
func one(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

func (f *Fleet) miss(at pair, from entry, l *letter) entry {
	p := f.programs[at.program]
	state := State{entry: from}
	if from.row() == 0 {
		var started bool
		if state.spilled, started = f.spilled[at]; !started {
			state = p.start
		}
		delete(f.spilled, at)
	}
	state, f.tables[at.program] = p.miss(state, f.alphabet.cell(at.program, l.observed))
	if state.entry.row() == 0 {
		f.spilled[at] = state.spilled
	}
	return state.entry
}
