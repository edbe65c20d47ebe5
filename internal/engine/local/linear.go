package local

import (
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/spare"
	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/internal/rules/lower"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/translate"
)

// linear is the part of the native engine that runs linear rules. A cell steps only the
// monitors that it can change: a monitor that mentions one of the cell's observations,
// is due, or is restless.
type linear struct {
	machines []*machine
	// timed says that the batches have times.
	timed bool
	// mentions has, for each observation of the schema, the set of machines that read it.
	mentions []set
	// eager has the machines that are not known to be dormant at the start of a case.
	// every has all that have not been omitted.
	eager, every set
	// dormant has, by property, the verdict of a machine until a cell first concerns it.
	dormant []translate.Verdict
	// lanes is by slot, and has nil for a free slot.
	lanes []*lane
	// spare has the lanes of ended cases. The last lane is likely to be still in the cache.
	spare   spare.Stack[lane]
	todo    set
	decided []int
	stopwatch
}

// A machine runs the linear rules of a property's formula, or of what a restored case owed of it.
type machine struct {
	*clauses.Machine
	property int
	formula  *grammar.Formula
	// own says that the machine is among the engine's machines, and not made for a restored case.
	own bool
	// reads has the schema's bit for each observation of an own machine, and essentials for each of [lower.Essentials].
	reads, essentials []int
}

func (e *linear) index(schema *event.Index, properties []*property.Property) {
	e.dormant = make([]translate.Verdict, len(properties))
	e.timed = schema.Timed
	words := setWords(len(e.machines))
	e.mentions = make([]set, len(schema.Observations))
	e.eager, e.every = make(set, words), make(set, words)
	for i, m := range e.machines {
		e.eager.put(i, true)
		e.every.put(i, true)
		system := properties[m.property].Linear
		m.reads = schema.Onto(system.Observations)
		for _, o := range lower.Essentials(system) {
			m.essentials = append(m.essentials, m.reads[o])
		}
		for _, bit := range m.reads {
			if e.mentions[bit] == nil {
				e.mentions[bit] = make(set, words)
			}
			e.mentions[bit].put(i, true)
		}
	}
}

func (e *linear) timeAt(b *event.Batch, i int) int64 {
	if !e.timed {
		return 0
	}
	return b.Times[i]
}

// newLane gives a slot a lane with no open monitor.
func (e *linear) newLane(slot int) *lane {
	if slot >= cap(e.lanes) { // append alone would copy it five times over
		e.lanes = slices.Grow(e.lanes, 2*slot+1-len(e.lanes))
	}
	e.lanes = e.lanes[:max(slot+1, len(e.lanes))]
	if e.lanes[slot] == nil {
		e.lanes[slot] = e.spare.Take()
	}
	l, words := e.lanes[slot], laneSets*len(e.every)
	if l.sets == nil {
		l.monitors = make([]linearMonitor, len(e.machines))
		l.sets = make(set, words)
	}
	l.monitors = l.monitors[:len(e.machines)]
	l.sets = l.sets[:words]
	l.latest = clauses.Place{}
	l.due = engine.Never
	clear(l.sets)
	return l
}

func (e *linear) free(slot int) {
	l := e.lanes[slot]
	for i := range l.open().within(l.awake()) {
		l.monitors[i].machine.Reset(&l.monitors[i].monitor)
	}
	e.spare.Give(l)
	e.lanes[slot] = nil
}

// start puts a case before its first cell.
func (e *linear) start(slot int, judged engine.Choice) {
	l := e.newLane(slot)
	if judged != engine.All {
		for i, m := range e.machines {
			if judged.Has(m.property) && e.every.has(i) {
				l.begin(i, m)
			}
		}
		return
	}
	copy(l.open(), e.every)
	e.findDormant()
	for i := range e.eager.members() {
		l.begin(i, e.machines[i])
	}
}

// findDormant takes out of eager the machines that have learned that they are dormant.
func (e *linear) findDormant() {
	for i := range e.eager.members() {
		m := e.machines[i]
		if v, dormant := m.Dormant(); dormant {
			e.dormant[m.property] = v
			e.eager.put(i, false)
		}
	}
}

// awakened returns a monitor that is open, and no longer dormant.
func (e *linear) awakened(l *lane, i int) *linearMonitor {
	if !l.awake().has(i) {
		l.awake().put(i, true)
		l.monitors[i].give(e.machines[i], 0)
		l.monitors[i].verdict = e.dormant[l.monitors[i].property]
	}
	return &l.monitors[i]
}

// step takes a lane through an event of a batch.
func (e *linear) step(l *lane, b *event.Batch, i, words int) error {
	time := e.timeAt(b, i)
	todo := append(e.todo[:0], l.restless()...)
	e.todo = todo
	for bit := range set(b.Observed[i*words:][:words]).members() {
		if bit < len(e.mentions) {
			todo.addAll(e.mentions[bit])
		}
	}
	if time >= l.due {
		l.due = engine.Never
		for j := range l.open().within(l.armed()) {
			if due := l.monitors[j].due; due <= time {
				todo.put(j, true)
			} else {
				l.due = min(l.due, due)
			}
		}
	}
	// This is awakened and review, a word of each set at a time. Calling them takes 6% longer on a large model.
	open, awake, restless, armed := l.open(), l.awake(), l.restless(), l.armed()
	for w := range todo {
		due, stillRestless := l.due, uint64(0)
		for word := todo[w] & open[w]; word != 0; word &= word - 1 {
			j, member := 64*w+bits.TrailingZeros64(word), word&-word
			o := &l.monitors[j]
			if awake[w]&member == 0 {
				o.give(e.machines[j], 0)
				awake[w] |= member
			}
			e.startTiming()
			outlook, err := o.machine.ReadOne(&o.monitor, l.place(o), b, i)
			e.stopTiming(o.property)
			if err != nil {
				return &engine.PropertyError{Property: int(o.property), Err: err}
			}
			o.verdict, o.due = outlook.Verdict, outlook.Due
			due = min(due, outlook.Due)
			armed[w] &^= member
			if o.due != engine.Never {
				armed[w] |= member
			}
			if o.verdict.Certain() {
				e.decide(l, j)
			} else if !outlook.Rests || !o.machine.own {
				stillRestless |= member
			}
		}
		l.due = due
		restless[w] = stillRestless
	}
	l.latest = clauses.Place{Cell: l.latest.Cell + 1, Time: time}
	return nil
}

func (e *linear) decide(l *lane, i int) {
	e.decided = append(e.decided, int(l.monitors[i].property))
	l.close(i)
}

// review notes what a tick, or a run of its own, has made of a monitor.
func (e *linear) review(l *lane, i int) {
	o := &l.monitors[i]
	outlook := o.machine.Outlook(&o.monitor)
	o.verdict, o.due = outlook.Verdict, outlook.Due
	l.due = min(l.due, outlook.Due)
	l.armed().put(i, o.due != engine.Never)
	l.restless().put(i, !outlook.Rests || !o.machine.own)
	if o.verdict.Certain() {
		e.decide(l, i)
	}
}
