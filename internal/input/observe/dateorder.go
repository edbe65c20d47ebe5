package observe

import (
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// spelledTime lets the first date that can be read in only one way settle the
// order of day and month.
func (s *Sink) spelledTime(text []byte, line int64) (int64, timeFault) {
	t, reading := value.ParseTime(text, s.state.dateOrder)
	yearMayLead := s.plan.Timed && value.YearMayLead(text)
	if s.state.dateOrder != 0 || reading != value.Unreadable && reading != value.Ordered && !yearMayLead {
		return s.nanos(t, reading)
	}
	monthFirst := value.MonthFirst
	if s.plan.Timed { // dates with dots may have been read already
		monthFirst = value.MonthFirstUnlessDotted
	}
	switch other, otherReading := value.ParseTime(text, monthFirst); {
	case reading != value.Unreadable && otherReading != value.Unreadable:
		return s.undecidedTime(t, other, text, line)
	case reading != value.Unreadable && yearMayLead:
		return 0, ambiguous
	case reading != value.Unreadable:
		s.state.dateOrder = value.DayFirst
	case otherReading != value.Unreadable:
		s.state.dateOrder, t, reading = monthFirst, other, otherReading
	}
	return s.nanos(t, reading)
}

func (s *Sink) undecidedTime(dayFirst, monthFirst value.Instant, text []byte, line int64) (int64, timeFault) {
	other, fits := monthFirst.UnixNano()
	if !s.plan.Timed || !fits {
		return 0, ambiguous
	}
	nanos, fault := s.nanos(dayFirst, value.Whole)
	if u := &s.block.Undecided; fault == noFault {
		u.dates = append(u.dates, undecidedDate{len(s.block.Lines), other})
		if u.problem == nil {
			u.problem = s.timeProblem(ambiguous, text, line)
		}
	}
	return nanos, fault
}

// Undecided lists the events with a date such as 01/02/2024, which is read day
// first for now. A later date may settle them, until they are handed out.
type Undecided struct {
	dates   []undecidedDate
	problem *Problem // of the first
}

type undecidedDate struct {
	event      int
	monthFirst int64
}

// Append adds those of a block that follows the given number of events.
func (u *Undecided) Append(more *Undecided, events int) {
	for _, date := range more.dates {
		u.dates = append(u.dates, undecidedDate{events + date.event, date.monthFirst})
	}
	if u.problem == nil {
		u.problem = more.problem
	}
}

// Settle corrects the events' times. If the state has no order of day and month,
// it returns the first event that needs one, and its problem.
func (u *Undecided) Settle(times []int64, state *State) (int, *Problem) {
	if u.problem != nil && state.dateOrder == 0 {
		return u.dates[0].event, u.problem
	}
	for _, date := range u.dates {
		if state.dateOrder != value.DayFirst && date.event < len(times) {
			times[date.event] = date.monthFirst
		}
	}
	return 0, nil
}
