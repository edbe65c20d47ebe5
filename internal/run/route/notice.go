package route

import (
	"fmt"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// A Trouble is something that is wrong with an event.
type Trouble uint8

// The troubles.
const (
	// Backwards says that its time is before that of the event before it in its case.
	Backwards Trouble = iota
	// Late says that its time is before the clock's.
	Late
	// Crowded says that it begins one case more than may be open.
	Crowded
	// Overflow says that it makes a property's state too large.
	Overflow
)

// A Notice tells of a trouble that the run goes on from. One notice is about the first
// event with that trouble. If more had it, a second at the end of the source counts them.
type Notice struct {
	Trouble Trouble
	// Count is zero in the notice about the first event.
	Count int64
	Case  string
	Line  int64
	// Time is the event's, and Expected the least that it should have been.
	Time, Expected int64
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

// Notices turns the troubles of a source into at most two notices of each kind.
type Notices struct {
	sources *Sources
	notify  func(*Source, Notice)
	counts  [Late + 1]int64
}

// NewNotices returns notices for notify, which may be nil.
func NewNotices(sources *Sources, notify func(*Source, Notice)) *Notices {
	return &Notices{sources: sources, notify: notify}
}

// Add counts a trouble, and tells of it if it is the first of its kind.
func (n *Notices) Add(notice Notice) {
	n.counts[notice.Trouble]++
	if n.counts[notice.Trouble] == 1 && n.notify != nil {
		source, line := n.sources.Locate(notice.Line)
		notice.Line = line
		n.notify(source, notice)
	}
}

// Flush tells how often each trouble came, if it came more than once, and starts counting anew.
func (n *Notices) Flush() {
	for trouble, count := range n.counts {
		if count > 1 && n.notify != nil {
			n.notify(n.sources.Current(), Notice{Trouble: Trouble(trouble), Count: count})
		}
	}
	clear(n.counts[:])
}
