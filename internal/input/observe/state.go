package observe

import (
	"cmp"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A State is what the input so far has settled. Each part changes only a few times.
type State struct {
	fields       [roles]fieldID
	names        [roles]string // of detected fields, as the input spells them
	caseless     bool          // some event has had no case
	caselessLine int64         // of the first
	usages       string        // a usage for each field, in a type that keeps states comparable
	dateOrder    value.DateOrder
	timeScale    int           // a numeric time × 10^(timeScale-1) is in nanoseconds
	leastTime    int64         // if not 0, a numeric time before this is in another unit
	timeForm     value.Reading // which all exact times must share
	survey       survey
	timeless     bool // some event has had no time, in a plan where that is optional
	sortKeySeen  bool // and so it is known whether that is the time

	// Directives is left to the parser of logs.
	Directives Directives
	// Notation is left to the parser of the trace format.
	Notation struct {
		Cells, Cases bool  // which kind of line it has met
		End          int64 // the line of a cell with END
	}
}

// Detected returns the names of the fields that were detected. That of the time
// field is empty unless the plan is Timed.
func (s *State) Detected(p *Plan) (eventField, caseField, timeField string) {
	if p.Timed && (p.sortBy == 0 || s.sortKeySeen) {
		timeField = s.names[timeRole]
	}
	return s.names[eventRole], s.names[caseRole], timeField
}

// nameOf returns the name of the field that has a role.
func (s *State) nameOf(which role, p *Plan) string {
	return cmp.Or(s.names[which], p.fields[s.fields[which]].name)
}

// SortsByTime reports whether the SortBy field is the time field.
func (s *State) SortsByTime(p *Plan) bool { return p.sortBy != 0 && s.fields[timeRole] == p.sortBy }

// TimeForm returns what the exact times so far have been: Whole, Yearless or TimeOfDay.
func (s *State) TimeForm() value.Reading { return s.timeForm }
