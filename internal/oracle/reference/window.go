package reference

import (
	"math"

	"github.com/rulerunner/rulerunner/grammar"
)

// A window is the distances at which a temporal operator looks, both in cells
// and in nanoseconds.
type window struct {
	cells grammar.Bound
	// Two times can be further apart than an int64 or a Duration holds.
	shortest, longest uint64
}

func windowOf(f *grammar.Formula) window {
	w := window{cells: grammar.Bound{High: grammar.Inf}, longest: math.MaxUint64}
	switch {
	case f.Bound != nil:
		w.cells = *f.Bound
	case f.Op == grammar.Next || f.Op == grammar.WeakNext || f.Op == grammar.Previous || f.Op == grammar.WeakPrevious:
		w.cells = grammar.Bound{Low: 1, High: 1}
	}
	if f.Period != nil {
		w.shortest = uint64(f.Period.Low)
		if f.Period.High != grammar.Forever {
			w.longest = uint64(f.Period.High)
		}
	}
	return w
}

func (w window) startsBy(cells int, nanoseconds uint64) bool {
	return cells >= w.cells.Low && nanoseconds >= w.shortest
}

func (w window) endsBefore(cells int, nanoseconds uint64) bool {
	return cells > w.cells.High || nanoseconds > w.longest
}

// apart is exact for any two times, as unsigned subtraction wraps.
func apart(s, t int64) uint64 { return uint64(max(s, t)) - uint64(min(s, t)) }
