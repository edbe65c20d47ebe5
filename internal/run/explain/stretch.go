package explain

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// A Stretch is consecutive cells of a case.
type Stretch struct {
	*event.Batch
	// Before counts the cells of the case that came before them.
	Before int64
	// Latest says that no cell has followed them, and Ended that none will.
	Latest, Ended bool
}

// A view reads a stretch.
type view struct {
	Stretch
	schema *event.Schema
	words  int
	// steps is how many more values may be worked out. Below zero, all are worthless.
	steps int
}

// The work that a stretch is worth, for its reasons and again for their near misses.
// Only values that are frozen anew in many cells use it up.
const (
	stepsPerStretch = 1 << 20
	stepsPerCell    = 256
	stepsPerFailure = 512
)

// A plan is a conjunct as nodes. Only obligation is always there.
type plan struct {
	obligation, trigger *node
	// counted is the event of a template such as existence, whose number has to meet the threshold.
	counted   *node
	threshold grammar.Threshold
	period    *grammar.Period
	awaited   *awaited
}

var thresholds = map[string]grammar.Comparator{
	"existence": grammar.GreaterOrEqual, "at_least": grammar.GreaterOrEqual, "exactly": grammar.Equal,
	"absence": grammar.Less, "at_most": grammar.LessOrEqual,
}

func (e *Explainer) makePlans() {
	c := compiler{schema: e.schema, made: map[*grammar.Formula]*node{}}
	e.plans = make([]plan, len(e.parts))
	for i := range e.parts {
		part, p, bind := &e.parts[i], &e.plans[i], normal.Bind
		if part.Repeated {
			bind = normal.Freeze
		}
		p.obligation = c.compile(bind(part.Obligation))
		if part.Repeated && part.Trigger != nil {
			p.trigger = c.compile(bind(part.Trigger))
		}
		p.awaited = c.awaited(&part.Conjunct)
		if t := part.Template; t != nil && thresholds[t.Name] != "" && t.Args[0].IsInstant() && len(normal.Free(t.Args[0])) == 0 {
			p.counted, p.period, p.threshold = c.compile(t.Args[0]), t.Period, grammar.Threshold{Comparator: thresholds[t.Name], N: t.Count}
		}
	}
}

// GiveReasons gives one to each failure that the cells of a stretch are enough
// for. They must have been raised in it, and the schema must have what [Needs] asks.
func (e *Explainer) GiveReasons(s Stretch, failures []*Episode) {
	if e.plans == nil {
		e.makePlans()
	}
	v := &view{s, &e.schema.Schema, e.schema.Words(), stepsPerStretch + stepsPerCell*len(s.Lines)}
	apart := *v
	overAll := func(v *view) *evaluator {
		return &evaluator{view: v, cells: len(s.Lines), closed: s.Latest, clock: event.NoTime}
	}
	whole, prefix, around := overAll(v), &evaluator{}, overAll(&apart)
	asked := map[asking]map[string]bool{}
	for _, f := range failures {
		if v.steps < 0 { // what they remember is worthless, but a short proof may still be found
			whole, prefix, v.steps = overAll(v), &evaluator{}, 0
		}
		v.steps += stepsPerFailure
		p := prover{evaluator: whole, whole: whole, around: around, plan: &e.plans[f.part], raised: int(f.Raised.Cell - s.Before - 1), asked: asked}
		// The reason is what settled it, and not something else that went wrong later.
		if settled := int(f.Settled.Cell - s.Before); !f.AtEnd && settled <= whole.cells {
			clock := f.Deadline
			if clock != event.NoTime {
				clock++
			}
			if prefix.cells != settled || prefix.clock != clock {
				prefix = &evaluator{view: v, cells: settled, clock: clock}
			}
			if prefix.value(p.obligation, p.raised, nil) == no {
				p.evaluator = prefix
			}
		}
		if r := p.reason(); v.steps >= 0 {
			f.Reason = r
		}
	}
}

func (v *view) column(i, column int) []byte { return v.Values.At(i*len(v.schema.Fields) + column) }

// field returns the text of one, which is empty if it is missing.
func (v *view) field(i int, name string) []byte {
	if column := slices.Index(v.schema.Fields, event.Field{Name: name}); column >= 0 {
		return v.column(i, column)
	}
	return nil
}

func (v *view) number(i int) int64 { return v.Before + int64(i) + 1 }

func (v *view) event(i int) Event {
	e := Event{Cell: v.number(i), Time: event.NoTime}
	e.Input, e.Line = v.schema.Locate(v.Lines[i])
	if v.schema.Timed {
		e.Time = v.Times[i]
	}
	if v.schema.Texts {
		e.Text = string(v.Texts.At(i))
	}
	return e
}

// name returns that of an event, or "" if it is not known.
func (v *view) name(i int) string {
	if !v.schema.Details {
		return ""
	}
	return v.Details[i].Label()
}
