package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// These are the loops of AddRows, but for those over times and tests.

// checkPresence stops at a cell that should be empty and is not, or the reverse.
func (s *Sink) checkPresence(r *run) {
	for _, at := range s.layout.empty {
		for i, c := 0, r.column(at); i < r.n; i++ {
			if start, end := c.Span(i); start != end {
				r.n = i
			}
		}
	}
	for _, at := range s.layout.filled {
		c := r.column(at)
		clean := r.cleanCells(&c)
		if at == s.layout.cases {
			r.cleanIDs = clean
		}
		for i := clean; i < r.n; i++ {
			if start, end := c.Span(i); !r.isClean(start, end) && len(value.Clean(r.Text[start:end])) == 0 {
				r.n = i
			}
		}
	}
}

func (s *Sink) readFlags(r *run) {
	words := s.plan.Words
	for _, f := range s.layout.flags {
		observed := s.block.Observed[r.first*words+f.bit/64:]
		for i, c := 0, r.column(f.column); i < r.n; i++ {
			rest := c.From(i)
			i += rest.ReadBooleans(observed[i*words:(r.n-1)*words+1], words, 1<<(f.bit%64))
			if i == r.n {
				break
			}
			if holds, ok := value.Boolean(value.Clean(c.Cell(i))); !ok {
				r.n = i
			} else if holds {
				observed[i*words] |= 1 << (f.bit % 64)
			}
		}
	}
}

func (s *Sink) readValues(r *run) {
	columns := s.layout.values
	i := 0
	if len(columns) == 1 && columns[0] != absent && !s.plan.Fields[0].Number { // as most properties have
		c, values := r.column(columns[0]), &s.block.Values
		for n := r.cleanCells(&c); i < n; i++ {
			start, end := c.Span(i)
			values.AddStart(c.Text[start:], end-start)
		}
	}
	for ; i < r.n && len(columns) > 0; i++ {
		for field, at := range columns {
			if at == absent {
				s.block.Values.Add(nil)
				continue
			}
			c := &r.Columns[at].Column
			start, end := c.Span(r.from + i)
			text := r.Text[start:end]
			if !r.isClean(start, end) {
				text = value.Clean(text)
			}
			if s.plan.Fields[field].Number && len(text) > 0 {
				n := s.certainNumber(s.plan.values[field], text, r.kind(c, r.from+i), true)
				if n == nil {
					r.n = i
					return
				}
				s.number = n.Append(s.number[:0])
				text = s.number
			}
			s.block.Values.Add(text)
		}
	}
}

func (s *Sink) enterCases(r *run) {
	if s.layout.cases == absent {
		return
	}
	b, c := s.block, r.column(s.layout.cases)
	current := b.Cases[s.nameStart:]
	for i := range r.n {
		start, end := c.Span(i)
		id := c.Text[start:end]
		if i >= r.cleanIDs {
			id = value.Clean(id)
		}
		// This is enterCase, but comparing with a copy that has just been written would stall.
		if !bytes.Equal(id, current) {
			s.closeSpan(r.first+i, false)
			b.Cases, current = append(b.Cases[:s.nameStart], id...), id
		}
	}
}

func (s *Sink) addTexts(r *run) {
	for i, ends := 0, r.Ends[r.from:]; i < r.n; i++ {
		if start, end := int(ends[i])+1, int(ends[i+1]); end-start <= longestText && r.isClean(start, end) {
			s.block.Texts.Add(r.Text[start:end])
		} else {
			s.addText(r.Text[start:end])
		}
	}
}

// countNameless is countUnnamed for each row without an event name.
func (s *Sink) countNameless(r *run) {
	if !s.layout.nameless {
		return
	}
	s.layout.nameless = false
	for i, c := 0, r.column(s.layout.events); i < r.n; i++ {
		if len(c.Cell(i)) == 0 && s.missesName(s.block.Observed[(r.first+i)*s.plan.Words:]) {
			record := r.Record(r.from + i)
			s.Count(warning.Unnamed, unnamed, record.Line, record.Text)
		}
	}
}
