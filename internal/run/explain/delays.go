package explain

import (
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"
)

// Delays is how a property's deadlines were missed, by case.
type Delays struct {
	// Cases is indexed by timing, and adds up to the violating cases.
	Cases [InTime + 1]int64
	// Least and Most are the extremes of how late it came.
	Least, Most time.Duration
	// LooksBack says that some windows did, where late means too long ago.
	LooksBack bool

	// counts has the late ones, with their delays cut to that many significant bits, unless it is 0.
	counts    map[time.Duration]int64
	precision int
}

// mostDelays has room for all delays of seven significant bits, which are within 2% of the true ones.
const mostDelays = 4096

func (d *Delays) add(missed Delay) {
	d.Cases[missed.Timing]++
	d.LooksBack = d.LooksBack || missed.Timing != Untimed && missed.Direction != Forwards
	if missed.Timing != Late {
		return
	}
	delay := missed.By
	if d.counts == nil {
		d.counts, d.Least = map[time.Duration]int64{}, delay
	}
	d.Least, d.Most = min(d.Least, delay), max(d.Most, delay)
	d.counts[d.cut(delay)]++
	if len(d.counts) > mostDelays {
		exact := d.counts
		d.counts, d.precision = map[time.Duration]int64{}, 7
		for delay, n := range exact {
			d.counts[d.cut(delay)] += n
		}
	}
}

// Timed reports whether any case failed where something was due in a window in time.
func (d *Delays) Timed() bool { return slices.Max(d.Cases[NeverCame:]) > 0 }

func (d *Delays) cut(delay time.Duration) time.Duration {
	if d.precision == 0 {
		return delay
	}
	drop := max(0, bits.Len64(uint64(delay))-d.precision)
	return delay >> drop << drop
}

// Exact reports whether quantiles are. With thousands of distinct delays, they are up to 2% short.
func (d *Delays) Exact() bool { return d.precision == 0 }

// Quantile returns the least delay that the given share of the late ones do not exceed.
func (d *Delays) Quantile(share float64) time.Duration {
	return d.ranked(int64(math.Ceil(share * float64(d.Cases[Late]))))
}

// Median is halfway between the two in the middle, if there are two.
func (d *Delays) Median() time.Duration {
	low, high := d.ranked((d.Cases[Late]+1)/2), d.ranked(d.Cases[Late]/2+1)
	return low + (high-low)/2
}

func (d *Delays) ranked(rank int64) time.Duration {
	for _, delay := range slices.Sorted(maps.Keys(d.counts)) {
		rank -= d.counts[delay]
		if rank <= 0 {
			return max(delay, d.Least)
		}
	}
	return d.Most
}
