package clauses

import "slices"

// A frame is what the rules can read of a cell.
type frame struct {
	// at is its place on each clock.
	at       [clocks]int64
	observed []uint64
	values   [][]byte
}

// A Past is what the past operators remember of a case. The zero value stands
// before the first cell.
type Past struct {
	// latest is the place of the latest cell on each clock.
	latest [clocks]int64
	// earlier is a ring of the cells that Y can reach.
	earlier   []frame
	stores    []store
	witnesses int
}

func (m *Machine) makeStores(p *Past) {
	if len(p.stores) < len(m.sinces) {
		p.stores = make([]store, len(m.sinces))
		for i := range p.stores {
			m.owners++
			p.stores[i].number = m.owners
		}
	}
}

// makeFrames makes the ring have n cells. New ones have no values.
func (m *Machine) makeFrames(p *Past, n int) {
	for len(p.earlier) < n {
		p.earlier = slices.Grow(p.earlier, 1)[:len(p.earlier)+1]
		f := &p.earlier[len(p.earlier)-1]
		if f.values == nil {
			f.values = make([][]byte, len(m.columns))
		}
		for i := range f.values {
			f.values[i] = f.values[i][:0]
		}
	}
}

// earlierFrame returns the cell that is so many before the latest.
func (m *Machine) earlierFrame(p *Past, back int) *frame {
	return &p.earlier[uint64(p.latest[inCells]-1-int64(back))%uint64(m.system.Lag)]
}

// Forget puts a past before the first cell. Until then it holds on to memory of the machine.
func (m *Machine) Forget(p *Past) {
	m.past = p
	for i := range p.stores {
		s := &p.stores[i]
		for len(s.buckets) > 0 {
			m.drop(s, s.buckets[len(s.buckets)-1])
		}
		s.untilSweep = 0
		if cap(s.buckets) > pageSize {
			s.buckets = nil
		}
	}
	*p = Past{earlier: p.earlier[:0], stores: p.stores}
}

// frame returns the cell that is lag before this one, or nil if there is none.
func (m *Machine) frame(lag int) *frame {
	if lag == 0 {
		return &m.cell
	}
	if cell := m.cell.at[inCells] - int64(lag); cell > 0 {
		return &m.past.earlier[(cell-1)%int64(m.system.Lag)]
	}
	return nil
}
