package observe

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A roleFinder gives each vacant role to the first candidate that has a value.
type roleFinder struct {
	*draft
	values *valueTable
}

var otherEventField = warning.Unnamed.Cause("record", "with a likely event name (choose its field with %s), but none", option.Event)

// detectAll detects each role that the format has not filled. Call it only if hasIdleCandidate is true.
func (f *roleFinder) detectAll(r *record.Record) {
	if r.Event == nil {
		f.detect(record.EventRole)
	}
	if !r.HasTime {
		f.detect(record.TimeRole)
	}
	if r.Case == nil {
		f.detect(record.CaseRole)
	}
}

// hasIdleCandidate reports whether the record has a field with a usual name and no role.
func (f *roleFinder) hasIdleCandidate() bool {
	roleFields := &f.state.fields
	for _, at := range f.values.present {
		if at != roleFields[record.EventRole] && at != roleFields[record.CaseRole] && at != roleFields[record.TimeRole] && f.plan.Wanted[at].usual {
			return true
		}
	}
	return false
}

// candidate returns the best field for a role that has a value in the record, or 0.
func (f *roleFinder) candidate(role record.Role) FieldID {
	candidates := f.plan.candidates[role]
	if i := slices.IndexFunc(candidates, func(at FieldID) bool { return f.values.name(at) != nil }); i >= 0 {
		return candidates[i]
	}
	return 0
}

func (f *roleFinder) detect(role record.Role) {
	if chosen := f.state.fields[role]; chosen != 0 {
		if role == record.EventRole && f.values.name(chosen) == nil && f.candidate(role) != 0 {
			f.count(otherEventField, chosen, f.source)
		}
		return
	}
	at := f.candidate(role)
	if at == 0 {
		return
	}
	f.state.fields[role], f.state.names[role] = at, f.values.get(at).Key.Name
	switch role {
	case record.EventRole:
		f.block.NamedFrom = f.event + 1
	case record.CaseRole:
		f.reviseCaseless()
	case record.TimeRole:
		f.refuseLateTime()
	}
}

// reviseCaseless deals with the events that came before the first case field.
func (f *roleFinder) reviseCaseless() {
	if f.plan.CaseOptional {
		return
	}
	name := f.state.names[record.CaseRole]
	if f.readsOnce {
		f.noteCaseless()
	}
	if f.state.caseless {
		earlier := "earlier ones"
		if line := f.state.caselessLine; line != 0 {
			earlier = fmt.Sprintf("those from line %d on", line)
		}
		f.failf("this record has the case field %q, but %s had no case id; give %s %[1]q %[4]s to skip them, or %s for one trace",
			name, earlier, option.Case, option.Lenient, option.NoCase)
	} else if f.event > 0 {
		revised := f.hindsight.revise()
		revised.fields[record.CaseRole], revised.names[record.CaseRole] = f.state.fields[record.CaseRole], name
	}
}

// refuseLateTime refuses a time field that comes after events which were merged without one.
func (f *roleFinder) refuseLateTime() {
	if f.state.timeless {
		f.failf("this record has the time field %q, but earlier ones had no time to merge by; give %s %[1]q %[3]s to skip them",
			f.state.names[record.TimeRole], option.Time, option.Lenient)
	}
}
