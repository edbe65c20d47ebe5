package explain

import (
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// The note of a cause has what is shown of it, should it fail. Most never do, so that stays encoded:
// the line and the time in eight bytes each, the two cells before, the text, and then the number and the
// text of each frozen value.
const (
	placeBytes = 16
	// usualNote has room for a brief note with an id.
	usualNote = 32
)

// cause returns that of an obligation which a part raises in the current cell.
func (t *Tracker) cause(part int, b *event.Batch, i int) *clauses.Cause {
	c := t.raised
	if c == nil || t.scope != EachCell {
		c = t.raise(part)
		t.raised = c
	}
	if t.seeking&CellsOnly == 0 {
		for _, column := range t.parts[part].frozen {
			c.Note = noteValue(c.Note, column, b.Values.At(i*len(t.schema.Fields)+column))
		}
	}
	return c
}

// raise returns a cause in the current cell, whose note has no values yet.
func (t *Tracker) raise(part int) *clauses.Cause {
	cause, current := t.spareCauses.Take(), t.recentAt(t.cells)
	*cause = clauses.Cause{Cell: t.cells, Part: part, Note: startNote(cause.Note, current.line, current.time)}
	if t.seeking&(CellsOnly|Briefly) != 0 {
		cause.Note = append(cause.Note, 0, 0, 0) // no cells before, and no text
		return cause
	}
	e := wire.Encoder{Body: cause.Note}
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
	cause.Note = e.Body
	return cause
}

// startNote writes the place of a cause, in the memory of an old note if there is one.
func startNote(old []byte, line, time int64) []byte {
	if old == nil {
		old = make([]byte, usualNote)
	}
	note := old[:placeBytes]
	binary.LittleEndian.PutUint64(note, uint64(line))
	binary.LittleEndian.PutUint64(note[8:], uint64(time))
	return note
}

func noteValue(note []byte, field int, text []byte) []byte {
	return append(binary.AppendUvarint(binary.AppendUvarint(note, uint64(field)), uint64(len(text))), text...)
}

// recycle keeps some of the causes whose obligations have been met.
func (t *Tracker) recycle() { t.stepper.Recycle(t.spareCauses.Give) }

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

func (e *Explainer) newCause(part int, p Passage, frozen []Value) *clauses.Cause {
	note := wire.Encoder{Body: startNote(nil, p.Line, p.Time)}
	writeEvent(&note, p.Before[0])
	writeEvent(&note, p.Before[1])
	note.Text(p.Text)
	for _, v := range frozen {
		if !slices.Contains(e.fields, v.Field) {
			e.fields = append(e.fields, v.Field)
		}
		note.Body = noteValue(note.Body, slices.Index(e.fields, v.Field), []byte(v.Text))
	}
	return &clauses.Cause{Cell: p.Cell, Part: part, Note: note.Body}
}

// shown returns what is shown of a cause.
func (e *Explainer) shown(c *clauses.Cause) (p Passage, frozen []Value) {
	line, time := binary.LittleEndian.Uint64(c.Note), binary.LittleEndian.Uint64(c.Note[8:])
	d := wire.Over(c.Note[placeBytes:])
	p.Before = [2]Event{readEvent(d), readEvent(d)}
	p.Event = Event{Cell: c.Cell, Line: int64(line), Time: int64(time), Text: d.Text()}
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
