package broker

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A partition is saved this long after its last save, if results wait for that or if anything
// else has changed. A large state waits for costShare times what its last save took, up to saveCostly.
const (
	saveResults = 100 * time.Millisecond
	saveChanges = time.Second
	saveCostly  = 5 * time.Second
	costShare   = 10
)

const (
	// saveSparse is the longest that a large state waits with few changes and no result.
	saveSparse = 5 * time.Minute
	// haste is how many times sooner it is saved for a result.
	haste = 32
)

// backlog is how many messages must have waited for the silence after them to be worth a save at once.
const backlog = 1000

// A lastSave is what is known of a partition's last save, or else of the state that was loaded.
type lastSave struct {
	ended time.Time
	cost  time.Duration
	size  int
	// sequence is its place's, and changes is its runner's count.
	sequence uint64
	changes  int64
}

// isDue reports whether to save again, after some changes that have or have not given results.
func (s *lastSave) isDue(changes int64, results bool) bool {
	since, gap := time.Since(s.ended), runner.SaveGap(s.size, changes)
	if results {
		return since >= min(max(saveResults, costShare*s.cost, gap/haste), saveCostly)
	}
	return changes > 0 && since >= max(saveChanges, min(costShare*s.cost, saveCostly), min(gap, saveSparse))
}
