package observe

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Most records that come one by one hold nothing that is wanted but an event, a case, a
// time and values. Shortcuts take those past the general bookkeeping of Set and End.

// A shortcut carries a field that is wanted only for a role or for its value.
type shortcut struct {
	text []byte
	kind Kind
}

// assignShortcut gives k the shortcut of its field, if it may have one.
func (s *Sink) assignShortcut(k *Key) {
	if len(k.uses) != 1 || !s.plan.simple {
		return
	}
	at := k.uses[0].field
	f, c := &s.plan.fields[at], &s.shortcuts[at]
	fits := f.valued && !f.usual && k.uses[0].match == exactly // a usual one may yet get a role
	if r := slices.Index(s.state.fields[:], at); r >= 0 {
		fits = k.name == cmp.Or(s.state.names[r], f.name)
	}
	taken := slices.ContainsFunc(s.assigned, func(other *Key) bool { return other.shortcut == c })
	if !fits || taken || len(f.plain)+len(f.comparisons) > 0 {
		return
	}
	k.shortcut, s.assigned = c, append(s.assigned, k)
	for r, player := range s.state.fields {
		if player == at {
			s.byRole[r] = c
		}
	}
}

// leaveShortcuts hands the shortcuts' values to the general path.
func (s *Sink) leaveShortcuts() {
	for _, k := range s.assigned {
		if c := k.shortcut; len(c.text) > 0 {
			s.set(k, c.text, c.kind)
		}
	}
}

func (s *Sink) clearShortcuts() {
	for _, k := range s.assigned {
		k.shortcut.text = k.shortcut.text[:0]
	}
}

// endSimple is End for a record that has only what came by shortcut. If it returns
// false, End goes on.
func (s *Sink) endSimple(line int64, ownCase, text []byte) bool {
	if len(s.touched) > 0 || !s.plan.simple {
		return false
	}
	b := s.block
	if ownCase == nil && s.state.fields[caseRole] != 0 {
		ownCase = value.Clean(s.byRole[caseRole].text)
		if len(ownCase) == 0 {
			return false
		}
	}
	if s.state.fields[timeRole] != 0 && !s.addPlainTime(s.byRole[timeRole].text) {
		time := s.byRole[timeRole]
		if len(time.text) == 0 && s.plan.Timed {
			return false
		}
		if !s.addAnyTime(time.text, time.kind, line, text) {
			s.Drop()
			return !s.Failed()
		}
	}
	if s.plan.extras && !s.addExtras(line, text) {
		return false
	}
	if ownCase != nil {
		s.enterCase(ownCase)
	}
	if c := s.byRole[eventRole]; !isBlank(c.text) {
		s.Show(c.text)
	} else if s.state.fields[eventRole] != 0 {
		s.countUnnamed(line, text)
	}
	s.clearShortcuts()
	if len(s.nearMiss) > 0 {
		s.countNearMiss(line)
	}
	b.Lines = append(b.Lines, line)
	b.Observed = append(b.Observed, s.words[0])
	s.words[0] = 0
	if len(s.words) > 1 {
		b.Observed = append(b.Observed, s.words[1:]...)
		clear(s.words)
	}
	return true
}

func isBlank(text []byte) bool {
	return len(text) == 0 || (text[0] <= ' ' || text[0] >= utf8.RuneSelf) && len(value.Clean(text)) == 0
}

// addExtras is the part of endSimple that only some plans need.
func (s *Sink) addExtras(line int64, text []byte) bool {
	if s.plan.Timed && s.state.fields[timeRole] == 0 {
		return false
	}
	s.addValues(line)
	if s.Failed() {
		return false
	}
	if s.plan.Texts && text != nil {
		s.addText(text)
	} else if s.plan.Texts {
		s.addSummary(value.Clean(s.byRole[eventRole].text), value.Clean(s.byRole[timeRole].text))
	}
	return true
}
