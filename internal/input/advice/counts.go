package advice

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// warningCounts adds up the counted warnings of one input.
type warningCounts struct {
	tally warning.Tally
	// unnamedFirst puts the count of unnamed records before the other counts of its line.
	unnamedFirst bool
}

// addEarlyUnnamed counts the first n events of the input as unnamed, after their chunks have been added.
func (w *warningCounts) addEarlyUnnamed(n, firstLine int64) {
	w.unnamedFirst = true
	w.tally.Add(warning.Count{Cause: observe.Unnamed, N: n, Line: firstLine})
}

// Counts returns the count of each cause, ordered by the line of its first occurrence.
func (w *warningCounts) Counts() []warning.Count {
	rank := func(c warning.Count) int {
		if c.Cause == observe.Unnamed && w.unnamedFirst {
			return 0
		}
		return 1
	}
	counts := slices.Clone(w.tally.Counts)
	slices.SortStableFunc(counts, func(a, b warning.Count) int { return cmp.Or(cmp.Compare(a.Line, b.Line), rank(a)-rank(b)) })
	return counts
}

// Causes returns how many counts there are.
func (w *warningCounts) Causes() int { return len(w.tally.Counts) }
