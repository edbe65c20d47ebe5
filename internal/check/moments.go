package check

import (
	"encoding/binary"
	"slices"
)

// A moment is a cell of a case, and its line in the source.
type moment struct{ cell, line int64 }

// moments remembers, until a case ends, where each of its verdicts became
// certain. Varints keep that to a few bytes each, for a million open cases.
type moments struct {
	pages [][][]byte
	taken []moment
}

const slotsPerPage = 1 << 10

func (m *moments) of(slot int) *[]byte {
	for slot >= len(m.pages)*slotsPerPage {
		m.pages = append(m.pages, make([][]byte, slotsPerPage))
	}
	return &m.pages[slot/slotsPerPage][slot%slotsPerPage]
}

func (m *moments) add(slot int, at moment, properties []int) {
	if len(properties) == 0 {
		return
	}
	log := m.of(slot)
	for _, n := range [...]int64{at.cell, at.line, int64(len(properties))} {
		*log = binary.AppendUvarint(*log, uint64(n))
	}
	for _, p := range properties {
		*log = binary.AppendUvarint(*log, uint64(p))
	}
}

// take returns a case's moments by property, and forgets them. Those of the
// other properties mean nothing.
func (m *moments) take(slot, properties int) []moment {
	m.taken = slices.Grow(m.taken[:0], properties)[:properties]
	if len(m.pages) == 0 {
		return m.taken
	}
	log := *m.of(slot)
	*m.of(slot) = log[:0]
	next := func() int64 {
		n, size := binary.Uvarint(log)
		log = log[size:]
		return int64(n)
	}
	for len(log) > 0 {
		at := moment{next(), next()}
		for range next() {
			m.taken[next()] = at
		}
	}
	return m.taken
}
