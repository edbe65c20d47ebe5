package broker

import "time"

// longestStep is the most that one confirmation can add. After a longer wait,
// this process or the broker was stopped, and the producers may have been too.
const longestStep = 500 * time.Millisecond

// A silence measures how long a partition is known to have had no message.
type silence struct {
	// from is when it may begin to count.
	from time.Time
	// asked is when the last Read began, if the broker confirmed that one.
	asked time.Time
}

// after returns how far the clock may run on after a Read that began at the given
// time. It counts from beginning to beginning: a pause after the broker's answer
// then adds nothing, unless the next answer confirms it.
func (s *silence) after(asked time.Time, caughtUp bool) time.Duration {
	before := s.asked
	s.asked = asked
	if !caughtUp || asked.Before(s.from) {
		s.asked = time.Time{}
	}
	if before.IsZero() || s.asked.IsZero() {
		return 0
	}
	return min(asked.Sub(before), longestStep)
}
