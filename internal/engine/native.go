package engine

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// allMemos bounds the memory of an engine's memos together.
const allMemos = 512 << 20

// Native is the [Starter] of the engine that runs both constructions in Go. It is [Durable].
func Native(properties []*property.Property, schema *event.Index) (Engine, error) {
	return NativeWithMemo(min(native.DefaultMemo, allMemos/max(1, len(properties))))(properties, schema)
}

// NativeWithMemo is Native with the given bytes for each property's memo.
func NativeWithMemo(bytes int) Starter {
	return func(properties []*property.Property, schema *event.Index) (Engine, error) {
		e := &nativeEngine{properties: properties, schema: schema, memo: bytes, places: make([]int, len(properties)), merged: make([]translate.Verdict, len(properties))}
		for i, p := range properties {
			if p.Ground != nil {
				e.places[i], e.grounds, e.programs = len(e.programs), append(e.grounds, i), append(e.programs, native.New(p.Ground, bytes))
			} else {
				e.places[i] = ^len(e.machines)
				e.machines = append(e.machines, &machine{Machine: clauses.New(p.Linear, schema, clauses.Options{Memo: bytes}), property: i, formula: p.Formula})
			}
		}
		e.fleet, e.words, e.owed = native.NewFleet(e.programs, schema.Observations), schema.Words(), map[groundState]*grammar.Formula{}
		e.onlyGround = len(e.machines) == 0
		return e, nil
	}
}

type nativeEngine struct {
	ground
	// onlyGround says that the fleet has all there is to know, of every case.
	onlyGround bool
	properties []*property.Property
	schema     *event.Index
	memo       int
	// places has each property's program, or the complement of its machine.
	places   []int
	machines []*machine
	// others has, by slot, the verdicts that are not the fleet's.
	others [][]other

	merged  []translate.Verdict
	decided []int
}

// A machine runs the linear rules of a property's formula, or of what a restored case owed of it.
type machine struct {
	*clauses.Machine
	property int
	formula  *grammar.Formula
	spare    []*clauses.Monitor
}

// An other is a property in one case. It has no monitor once nothing can change its verdict.
type other struct {
	machine  *machine
	monitor  *clauses.Monitor
	property int32
	verdict  translate.Verdict
}

func (m *machine) start() other {
	o := other{machine: m, property: int32(m.property)}
	if n := len(m.spare); n > 0 {
		o.monitor, m.spare = m.spare[n-1], m.spare[:n-1]
	} else {
		o.monitor = new(clauses.Monitor)
	}
	return o
}

func (o *other) free() {
	const spares = 16
	if m := o.machine; o.monitor != nil {
		if m.Reset(o.monitor); len(m.spare) < spares {
			m.spare = append(m.spare, o.monitor)
		}
		o.monitor = nil
	}
}

func (e *nativeEngine) othersOf(slot int) []other {
	if slot < len(e.others) {
		return e.others[slot]
	}
	return nil
}

func (e *nativeEngine) add(slot int, o other) {
	if lack := slot + 1 - len(e.others); lack > 0 {
		e.others = append(e.others, make([][]other, lack)...)
	}
	e.others[slot], e.onlyGround = append(e.others[slot], o), false
}

func (e *nativeEngine) Start(slot int, judged Choice) {
	e.slots = max(e.slots, slot+1)
	e.fleet.Start(slot)
	for _, m := range e.machines {
		if judged.Has(m.property) {
			e.add(slot, m.start())
		}
	}
}

func (e *nativeEngine) Free(slot int) {
	if others := e.othersOf(slot); len(others) > 0 {
		for i := range others {
			others[i].free()
		}
		e.others[slot] = others[:0]
	}
}

func (e *nativeEngine) Run(slot, from, to int) (cells int, decided []int, err error) {
	if e.onlyGround {
		cells, decided = e.run(slot, from, to)
		return cells, decided, nil
	}
	others := e.othersOf(slot)
	e.decided = e.decided[:0]
	for ; from+cells < to && len(e.decided) == 0; cells++ {
		for i := range others {
			o := &others[i]
			if o.monitor == nil {
				continue
			}
			if o.verdict, err = o.machine.Read(o.monitor, e.batch, from+cells); err != nil {
				return cells, nil, &PropertyError{int(o.property), err}
			}
			e.settle(o)
		}
		if len(e.programs) > 0 {
			_, programs := e.run(slot, from+cells, from+cells+1)
			for _, program := range programs {
				e.decided = append(e.decided, e.grounds[program])
			}
		}
	}
	slices.Sort(e.decided)
	return cells, e.decided, nil
}

func (e *nativeEngine) settle(o *other) {
	if o.verdict.Certain() {
		e.decided = append(e.decided, int(o.property))
		o.free()
	}
}

func (e *nativeEngine) Due(slot int) int64 {
	due := Never
	for _, o := range e.othersOf(slot) {
		if o.monitor != nil {
			due = min(due, o.monitor.Due())
		}
	}
	return due
}

func (e *nativeEngine) Tick(slot int, time int64) ([]int, error) {
	others := e.othersOf(slot)
	e.decided = e.decided[:0]
	for i := range others {
		if o := &others[i]; o.monitor != nil && o.monitor.Due() <= time {
			o.verdict = o.machine.Wait(o.monitor, time)
			e.settle(o)
		}
	}
	slices.Sort(e.decided)
	return e.decided, nil
}

func (e *nativeEngine) Verdicts(slot int) []translate.Verdict {
	verdicts := e.fleet.Verdicts(slot)
	if e.onlyGround {
		return verdicts
	}
	for program, v := range verdicts {
		e.merged[e.grounds[program]] = v
	}
	for _, o := range e.othersOf(slot) {
		e.merged[o.property] = o.verdict
	}
	return e.merged
}

// otherFor returns nil if the fleet has the property's verdict.
func (e *nativeEngine) otherFor(slot, property int) *other {
	others := e.othersOf(slot)
	for i := range others {
		if int(others[i].property) == property {
			return &others[i]
		}
	}
	return nil
}

func (e *nativeEngine) Owed(slot, property int) *grammar.Formula {
	switch o := e.otherFor(slot, property); {
	case o == nil:
		return e.owedBy(slot, e.places[property])
	case !o.monitor.Started():
		return o.machine.formula
	default:
		return o.machine.Owed(o.monitor)
	}
}

func (*nativeEngine) Close() error { return nil }
