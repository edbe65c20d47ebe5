package clauses

import "slices"

// A frame is what the rules can read of a cell.
type frame struct {
	// at is the cell's place in each measure.
	at       [measures]int64
	observed []uint64
	values   [][]byte
}

// A Past is what the past operators remember of a case. The zero value stands
// before the first cell.
type Past struct {
	// latest is the place of the latest cell in each measure.
	latest [measures]int64
	// earlier is a ring of the cells that Y can reach. It grows with the case, up to the system's Lag.
	earlier []frame
	// stores has a store for each window, from the first cell on.
	stores []witnessStore
}

// back returns the cell that is so many cells before the latest.
func (p *Past) back(cells int) *frame {
	return &p.earlier[uint64(p.latest[inCells]-1-int64(cells))%uint64(len(p.earlier))]
}

// growRing makes the ring have the given number of frames. In a new frame, all fields are missing.
func (p *Past) growRing(frames, fields int) {
	for len(p.earlier) < frames {
		p.earlier = slices.Grow(p.earlier, 1)[:len(p.earlier)+1]
		f := &p.earlier[len(p.earlier)-1]
		if f.values == nil {
			f.values = make([][]byte, fields)
		}
		for i := range f.values {
			f.values[i] = f.values[i][:0]
		}
	}
}

// keep copies the latest cell into a ring of at most lag frames.
func (p *Past) keep(cell *frame, lag int) {
	p.growRing(min(len(p.earlier)+1, lag), len(cell.values))
	f := p.back(0)
	f.at = cell.at
	f.observed = append(f.observed[:0], cell.observed...)
	for i, value := range cell.values {
		f.values[i] = append(f.values[i][:0], value...)
	}
}

// size returns what the witnesses count for against the limit.
func (p *Past) size() (size int) {
	for i := range p.stores {
		size += p.stores[i].size
	}
	return size
}
