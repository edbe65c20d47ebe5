package route

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// A Trouble is something that is wrong with an event.
type Trouble uint8

// The troubles.
const (
	// Backwards says that its time is before the time of the previous event in its case.
	Backwards Trouble = iota
	// Late says that its time is before the clock's.
	Late
	// Leap says that its time is far ahead of the events around it.
	Leap
	// Future says that its time is ahead of this machine's clock, among events that are not.
	Future
	// Stranded says that it is a long way behind a saved clock. Without a line, the saved clock
	// is a long way ahead of this machine's.
	Stranded
	// Rewound says that it has shown the clock to be wrong, which was set back from Expected.
	Rewound
	// Crowded says that it begins one case more than may be open.
	Crowded
	// Overflow says that it makes a property's state too large.
	Overflow
)

// A Notice tells of a trouble that the run goes on from. The first events with that trouble
// get a notice each. If more events had it, a notice at the end of the source counts them all.
type Notice struct {
	Trouble Trouble
	// Count is zero in a notice about one event.
	Count int64
	Case  string
	Line  int64
	// Time is the event's time. Expected is the least time that it should have had, or the time at which it counts.
	Time, Expected int64
	// Unclocked says that the run has no clock, so that the event counts at its own time.
	Unclocked bool
}

// A Refusal is a trouble that the run cannot go on from without a wrong verdict.
// Unless it is an Overflow, the event has had no effect, and others may follow.
type Refusal struct {
	Notice
	// Property and Err are set for an Overflow.
	Property string
	Err      error
}

func (r *Refusal) Error() string {
	switch r.Trouble {
	case Backwards:
		return "time runs backwards" + r.Within()
	case Crowded:
		return fmt.Sprintf("case %q is one more than the limit of %d open cases", printable.Excerpt(r.Case, 60), r.Count)
	}
	return fmt.Sprintf("for the property %q%s, %v", printable.Excerpt(r.Property, 160), r.Within(), r.Err)
}

// Within names the case, if it has a name, as the end of a clause.
func (n Notice) Within() string {
	if n.Case == "" {
		return ""
	}
	return fmt.Sprintf(" in case %q", printable.Excerpt(n.Case, 60))
}

// Notices turns the troubles of a source into a few notices of each kind.
type Notices struct {
	sources *Sources
	notify  func(*Source, Notice)
	counts  [Stranded + 1]int64
}

// NewNotices returns notices for notify, which may be nil.
func NewNotices(sources *Sources, notify func(*Source, Notice)) *Notices {
	return &Notices{sources: sources, notify: notify}
}

// told returns how many events with a trouble get a notice. Odd times are rare, and each is a fault to look into.
func told(t Trouble) int64 {
	if t == Leap || t == Future {
		return 10
	}
	return 1
}

// Add counts a trouble, and tells of it if it is among the first of its kind.
func (n *Notices) Add(notice Notice) {
	n.counts[notice.Trouble]++
	if n.counts[notice.Trouble] <= told(notice.Trouble) {
		n.Tell(notice)
	}
}

// AddUntold counts more events with a trouble, after the first ones.
func (n *Notices) AddUntold(t Trouble, count int64) { n.counts[t] += count }

// Tell tells of a trouble without counting it.
func (n *Notices) Tell(notice Notice) {
	if n.notify != nil {
		source, line := n.sources.Locate(notice.Line)
		notice.Line = line
		n.notify(source, notice)
	}
}

// Flush tells how often each trouble came, if it was not told of each time, and starts counting anew.
func (n *Notices) Flush() {
	for trouble, count := range n.counts {
		if count > told(Trouble(trouble)) && Trouble(trouble) != Stranded && n.notify != nil {
			n.notify(n.sources.Current(), Notice{Trouble: Trouble(trouble), Count: count})
		}
	}
	clear(n.counts[:])
}
