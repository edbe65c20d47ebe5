package format

import "github.com/rulerunner/rulerunner/internal/input/record"

// Events tend to have the same attributes in the same order, written in the same
// way. Once such a tag has been read in full, comparing its text up to the value
// is enough to know it again.

// A shape is an attribute of an event, without children, as it is written.
type shape struct {
	lead, tail string // before the value, and after its closing quote
	lines      int64  // in the lead
	key        *record.Key
	typ        attributeType
	next       successors
}

// successors are the shapes that last came next, the latest first. There are two
// since an attribute is often left out.
type successors [2]*shape

// learnShape notes the attribute that has just been read.
func (p *xesParser) learnShape(t *tag, key *record.Key, typ attributeType) {
	s := p.shapes[string(t.lead)]
	if s == nil {
		const longest = 256
		if t.lead == nil || p.options.PlainPath || len(t.lead) > longest || len(p.shapes) == maxMembers || len(p.classifier.keys) > 0 {
			return
		}
		s = &shape{lead: string(t.lead), tail: "/>", lines: CountLines(t.lead), key: key, typ: typ}
		if text := p.tags.tagText; text[len(text)-len(" />")] == ' ' {
			s.tail = " />"
		}
		p.shapes[s.lead] = s
	}
	if p.last[0] != s {
		*p.last = successors{s, p.last[0]}
	}
	p.last = &s.next
}

// repeatShapes reads an event's attributes for as long as they are as expected.
func (p *xesParser) repeatShapes() {
	if len(p.open) == 0 || p.open[len(p.open)-1].scope != inEvent {
		return
	}
	for r := &p.tags; ; {
		text, s := r.text[r.at:], p.last[0]
		if s == nil || !hasPrefix(text, s.lead) {
			s = p.last[1]
			if s == nil || !hasPrefix(text, s.lead) {
				return
			}
		}
		value, end := plainAttribute(text, len(s.lead))
		if value == nil || !hasPrefix(text[end:], s.tail) || end+len(s.tail) > r.limit || p.event.size() > r.limit {
			return
		}
		if s.key.Needed {
			value, kind := s.typ.read(value)
			p.event.add(s.key, value, kind, false)
		}
		r.at, r.line, p.last = r.at+end+len(s.tail), r.line+s.lines, &s.next
		r.tagLine = r.line
	}
}
