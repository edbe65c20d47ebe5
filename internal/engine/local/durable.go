package local

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/wire"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// For each property, a case is written as its verdict. If the verdict is "presumably", it is
// followed by the formula that the case runs, and by one of these codes.
const (
	notStarted = iota
	underWay
	progressCodes
)

func (e *nativeEngine) Saver(to *wire.Encoder) func(slot int) {
	type saver struct {
		save func(*clauses.Monitor, clauses.Place)
		name uint64
	}
	savers := map[*machine]saver{}
	owed := make([]cache[native.State, uint64], len(e.properties))
	return func(slot int) {
		e.preview.leave(slot)
		l := e.lane(slot)
		for p, v := range e.Verdicts(slot) {
			to.Uint(uint64(v))
			if v.Certain() || v == engine.Unjudged {
				continue
			}
			i := e.placeIn(l, p)
			if i < 0 {
				m := e.fleet.Monitor(slot, e.places[p])
				to.Uint(owed[p].get(m.State(), func() uint64 { return to.Number(m.Owed().String()) }))
				to.Count(notStarted)
				continue
			}
			o := e.awakened(l, i)
			s, known := savers[o.machine]
			if !known {
				s = saver{o.machine.Saver(to), to.Number(o.machine.formula.String())}
				savers[o.machine] = s
			}
			to.Uint(s.name)
			if l.place(o).Cell == 0 {
				to.Count(notStarted)
				continue
			}
			to.Count(underWay)
			to.Block(func() { s.save(&o.monitor, l.place(o)) })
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
	load func(*clauses.Monitor) clauses.Place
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
		if !e.onlyGround {
			e.newLane(slot)
		}
		for _, p := range saved {
			f := savedFormula{property: p, verdict: translate.Verdict(d.Below(int(engine.Unjudged) + 1))}
			progress := notStarted
			open := !f.verdict.Certain() && f.verdict != engine.Unjudged
			if open {
				f.name, progress = d.Number(), d.Below(progressCodes)
			}
			switch program := l.programOf(p); {
			case p < 0 && progress == underWay:
				d.Block(nil)
			case p < 0 || d.Err() != nil:
			case f.verdict.Certain() && program >= 0:
				verdicts[program] = f.verdict
			case !open:
				e.settle(slot, p, f.verdict)
			case progress == notStarted && l.groundState(f) != nil:
				monitors[program] = l.groundState(f)
			default:
				l.loadLinear(slot, f, progress == underWay)
			}
		}
		for _, p := range unsaved {
			e.settle(slot, p, engine.Unjudged)
		}
		e.slots = max(e.slots, slot+1)
		e.fleet.Resume(slot, func(program int) (*native.Monitor, translate.Verdict) { return monitors[program], verdicts[program] })
	}
}

// programOf is negative if the property has no ground rules, or is -1.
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

// loadLinear runs a case on linear rules: the property's own rules, or rules for whatever else the case owed.
func (l *loader) loadLinear(slot int, f savedFormula, underWay bool) {
	key := savedFormula{property: f.property, name: f.name}
	m, known := l.loaders[key]
	if !known {
		var err error
		m.machine, err = l.machineFor(f.property, l.d.NameOf(f.name))
		if err != nil {
			l.d.Fail(fmt.Errorf("cannot resume what a case owes of %q: %w", l.properties[f.property].Name, err))
			return
		}
		m.load = m.Loader(l.d)
		l.loaders[key] = m
	}
	lane, i := l.settle(slot, f.property, f.verdict)
	lane.begin(i, m.machine)
	o := &lane.monitors[i]
	o.verdict = f.verdict
	if underWay {
		l.d.Block(func() {
			latest := m.load(&o.monitor)
			o.before = -latest.Cell
			o.due = m.Outlook(&o.monitor).Due
			if latest.Time != 0 {
				lane.latest.Time = latest.Time
			}
			lane.due = min(lane.due, o.due)
		})
	}
}

// settle gives a case a verdict that the fleet has no say in, and returns where the verdict is kept.
func (e *nativeEngine) settle(slot, property int, v translate.Verdict) (*lane, int) {
	e.onlyGround = false
	l := e.lane(slot)
	i := e.placeIn(l, property)
	if i < 0 {
		i = l.add()
	}
	l.close(i)
	l.awake().put(i, true)
	l.monitors[i].property, l.monitors[i].verdict = int32(property), v
	return l, i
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
	const memo = 64 << 10 // there may be a machine for each case
	return &machine{Machine: clauses.New(system, e.schema, clauses.Options{Memo: min(memo, e.memo)}), property: property, formula: f}, nil
}

func (e *nativeEngine) Judge(slot, property int, judged bool) {
	e.preview.leave(slot)
	place := e.places[property]
	l, i := e.settle(slot, property, engine.Unjudged)
	if judged && place < 0 {
		l.begin(i, e.machines[i])
	} else if judged {
		l.remove(i)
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
