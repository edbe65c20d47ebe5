package native

import (
	"maps"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate"
)

// A Fleet follows many traces through many programs. It is for one goroutine at
// a time.
//
// The cases of a log take the same few paths, so a fleet has a memo of its own,
// over the states of all its programs together. A remembered cell then costs one
// look-up, however many programs there are, and a trace takes four bytes. A
// trace that leaves a full memo gets a record of its own, of four bytes a program.
type Fleet struct {
	alphabet alphabet
	lockstep lockstep
	joint    jointMemo

	// at has each trace's row in the joint memo, or zero if it is outside it.
	at []uint32
	// outside has the records of those, in pages that are made when needed.
	outside map[int][]uint32
	scratch []uint32
	// verdicts is the scratch space of Verdicts.
	verdicts []translate.Verdict
}

const (
	jointBudget    = 64 << 20
	recordsPerPage = 64
)

// NewFleet returns a fleet whose cells are sets over the given observations.
// One that a program mentions and the list lacks never holds.
func NewFleet(programs []*Program, observations []grammar.Observation) *Fleet {
	f := &Fleet{alphabet: newAlphabet(programs, observations), outside: map[int][]uint32{}}
	f.lockstep = newLockstep(programs, &f.alphabet)
	f.scratch = f.lockstep.blank()
	budget := jointBudget
	if len(programs) == 1 { // it would only repeat the program's own memo
		budget /= 8
	}
	f.joint = newJointMemo(budget, 1<<min(len(observations), 6), len(programs), f.scratch)
	return f
}

// Start puts a trace before its first cell. Traces are numbered from zero;
// memory grows with the highest number, so reuse those of ended traces.
func (f *Fleet) Start(trace int) {
	if lack := trace + 1 - len(f.at); lack > 0 {
		if trace >= cap(f.at) { // append alone would copy it five times over
			f.at = slices.Grow(f.at, max(lack, len(f.at)))
		}
		f.at = f.at[:trace+1]
	} else if f.at[trace] == 0 {
		f.lockstep.forget(trace)
	}
	f.at[trace] = f.joint.start
}

// Verdicts returns each program's verdict on a trace. The slice is valid until
// the next call, and must not be changed.
func (f *Fleet) Verdicts(trace int) []translate.Verdict {
	if row := f.at[trace]; row != 0 {
		return f.joint.state(row).verdicts
	}
	f.verdicts = verdictsOf(f.verdicts, f.ownRecord(trace)[:len(f.lockstep.programs)])
	return f.verdicts
}

// Monitor returns one that stands where a trace does in one program, whose
// verdict on it is not certain. It goes on by itself.
func (f *Fleet) Monitor(trace, program int) Monitor {
	var record []uint32
	if row := f.at[trace]; row != 0 {
		record = f.joint.state(row).record
	} else {
		record = f.ownRecord(trace)
	}
	return Monitor{state: f.lockstep.state(pair{trace, program}, entry(record[program])), program: f.lockstep.programs[program]}
}

// Resume is Start for a trace that is under way. For each program, at gives a
// monitor whose verdict is not certain, or else nil and the verdict. It may read
// the trace as it was.
func (f *Fleet) Resume(trace int, at func(program int) (*Monitor, translate.Verdict)) {
	record := f.scratch
	clear(record)
	entries, open, restless := f.lockstep.split(record)
	var spilled map[pair]string
	for i := range entries {
		m, verdict := at(i)
		if m == nil {
			entries[i] = uint32(verdict.Final())
			continue
		}
		entries[i], open[i/32] = uint32(m.state.entry), open[i/32]|1<<(i%32)
		if m.state.entry.row() == 0 {
			if spilled == nil {
				spilled = map[pair]string{}
			}
			spilled[pair{trace, i}] = m.state.spilled
		}
	}
	copy(restless, open)
	f.Start(trace)
	f.at[trace] = 0
	if spilled == nil {
		f.at[trace] = f.joint.intern(record)
	}
	if f.at[trace] == 0 {
		copy(f.ownRecord(trace), record)
		maps.Copy(f.lockstep.spilled, spilled)
	}
}

// Run reads consecutive cells of a trace. Each takes a word for every 64 of the
// fleet's observations, and at least one; bit i%64 of word i/64 is observation
// i. Run stops after the first cell that makes a verdict certain. It returns
// how many cells it read, and those programs, in a slice like that of Verdicts.
func (f *Fleet) Run(trace int, observed []uint64) (cells int, decided []int) {
	for words := f.alphabet.words; len(observed) > 0 && len(decided) == 0; cells++ {
		if f.alphabet.direct != nil {
			var n int
			f.at[trace], n = f.joint.sprint(f.at[trace], f.alphabet.direct, observed)
			cells, observed = cells+n, observed[n:]
			if len(observed) == 0 {
				break
			}
		}
		decided = f.step(trace, observed[:words])
		observed = observed[words:]
	}
	return cells, decided
}

func (f *Fleet) step(trace int, observed []uint64) (decided []int) {
	from, l := f.at[trace], f.alphabet.letter(observed)
	if from == 0 {
		return f.lockstep.step(trace, f.ownRecord(trace), l, observed).decided
	}
	if known := f.joint.recall(from, l); known.to != 0 {
		f.at[trace] = known.to
		return known.decided
	}
	before := f.joint.state(from).record
	copy(f.scratch, before)
	outcome := f.lockstep.step(trace, f.scratch, l, observed)
	var to uint32
	switch {
	case outcome.spilled:
	case outcome.changed:
		to = f.joint.intern(f.scratch)
	default:
		to = from
		copy(before[f.joint.programs:], f.scratch[f.joint.programs:]) // some programs may have proved to be at rest
	}
	if to == 0 {
		copy(f.ownRecord(trace), f.scratch)
	} else if l.recurs {
		f.joint.remember(from, l, jointEdge{to, outcome.decided})
	}
	f.at[trace] = to
	return outcome.decided
}

// ownRecord returns the record of a trace that is outside the joint memo.
func (f *Fleet) ownRecord(trace int) []uint32 {
	size := len(f.scratch)
	page := f.outside[trace/recordsPerPage]
	if page == nil {
		page = make([]uint32, recordsPerPage*size)
		f.outside[trace/recordsPerPage] = page
	}
	return page[trace%recordsPerPage*size:][:size]
}
