package native

import (
	"sync/atomic"

	"github.com/rulerunner/rulerunner/translate"
)

// An entry is a state with the verdict of the cell that led to it: the offset
// of the state's row in the table, then two bits of verdict. Row zero is never
// filled. It stands for any state that the memo had no room for, so a step from
// there always misses. In the table, zero means "not known".
type entry uint32

func (e entry) row() uint                  { return uint(e >> 2) }
func (e entry) verdict() translate.Verdict { return translate.Verdict(e & 3) }

// A table has a row for each state and a column for each cell; column zero is
// the empty cell. Readers need no lock: an entry is written once, and a full
// table is copied, not changed, so an old one stays right and merely misses.
type table []uint32

// noColumn puts a look-up beyond any table.
const noColumn = 1 << 30

func (t table) next(from entry, column uint32) entry {
	if i := from.row() + uint(column); i < uint(len(t)) {
		return entry(atomic.LoadUint32(&t[i]))
	}
	return 0
}

// mapOverhead is about what a map or slice spends on an element besides its key.
const mapOverhead = 96

// A budget is the bytes that are left.
type budget int

// afford pays for an element of a map or a slice, if it can.
func (b *budget) afford(bytes int) bool {
	if int(*b) < bytes+mapOverhead {
		return false
	}
	*b -= budget(bytes + mapOverhead)
	return true
}

// A memo remembers steps within a budget. Its Program's lock guards it.
type memo struct {
	budget
	width  uint
	table  table
	states []string // by row
	rows   map[string]entry
	// wide holds the steps on cells that came after the columns were used up.
	wide map[wideStep]entry
}

type wideStep struct {
	row  uint
	cell string
}

func newMemo(bytes int, width uint) memo {
	return memo{
		budget: budget(min(bytes, noColumn)), width: width,
		table: make(table, 4*width), states: []string{""}, rows: map[string]entry{},
	}
}

// intern returns the state's entry, or zero if it is new and there is no room.
func (m *memo) intern(state []byte) entry {
	e, known := m.rows[string(state)]
	// A table that doubles takes, with the ones it replaced, up to four times its rows.
	if known || !m.afford(len(state)+4*4*int(m.width)) {
		return e
	}
	row := uint(len(m.states)) * m.width
	if row == uint(len(m.table)) {
		larger := make(table, 2*row)
		copy(larger, m.table)
		m.table = larger
	}
	e = entry(row << 2)
	m.states = append(m.states, string(state))
	m.rows[m.states[len(m.states)-1]] = e
	return e
}

func (m *memo) recall(from entry, c Cell) entry {
	if c.column == noColumn {
		return m.wide[wideStep{from.row(), c.observed}]
	}
	return m.table.next(from, c.column)
}

func (m *memo) remember(from entry, c Cell, to entry) {
	switch {
	case from.row() == 0 || to.row() == 0:
	case c.column != noColumn:
		atomic.StoreUint32(&m.table[from.row()+uint(c.column)], uint32(to))
	case m.afford(len(c.observed)):
		if m.wide == nil {
			m.wide = map[wideStep]entry{}
		}
		m.wide[wideStep{from.row(), c.observed}] = to
	}
}
