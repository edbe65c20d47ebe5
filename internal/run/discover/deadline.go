package discover

import (
	"math"
	"slices"
	"time"
)

// holdsInTime gives a response the deadline that suits its waits, and reports whether it holds.
// If the waits are too long for the log to vouch for a deadline, it gets none.
func (m *miner) holdsInTime(r *Rule) bool {
	var longest time.Duration
	for _, s := range m.sources {
		longest = max(longest, time.Duration(s.span()))
	}
	if m.isCut {
		longest /= 2
		r.Within = longest // without one, nothing would fail
	}
	if !m.isTolerated(r) {
		return false
	}
	waits := m.waits(r)
	if m.isCut && 2*len(waits) < r.Events || len(waits) == 0 { // the rest may be pending, but are no evidence
		return !m.isCut
	}
	counted := *r
	spare := m.options.Tolerance.Limit(r.Activated) - r.Violated
	for _, usual := range [][]time.Duration{m.withoutOutliers(waits, spare), waits} {
		*r = counted
		r.Within = m.deadline(usual)
		r.Median, r.Longest = usual[len(usual)/2], usual[len(usual)-1]
		isCounted := !m.isCut && len(usual) == len(waits) // no further case fails
		if r.Within <= longest && (isCounted || m.isTolerated(r)) {
			return true
		}
	}
	r.Within = 0
	return m.isTolerated(r) && !m.isMerelyPending(r)
}

// waits returns the time between each activation and its target, the shortest first. Of
// the events that look back at one target, only the first has waited for it.
func (l *eventLog) waits(r *Rule) (waits []time.Duration) {
	last := nowhere
	for o := range l.outcomes(r, r.lead()) {
		if o.target != nowhere && (o.target != last || !r.lead().Back) {
			waits = append(waits, time.Duration(l.times[o.target]-l.times[o.at]).Abs())
		}
		last = o.target
	}
	slices.Sort(waits)
	return waits
}

// timePrecedences gives the rules that look back their median wait, which is part of the story.
func (l *eventLog) timePrecedences(rules []*Rule) {
	for _, r := range rules {
		if d := r.lead(); !d.Back || d.Negative || len(l.times) == 0 {
			continue
		}
		if waits := l.waits(r); len(waits) > 0 {
			r.Median = waits[len(waits)/2]
		}
	}
}

// withoutOutliers leaves out up to spare of the longest waits, if they would miss the deadline of the others.
func (m *miner) withoutOutliers(waits []time.Duration, spare int) []time.Duration {
	for n := max(len(waits)-spare, leastActivations); n < len(waits); n++ {
		if waits[n] > leastMargin*waits[n-1] && waits[n] > m.deadline(waits[:n]) {
			return waits[:n]
		}
	}
	return waits
}

// A deadline is the longest wait times a margin between these two.
const leastMargin, mostMargin = 2, 10

// deadline returns one that the longest wait of another day should meet, 199 times out of 200.
// The further the longest waits are spread out, the further the next may go. Hill's estimate of
// the tail measures that: another day's longest is over c times this day's with a chance of about c^(-1/tail).
func (m *miner) deadline(waits []time.Duration) time.Duration {
	tick := float64(m.resolution)
	top := waits[max(0, len(waits)-6-int(math.Sqrt(float64(len(waits))))):]
	tail := 0.0
	for _, wait := range top[1:] {
		tail += math.Log((float64(wait)+tick)/(float64(top[0])+tick)) / float64(len(top)-1)
	}
	margin := min(max(math.Pow(200, tail), leastMargin), mostMargin)
	return roundUp(margin * (float64(top[len(top)-1]) + tick))
}

// roundUp returns the next time that a person would choose, given nanoseconds.
func roundUp(nanos float64) time.Duration {
	const day = 24 * time.Hour
	thousand := []time.Duration{1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500}
	sixty := []time.Duration{1, 2, 3, 5, 10, 15, 20, 30, 45}
	for _, scale := range []struct {
		unit  time.Duration
		steps []time.Duration
	}{
		{time.Microsecond, thousand}, {time.Millisecond, thousand}, {time.Second, sixty}, {time.Minute, sixty},
		{time.Hour, []time.Duration{1, 2, 3, 4, 6, 8, 12}},
		{day, []time.Duration{1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90, 120, 180, 270, 365, 730, 1825, 3650}},
	} {
		for _, step := range scale.steps {
			if float64(step*scale.unit) >= nanos {
				return step * scale.unit
			}
		}
	}
	return math.MaxInt64
}

// resolutionOf returns the coarsest of the usual units in which all times are whole. Any wait may have been that much longer.
func resolutionOf(times []int64) time.Duration {
	for _, unit := range []time.Duration{24 * time.Hour, time.Minute, time.Second, time.Millisecond} {
		if all(times, func(t int64) bool { return (t-times[0])%int64(unit) == 0 }) {
			return unit
		}
	}
	return time.Microsecond
}
