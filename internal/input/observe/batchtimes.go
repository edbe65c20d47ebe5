package observe

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// readTimes reads a column of times. The time reader gets the first time of each shape, and
// later times of that shape are worked out from it.
func (b *batcher) readTimes(r *run) {
	l := &b.layout
	if l.times == absent || r.n == 0 {
		return
	}
	if l.shapes == nil {
		l.shapes = new(value.Shapes)
	}
	c := r.column(l.times)
	b.block.padTimes(r.first)
	b.block.Times = extend(b.block.Times, r.n)
	times, unlike := b.block.Times[r.first:], 0
	for i := 0; i < r.n; i++ {
		// Where times are minutes apart, few share a shape, and learning a shape costs more than it saves.
		learns := unlike <= 8+i/4
		if learns {
			rest := c.From(i)
			alike := rest.ReadTimes(times[i:], l.shapes)
			b.repeatDays(&rest, alike)
			i += alike
			if i == r.n {
				break
			}
		}
		unlike++
		var ok bool
		times[i], ok = b.readTime(r, &c, i, learns)
		if !ok {
			r.n = i
		}
	}
}

// repeatDays gives dates without a year the day of the example that they were read by.
func (b *batcher) repeatDays(c *value.Column, n int) {
	for i := 0; i < n && b.state.timeForm == value.Yearless; i++ {
		start, end := c.Span(i)
		b.block.Days = append(b.block.Days, b.layout.days[end-start])
	}
}

func (b *batcher) readTime(r *run, c *value.Column, i int, learns bool) (nanos int64, ok bool) {
	start, end := c.Span(i)
	text, kind, at, shapes := r.Text[start:end], r.KindAt(start), b.state.fields[record.TimeRole], b.layout.shapes
	nanos, ok = b.times.certainISO(text)
	if ok {
		if learns {
			shapes.LearnClock(text, nanos)
		}
		return nanos, true
	}
	nanos, ok = b.times.certainCount(text)
	if !ok {
		if f := &b.plan.Wanted[at]; f.Tests != nil && f.Tests.ReadsNumber || f.keptAsNumber || f.asNumber {
			return 0, false // it has been read as a number already, so nothing may now be settled for it
		}
		before, waiting := b.state.usage(at), len(b.block.Undecided.dates)
		b.line, b.event = r.Line+int64(r.from+i), r.first+i
		var fault timeFault
		nanos, fault = b.times.read(value.Clean(text), kind)
		if b.state.usage(at) != before {
			*shapes = value.Shapes{}
		}
		if fault != noFault || b.failed() {
			return event.NoTime, !b.plan.Timed
		}
		// A date that waits for its order cannot stand for others, nor one that a zone may move.
		if learns && waiting == len(b.block.Undecided.dates) && b.plan.Location == nil && b.plan.Layout == nil {
			if shapes.LearnClock(text, nanos) && b.state.timeForm == value.Yearless {
				b.layout.days[len(text)] = b.block.Days[len(b.block.Days)-1]
			}
		}
	}
	if learns && b.state.timeUnit.isDecimal() && b.pointIsCertain(text, kind) {
		shapes.LearnCount(c, i, nanos, b.state.leastTime, timeUnits[b.state.timeUnit].nanos)
	}
	return nanos, true
}

// pointIsCertain reports whether any point in a time that is spelled like text
// starts a fraction, and settles nothing.
func (b *batcher) pointIsCertain(text []byte, kind record.Kind) bool {
	integer, fraction, pointed := bytes.Cut(text, []byte{'.'})
	if !pointed || !b.plan.Timed || kind == record.Typed || b.plan.Mark == value.Point {
		return true
	}
	u := b.state.usage(b.state.fields[record.TimeRole])
	return b.plan.Mark == 0 && u&showedBoth == showedPoint && (u&reliedOn != 0 || len(integer) > 3 || len(fraction) != 3)
}
