package observe

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/warning"
)

// detectRoles gives each vacant role to the best candidate in this record.
func (s *Sink) detectRoles(r *Record) {
	for _, at := range s.touched {
		if !s.plan.fields[at].usual || at == s.state.fields[timeRole] || at == s.state.fields[eventRole] || at == s.state.fields[caseRole] {
			continue
		}
		if r.Event == nil {
			s.detect(eventRole, r)
		}
		if !r.HasTime {
			s.detect(timeRole, r)
		}
		if r.Case == nil {
			s.detect(caseRole, r)
		}
		return
	}
}

func (s *Sink) detect(which role, r *Record) {
	chosen := s.state.fields[which]
	if chosen != 0 && (which != eventRole || s.text(chosen) != nil) {
		return
	}
	for _, at := range s.plan.candidates[which] {
		if s.text(at) == nil {
			continue
		}
		name := s.values[at].key.name
		if chosen != 0 {
			s.countIn(&s.plan.fields[chosen], warning.Unnamed, "record%s with a likely event name (choose its field with --event), but none", r.Line, r.Text)
			return
		}
		s.state.fields[which], s.state.names[which] = at, name
		s.assignShortcut(s.values[at].key)
		switch which {
		case eventRole:
			s.block.firstSeen.namedFrom = len(s.block.Lines) + 1
		case caseRole:
			s.lateCase(r)
		case timeRole:
			s.lateTime(r)
		}
		return
	}
}

// lateCase deals with events that came before the first case field.
func (s *Sink) lateCase(r *Record) {
	name := s.state.names[caseRole]
	if s.state.caseless {
		earlier := "earlier ones"
		if line := s.state.caselessLine; line != 0 {
			earlier = fmt.Sprintf("those from line %d on", line)
		}
		s.Failf(r.Line, "this record has the case field %q, but %s had no case id; give --case %q --lenient to skip them, or --no-case for one trace",
			name, earlier, name)
	} else if len(s.block.Lines) > 0 {
		revised := s.hindsight()
		revised.fields[caseRole], revised.names[caseRole] = s.state.fields[caseRole], name
	}
}

// plays reports whether d is from the field that has a role, in whatever spelling.
func (s *Sink) plays(which role, d *datum) bool {
	player := &s.values[s.state.fields[which]]
	return player.match != 0 && player.key == d.key
}

// findSortKey sets s.sortKey, and is false if the record should have one and has not.
func (s *Sink) findSortKey(r *Record) bool {
	if s.plan.sortBy == 0 {
		return true
	}
	var missing fieldID
	s.sortKey, missing = s.join(s.sortKey[:0], s.plan.sortBy, s.plan.sortParts)
	if missing != 0 {
		s.lacks(r, missing, "record%s skipped for having nothing to sort by", "value to sort by", "")
		return false
	}
	if !s.state.sortKeySeen {
		s.state.sortKeySeen = true
		if s.plan.Time == "" && s.sortKeyIsTime() {
			s.state.fields[timeRole], s.state.names[timeRole] = s.plan.sortBy, s.plan.SortBy
		}
	}
	return true
}

// join appends the text of a field such as Date+Time, or else those of its parts.
// It stops at one that is missing.
func (s *Sink) join(text []byte, whole fieldID, parts []fieldID) (_ []byte, missing fieldID) {
	if len(parts) == 0 || s.values[whole].match != 0 {
		parts = []fieldID{whole}
	}
	gap := ", " // with a space alone, 1 and 100 would make a number
	if s.plan.Layout != nil && (s.plan.Time == "" || whole == s.plan.given[timeRole]) {
		gap = " "
	}
	for i, at := range parts {
		if s.text(at) == nil {
			return text, at
		}
		if i > 0 {
			text = append(text, gap...)
		}
		text = append(text, s.text(at)...)
	}
	return text, 0
}

func (s *Sink) lacks(r *Record, at fieldID, skipped, what, otherWay string) {
	f := &s.plan.fields[at]
	if s.plan.Lenient {
		s.countIn(f, warning.Skipped, skipped, r.Line, r.Text)
		return
	}
	s.Fail(&Problem{r.Line, &lackError{at, fmt.Sprintf("the record has no %s in field %q", what, f.name), otherWay}})
}

// A lackError is a record without a field that it needs. If no record has had
// that field, a Ledger adds the nearest name.
type lackError struct {
	field          fieldID
	what, otherWay string
}

func (e *lackError) Error() string {
	return e.what + "; give --lenient to skip such records" + e.otherWay
}

// eventName returns the value of the event field, or nil.
func (s *Sink) eventName(r *Record) []byte {
	if r.Event != nil {
		return r.Event
	}
	name := s.text(s.state.fields[eventRole])
	if name != nil || len(s.plan.eventParts) == 0 {
		return name
	}
	s.joined = s.joined[:0]
	for _, at := range s.plan.eventParts {
		s.joined = append(append(s.joined, s.text(at)...), '+')
	}
	if len(s.joined) == len(s.plan.eventParts) {
		return nil
	}
	return s.joined[:len(s.joined)-1]
}

// unnamed is a CountedWarning.What.
const unnamed = "record%s read without an event name"

// countUnnamed counts a record whose event field is empty, if the properties
// ask for names and it shows none of them in another way.
func (s *Sink) countUnnamed(line int64, source []byte) {
	counted := slices.ContainsFunc(s.plan.candidates[eventRole], func(at fieldID) bool { return s.text(at) != nil }) // by detect
	if s.state.fields[eventRole] != 0 && s.missesName(s.words) && !counted {
		s.Count(warning.Unnamed, unnamed, line, source)
	}
}

func (s *Sink) missesName(observed []uint64) bool {
	return s.plan.plainBits != nil && !s.plan.EventOptional && !s.plan.showsPlain(observed)
}

// hasNames reports whether the input names its events.
func (s *Sink) hasNames(r *Record) bool { return r.Event != nil || s.state.fields[eventRole] != 0 }

// HasEventOrCase reports whether the input has an event field or a case field.
func (s *Sink) HasEventOrCase() bool {
	return s.state.fields[eventRole] != 0 || s.state.fields[caseRole] != 0
}
