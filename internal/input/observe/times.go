package observe

import (
	"math"
	"math/bits"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// nanosPer has the size of each unit of a numeric time, by State.timeScale.
var nanosPer = [...]uint64{1: 1, 4: 1e3, 7: 1e6, 10: 1e9}

// addTime records the time of the event that is about to be added.
func (s *Sink) addTime(text []byte) {
	if s.state.timeScale != 0 {
		if count, ok := value.Digits(text); ok {
			if high, nanos := bits.Mul64(count, nanosPer[s.state.timeScale]); high == 0 && nanos <= math.MaxInt64 {
				s.putTime(int64(nanos))
				return
			}
		}
	}
	s.putTime(s.readTime(text))
}

func (s *Sink) putTime(nanos int64) {
	b := s.block
	for len(b.Times) < len(b.Lines) {
		b.Times = append(b.Times, event.NoTime)
	}
	b.Times = append(b.Times, nanos)
}

// readTime returns nanoseconds, or NoTime if they are in any doubt.
func (s *Sink) readTime(text []byte) int64 {
	t, ok := value.ParseISO(text)
	if !ok {
		text = value.Clean(text)
		if n := &s.numbers[0]; n.Parse(text, value.Point) || n.Parse(text, value.Comma) {
			return s.numericTime(n)
		}
		t, ok = s.spelledTime(text)
	}
	if nanos, fits := t.UnixNano(); ok && fits {
		return nanos
	}
	return event.NoTime
}

// spelledTime lets the first date that can be read in only one way settle the
// order of day and month.
func (s *Sink) spelledTime(text []byte) (value.Instant, bool) {
	t, reading := value.ParseTime(text, s.state.dateOrder)
	if s.state.dateOrder == 0 && reading != value.Whole {
		other, otherReading := value.ParseTime(text, value.MonthFirst)
		switch {
		case reading == value.Ordered && otherReading == value.Ordered:
			return t, false
		case reading == value.Ordered:
			s.state.dateOrder = value.DayFirst
		case otherReading == value.Ordered:
			s.state.dateOrder = value.MonthFirst
			return other, true
		}
	}
	return t, reading != value.Unreadable && reading != value.TimeOfDay
}

// numericTime reads a count of seconds or of a smaller unit. The size of the
// first one sets the unit for all, so that their order is kept.
func (s *Sink) numericTime(n *value.Number) int64 {
	for power := 9; s.state.timeScale == 0 && power >= 0; power -= 3 {
		if _, fits := n.Scaled(power); fits {
			s.state.timeScale = power + 1
		}
	}
	if nanos, fits := n.Scaled(s.state.timeScale - 1); fits && s.state.timeScale != 0 {
		return nanos
	}
	return event.NoTime
}
