package conformance

import (
	"math"
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
	"github.com/rulerunner/rulerunner/translate"
)

// everyPrefix is how many prefixes of a trace the definition judges one by one.
// It starts from nothing for each, so on a longer trace it takes only some.
const everyPrefix = 500

// expect returns the verdict after each event. The definition says whether the
// prefix satisfies f, and by when the verdict has to be certain. Rules may be
// certain sooner, as those of G(a | !a) could, and all engines must then be
// alike: so the native engine's claim stands unless a continuation refutes it.
func expect(f *grammar.Formula, trace []Event, claimed []translate.Verdict) []translate.Verdict {
	expected := slices.Clone(claimed)
	certainAt := slices.IndexFunc(claimed, translate.Verdict.Certain)
	due, next := make([]bool, len(trace)), 0
	cells, count := cellsOf(trace), 0
	for i, e := range trace {
		if !e.Tick {
			count++
		}
		if i < next && i != len(trace)-1 && i != certainAt-1 && i != certainAt {
			continue
		}
		if i >= everyPrefix {
			next = i + i/8
		}
		expected[i] = translate.PresumablyViolated
		if reference.Holds(f, cells[:count]) {
			expected[i] = translate.PresumablySatisfied
		}
		due[i] = reference.Open(f, cells[:count], e.Time) != reference.Unknown
	}
	stands := certainAt >= 0 && (due[certainAt] || !refuted(f, trace[:certainAt+1], expected[certainAt:]))
	for i := range expected {
		if due[i] || stands && i >= certainAt {
			expected[i] = expected[i].Final()
		}
	}
	return expected
}

// refuted looks for a continuation that changes the verdict of a prefix: the
// rest of its trace, whose verdicts are given, or a run of like cells.
func refuted(f *grammar.Formula, prefix []Event, rest []translate.Verdict) bool {
	holds := rest[0].Holds()
	if slices.ContainsFunc(rest, func(v translate.Verdict) bool { return v.Holds() != holds }) {
		return true
	}
	var all []string
	for _, o := range f.Observations() {
		all = append(all, o.Label())
	}
	cells := slices.Clip(cellsOf(prefix))
	for _, gap := range append(windowEnds(f), 0) {
		for _, labels := range append(slices.Collect(slices.Chunk(all, 1)), nil, all) {
			longer, next := cells, reference.Cell{Labels: labels, Time: prefix[len(prefix)-1].Time, Fields: cells[len(cells)-1].Fields}
			for range 3 {
				next.Time = min(next.Time, math.MaxInt64-int64(gap)) + int64(gap)
				longer = append(longer, next)
				if reference.Holds(f, longer) != holds {
					return true
				}
			}
		}
	}
	return false
}

// windowEnds lists the distinct ends of f's bounds in time, but for 0 and inf.
func windowEnds(f *grammar.Formula) (ends []time.Duration) {
	for g := range subformulas(f) {
		if g.Period != nil {
			ends = append(ends, g.Period.Low, g.Period.High)
		}
		for t := range g.Observation.Terms() {
			if t.Period != nil {
				ends = append(ends, t.Period.Low, t.Period.High)
			}
		}
	}
	slices.Sort(ends)
	return slices.DeleteFunc(slices.Compact(ends), func(d time.Duration) bool { return d == 0 || d == grammar.Forever })
}
