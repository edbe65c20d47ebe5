package native

import (
	"math"
	"slices"
	"unsafe"

	"github.com/rulerunner/rulerunner/translate"
)

// A jointMemo remembers a fleet's steps from record to record. A record is
// known by the offset of its row in the table. Row zero stays empty.
type jointMemo struct {
	budget
	programs int
	start    uint32
	// The table has a column for each of the first width letters. It holds the
	// steps that decide nothing, which are nearly all; edges has the others.
	width  uint32
	table  []uint32
	edges  map[jointStep]jointEdge
	states []jointState
	rows   map[string]uint32
}

type jointState struct {
	record   []uint32 // whose entries are never changed, as they are a key of rows too
	verdicts []translate.Verdict
}

type jointStep struct {
	from   uint32
	letter uint64
}

type jointEdge struct {
	to      uint32
	decided []int
}

func newJointMemo(bytes int, width uint32, programs int, blank []uint32) jointMemo {
	m := jointMemo{
		programs: programs, width: width, table: make([]uint32, width), states: make([]jointState, 1),
		edges: map[jointStep]jointEdge{}, rows: map[string]uint32{},
	}
	m.budget = math.MaxInt // the start always has room
	m.start = m.intern(blank)
	m.budget = budget(bytes)
	return m
}

func (m *jointMemo) state(row uint32) *jointState { return &m.states[row/m.width] }

// key returns a record's entries as a string, without a copy: with 1,000
// programs, encoding them took more time than stepping them. The sets follow
// from the entries.
func (m *jointMemo) key(record []uint32) string {
	return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(record))), 4*m.programs)
}

// intern returns the record's row, or zero if it is new and there is no room.
func (m *jointMemo) intern(record []uint32) uint32 {
	row := m.rows[m.key(record)]
	// The table and the states take up to twice their length.
	if row != 0 || !m.afford(4*len(record)+m.programs+8*int(m.width)+2*mapOverhead) {
		return row
	}
	s := jointState{slices.Clone(record), verdictsOf(nil, record[:m.programs])}
	row = uint32(len(m.table))
	m.rows[m.key(s.record)], m.states, m.table = row, append(m.states, s), append(m.table, make([]uint32, m.width)...)
	return row
}

func (m *jointMemo) recall(from uint32, l *letter) jointEdge {
	if l.number < uint64(m.width) && m.table[from+uint32(l.number)] != 0 {
		return jointEdge{to: m.table[from+uint32(l.number)]}
	}
	return m.edges[jointStep{from, l.number}]
}

func (m *jointMemo) remember(from uint32, l *letter, e jointEdge) {
	if len(e.decided) == 0 && l.number < uint64(m.width) {
		m.table[from+uint32(l.number)] = e.to
	} else if m.afford(8 * len(e.decided)) {
		m.edges[jointStep{from, l.number}] = jointEdge{e.to, slices.Clone(e.decided)}
	}
}

// sprint follows the table for as many cells as it has, with the row in a
// register. It returns where it got to, and after how many.
func (m *jointMemo) sprint(row uint32, letters []*letter, observed []uint64) (uint32, int) {
	table, width := m.table, uint64(m.width)
	for n, cell := range observed {
		l := letters[cell]
		if l == nil || l.number >= width {
			return row, n
		}
		to := table[row+uint32(l.number)]
		if to == 0 {
			return row, n
		}
		row = to
	}
	return row, len(observed)
}
