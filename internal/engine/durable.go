package engine

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// A Durable engine can save its cases, in terms of their formulas; see docs/state.md.
type Durable interface {
	Engine
	// Saver returns a function that writes where a case stands in each property.
	Saver(*wire.Encoder) func(slot int)
	// Loader returns one that starts a case from that. Saved has, for each property
	// that was written, the engine's own or -1. The engine's others are Unjudged.
	Loader(d *wire.Decoder, saved []int) func(slot int)
	// Judge makes a property start at a case's next cell, or else leave it Unjudged.
	Judge(slot, property int, judged bool)
}

// A standing is written as its verdict. If that is "presumably", the formula that
// the case runs follows, and how far it has got in that.
const (
	notStarted = iota
	underWay
	progresses
)

func (e *nativeEngine) Saver(to *wire.Encoder) func(slot int) {
	type saver struct {
		*clauses.Saver
		name uint64
	}
	savers, owed := map[*machine]saver{}, make([]cache[native.State, uint64], len(e.properties))
	byProperty := make([]*other, len(e.properties))
	return func(slot int) {
		clear(byProperty)
		for i, o := range e.othersOf(slot) {
			byProperty[o.property] = &e.others[slot][i]
		}
		for p, v := range e.Verdicts(slot) {
			if to.Uint(uint64(v)); v.Certain() || v == Unjudged {
				continue
			}
			o := byProperty[p]
			if o == nil {
				m := e.fleet.Monitor(slot, e.places[p])
				to.Uint(owed[p].get(m.State(), func() uint64 { return to.Number(m.Owed().String()) }))
				to.Count(notStarted)
				continue
			}
			s, known := savers[o.machine]
			if !known {
				s = saver{o.machine.NewSaver(to), to.Number(o.machine.formula.String())}
				savers[o.machine] = s
			}
			if to.Uint(s.name); !o.monitor.Started() {
				to.Count(notStarted)
				continue
			}
			to.Count(underWay)
			to.Block(func() { s.Monitor(o.monitor) })
		}
	}
}

// A loader finds how the engine runs each saved formula.
type loader struct {
	*nativeEngine
	d *wire.Decoder
	// searches is by program.
	searches []*search
	// found is by property.
	found   []cache[savedFormula, *native.Monitor]
	loaders map[savedFormula]machineLoader
}

type savedFormula struct {
	property, name int
	verdict        translate.Verdict
}

type machineLoader struct {
	*machine
	loader *clauses.Loader
}

func (e *nativeEngine) Loader(d *wire.Decoder, saved []int) func(slot int) {
	l := &loader{e, d, make([]*search, len(e.programs)), make([]cache[savedFormula, *native.Monitor], len(e.properties)), map[savedFormula]machineLoader{}}
	monitors, verdicts := make([]*native.Monitor, len(e.programs)), make([]translate.Verdict, len(e.programs))
	var unsaved []int
	for p := range e.properties {
		if !slices.Contains(saved, p) {
			unsaved = append(unsaved, p)
		}
	}
	return func(slot int) {
		clear(monitors)
		for _, p := range saved {
			f, progress := savedFormula{property: p, verdict: translate.Verdict(d.Below(int(Unjudged) + 1))}, notStarted
			open := !f.verdict.Certain() && f.verdict != Unjudged
			if open {
				f.name, progress = d.Number(), d.Below(progresses)
			}
			switch program := l.programOf(p); {
			case p < 0 && progress == underWay:
				d.Block(nil)
			case p < 0 || d.Err() != nil:
			case f.verdict.Certain() && program >= 0:
				verdicts[program] = f.verdict
			case !open:
				e.add(slot, other{property: int32(p), verdict: f.verdict})
			case progress == notStarted && l.groundState(f) != nil:
				monitors[program] = l.groundState(f)
			default:
				l.loadLinear(slot, f, progress == underWay)
			}
		}
		for _, p := range unsaved {
			e.add(slot, other{property: int32(p), verdict: Unjudged})
		}
		e.slots = max(e.slots, slot+1)
		e.fleet.Resume(slot, func(program int) (*native.Monitor, translate.Verdict) { return monitors[program], verdicts[program] })
	}
}

// programOf is negative if the property has no ground rules, or is none.
func (e *nativeEngine) programOf(property int) int {
	if property < 0 {
		return -1
	}
	return e.places[property]
}

// groundState returns a state of the property's ground rules that owes the formula, or nil.
func (l *loader) groundState(f savedFormula) *native.Monitor {
	program := l.places[f.property]
	if program < 0 {
		return nil
	}
	return l.found[f.property].get(f, func() *native.Monitor {
		if l.searches[program] == nil {
			l.searches[program] = newSearch(l.programs[program], len(l.properties[f.property].Ground.Observations))
		}
		return l.searches[program].find(standing{f.verdict, l.d.NameOf(f.name)})
	})
}

// loadLinear runs a case on linear rules: the property's own, or those of whatever else it owed.
func (l *loader) loadLinear(slot int, f savedFormula, underWay bool) {
	key := savedFormula{property: f.property, name: f.name}
	m, known := l.loaders[key]
	if !known {
		var err error
		if m.machine, err = l.machineFor(f.property, l.d.NameOf(f.name)); err != nil {
			l.d.Fail(fmt.Errorf("cannot resume what a case owes of %q: %w", l.properties[f.property].Name, err))
			return
		}
		m.loader = m.NewLoader(l.d)
		l.loaders[key] = m
	}
	o := m.start()
	if o.verdict = f.verdict; underWay {
		l.d.Block(func() { m.loader.Monitor(o.monitor) })
	}
	l.add(slot, o)
}

func (e *nativeEngine) machineFor(property int, text string) (*machine, error) {
	if place := e.places[property]; place < 0 && e.properties[property].Formula.String() == text {
		return e.machines[^place], nil
	}
	f, err := grammar.Parse(text)
	if err != nil {
		return nil, err
	}
	system, err := translate.CompileLinear(f)
	if err != nil {
		return nil, err
	}
	lacks := func(field event.Field) bool { return !slices.Contains(e.schema.Fields, field) }
	if needs := lower.Needs(system); slices.Contains(e.schema.Onto(needs.Observations), -1) || slices.ContainsFunc(needs.Fields, lacks) || needs.Timed && !e.schema.Timed {
		return nil, wire.ErrDamaged
	}
	const memo = 64 << 10 // there may be one for each case
	return &machine{Machine: clauses.New(system, e.schema, clauses.Options{Memo: min(memo, e.memo)}), property: property, formula: f}, nil
}

func (e *nativeEngine) Judge(slot, property int, judged bool) {
	if o := e.otherFor(slot, property); o != nil {
		o.free()
		e.others[slot] = slices.DeleteFunc(e.others[slot], func(o other) bool { return int(o.property) == property })
	}
	place := e.places[property]
	if !judged {
		e.add(slot, other{property: int32(property), verdict: Unjudged})
	} else if place < 0 {
		e.add(slot, e.machines[^place].start())
	}
	if place < 0 {
		return
	}
	verdicts := slices.Clone(e.fleet.Verdicts(slot))
	e.fleet.Resume(slot, func(program int) (*native.Monitor, translate.Verdict) {
		if program == place && judged {
			return e.programs[program].NewMonitor(), 0
		} else if program == place || verdicts[program].Certain() {
			return nil, verdicts[program]
		}
		m := e.fleet.Monitor(slot, program)
		return &m, 0
	})
}
