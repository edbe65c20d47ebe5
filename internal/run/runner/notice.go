package runner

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

// A Notice tells of a trouble that the run goes on from: of the first event that
// has it, and at the end of the source, of how many had it if there were more.
type Notice struct {
	Trouble Trouble
	// Count is zero for the first.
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
	// Property and Err are those of an Overflow.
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

// notice counts a trouble, and tells of it if it is the first.
func (r *Runner) notice(n Notice) {
	if n.Trouble == Late {
		r.progress.Late++
	}
	r.troubles[n.Trouble]++
	if r.troubles[n.Trouble] == 1 && r.Notify != nil {
		var source *Source
		source, n.Line = r.Locate(n.Line)
		r.Notify(source, n)
	}
}

func (r *Runner) countNotices() {
	for trouble, count := range r.troubles {
		if count > 1 && r.Notify != nil {
			r.Notify(r.source, Notice{Trouble: Trouble(trouble), Count: count})
		}
	}
	clear(r.troubles[:])
}

func (r *Runner) overflow(c *Case, property int, line int64, err error) error {
	return &Refusal{Notice{Trouble: Overflow, Case: c.ID, Line: line}, r.nameOf(property), err}
}

// nameOf names one of the engine's properties. A watcher has the name of one that it serves.
func (r *Runner) nameOf(property int) string {
	for p, watcher := range r.watchers {
		if p == property || watcher == property {
			return r.Properties[p].Name
		}
	}
	return ""
}
