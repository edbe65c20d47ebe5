package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// readTimes reads a time of a new shape as End would, and those like it by example.
func (s *Sink) readTimes(r *run) {
	l := &s.layout
	if l.times == absent || r.n == 0 {
		return
	}
	if l.shapes == nil {
		l.shapes = new(value.Shapes)
	}
	b, c := s.block, r.column(l.times)
	s.padTimes(r.first)
	b.Times = extend(b.Times, r.n)
	times, unlike := b.Times[r.first:], 0
	for i := 0; i < r.n; i++ {
		// Where times are minutes apart, few are like another, and learning costs more than it saves.
		learns := unlike <= 8+i/4
		if learns {
			rest := c.From(i)
			i += rest.ReadTimes(times[i:], l.shapes)
			if i == r.n {
				break
			}
		}
		unlike++
		var ok bool
		times[i], ok = s.readRowTime(r, &c, i, learns)
		if !ok {
			r.n = i
		}
	}
}

func (s *Sink) readRowTime(r *run, c *value.Column, i int, learns bool) (nanos int64, ok bool) {
	text, at, shapes := c.Cell(i), s.state.fields[timeRole], s.layout.shapes
	nanos, ok = s.plainISO(text)
	if ok {
		if learns {
			shapes.LearnISO(text, nanos)
		}
		return nanos, true
	}
	kind := r.kind(c, i)
	nanos, ok = s.plainCount(text)
	if !ok {
		if f := &s.plan.fields[at]; f.numeric || f.numberValued {
			return 0, false // it has been read as a number already, so nothing may now be settled for it
		}
		before := s.state.usage(at)
		s.block.Lines = s.block.Lines[:r.first+i] // readTime counts the events by these
		var fault timeFault
		nanos, fault = s.readTime(value.Clean(text), kind, r.Line+int64(r.from+i))
		if s.state.usage(at) != before {
			*shapes = value.Shapes{}
		}
		if fault != noFault || s.Failed() {
			return event.NoTime, !s.plan.Timed
		}
	}
	if learns && s.state.timeScale != 0 && s.pointIsCertain(text, kind) {
		shapes.LearnCount(c, i, nanos, s.state.leastTime, nanosPer[s.state.timeScale])
	}
	return nanos, true
}

// pointIsCertain reports whether any point in a time that is spelled like text
// starts a fraction, and settles nothing.
func (s *Sink) pointIsCertain(text []byte, kind Kind) bool {
	whole, fraction, pointed := bytes.Cut(text, []byte{'.'})
	if !pointed || !s.plan.Timed || kind == Typed || s.plan.Decimal == value.Point {
		return true
	}
	u := s.state.usage(s.state.fields[timeRole])
	return s.plan.Decimal == 0 && u&showedBoth == showedPoint && (u&reliedOn != 0 || len(whole) > 3 || len(fraction) != 3)
}
