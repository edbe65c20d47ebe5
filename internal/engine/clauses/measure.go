package clauses

import (
	"math"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// Never is later than any time.
const Never int64 = math.MaxInt64

// A measure is what a bound measures.
type measure int

const (
	inCells measure = iota
	inTime
	measures
)

func measureOf(bound linear.Window) measure {
	if bound.Timed {
		return inTime
	}
	return inCells
}

// A Place says where the latest cell of a case is. The caller keeps it, since a monitor
// that rests need not be shown each cell.
type Place struct{ Cell, Time int64 }

// onMeasures returns the place in each measure. A system without times sees the time as zero.
func (p Place) onMeasures(timed bool) (at [measures]int64) {
	at[inCells] = p.Cell
	if timed {
		at[inTime] = p.Time
	}
	return at
}

// distance is exact even where the difference does not fit an int64.
func distance(from, to int64) uint64 { return uint64(to) - uint64(from) }

// after returns the first place that is further from start than last, or [Never].
func after(start int64, last uint64) int64 {
	if last >= distance(start, Never) {
		return Never
	}
	return start + int64(last) + 1
}

// lastOf returns the greatest distance in a phase of a bound. The phase is Early or Open.
func lastOf(bound linear.Window, phase linear.Phase) uint64 {
	switch {
	case phase == linear.Early:
		return bound.Low - 1
	case bound.Timed:
		return bound.High
	}
	return bound.High - 1
}
