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

// Native is the [Starter] of the engine that runs both constructions in Go.
func Native(properties []*property.Property, schema *event.Index) (Engine, error) {
	return NativeWithMemo(min(native.DefaultMemo, allMemos/max(1, len(properties))))(properties, schema)
}

// NativeWithMemo is Native with the given bytes for each property's memo.
func NativeWithMemo(bytes int) Starter {
	return func(properties []*property.Property, schema *event.Index) (Engine, error) {
		e := &mixed{places: make([]int, len(properties)), merged: make([]translate.Verdict, len(properties))}
		var programs []*native.Program
		for i, p := range properties {
			if p.Ground != nil {
				e.places[i], e.grounds = len(programs), append(e.grounds, i)
				programs = append(programs, native.New(p.Ground, bytes))
			} else {
				e.places[i] = ^len(e.machines)
				e.machines = append(e.machines, machine{Machine: clauses.New(p.Linear, schema, clauses.Options{Memo: bytes}), property: i})
			}
		}
		e.ground = ground{fleet: native.NewFleet(programs, schema.Observations), words: schema.Words()}
		if len(e.machines) == 0 {
			return &e.ground, nil
		}
		return e, nil
	}
}

// A ground engine has only ground rules, which know nothing of time.
type ground struct {
	fleet *native.Fleet
	batch *event.Batch
	words int
	slots int // that have been started
	// warmed keeps the compiler from dropping the loads of Prepare.
	warmed int
}

// Prepare brings the cases' states into the cache in one short loop, so that
// the waits for memory overlap.
func (e *ground) Prepare(b *event.Batch, segments []Segment) {
	const fitsInCache = 1 << 16
	e.batch = b
	for i := 0; i < len(segments) && e.slots > fitsInCache; i++ {
		if slot := segments[i].Slot; slot < e.slots {
			e.warmed += len(e.fleet.Verdicts(slot))
		}
	}
}

func (e *ground) Start(slot int, _ Choice) {
	e.slots = max(e.slots, slot+1)
	e.fleet.Start(slot)
}

func (e *ground) Run(slot, from, to int) (int, []int, error) {
	cells, decided := e.fleet.Run(slot, e.batch.Observed[from*e.words:to*e.words])
	return cells, decided, nil
}

func (e *ground) Verdicts(slot int) []translate.Verdict    { return e.fleet.Verdicts(slot) }
func (e *ground) Owed(slot, property int) *grammar.Formula { return e.fleet.Owed(slot, property) }

func (*ground) Due(int) int64                  { return Never }
func (*ground) Tick(int, int64) ([]int, error) { return nil, nil }
func (*ground) Free(int)                       {}
func (*ground) Close() error                   { return nil }

// A mixed engine has linear rules too.
type mixed struct {
	ground
	// grounds has the property of each of the fleet's programs. places has each
	// property's program, or the complement of its machine.
	grounds, places []int
	machines        []machine
	// monitors and verdicts are by slot, then by machine. A monitor is nil once its verdict is certain.
	monitors []*clauses.Monitor
	verdicts []translate.Verdict

	merged  []translate.Verdict
	decided []int
}

type machine struct {
	*clauses.Machine
	property int
	spare    []*clauses.Monitor
}

func (e *mixed) of(slot int) ([]*clauses.Monitor, []translate.Verdict) {
	n := len(e.machines)
	return e.monitors[slot*n:][:n], e.verdicts[slot*n:][:n]
}

func (e *mixed) Start(slot int, judged Choice) {
	e.ground.Start(slot, judged)
	if lack := (slot+1)*len(e.machines) - len(e.monitors); lack > 0 {
		e.monitors, e.verdicts = append(e.monitors, make([]*clauses.Monitor, lack)...), append(e.verdicts, make([]translate.Verdict, lack)...)
	}
	monitors, verdicts := e.of(slot)
	clear(verdicts)
	for i := range e.machines {
		m := &e.machines[i]
		switch n := len(m.spare); {
		case !judged.Has(m.property):
		case n > 0:
			monitors[i], m.spare = m.spare[n-1], m.spare[:n-1]
		default:
			monitors[i] = new(clauses.Monitor)
		}
	}
}

func (m *machine) free(monitor **clauses.Monitor) {
	const spares = 16
	if m.Reset(*monitor); len(m.spare) < spares {
		m.spare = append(m.spare, *monitor)
	}
	*monitor = nil
}

func (e *mixed) Free(slot int) {
	monitors, _ := e.of(slot)
	for i, monitor := range monitors {
		if monitor != nil {
			e.machines[i].free(&monitors[i])
		}
	}
}

func (e *mixed) Run(slot, from, to int) (cells int, decided []int, err error) {
	monitors, verdicts := e.of(slot)
	e.decided = e.decided[:0]
	for ; from+cells < to && len(e.decided) == 0; cells++ {
		for i, monitor := range monitors {
			if monitor == nil {
				continue
			}
			m := &e.machines[i]
			if verdicts[i], err = m.Read(monitor, e.batch, from+cells); err != nil {
				return cells, nil, &PropertyError{m.property, err}
			}
			if verdicts[i].Certain() {
				e.decided = append(e.decided, m.property)
				m.free(&monitors[i])
			}
		}
		if len(e.grounds) > 0 {
			_, programs, _ := e.ground.Run(slot, from+cells, from+cells+1)
			for _, program := range programs {
				e.decided = append(e.decided, e.grounds[program])
			}
		}
	}
	slices.Sort(e.decided)
	return cells, e.decided, nil
}

func (e *mixed) Due(slot int) int64 {
	due := Never
	monitors, _ := e.of(slot)
	for _, monitor := range monitors {
		if monitor != nil {
			due = min(due, monitor.Due())
		}
	}
	return due
}

func (e *mixed) Tick(slot int, time int64) ([]int, error) {
	monitors, verdicts := e.of(slot)
	e.decided = e.decided[:0]
	for i, monitor := range monitors {
		if monitor == nil {
			continue
		}
		if verdicts[i] = e.machines[i].Wait(monitor, time); verdicts[i].Certain() {
			e.decided = append(e.decided, e.machines[i].property)
			e.machines[i].free(&monitors[i])
		}
	}
	return e.decided, nil
}

func (e *mixed) Verdicts(slot int) []translate.Verdict {
	for program, v := range e.ground.Verdicts(slot) {
		e.merged[e.grounds[program]] = v
	}
	_, verdicts := e.of(slot)
	for i, v := range verdicts {
		e.merged[e.machines[i].property] = v
	}
	return e.merged
}

func (e *mixed) Owed(slot, property int) *grammar.Formula {
	place := e.places[property]
	if place >= 0 {
		return e.ground.Owed(slot, place)
	}
	monitors, _ := e.of(slot)
	return e.machines[^place].Owed(monitors[^place])
}
