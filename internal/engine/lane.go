package engine

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

// A lane has what the fleet does not know of a case.
type lane struct {
	// others has one for each of the engine's machines, and then any for ground properties.
	others []other
	// sets has four sets of them, end to end.
	sets   set
	latest clauses.Place
	// due is no later than that of any other.
	due int64
}

// An other is a property in one case.
type other struct {
	machine *machine
	due     int64
	// before counts the cells of the lane that came before the monitor's first.
	before   int64
	property int32
	verdict  translate.Verdict
	monitor  clauses.Monitor
}

const laneSets = 4

func (l *lane) set(i int) set {
	words := len(l.sets) / laneSets
	return l.sets[i*words:][:words]
}

// open has the others whose verdict can still change.
func (l *lane) open() set { return l.set(0) }

// awake has all but those that have been dormant since the case began, and so hold nothing yet.
func (l *lane) awake() set { return l.set(1) }

// restless has those that have to be shown the next cell, whatever it is.
func (l *lane) restless() set { return l.set(2) }

// armed has those with a due that is not Never, and may have others that are awake.
func (l *lane) armed() set { return l.set(3) }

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

// give gives an other its machine, and the number of cells that came before its first.
func (o *other) give(m *machine, before int64) {
	o.machine, o.property, o.before, o.due, o.verdict = m, int32(m.property), before, Never, 0
}

// begin makes an other start at the next cell.
func (l *lane) begin(i int, m *machine) {
	l.others[i].give(m, l.latest.Cell)
	for k := range laneSets {
		l.set(k).put(i, true)
	}
}

func (l *lane) close(i int) {
	if o := &l.others[i]; o.machine != nil {
		o.machine.Reset(&o.monitor)
	}
	l.open().put(i, false)
}

// add returns the place of a new other, which is closed.
func (l *lane) add() int {
	if words := len(l.sets) / laneSets; len(l.others) == 64*words {
		l.sets = slices.Concat(l.open(), set{0}, l.awake(), set{0}, l.restless(), set{0}, l.armed(), set{0})
	}
	l.others = append(l.others, other{})
	return len(l.others) - 1
}

// remove takes out an other that is closed, and came by add.
func (l *lane) remove(i int) {
	last := len(l.others) - 1
	l.others[i], l.others = l.others[last], l.others[:last]
	for k := range laneSets {
		l.set(k).put(i, l.set(k).has(last))
		l.set(k).put(last, false)
	}
}
