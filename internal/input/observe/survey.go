package observe

import "slices"

// Only the wanted fields are read, so nobody would see that the names of a
// property are the values of another, such as msg. If the start of an input shows
// none of those names, it is read again with all its fields.

const (
	surveyedLines  = 1000
	surveyedEvents = 100 // a block with as many ends the survey
)

// A survey is how far that has come.
type survey uint8

const (
	surveyOpen survey = iota
	surveying
	surveyDone
)

// A place is a field that has had the name of a plain observation as its value.
type place struct{ name, field string }

// planSurvey decides whether the finished block is to be read again.
func (s *Sink) planSurvey() {
	switch b := s.block; {
	case s.state.survey == surveying && len(b.Lines) >= surveyedEvents:
		s.state.survey = surveyDone
	case s.state.survey == surveying:
		s.state.survey = surveyOpen
	case s.state.survey == surveyDone, s.plan.plainBits == nil, s.hasFlags:
	case s.plan.showsPlain(b.shown):
		if len(b.Lines) < surveyedEvents { // after a large block, a new state would cost more than it saves
			s.state.survey = surveyDone
		}
	case len(b.Lines) > 0 && b.Lines[0] <= surveyedLines && !s.state.Notation.Cells && !s.state.Notation.Cases:
		s.hindsight().survey = surveying
	}
}

func (s *Sink) surveyValue(k *Key, text []byte) {
	if slices.ContainsFunc(k.uses, func(u use) bool { return u.field == s.state.fields[eventRole] }) {
		return
	}
	f, seen := &s.plan.fields[s.plan.exact[string(text)]], &s.block.firstSeen
	if p := (place{f.name, k.name}); len(f.plain) > 0 && len(seen.places) < surveyedEvents && !slices.Contains(seen.places, p) {
		seen.places = append(seen.places, p)
	}
}
