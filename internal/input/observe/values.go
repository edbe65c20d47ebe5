package observe

import (
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// addValues records the values of the event that is about to be added.
func (s *Sink) addValues(line int64) {
	for i, at := range s.plan.values {
		f, number := &s.plan.fields[at], s.plan.Fields[i].Number
		text, kind := s.values[at].text, s.values[at].kind
		if s.values[at].match == 0 {
			text, kind = value.Clean(s.shortcuts[at].text), s.shortcuts[at].kind
		}
		switch {
		case kind == NaN:
			text = nil
			if number == f.numberValued { // once, if it is wanted in both ways
				s.countNaN(f, line)
			}
		case number && len(text) > 0:
			text = s.numberValue(at, text, kind, line)
		}
		s.block.Values.Add(text)
	}
}

func (s *Sink) numberValue(at fieldID, text []byte, kind Kind, line int64) []byte {
	n := s.readAmount(at, text, kind, line, true)
	if n == nil {
		s.notNumber(&s.plan.fields[at], text, line)
		return nil
	}
	s.number = n.Append(s.number[:0])
	return s.number
}
