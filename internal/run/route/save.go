package route

import (
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/local"
)

// The parts of a router lie apart in a state, so each has its own methods; see docs/state.md.

// SaveEndWhen writes the formula that ends cases, if there is one.
func (r *Router) SaveEndWhen(to *wire.Encoder) {
	to.Bool(r.end != nil)
	if r.end != nil {
		to.Name(r.end.formula)
	}
}

// EndSaver returns a function that writes where a case stands in EndWhen.
func (r *Router) EndSaver(to *wire.Encoder) func(slot int) {
	if r.end == nil {
		return func(int) {}
	}
	return r.end.engine.Saver(to)
}

// EndLoader reads what SaveEndWhen wrote, and returns a function that reads where a
// case stands in that formula. If the formula has changed, each case starts anew in it.
func (r *Router) EndLoader(d *wire.Decoder) (func(slot int), error) {
	var saved []int // as engine.Durable.Loader takes it
	unchanged := false
	hadFormula := d.Bool()
	if hadFormula {
		formula := d.Name()
		unchanged = r.end != nil && formula == r.end.formula
		saved = []int{-1}
		if unchanged {
			saved[0] = 0
		}
	}
	switch {
	case r.end == nil && !hadFormula:
		return func(int) {}, nil
	case r.end == nil: // an engine of no properties passes over what was saved
		empty, err := local.New(nil, event.NewIndex(*r.schema))
		if err != nil {
			return nil, err
		}
		skip := empty.(engine.Durable).Loader(d, saved)
		return func(int) { skip(0) }, nil
	}
	load := r.end.engine.Loader(d, saved)
	return func(slot int) {
		load(slot)
		if !unchanged {
			r.end.engine.Judge(slot, 0, true)
		}
	}, nil
}

// SaveNumbering writes what the next case's serial and the next trace's id follow from.
func (r *Router) SaveNumbering(to *wire.Encoder) {
	to.Int(r.serial)
	to.Int(r.traces)
}

// LoadNumbering reads what SaveNumbering wrote.
func (r *Router) LoadNumbering(d *wire.Decoder) {
	r.serial = d.Int()
	r.traces = d.Int()
}

// SaveNamed writes whether some case had an id.
func (r *Router) SaveNamed(to *wire.Encoder) { to.Bool(r.named) }

// LoadNamed reads what SaveNamed wrote.
func (r *Router) LoadNamed(d *wire.Decoder) { r.named = d.Bool() }

// SaveCase writes an open case.
func (r *Router) SaveCase(to *wire.Encoder, slot int) {
	c := r.table.at(slot)
	to.Text(c.ID)
	for _, n := range [...]int64{c.Serial, c.Cells, c.Line, c.Time} {
		to.Int(n)
	}
	to.Bool(r.detached == 0 || r.table.has(slot))
}

// LoadCase opens the case that SaveCase wrote.
func (r *Router) LoadCase(d *wire.Decoder) (slot int) {
	id := d.Bytes()
	hash := r.table.hash(id)
	c := Case{ID: string(id), Serial: d.Int(), Cells: d.Int(), Line: d.Int(), Time: d.Int()}
	findable := d.Bool()
	if c.Serial <= 0 || c.Cells <= 0 || findable && r.table.find(id, hash) >= 0 {
		d.Fail(wire.ErrDamaged)
	}
	r.open++
	slot = r.table.add(c, hash)
	if !findable {
		r.table.remove(slot)
		r.detached++
	}
	return slot
}
