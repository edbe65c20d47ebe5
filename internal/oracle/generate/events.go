package generate

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/oracle/reference"
)

var (
	// values has two that are equal only as numbers, and some that order otherwise as text.
	values = []string{"1", "2", "2.0", "10", "-3"}
	// firstTimes has one of today's size, which neither a float64 nor a small integer holds.
	firstTimes = []time.Duration{0, 0, 7 * time.Second, 1_700_000_000 * time.Second}
)

// Events returns a trace of up to 16 cells, with the observations and the
// fields of f. Cells often share a time, or are as far apart as an end of one
// of f's windows, give or take a nanosecond.
func Events(random Source, f *grammar.Formula) []reference.Cell {
	compared, ends := survey(f)
	labels := Trace(random, f)
	trace := make([]reference.Cell, len(labels))
	// Few values, so that they meet again.
	used := []string{pick(random, values), pick(random, values), pick(random, values), pick(random, values)}[:2+random(3)]
	missingEighths := pick(random, []int{0, 0, 1, 3})
	for i := range trace {
		trace[i] = reference.Cell{Labels: labels[i], Time: nextTime(random, trace[:i], ends), Fields: map[string]string{}}
		for _, field := range compared {
			if random(8) >= missingEighths {
				trace[i].Fields[field] = pick(random, used)
			}
		}
	}
	return trace
}

// survey lists the fields on either side of f's comparisons with frozen values,
// and the finite ends of its bounds in time.
func survey(f *grammar.Formula) (compared []string, ends []time.Duration) {
	var visit func(*grammar.Formula)
	visit = func(g *grammar.Formula) {
		if field := frozenField(g); field != "" {
			compared = append(compared, g.Observation.Name, field)
		}
		if g.Period != nil {
			ends = append(ends, g.Period.Low, g.Period.High)
		}
		for _, arg := range g.Args {
			visit(arg)
		}
	}
	visit(f)
	slices.Sort(compared)
	return slices.Compact(compared), slices.DeleteFunc(ends, func(d time.Duration) bool { return d == grammar.Forever })
}

func nextTime(random Source, before []reference.Cell, ends []time.Duration) int64 {
	if len(before) == 0 {
		return int64(pick(random, firstTimes))
	}
	last := before[len(before)-1].Time
	switch n := random(8); {
	case n == 0:
		return last
	case n < 4 || len(ends) == 0:
		return last + int64(pick(random, []time.Duration{time.Second, time.Second, time.Second / 2, 2 * time.Second}))
	}
	start := pick(random, before[max(0, len(before)-3):]).Time
	return max(last, start+int64(pick(random, ends))+pick(random, []int64{0, 0, 1, -1}))
}
