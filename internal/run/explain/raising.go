package explain

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// A raising is a cause with what is shown of it, should it fail. Most never do, so most of that stays
// encoded: the two cells before, the text, and then the number and the text of each frozen value.
type raising struct {
	clauses.Cause
	line, time int64
	shown      []byte
}

// cause returns that of an obligation which a part raises in the current cell.
func (t *Tracker) cause(part int, b *event.Batch, i int) *clauses.Cause {
	r := t.raised
	if r == nil || t.scope != EachCell {
		r = t.raise(part)
		t.raised = r
	}
	if t.seeking&CellsOnly == 0 {
		for _, column := range t.parts[part].frozen {
			r.addValue(column, b.Values.At(i*len(t.schema.Fields)+column))
		}
	}
	return &r.Cause
}

// raise returns a raising of the current cell, which has no values yet.
func (t *Tracker) raise(part int) *raising {
	r, current := t.spareRaisings.Take(), t.recentAt(t.cells)
	r.Cause = clauses.Cause{Cell: t.cells, Part: part, Note: r}
	r.line, r.time = current.line, current.time
	if t.seeking&(CellsOnly|Briefly) != 0 {
		r.shown = append(r.shown[:0], 0, 0, 0) // no cells before, and no text
		return r
	}
	e := wire.Encoder{Body: r.shown[:0]}
	for cell := t.cells - 2; cell < t.cells; cell++ {
		if cell <= t.skipped {
			e.Int(0)
			continue
		}
		c := t.recentAt(cell) // as writeEvent does, without making an event
		e.Int(cell)
		e.Int(c.line)
		e.Int(c.time)
		e.Bytes(c.text)
	}
	e.Bytes(current.text)
	r.shown = e.Body
	return r
}

func (r *raising) addValue(field int, text []byte) {
	r.shown = append(binary.AppendUvarint(binary.AppendUvarint(r.shown, uint64(field)), uint64(len(text))), text...)
}

// recycle keeps some of the raisings whose obligations have been met.
func (t *Tracker) recycle() {
	t.stepper.Recycle(func(c *clauses.Cause) { t.spareRaisings.Give(c.Note.(*raising)) })
}

func writePassage(e *wire.Encoder, p Passage) {
	for _, event := range [...]Event{p.Before[0], p.Before[1], p.Event} {
		writeEvent(e, event)
	}
}

func writeEvent(e *wire.Encoder, event Event) {
	e.Int(event.Cell)
	if event.Cell > 0 {
		e.Int(event.Line)
		e.Int(event.Time)
		e.Text(event.Text)
	}
}

func readPassage(d *wire.Decoder) Passage {
	before := [2]Event{readEvent(d), readEvent(d)}
	return Passage{readEvent(d), before}
}

func readEvent(d *wire.Decoder) Event {
	cell := d.Int()
	if cell < 0 {
		d.Fail(wire.ErrDamaged)
	}
	if cell <= 0 {
		return Event{}
	}
	return Event{Cell: cell, Line: d.Int(), Time: d.Int(), Text: d.Text()}
}

func (e *Explainer) newRaising(part int, p Passage, frozen []Value) *raising {
	var shown wire.Encoder
	writeEvent(&shown, p.Before[0])
	writeEvent(&shown, p.Before[1])
	shown.Text(p.Text)
	r := &raising{line: p.Line, time: p.Time, shown: shown.Body}
	r.Cause = clauses.Cause{Cell: p.Cell, Part: part, Note: r}
	for _, v := range frozen {
		if !slices.Contains(e.fields, v.Field) {
			e.fields = append(e.fields, v.Field)
		}
		r.addValue(slices.Index(e.fields, v.Field), []byte(v.Text))
	}
	return r
}

// shown returns what is shown of a cause.
func (e *Explainer) shown(c *clauses.Cause) (p Passage, frozen []Value) {
	r := c.Note.(*raising)
	d := wire.Over(r.shown)
	p.Before = [2]Event{readEvent(d), readEvent(d)}
	p.Event = Event{Cell: c.Cell, Line: r.line, Time: r.time, Text: d.Text()}
	for _, event := range [...]*Event{&p.Before[0], &p.Before[1], &p.Event} {
		if event.Cell > 0 {
			event.Input, event.Line = e.schema.Locate(event.Line)
		}
	}
	for d.More() {
		if v := (Value{e.fields[d.Uint()], d.Text()}); !slices.Contains(frozen, v) {
			frozen = append(frozen, v)
		}
	}
	return p, frozen
}
