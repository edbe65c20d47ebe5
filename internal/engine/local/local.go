// Package local is the native engine. It runs ground rules in a fleet, and linear rules on
// machines, in this process.
package local

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/native"
	"github.com/rulerunner/rulerunner/translate"
)

// allMemos bounds the memory of an engine's memos together.
const allMemos = 512 << 20

// New is the [engine.Starter] of the engine that runs both constructions in Go. It is [engine.Durable].
func New(properties []*property.Property, schema *event.Index) (engine.Engine, error) {
	return WithMemo(min(native.DefaultMemo, allMemos/max(1, len(properties))))(properties, schema)
}

// WithMemo is New with the given bytes for each property's memo.
func WithMemo(bytes int) engine.Starter {
	return func(properties []*property.Property, schema *event.Index) (engine.Engine, error) {
		e := &nativeEngine{properties: properties, schema: schema, memo: bytes, places: make([]int, len(properties)), merged: make([]translate.Verdict, len(properties))}
		for i, p := range properties {
			if p.Ground != nil {
				e.places[i] = len(e.programs)
				e.grounds = append(e.grounds, i)
				e.programs = append(e.programs, native.New(p.Ground, bytes))
			} else {
				e.places[i] = ^len(e.machines)
				e.machines = append(e.machines, &machine{Machine: clauses.New(p.Linear, schema, clauses.Options{Memo: bytes}), property: i, formula: p.Formula, own: true})
			}
		}
		e.fleet = native.NewFleet(e.programs, schema.Observations)
		e.words = schema.Words()
		e.owed = map[groundState]*grammar.Formula{}
		e.index(schema, properties)
		e.preview.linear, e.preview.words = &e.linear, e.words
		e.onlyGround = len(e.machines) == 0
		return e, nil
	}
}

type nativeEngine struct {
	ground
	linear
	preview preview
	// onlyGround says that the fleet has all there is to know, of every case.
	onlyGround bool
	properties []*property.Property
	schema     *event.Index
	memo       int
	// places has each property's program, or the complement of its machine.
	places []int
	merged []translate.Verdict
}

// lane returns nil while the fleet has all there is to know, and for a case that has been previewed.
func (e *nativeEngine) lane(slot int) *lane {
	if e.onlyGround || e.preview.plays(slot) {
		return nil
	}
	if slot >= len(e.lanes) || e.lanes[slot] == nil {
		return e.newLane(slot)
	}
	return e.lanes[slot]
}

// Omit implements [engine.Omitter].
func (e *nativeEngine) Omit(property int) {
	i := ^e.places[property]
	e.every.put(i, false)
	e.eager.put(i, false)
	e.dormant[property] = translate.PresumablySatisfied
}

func (e *nativeEngine) Prepare(b *event.Batch, segments []engine.Segment) {
	e.prepare(b, segments)
	e.preview.prepare(b, segments)
}

func (e *nativeEngine) Start(slot int, judged engine.Choice) {
	e.slots = max(e.slots, slot+1)
	e.fleet.Start(slot)
	if !e.onlyGround && !e.preview.begin(slot) {
		e.start(slot, judged)
	}
}

func (e *nativeEngine) Free(slot int) {
	if e.preview.plays(slot) {
		e.preview.playing = false
	} else if e.lane(slot) != nil {
		e.free(slot)
	}
}

func (e *nativeEngine) Run(slot, from, to int) (cells int, decided []int, err error) {
	l := e.lane(slot)
	if e.onlyGround || l != nil && l.open().isEmpty() {
		return e.runFleet(l, slot, from, to)
	}
	e.decided = e.decided[:0]
	fleetOpen := len(e.programs) > 0 && slices.ContainsFunc(e.fleet.Verdicts(slot), uncertain)
	if l != nil && !fleetOpen && l.only() >= 0 {
		return e.runAlone(l, l.only(), from, to)
	}
	for ; from+cells < to && len(e.decided) == 0; cells++ {
		if l == nil {
			err = e.preview.play()
		} else {
			err = e.step(l, e.batch, from+cells, e.words)
		}
		if err != nil {
			return cells, nil, err
		}
		if fleetOpen {
			_, programs := e.run(slot, from+cells, from+cells+1)
			for _, program := range programs {
				e.decided = append(e.decided, e.grounds[program])
			}
		}
	}
	slices.Sort(e.decided)
	return cells, e.decided, nil
}

func uncertain(v translate.Verdict) bool { return !v.Certain() }

// runFleet is Run for a case in which only the fleet has anything left to decide. Its lane may be nil.
func (e *nativeEngine) runFleet(l *lane, slot, from, to int) (cells int, decided []int, _ error) {
	cells, decided = e.run(slot, from, to)
	if l == nil || cells == 0 {
		return cells, decided, nil
	}
	l.latest = clauses.Place{Cell: l.latest.Cell + int64(cells), Time: e.timeAt(e.batch, from+cells-1)}
	e.decided = e.decided[:0]
	for _, program := range decided {
		e.decided = append(e.decided, e.grounds[program])
	}
	return cells, e.decided, nil
}

// runAlone is Run for a case in which nothing else can be decided first.
func (e *nativeEngine) runAlone(l *lane, i, from, to int) (cells int, decided []int, err error) {
	o := e.awakened(l, i)
	e.startTiming()
	cells, err = o.machine.Read(&o.monitor, l.place(o), e.batch, from, to)
	e.stopTiming(o.property)
	if err != nil {
		return cells, nil, &engine.PropertyError{Property: int(o.property), Err: err}
	}
	if cells > 0 {
		l.latest = clauses.Place{Cell: l.latest.Cell + int64(cells), Time: e.timeAt(e.batch, from+cells-1)}
		e.review(l, i)
	}
	return cells, e.decided, nil
}

func (e *nativeEngine) Due(slot int) int64 {
	due := engine.Never
	if l := e.lane(slot); l != nil {
		for i := range l.open().within(l.armed()) {
			due = min(due, l.monitors[i].due)
		}
	}
	return due
}

func (e *nativeEngine) Tick(slot int, time int64) ([]int, error) {
	e.decided = e.decided[:0]
	if l := e.lane(slot); l != nil {
		for i := range l.open().within(l.armed()) {
			if o := &l.monitors[i]; o.due <= time && o.due != engine.Never {
				e.startTiming()
				o.machine.Wait(&o.monitor, l.place(o), time)
				e.stopTiming(o.property)
				e.review(l, i)
			}
		}
	}
	slices.Sort(e.decided)
	return e.decided, nil
}

func (e *nativeEngine) Verdicts(slot int, only ...int) []translate.Verdict {
	verdicts, l := e.fleet.Verdicts(slot), e.lane(slot)
	if e.onlyGround {
		return verdicts
	}
	// Without a monitor that is awake, a machine's verdict is here.
	merged, others := e.merged, e.dormant
	if l == nil {
		others = e.preview.verdicts
	}
	for _, property := range only {
		switch i := e.placeIn(l, property); {
		case i < 0:
			merged[property] = verdicts[e.places[property]]
		case l != nil && l.awake().has(i):
			merged[property] = l.monitors[i].verdict
		default:
			merged[property] = others[property]
		}
	}
	if len(only) > 0 {
		return merged
	}
	copy(merged, others)
	for program, property := range e.grounds {
		merged[property] = verdicts[program]
	}
	if l != nil {
		for i := range l.awake().members() {
			merged[l.monitors[i].property] = l.monitors[i].verdict
		}
	}
	return merged
}

// placeIn returns the place of a property in a lane, or -1 if the fleet has its verdict.
func (e *nativeEngine) placeIn(l *lane, property int) int {
	if place := e.places[property]; place < 0 {
		return ^place
	}
	for i := len(e.machines); l != nil && i < len(l.monitors); i++ {
		if int(l.monitors[i].property) == property {
			return i
		}
	}
	return -1
}

func (e *nativeEngine) Owed(slot, property int) *grammar.Formula {
	l := e.lane(slot)
	i := e.placeIn(l, property)
	if i < 0 {
		return e.owedBy(slot, e.places[property])
	}
	if l == nil {
		return e.preview.owedBy(e.machines[i])
	}
	o := e.awakened(l, i)
	if l.place(o).Cell == 0 {
		return o.machine.formula
	}
	return o.machine.Owed(&o.monitor, l.place(o))
}

func (*nativeEngine) Close() error { return nil }
