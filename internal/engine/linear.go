package engine

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

// linear is the part of the native engine that runs linear rules. A cell steps only the
// monitors that it can change: those that mention one of its observations, those that
// are due, and the restless ones.
type linear struct {
	machines []*machine
	// mentions has, for each observation of the schema, the set of machines that read it.
	mentions []set
	// lanes is by slot.
	lanes   []lane
	todo    set
	decided []int
}

// A machine runs the linear rules of a property's formula, or of what a restored case owed of it.
type machine struct {
	*clauses.Machine
	property int
	formula  *grammar.Formula
}

// A lane has what the fleet does not know of a case.
type lane struct {
	// others has one for each of the engine's machines, and then any for ground properties.
	others []other
	// sets has the set of the others that are open, and then that of the restless ones.
	sets   set
	latest clauses.Place
	// due is no later than that of any other.
	due int64
}

// An other is a property in one case. It has no machine once nothing can change its verdict.
type other struct {
	machine  *machine
	due      int64
	property int32
	verdict  translate.Verdict
	// before counts the cells of the lane that came before the monitor's first.
	before  int64
	monitor clauses.Monitor
}

// A set has a bit for each member.
type set []uint64

func setWords(members int) int { return (members + 63) / 64 }

func (s set) put(i int, in bool) {
	if s[i/64] &^= 1 << (i % 64); in {
		s[i/64] |= 1 << (i % 64)
	}
}

// members may be used while they are taken out.
func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (l *lane) open() set     { return l.sets[:len(l.sets)/2] }
func (l *lane) restless() set { return l.sets[len(l.sets)/2:] }

func (l *lane) place(o *other) clauses.Place {
	return clauses.Place{Cell: l.latest.Cell - o.before, Time: l.latest.Time}
}

// only returns the open other if there is just one, or else -1.
func (l *lane) only() int {
	found := -1
	for i := range l.open().members() {
		if found >= 0 {
			return -1
		}
		found = i
	}
	return found
}

// begin makes an other start at the next cell.
func (l *lane) begin(i int, m *machine) {
	o := &l.others[i]
	o.machine, o.before, o.due, o.verdict = m, l.latest.Cell, Never, 0
	l.open().put(i, true)
	l.restless().put(i, true)
}

func (l *lane) close(i int) {
	if o := &l.others[i]; o.machine != nil {
		o.machine.Reset(&o.monitor)
		o.machine = nil
		l.open().put(i, false)
	}
}

// add returns the place of a new other, which is closed.
func (l *lane) add(property int) int {
	if words := len(l.sets) / 2; len(l.others) == 64*words {
		l.sets = append(slices.Insert(l.sets, words, 0), 0)
	}
	l.others = append(l.others, other{property: int32(property)})
	return len(l.others) - 1
}

// remove takes out an other that is closed, and came by add.
func (l *lane) remove(i int) {
	l.others = slices.Delete(l.others, i, i+1)
	for j := i; j <= len(l.others); j++ {
		open := j < len(l.others) && l.others[j].machine != nil
		l.open().put(j, open)
		l.restless().put(j, open)
	}
}

func (e *linear) index(schema *event.Index, observations func(property int) []grammar.Observation) {
	e.mentions = make([]set, len(schema.Observations))
	for i, m := range e.machines {
		for _, bit := range schema.Onto(observations(m.property)) {
			if e.mentions[bit] == nil {
				e.mentions[bit] = make(set, setWords(len(e.machines)))
			}
			e.mentions[bit].put(i, true)
		}
	}
}

// newLane returns that of a slot, with all others closed.
func (e *linear) newLane(slot int) *lane {
	if lack := slot + 1 - len(e.lanes); lack > 0 {
		e.lanes = append(e.lanes, make([]lane, lack)...)
	}
	l, words := &e.lanes[slot], setWords(len(e.machines))
	if l.sets == nil {
		l.others, l.sets = make([]other, len(e.machines)), make(set, 2*words)
		for i, m := range e.machines {
			l.others[i].property = int32(m.property)
		}
	}
	clear(l.sets)
	*l = lane{others: l.others[:len(e.machines)], sets: l.sets[:2*words], due: Never}
	return l
}

// step takes a lane through an event of a batch, which has the given time.
func (e *linear) step(l *lane, b *event.Batch, i, words int, time int64) error {
	open, restless := l.open(), l.restless()
	todo := append(e.todo[:0], restless...)
	e.todo = todo
	for bit := range set(b.Observed[i*words:][:words]).members() {
		if bit < len(e.mentions) {
			for w, word := range e.mentions[bit] {
				todo[w] |= word
			}
		}
	}
	if time >= l.due {
		l.due = Never
		for j := range open.members() {
			if due := l.others[j].due; due <= time {
				todo.put(j, true)
			} else {
				l.due = min(l.due, due)
			}
		}
	}
	for w := range todo {
		todo[w] &= open[w]
	}
	for j := range todo.members() {
		o := &l.others[j]
		if _, err := o.machine.Read(&o.monitor, l.place(o), b, i, i+1); err != nil {
			return &PropertyError{int(o.property), err}
		}
		e.review(l, j)
	}
	l.latest = clauses.Place{Cell: l.latest.Cell + 1, Time: time}
	return nil
}

// review notes what a cell or a tick has made of an other.
func (e *linear) review(l *lane, i int) {
	o := &l.others[i]
	m := o.machine
	if o.verdict = m.Verdict(&o.monitor); o.verdict.Certain() {
		e.decided = append(e.decided, int(o.property))
		l.close(i)
		return
	}
	o.due = m.Due(&o.monitor)
	l.due = min(l.due, o.due)
	// The mentions are only those of the engine's own machines.
	l.restless().put(i, i >= len(e.machines) || m != e.machines[i] || !m.Rests(&o.monitor))
}
