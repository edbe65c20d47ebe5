package prolog

// A placeholder stands for a variable in a frozen term: one that belongs to no
// machine, so that any number of them can read it at once. Placeholders are
// numbered from 0.
type placeholder int

// copy returns t with fresh variables and no bound ones, so backtracking cannot change it.
func (m *Machine) copy(t term) term {
	newest, mark := m.clock, len(m.trail)
	m.rebuild(&t, t, 0, func(leaf term) term {
		if v, ok := leaf.(*variable); ok && v.age <= newest {
			return m.forward(v, m.newVariable())
		}
		return leaf
	})
	m.undo(mark)
	return t
}

func (m *Machine) freeze(t term) Term {
	count, mark := 0, len(m.trail)
	m.rebuild(&t, t, 0, func(leaf term) term {
		if v, ok := leaf.(*variable); ok {
			count++
			return m.forward(v, placeholder(count-1))
		}
		return leaf
	})
	m.undo(mark)
	return Term{t, count}
}

func (m *Machine) thaw(frozen Term) term {
	t := frozen.value
	if frozen.variables == 0 {
		return t
	}
	fresh := make([]variable, frozen.variables)
	for i := range fresh {
		m.clock++
		fresh[i].age = m.clock
	}
	m.rebuild(&t, t, 0, func(leaf term) term {
		if i, ok := leaf.(placeholder); ok {
			return &fresh[i]
		}
		return leaf
	})
	return t
}

// forward binds v to its replacement while a copy is made, which is cheaper
// than a map. If the copy ends in an exception, unwinding undoes the binding.
func (m *Machine) forward(v *variable, replacement term) term {
	m.trail = append(m.trail, change{variable: v})
	v.value = replacement
	return replacement
}

// rebuild copies the compounds of t, and replaces all else.
func (m *Machine) rebuild(into *term, t term, depth int, replace func(leaf term) term) {
	for {
		t = deref(t)
		source, ok := t.(*compound)
		if !ok {
			*into = replace(t)
			return
		}
		depth = m.descend(depth)
		last := len(source.args) - 1
		m.credit -= last
		target := newCompound(source.name, last+1)
		for i, arg := range source.args[:last] {
			arg = deref(arg)
			if is[*compound](arg) {
				m.rebuild(&target.args[i], arg, depth+nested, replace)
			} else {
				target.args[i] = replace(arg)
			}
		}
		*into = target
		into, t = &target.args[last], source.args[last]
	}
}
