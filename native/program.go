package native

import (
	"slices"
	"sync"

	"github.com/rulerunner/rulerunner/internal/engine/chain"
	"github.com/rulerunner/rulerunner/translate"
)

// DefaultMemo is the usual budget of a program's memo, in bytes.
const DefaultMemo = 32 << 20

const (
	// With up to fewObservations, every possible cell has a column and a lane.
	fewObservations = 5
	// With more, cells get these columns in the order that they turn up.
	manyColumns = 64
)

// A Program is a rule system that is ready to run. It is safe for concurrent
// use, and all who use it share its memo.
type Program struct {
	system  *translate.System
	chainer *chain.Chainer
	passes  sync.Pool
	start   State
	// few lists every possible cell by column, if there are few observations.
	few []string

	mu    sync.Mutex
	memo  memo
	cells map[string]Cell
}

// A Cell is a set of observations, resolved for one Program.
type Cell struct {
	program  *Program
	column   uint32
	observed string // a bit for each observation
}

// A State is where a monitor stands. Two monitors of one program whose states
// are equal have the same verdict, and keep doing so on the same cells.
type State struct {
	entry entry
	// spilled is the state itself, if the memo had no room for it.
	spilled string
}

// New prepares a system, with a memo of about memoBytes at most. With none,
// every step chains.
func New(system *translate.System, memoBytes int) *Program {
	p := &Program{system: system, chainer: chain.New(system)}
	p.passes.New = func() any { return p.chainer.NewPass() }
	if n := len(system.Observations); n <= fewObservations {
		for column := range 1 << n {
			p.few = append(p.few, string([]byte{byte(column)}))
		}
		p.memo = newMemo(memoBytes, 1<<n)
	} else {
		p.memo, p.cells = newMemo(memoBytes, manyColumns), map[string]Cell{}
		p.Cell() // takes column zero
	}
	p.start = p.state(p.chainer.Pack(p.isInitial), 0)
	return p
}

func (p *Program) isInitial(f translate.Fact) bool {
	_, ok := slices.BinarySearch(p.system.Initial, f)
	return ok
}

// Cell resolves the cell that shows the given observations, which index the
// system's Observations.
func (p *Program) Cell(observed ...int) Cell {
	n := len(p.system.Observations)
	if p.few != nil {
		column := 0
		for _, i := range observed {
			column |= 1 << i
		}
		return Cell{p, uint32(column), p.few[column]}
	}
	set := append(make([]byte, 0, 64), make([]byte, (n+7)/8)...)
	for _, i := range observed {
		set[i/8] |= 1 << (i % 8)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	c, known := p.cells[string(set)]
	if !known {
		c = Cell{p, noColumn, string(set)}
		if len(p.cells) < manyColumns {
			c.column = uint32(len(p.cells))
		}
		if c.column != noColumn || p.memo.afford(len(set)) {
			p.cells[c.observed] = c
		}
	}
	return c
}

// state interns a state if it can. The caller holds the lock.
func (p *Program) state(facts []byte, v translate.Verdict) State {
	if e := p.memo.intern(facts); e != 0 {
		return State{entry: e | entry(v)}
	}
	return State{entry(v), string(facts)}
}

// facts is the inverse of state. The caller holds the lock.
func (p *Program) facts(s State) string {
	if s.entry.row() == 0 {
		return s.spilled
	}
	return p.memo.states[s.entry.row()/p.memo.width]
}

// miss takes a step that the caller's table does not have. It returns the
// current table too.
func (p *Program) miss(from State, c Cell) (State, table) {
	if c.program != p {
		panic("rulerunner: a monitor was given a Cell of another property")
	}
	p.mu.Lock()
	known, facts, t := p.memo.recall(from.entry, c), p.facts(from), p.memo.table
	p.mu.Unlock()
	if known != 0 {
		return State{entry: known}, t
	}

	// One pass serves every column, which spares the row's other misses.
	wholeRow := p.few != nil && from.entry.row() != 0
	run, lane := p.passes.Get().(*chain.Pass), 0
	defer p.passes.Put(run)
	if wholeRow {
		lane = int(c.column)
		p.chainer.Chain(run, facts, p.few...)
	} else {
		p.chainer.Chain(run, facts, c.observed)
	}
	verdict, next := p.chainer.Outcome(run, lane)

	p.mu.Lock()
	defer p.mu.Unlock()
	to := p.state(next, verdict)
	p.memo.remember(from.entry, c, to.entry)
	if wholeRow && to.entry.row() != 0 {
		p.fillRow(from.entry, run)
	}
	return to, p.memo.table
}

// fillRow remembers the steps of a pass that lead to known states. A new state
// is not worth its room until a trace gets there.
func (p *Program) fillRow(from entry, run *chain.Pass) {
	for lane := range p.few {
		if c := (Cell{column: uint32(lane)}); p.memo.recall(from, c) == 0 {
			verdict, next := p.chainer.Outcome(run, lane)
			p.memo.remember(from, c, p.memo.rows[string(next)]|entry(verdict))
		}
	}
}
