package observe

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Most records hold nothing that is wanted but flags, an event, a case and a
// time. Shortcuts take those past the general bookkeeping of Set and End.

// A shortcut carries the field that plays a role, if that is all it is wanted for.
type shortcut struct {
	key  *Key
	text []byte
}

// assignShortcut gives k the shortcut of its role, if it may have one.
func (s *Sink) assignShortcut(k *Key) {
	if len(k.uses) != 1 || !s.plan.simple {
		return
	}
	at := k.uses[0].field
	f, r := &s.plan.fields[at], slices.Index(s.state.fields[:], at)
	if r >= 0 && len(f.plain)+len(f.comparisons) == 0 && !slices.Contains(s.state.fields[r+1:], at) &&
		k.name == cmp.Or(s.state.names[r], f.name) && s.shortcuts[r].key == nil {
		s.shortcuts[r].key, k.shortcut = k, &s.shortcuts[r]
	}
}

// leaveShortcuts hands the shortcuts' values to the general path.
func (s *Sink) leaveShortcuts() {
	for r := range s.shortcuts {
		if l := &s.shortcuts[r]; len(l.text) > 0 {
			s.set(l.key, l.text, Text)
		}
	}
}

// EndSimple is End for a record that has only flags, as Record.True holds them,
// and what came by shortcut. If there is more to it, it does nothing and returns false.
func (s *Sink) EndSimple(line int64, flags uint64, ownCase, text []byte) bool {
	if len(s.touched) > 0 || !s.plan.simple {
		return false
	}
	b := s.block
	if ownCase == nil && s.state.fields[caseRole] != 0 {
		if ownCase = value.Clean(s.shortcuts[caseRole].text); len(ownCase) == 0 {
			return false
		}
	}
	if s.plan.Texts && text != nil {
		s.addText(text)
	} else if s.plan.Texts {
		s.addSummary(value.Clean(s.shortcuts[eventRole].text), value.Clean(s.shortcuts[timeRole].text))
	}
	if ownCase != nil {
		s.enterCase(ownCase)
		s.shortcuts[caseRole].text = s.shortcuts[caseRole].text[:0]
	}
	if s.state.fields[timeRole] != 0 {
		l := &s.shortcuts[timeRole]
		s.addTime(l.text)
		l.text = l.text[:0]
	}
	if l := &s.shortcuts[eventRole]; len(l.text) > 0 {
		s.Show(l.text)
		l.text = l.text[:0]
	}
	if len(s.nearMiss) > 0 {
		s.countNearMiss(line)
	}
	b.Lines = append(b.Lines, line)
	b.Observed = append(b.Observed, s.words[0]|flags)
	if s.words[0] = 0; len(s.words) > 1 {
		b.Observed = append(b.Observed, s.words[1:]...)
		clear(s.words)
	}
	return true
}

// OnlyFlags reports whether an event is no more than a line and a word of flags.
// If so, a parser may write the words of many into FlagRoom and call AddFlags.
func (s *Sink) OnlyFlags() bool {
	return s.plan.simple && s.plan.Words == 1 && s.state.fields == [roles]fieldID{}
}

// FlagRoom returns room for the flags of the next n events.
func (s *Sink) FlagRoom(n int) []uint64 {
	b := s.block
	b.Observed = slices.Grow(b.Observed, n)
	return b.Observed[len(b.Observed):][:n]
}

// AddFlags adds the first n events in FlagRoom, which are on consecutive lines
// of one length at the start of text.
func (s *Sink) AddFlags(n int, line int64, text []byte, length int) {
	b, before := s.block, len(s.block.Lines)
	b.Observed, b.Lines = b.Observed[:before+n], slices.Grow(b.Lines, n)[:before+n]
	added := b.Lines[before:]
	for i := range added {
		added[i] = line + int64(i)
	}
	for i := 0; s.plan.Texts && i < n; i++ {
		s.addText(text[i*length:][:length-1])
	}
}
