package clauses

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A spawn is a clause on its way into the next state.
type spawn struct {
	clause *clause
	shape  *shape
}

// Tick tells a set that no cell will come before the given time.
func (m *Machine) Tick(s *Set, time int64) { m.expire(s, inTime, time) }

// Step takes a set through the current cell.
func (m *Machine) Step(s *Set) {
	for k := range clocks {
		if h := s.timers[k]; len(h) > 0 && h[0].due <= m.cell.at[k] {
			m.expire(s, k, m.cell.at[k])
		}
	}
	vacant := false
	for _, g := range s.groups {
		if m.prefetches(int(g.size)) {
			m.warmClauses(g)
		}
		switch d := m.decision(g.shape); {
		case d != nil && d.outcome != nil && d.outcome.stays():
		case g.size < 2 || !m.stepWoken(s, g, d):
			for c := range m.members(g) {
				m.step(s, c)
			}
		}
		vacant = vacant || g.size == 0
	}
	m.admit(s)
	if vacant {
		m.dropEmptyGroups(s)
	}
}

// Raise adds what a root, started in the current cell, leaves for the next. It
// comes after the set's Step, and calls cause, unless that is nil, only if
// something is left.
func (m *Machine) Raise(s *Set, root int, cause func() *Cause) {
	o := m.outcome(m.roots[root], nil)
	if o.same == nil && len(o.others) == 0 {
		return
	}
	raised := clause{}
	if cause != nil {
		raised.cause = cause()
	}
	if o.same != nil {
		m.spawn(o.same, &raised, nil)
	}
	for _, t := range o.others {
		m.spawn(t, &raised, nil)
	}
	m.admit(s)
}

// stepWoken steps only the members that this cell has a value of, and reports
// whether all others stay as they are. If not, it steps none.
func (m *Machine) stepWoken(s *Set, g *group, d *decision) bool {
	m.probes = m.probes[:0]
	if o := m.recall(d, nil, true); o == nil || !o.stays() {
		return false
	}
	m.woken = m.woken[:0]
	for _, p := range m.probes {
		m.woken = m.find(m.woken, g, m.hashOf(g.number, p.place, p.value))
	}
	if len(m.probes) > 1 {
		slices.SortFunc(m.woken, func(a, b *clause) int { return cmp.Compare(a.number, b.number) })
		m.woken = slices.Compact(m.woken)
	}
	for _, c := range m.woken {
		m.step(s, c)
	}
	return true
}

func (m *Machine) step(s *Set, c *clause) {
	if c.cause != nil && c.cause.failed {
		m.discard(s, c)
		return
	}
	if m.err != nil {
		return
	}
	m.parent.values = c.group.shape.unpackValues(m.parent.values, c.arguments)
	o := m.outcome(c.group.shape, m.parent.values)
	for _, t := range o.others {
		m.spawn(t, c, m.parent.values)
	}
	if o.same == nil {
		m.discard(s, c)
	}
}

// spawn makes a clause from a template, with the arguments of the one that is stepped.
func (m *Machine) spawn(t *template, parent *clause, values [][]byte) {
	m.spawnedGoals += len(t.goals)
	if m.spawnedGoals > 2*m.limit {
		m.err = errTooLarge
		return
	}
	if t.shape != nil {
		m.spawned = append(m.spawned, spawn{m.instance(t, parent, values), t.shape})
		return
	}
	goals, all := m.child.goals[:0], m.child.values[:0]
	for i := range t.goals {
		from := &t.goals[i]
		g, first := goal{node: from.node, phase: from.phase, start: m.startOf(from, parent)}, len(all)
		for _, s := range from.sources {
			all = append(all, m.resolve(s, values))
		}
		g.values = all[first:]
		goals = append(goals, g)
	}
	m.child = contents{goals, all}
	goals = m.order(goals)
	sh := m.shapeOf(goals, t.weak)
	m.spawned = append(m.spawned, spawn{m.packed(sh, goals, parent.cause), sh})
}

// instance is spawn for a template whose shape is known, so that its goals need no sorting.
func (m *Machine) instance(t *template, parent *clause, values [][]byte) *clause {
	size := t.shape.starts * startSize
	for i := range t.goals {
		for _, s := range t.goals[i].sources {
			size += 1 + len(m.resolve(s, values))
		}
	}
	c := m.newClause(parent.cause)
	packed := m.roomFor(c, size)[:t.shape.starts*startSize]
	for i := range t.goals {
		if place := t.shape.goals[i].start; place >= 0 {
			putStart(packed, place, m.startOf(&t.goals[i], parent))
		}
		for _, s := range t.goals[i].sources {
			packed = appendValue(packed, m.resolve(s, values))
		}
	}
	c.arguments = packed
	return c
}

func (m *Machine) startOf(g *goalTemplate, parent *clause) int64 {
	switch g.start {
	case noStart:
		return 0
	case thisCell:
		return m.cell.at[clockOf(m.nodes[g.node].Window)]
	}
	return startAt(parent.arguments, g.start)
}

// admit puts the spawned clauses in the set.
func (m *Machine) admit(s *Set) {
	for i := 0; i < len(m.spawned) && m.err == nil; i++ {
		m.insert(s, m.spawned[i].clause, m.spawned[i].shape, event.NoTime)
	}
	m.spawned, m.spawnedGoals = m.spawned[:0], 0
}
