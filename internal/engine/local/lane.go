package local

import (
	"slices"

	"github.com/rulerunner/rulerunner/internal/engine"
	"github.com/rulerunner/rulerunner/internal/engine/clauses"
	"github.com/rulerunner/rulerunner/translate"
)

// A lane has what the fleet does not know of a case.
type lane struct {
	// monitors has a monitor for each of the engine's machines, and then any monitors for ground properties.
	monitors []linearMonitor
	// sets holds the sets open, awake, restless and armed, end to end.
	sets   set
	latest clauses.Place
	// due is a lower bound on the monitors' deadlines.
	due int64
}

// A linearMonitor is one property's state in one case, outside the fleet.
type linearMonitor struct {
	machine *machine
	due     int64
	// before counts the cells of the lane that came before the monitor's first cell.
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

// open has the monitors whose verdict can still change.
func (l *lane) open() set { return l.set(0) }

// awake lacks the monitors that have been dormant since the case began, and so hold nothing yet.
func (l *lane) awake() set { return l.set(1) }

// restless has the monitors that have to be shown the next cell, whatever it is.
func (l *lane) restless() set { return l.set(2) }

// armed has the monitors with a deadline, and may have other monitors that are awake.
func (l *lane) armed() set { return l.set(3) }

func (l *lane) place(o *linearMonitor) clauses.Place {
	return clauses.Place{Cell: l.latest.Cell - o.before, Time: l.latest.Time}
}

// only returns the open monitor if there is just one, or else -1.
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

// give sets a monitor's machine, and the number of cells that came before its first cell.
func (o *linearMonitor) give(m *machine, before int64) {
	o.machine = m
	o.property = int32(m.property)
	o.before = before
	o.due = engine.Never
	o.verdict = 0
}

// begin makes a monitor start at the next cell.
func (l *lane) begin(i int, m *machine) {
	l.monitors[i].give(m, l.latest.Cell)
	for k := range laneSets {
		l.set(k).put(i, true)
	}
}

func (l *lane) close(i int) {
	if o := &l.monitors[i]; o.machine != nil {
		o.machine.Reset(&o.monitor)
	}
	l.open().put(i, false)
}

// add returns the place of a new monitor, which is closed.
func (l *lane) add() int {
	if words := len(l.sets) / laneSets; len(l.monitors) == 64*words {
		l.sets = slices.Concat(l.open(), set{0}, l.awake(), set{0}, l.restless(), set{0}, l.armed(), set{0})
	}
	l.monitors = append(l.monitors, linearMonitor{})
	return len(l.monitors) - 1
}

// remove takes out a monitor that is closed, and came by add.
func (l *lane) remove(i int) {
	last := len(l.monitors) - 1
	l.monitors[i] = l.monitors[last]
	l.monitors = l.monitors[:last]
	for k := range laneSets {
		l.set(k).put(i, l.set(k).has(last))
		l.set(k).put(last, false)
	}
}
