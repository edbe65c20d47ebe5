package observe

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// Set gives the current record a field. The text must last until End. Of two
// values under one name, the later counts.
func (s *Sink) Set(k *Key, text []byte, kind Kind) {
	if k.shortcut != nil && kind < Composite {
		*k.shortcut = shortcut{text, kind}
	} else {
		s.set(k, text, kind)
	}
}

func (s *Sink) set(k *Key, raw []byte, kind Kind) {
	text := value.Clean(raw)
	for _, u := range k.uses {
		d := &s.values[u.field]
		if d.match == 0 {
			s.touched = append(s.touched, u.field)
		}
		if u.match >= d.match {
			d.text, d.raw, d.key, d.kind, d.match, d.counted = text, raw, k, kind, u.match, false
		}
	}
	if s.plan.Details {
		s.detail(k, text)
	}
	if s.state.survey == surveying {
		s.surveyValue(k, text)
	}
}

// detail notes a true field. A case or a time of 1 is not meant as one.
func (s *Sink) detail(k *Key, text []byte) {
	holds, _ := value.Boolean(text)
	if holds && k.name != "" && !slices.ContainsFunc(k.uses, func(u use) bool {
		f := &s.plan.fields[u.field]
		return len(f.plain) == 0 && (f.usual || f.named) || u.field == s.state.fields[caseRole] || f.onlyActivity && s.state.fields[eventRole] != 0
	}) {
		s.names = append(s.names, k.name)
	}
}

// A meaning is what the name of an event stands for.
type meaning struct {
	bits []int
	// nearMiss says that it is no observation, but looks like one.
	nearMiss bool
	blank    bool
	// alone is the Detail.Names of the events that show nothing else. They share it.
	alone []string
}

// Show makes a plain observation hold in the current record.
func (s *Sink) Show(name []byte) {
	m, known := s.events.get(name)
	if !known {
		clean := value.Clean(name)
		m = s.meaningOf(clean)
		if s.events.put(name, m) {
			s.block.firstSeen.events = append(s.block.firstSeen.events, string(clean))
		}
	}
	for _, bit := range m.bits {
		s.observe(bit)
	}
	if m.nearMiss {
		s.nearMiss = append(s.nearMiss[:0], value.Clean(name)...)
	}
	if s.names == nil {
		s.names = m.alone
	} else {
		s.names = append(s.names, m.alone...)
	}
}

func (s *Sink) meaningOf(clean []byte) (m meaning) {
	m.bits, m.blank = s.plan.fields[s.plan.exact[string(clean)]].plain, len(clean) == 0
	if more := s.plan.filterBits[string(clean)]; more != nil {
		m.bits = slices.Concat(m.bits, more)
	}
	if len(m.bits) == 0 && len(clean) <= longestCandidate {
		s.outline = value.AppendOutline(s.outline[:0], clean)
		m.nearMiss = s.plan.outlines[string(s.outline)]
	}
	if s.plan.Details {
		m.alone = []string{string(clean)}
	}
	return m
}

func (s *Sink) observe(bit int) { s.words[bit>>6] |= 1 << (bit & 63) }

// Drop forgets the current record.
func (s *Sink) Drop() {
	for _, at := range s.touched {
		s.values[at].match = 0
	}
	s.clearShortcuts()
	s.touched, s.items, s.names, s.nearMiss = s.touched[:0], s.items[:0], nil, s.nearMiss[:0]
	s.words[0] = 0
	if len(s.words) > 1 {
		clear(s.words)
	}
}

// A Record is what End needs to know besides the fields.
type Record struct {
	Line int64
	// Text is the record's source. If nil, the event's name and time describe it.
	Text []byte
	// Case and Event, if not nil, are given by the format and not by a field.
	Case, Event []byte
	// Time, if HasTime is set, takes the place of the time field.
	Time    int64
	HasTime bool
}

// End makes an event of the current record, and reports whether to go on.
func (s *Sink) End(r *Record) bool {
	b := s.block
	if b.Problem != nil {
		return false
	}
	if r.Event == nil && !r.HasTime && s.endSimple(r.Line, r.Case, r.Text) {
		return true
	} else if b.Problem != nil {
		return false
	}
	s.leaveShortcuts()
	if s.plan.filter == nil || s.keeps(r) {
		s.endKept(r)
	}
	s.Drop()
	return b.Problem == nil
}

func (s *Sink) endKept(r *Record) {
	s.detectRoles(r)
	if s.Failed() || !s.findCases(r) || !s.findSortKey(r) || !s.findTime(r) {
		return
	}
	s.evaluate(r)
	s.addValues(r.Line)
	if s.Failed() {
		return
	}
	s.add(r, s.cases[0])
	for _, id := range s.cases[1:] {
		s.repeat(id)
	}
}

// text returns what a field names, or nil.
func (s *Sink) text(at fieldID) []byte {
	if d := &s.values[at]; d.match != 0 && d.kind < Composite && len(d.text) > 0 {
		return d.text
	}
	return nil
}

func (s *Sink) evaluate(r *Record) {
	for _, at := range s.touched {
		if f := &s.plan.fields[at]; len(f.plain)+len(f.comparisons) > 0 && !f.filters {
			s.evaluateField(at, r)
		}
	}
	if name := s.eventName(r); name != nil {
		s.Show(name)
	} else {
		s.countUnnamed(r.Line, r.Text)
	}
	if len(s.nearMiss) > 0 {
		s.countNearMiss(r.Line)
	}
}

func (s *Sink) evaluateField(at fieldID, r *Record) {
	f, d := &s.plan.fields[at], &s.values[at]
	if len(f.plain) > 0 && len(d.text) > 0 && !s.plays(caseRole, d) && !f.inCase {
		s.flag(at, r)
	}
	switch {
	case len(f.comparisons) == 0, d.kind == NaN && f.valued: // which addValues counts
	case d.kind == NaN:
		s.countNaN(f, r.Line)
	default:
		s.compare(at, r.Line)
	}
}

func (s *Sink) countNearMiss(line int64) {
	s.Count(warning.Spelling, "event%s not observed for differing from a name in a property in letter case, spaces or punctuation", line, s.nearMiss)
	s.nearMiss = s.nearMiss[:0]
}

// flag observes a field that is true.
func (s *Sink) flag(at fieldID, r *Record) {
	f, d := &s.plan.fields[at], &s.values[at]
	holds, ok := value.Boolean(d.text)
	if f.activity && s.hasNames(r) {
		if f.onlyActivity {
			return
		}
		if holds && string(s.eventName(r)) != f.name {
			s.countIn(f, warning.Activity, "true value%s counted as a Declare activity too, since a formula observes that name (there, write == true)", r.Line, nil)
		}
	}
	if ok && (!holds || d.key.name == f.name) {
		s.observeFlag(f, holds)
		return
	}
	switch name := s.eventName(r); {
	case string(name) == f.name: // it holds anyway, and logs do name a measurement after its event
	case holds && name != nil:
		s.countIn(f, warning.Spelling, "true value%s counted as an observation, though the name differs in letter case and the event is another,", r.Line, []byte(d.key.name))
	case !ok && (name == nil || d.kind != Composite):
		s.countIn(f, warning.Boolean, "value%s other than true, yes, 1 and their opposites taken as false", r.Line, d.text)
	}
	if !ok && !s.odd[at] {
		s.odd[at] = true
		s.block.firstSeen.odd = append(s.block.firstSeen.odd, oddValue{at, Quote(d.text)})
	}
	s.observeFlag(f, holds)
}

func (s *Sink) observeFlag(f *field, holds bool) {
	if !holds {
		return
	}
	for _, bit := range f.plain {
		s.observe(bit)
	}
}

func (s *Sink) add(r *Record, name []byte) {
	b := s.block
	s.enterCase(name)
	b.Observed = append(b.Observed, s.words[:s.plan.Words]...)
	b.Lines = append(b.Lines, r.Line)
	if s.plan.sortBy != 0 {
		b.SortKeys.Add(s.sortKey)
	}
	if s.plan.Texts && r.Text != nil {
		s.addText(r.Text)
	} else if s.plan.Texts {
		s.addSummary(s.eventName(r), s.text(s.state.fields[timeRole]))
	}
	switch {
	case !s.plan.Details:
	case len(s.names) == 1 && s.names[0] == string(s.eventName(r)):
		b.Details = append(b.Details, event.Detail{Event: s.names[0], Names: s.names})
	default:
		slices.Sort(s.names)
		b.Details = append(b.Details, event.Detail{Event: string(s.eventName(r)), Names: slices.Compact(s.names)})
	}
}
