package clauses

import "github.com/rulerunner/rulerunner/internal/base/event"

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
		m.expire(s, k, m.cell.at[k])
	}
	vacant := false
	for _, g := range s.groups {
		if len(g.members) < 2 || !m.stepWoken(s, g) {
			// Backwards, as the last member takes the place of one that is removed.
			for i := len(g.members) - 1; i >= 0; i-- {
				m.step(s, g.members[i])
			}
		}
		vacant = vacant || len(g.members) == 0
	}
	if m.admit(s); vacant {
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
func (m *Machine) stepWoken(s *Set, g *group) bool {
	m.probes = m.probes[:0]
	if o := m.recall(g.shape, nil, true); o == nil || o.same == nil || len(o.others) > 0 {
		return false
	}
	m.woken, m.visit = m.woken[:0], m.visit+1
	for _, p := range m.probes {
		for e := m.index[m.hashOf(g, p.place, p.value)]; e != nil; e = e.next {
			if c := e.clause; c.group == g && c.visit != m.visit {
				c.visit, m.woken = m.visit, append(m.woken, c)
			}
		}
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
	if m.spawnedGoals += len(t.goals); m.spawnedGoals > 2*m.limit {
		m.err = ErrTooLarge
		return
	}
	goals, all := m.child.goals[:0], m.child.values[:0]
	for i := range t.goals {
		from := &t.goals[i]
		g, first := goal{node: from.node, phase: from.phase}, len(all)
		if from.start == thisCell {
			g.start = m.cell.at[clockOf(m.nodes[g.node].Window)]
		} else if from.start != noStart {
			g.start = startAt(parent.arguments, from.start)
		}
		for _, s := range from.sources {
			all = append(all, m.resolve(s, values))
		}
		g.values = all[first:]
		goals = append(goals, g)
	}
	m.child = contents{goals, all}
	sh := t.shape
	if sh == nil {
		goals = m.order(goals)
		sh = m.shapeOf(goals, t.weak)
	}
	m.spawned = append(m.spawned, spawn{m.newClause(sh, goals, parent.cause), sh})
}

func (m *Machine) newClause(sh *shape, goals []goal, cause *Cause) *clause {
	c := reuse(&m.spareClauses)
	c.arguments, c.cause = sh.pack(c.arguments[:0], goals), cause
	return c
}

// admit puts the spawned clauses in the set.
func (m *Machine) admit(s *Set) {
	for i := 0; i < len(m.spawned) && m.err == nil; i++ {
		m.insert(s, m.spawned[i].clause, m.spawned[i].shape, event.NoTime)
	}
	clear(m.spawned)
	m.spawned, m.spawnedGoals = m.spawned[:0], 0
}
