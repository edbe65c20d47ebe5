package runner

import (
	"time"

	"github.com/rulerunner/rulerunner/internal/run/clock"
)

// A ClockMark says how far the clock has run on in a silence. Nothing else changes in an idle run,
// so a mark is saved in place of the whole state. It is a stored format; see docs/state.md.
type ClockMark struct {
	// Events and Latest say which silence that is.
	Events int64 `json:"events"`
	Latest int64 `json:"latest"`
	Clock  int64 `json:"clock"`
}

// MarkClock returns how the clock stands. A run without a clock has the zero mark.
func (r *Runner) MarkClock() ClockMark {
	if !r.hasClock {
		return ClockMark{}
	}
	if r.isAt(r.recalled) {
		return r.recalled
	}
	return ClockMark{r.ledger.progress.Events, r.clock.Latest(), r.clock.Time()}
}

// RecallClock makes the clock of a restored run go on from a mark, if the run comes to that same silence.
func (r *Runner) RecallClock(m ClockMark) { r.recalled = m }

// isAt reports whether the run is in the silence of a mark, and its clock is still behind the mark's.
func (r *Runner) isAt(m ClockMark) bool {
	return m.Events > 0 && m.Events == r.ledger.progress.Events && m.Latest == r.clock.Latest() && m.Clock > r.clock.Time()
}

func (r *Runner) catchUpWithMark() {
	if r.isAt(r.recalled) && len(r.waiting.All()) == 0 {
		r.clock.Wait(clock.Distance(r.clock.Time(), r.recalled.Clock))
	}
}

// Changes grows with each event that comes or is run, and with each deadline. While it stays the same, so does all
// of the state but the clock.
func (r *Runner) Changes() int64 { return r.ledger.progress.Events + r.kept + r.deadlines }

// SaveGap returns how long to wait between saves of a state of some bytes, which has had some
// changes since the last, so that the writing stays in proportion to those.
func SaveGap(size int, changes int64) time.Duration {
	const bytesPerChange, bytesPerSecond = 256, 32 << 10
	return max(0, time.Duration(int64(size)-bytesPerChange*changes)*(time.Second/bytesPerSecond))
}
