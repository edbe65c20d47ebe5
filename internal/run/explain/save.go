package explain

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// Saver returns a function that writes what a tracker of failures has pending; see docs/state.md.
func (e *Explainer) Saver(to *wire.Encoder) func(*Tracker) {
	saver, rules := e.machine.NewSaver(to), make([]uint64, len(e.parts))
	passage := func(p Passage) {
		for _, event := range [...]Event{p.Before[0], p.Before[1], p.Event} {
			if to.Int(event.Cell); event.Cell > 0 {
				to.Int(event.Line)
				to.Int(event.Time)
				to.Text(event.Text)
			}
		}
	}
	cause := func(c *clauses.Cause) {
		if rules[c.Part] == 0 {
			rules[c.Part] = to.Number(e.parts[c.Part].Rule.String())
		}
		r := c.Note.(*raising)
		to.Uint(rules[c.Part])
		passage(r.passage)
		to.Count(len(r.frozen))
		for _, v := range r.frozen {
			to.Name(v.Field)
			to.Text(v.Text)
		}
	}
	return func(t *Tracker) {
		to.Int(t.skipped)
		to.Int(t.firstTime)
		passage(t.passage())
		saver.Past(&t.past)
		saver.Set(&t.pending, cause)
	}
}

// Loader returns a function that reads what that of Saver wrote. It leaves its errors in the decoder.
func (e *Explainer) Loader(d *wire.Decoder) func() *Tracker {
	loader := e.machine.NewLoader(d)
	var rules []string
	for _, p := range e.parts {
		rules = append(rules, p.Rule.String())
	}
	passage := func() (p Passage) {
		for _, event := range [...]*Event{&p.Before[0], &p.Before[1], &p.Event} {
			if event.Cell = d.Int(); event.Cell > 0 {
				event.Line, event.Time, event.Text = d.Int(), d.Int(), d.Text()
			} else if event.Cell < 0 {
				d.Fail(wire.ErrDamaged)
				event.Cell = 0
			}
		}
		return p
	}
	cause := func() *clauses.Cause {
		part, r := max(0, slices.Index(rules, d.Name())), &raising{passage: passage()}
		for range d.Count() {
			r.frozen = append(r.frozen, Value{d.Name(), d.Text()})
		}
		r.Cause = clauses.Cause{Cell: r.passage.Cell, Part: part, Note: r}
		return &r.Cause
	}
	return func() *Tracker {
		t := e.NewTracker(Failures)
		t.skipped, t.firstTime = d.Int(), d.Int()
		latest := passage()
		t.cells = max(latest.Cell, t.skipped)
		for _, event := range [...]Event{latest.Before[0], latest.Before[1], latest.Event} {
			if event.Cell > 0 {
				t.recent[event.Cell%3] = recentCell{event.Line, event.Time, []byte(event.Text)}
			}
		}
		loader.Past(&t.past)
		loader.Set(&t.pending, &t.past, cause)
		return t
	}
}
