package explain

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
)

// Saver returns a function that writes what a tracker of failures has pending; see docs/state.md.
func (e *Explainer) Saver(to *wire.Encoder) func(*Tracker) {
	saver, rules := e.stepper.NewSaver(to), make([]uint64, len(e.parts))
	cause := func(c *clauses.Cause) {
		if rules[c.Part] == 0 {
			rules[c.Part] = to.Number(e.parts[c.Part].Rule.String())
		}
		raised, frozen := e.shown(c)
		to.Uint(rules[c.Part])
		writePassage(to, raised)
		to.Count(len(frozen))
		for _, v := range frozen {
			to.Name(v.Field)
			to.Text(v.Text)
		}
	}
	return func(t *Tracker) {
		to.Int(t.skipped)
		to.Int(t.firstTime)
		writePassage(to, t.passage())
		saver.Past(&t.past)
		saver.Set(&t.pending, cause)
	}
}

// Loader returns a function that reads what that of Saver wrote. It leaves its errors in the decoder.
func (e *Explainer) Loader(d *wire.Decoder) func() *Tracker {
	loader := e.stepper.NewLoader(d)
	var rules []string
	for _, p := range e.parts {
		rules = append(rules, p.Rule.String())
	}
	cause := func() *clauses.Cause {
		part, raised := max(0, slices.Index(rules, d.Name())), readPassage(d)
		var frozen []Value
		for range d.Count() {
			frozen = append(frozen, Value{d.Name(), d.Text()})
		}
		return e.newCause(part, raised, frozen)
	}
	return func() *Tracker {
		t := e.NewTracker(Failures)
		t.skipped, t.firstTime = d.Int(), d.Int()
		latest := readPassage(d)
		t.cells = max(latest.Cell, t.skipped)
		for _, event := range [...]Event{latest.Before[0], latest.Before[1], latest.Event} {
			if event.Cell > 0 {
				*t.recentAt(event.Cell) = recentCell{event.Line, event.Time, []byte(event.Text)}
			}
		}
		loader.Past(&t.past)
		loader.Set(&t.pending, &t.past, cause)
		return t
	}
}
