package clauses

// A memo remembers shapes and their outcomes. When its budget is spent it starts
// afresh; a shape that is still in use then drops its tree at its next step.
type memo struct {
	budget     int
	generation int
	shapes     map[string]*shape
	// roots has the shape of the clause that each root starts as.
	roots []*shape
}

func (m *Machine) spend(bytes int) {
	m.budget -= bytes
	if m.budget < 0 {
		m.budget, m.generation = m.Memo, m.generation+1
		clear(m.shapes)
	}
}

// A decision is an outcome, or a test and what follows from each answer, as far as is known.
type decision struct {
	test    test
	next    [2]*decision
	outcome *outcome
}

// A test asks whether an instant goal holds.
type test struct {
	node    int
	sources []source // of its variables
	atEnd   bool
}

// A source says where a value comes from: its place among those of the clause
// or, if negative, the complement of a field of this cell.
type source int

// An outcome is what a clause leaves for the next cell.
type outcome struct {
	// same is set if that includes the clause itself.
	same   *template
	others []*template
}

// stays reports whether the clause leaves just itself.
func (o *outcome) stays() bool { return o.same != nil && len(o.others) == 0 }

// A template is a new clause, in terms of the old one and the cell.
type template struct {
	goals []goalTemplate
	weak  bool
	// shape is nil if that depends on the arguments, as two goals have one node.
	shape *shape
}

func (m *Machine) resolve(s source, values [][]byte) []byte {
	if s < 0 {
		return m.cell.values[^s]
	}
	return values[s]
}

// ask evaluates a test for a clause with the given values, or with strangers for them.
func (m *Machine) ask(t *test, values [][]byte, strangers bool) truth {
	for i, s := range t.sources {
		v := &m.variables[m.nodes[t.node].Free[i]]
		v.stranger, v.place = strangers && s >= 0, int(s)
		if !v.stranger {
			v.value = m.resolve(s, values)
		}
	}
	m.atEnd = t.atEnd
	answer := m.value(t.node)
	m.atEnd = false
	return answer
}

// descend returns the decision that a letter alone leads to, or nil if that is not known.
func (m *Machine) descend(s *shape, l *letter) *decision {
	if s.generation != m.generation {
		s.tree, s.byLetter, s.generation = nil, nil, m.generation
	}
	d := s.tree
	for d != nil && d.outcome == nil && l.settled[d.test.node] != maybe {
		d = d.next[l.settled[d.test.node]]
	}
	if d != nil && l.number != noLetter {
		if lack := l.number + 1 - len(s.byLetter); lack > 0 {
			s.byLetter = append(s.byLetter, make([]*decision, lack)...)
			m.spend(16 * lack)
		}
		s.byLetter[l.number] = d
	}
	return d
}

// decision is descend for the current cell.
func (m *Machine) decision(s *shape) *decision {
	if n := m.letter.number; n < len(s.byLetter) && s.byLetter[n] != nil && s.generation == m.generation {
		return s.byLetter[n]
	}
	return m.descend(s, m.letter)
}

// recall returns the remembered outcome that follows a decision, or nil.
func (m *Machine) recall(d *decision, values [][]byte, strangers bool) *outcome {
	for d != nil {
		if d.outcome != nil {
			return d.outcome
		}
		answer := m.ask(&d.test, values, strangers)
		if answer == maybe {
			break
		}
		d = d.next[answer]
	}
	return nil
}

// outcome returns what a clause leaves for the next cell.
func (m *Machine) outcome(s *shape, values [][]byte) *outcome {
	if o := m.recall(m.decision(s), values, false); o != nil {
		return o
	}
	o, answers := m.chain(s, values)
	if m.Memo == 0 || m.err != nil {
		return o
	}
	bytes, at := 0, &s.tree
	for _, a := range answers {
		if *at == nil {
			*at, bytes = &decision{test: a.test}, bytes+100
		}
		at = &(*at).next[a.truth]
	}
	*at = &decision{outcome: o}
	for _, t := range o.others {
		bytes += 60 + 80*len(t.goals)
	}
	m.spend(bytes + 150)
	return o
}
