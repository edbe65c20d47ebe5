package prolog

// A choice is a choice point: another branch of a body, or other clauses for a call.
type choice struct {
	orElse *instruction // the branch; nil if clauses are left
	rest   cursor
	frame  int    // of the body, or with the arguments and the continuation of the call
	kept   int    // the frames below this index must stay as they are
	trail  int    // the length of the trail on creation
	clock  uint64 // the clock on creation: no younger variable outlives backtracking
}

// A change is an entry of the trail. Only a bucket of a table has an old value.
type change struct {
	variable *variable
	old      term
}

// minTrail is the length up to which the trail is not worth tidying.
const minTrail = 1 << 12

// pushChoice leaves its caller to set orElse or rest.
func (m *Machine) pushChoice(frame int) *choice {
	m.kept, m.fence = max(m.kept, frame+1), m.clock
	n := len(m.choices)
	if n == cap(m.choices) {
		m.choices = append(m.choices, choice{})
	}
	m.choices = m.choices[:n+1]
	c := &m.choices[n]
	c.orElse, c.frame, c.kept, c.trail, c.clock = nil, frame, m.kept, len(m.trail), m.clock
	return c
}

// cut drops the choice points above a height of at least 1.
func (m *Machine) cut(height int) {
	if height < len(m.choices) {
		m.choices = m.choices[:height]
		top := &m.choices[height-1]
		m.kept, m.fence = top.kept, top.clock
	}
}

// backtrack takes the latest choice and returns the instruction to go on with.
func (m *Machine) backtrack() *instruction {
	top := len(m.choices) - 1
	c := &m.choices[top]
	if top == 0 {
		return c.orElse
	}
	m.undo(c.trail)
	m.cut(top)
	if next := m.resume(continuation{c.orElse, c.frame}); next != nil {
		return next
	}
	m.credit--
	args := m.registers(len(m.locals))
	copy(args, m.locals)
	return m.try(c.rest, args, m.frames[c.frame].caller)
}

func (m *Machine) bind(v *variable, value term) {
	if v.age <= m.fence {
		m.record(v)
	}
	v.value = value
}

func (m *Machine) record(v *variable) {
	m.makeTrailRoom()
	m.trail = append(m.trail, change{v, v.value})
}

func (m *Machine) makeTrailRoom() {
	if len(m.trail) >= m.tidyAt {
		m.tidy()
	}
}

func (m *Machine) undo(length int) {
	for i := len(m.trail) - 1; i >= length; i-- {
		c := &m.trail[i]
		c.variable.value = c.old
		*c = change{}
	}
	m.trail = m.trail[:length]
}

// tidy drops the changes that cuts have made needless. Without it a
// deterministic loop with a cut in it would grow the trail for ever.
func (m *Machine) tidy() {
	needed := m.trail[:0]
	latest := map[*variable]int{} // for a bucket, the height at which it was last seen
	for i := range m.choices {
		c := &m.choices[i]
		newest, end := i == len(m.choices)-1, len(m.trail)
		if !newest {
			end = m.choices[i+1].trail
		}
		changes := m.trail[c.trail:end]
		c.trail = len(needed)
		for _, change := range changes {
			v := change.variable
			if v.age == bucketAge {
				// Only its first old value since the choice point can come back.
				seen := latest[v] == i+1
				latest[v] = i + 1
				if seen || newest && change.old == nil && v.value == nil {
					continue
				}
			}
			if v.age <= c.clock {
				needed = append(needed, change)
			}
		}
	}
	clear(m.trail[len(needed):])
	m.trail = needed
	m.sweepTables(needed)
	m.tidyAt = minTrail + 2*len(needed) + len(m.choices)
}
