package explain

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// A raising is a cause with what is shown of it, should it fail. Most never do, so that
// stays encoded: a passage, and then the name and text of each frozen value.
type raising struct {
	clauses.Cause
	shown []byte
}

// cause returns that of an obligation which a part raises in the current cell.
func (t *Tracker) cause(part int, b *event.Batch, i int) *clauses.Cause {
	r, e := t.raised, wire.Encoder{Body: t.scratch[:0]}
	if r == nil || t.scope != EachCell {
		r = t.spareRaisings.Take()
		r.Cause, r.shown, t.raised = clauses.Cause{Cell: t.cells, Part: part, Note: r}, r.shown[:0], r
		if t.seeking&CellsOnly != 0 {
			return &r.Cause
		}
		t.writeRecent(&e)
	}
	for _, column := range t.parts[part].frozen {
		e.Text(t.schema.Fields[column].Name)
		e.Bytes(b.Values.At(i*len(t.schema.Fields) + column))
	}
	r.shown, t.scratch = append(r.shown, e.Body...), e.Body
	return &r.Cause
}

// recycle keeps some of the raisings whose obligations have been met.
func (t *Tracker) recycle() {
	t.stepper.Recycle(func(c *clauses.Cause) { t.spareRaisings.Give(c.Note.(*raising)) })
}

// writeRecent is writePassage for the current cell, without making one.
func (t *Tracker) writeRecent(e *wire.Encoder) {
	for cell := t.cells - 2; cell <= t.cells; cell++ {
		if cell <= t.skipped {
			e.Int(0)
			continue
		}
		c := &t.recent[cell%3]
		e.Int(cell)
		e.Int(c.line)
		e.Int(c.time)
		e.Bytes(c.text)
	}
}

func writePassage(e *wire.Encoder, p Passage) {
	for _, event := range [...]Event{p.Before[0], p.Before[1], p.Event} {
		e.Int(event.Cell)
		if event.Cell > 0 {
			e.Int(event.Line)
			e.Int(event.Time)
			e.Text(event.Text)
		}
	}
}

func readPassage(d *wire.Decoder) (p Passage) {
	for _, event := range [...]*Event{&p.Before[0], &p.Before[1], &p.Event} {
		event.Cell = d.Int()
		if event.Cell > 0 {
			event.Line, event.Time, event.Text = d.Int(), d.Int(), d.Text()
		} else if event.Cell < 0 {
			d.Fail(wire.ErrDamaged)
			event.Cell = 0
		}
	}
	return p
}

func newRaising(part int, p Passage, frozen []Value) *raising {
	var e wire.Encoder
	writePassage(&e, p)
	for _, v := range frozen {
		e.Text(v.Field)
		e.Text(v.Text)
	}
	r := &raising{shown: e.Body}
	r.Cause = clauses.Cause{Cell: p.Cell, Part: part, Note: r}
	return r
}

// shown returns what is shown of a cause.
func (e *Explainer) shown(c *clauses.Cause) (p Passage, frozen []Value) {
	d := wire.Over(c.Note.(*raising).shown)
	p = readPassage(d)
	for _, event := range [...]*Event{&p.Before[0], &p.Before[1], &p.Event} {
		if event.Cell > 0 {
			event.Input, event.Line = e.schema.Locate(event.Line)
		}
	}
	for d.More() {
		if v := (Value{d.Text(), d.Text()}); !slices.Contains(frozen, v) {
			frozen = append(frozen, v)
		}
	}
	return p, frozen
}
