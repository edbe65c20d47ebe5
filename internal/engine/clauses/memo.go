package clauses

import "encoding/binary"

// A memo remembers shapes with their outcomes. When its budget is spent it starts a new
// generation. A shape that is still in use then drops its outcomes at its next step.
type memo struct {
	nodes nodeList
	// budget is the bytes for a generation, and left is what this generation has not spent.
	budget, left int
	generation   int
	shapes       map[string]*shape
	key          []byte
}

func newMemo(nodes nodeList, budget int) *memo {
	return &memo{nodes: nodes, budget: budget, left: budget, shapes: map[string]*shape{}}
}

// A decision is a node of a shape's tree. It is an outcome, or else a question with what is
// known to follow from each answer.
type decision struct {
	question question
	next     [2]*decision
	outcome  *outcome
}

// stays reports whether the decision is known, and is that the clause leaves just itself.
func (d *decision) stays() bool { return d != nil && d.outcome.stays() }

// A question asks whether an instant goal holds.
type question struct {
	node int
	// sources has a source for each variable of the node.
	sources []source
	atEnd   bool
}

// An answer is a question with its result.
type answer struct {
	question question
	truth    truth
}

// A source says where a value comes from. It is a place among the values of the clause
// or, if negative, the complement of a field of the current cell.
type source int

// An outcome is what a clause leaves for the next cell.
type outcome struct {
	// same is set if the clause leaves itself.
	same   *template
	others []*template
	// repeats says that the clause changes or leaves others, and some start of it lives on. So
	// later cells may do the same to it.
	repeats bool
}

// stays reports whether the outcome is known, and is that the clause leaves just itself.
func (o *outcome) stays() bool { return o != nil && o.same != nil && len(o.others) == 0 }

// A template is a new clause, in terms of the clause and the cell that it comes from.
type template struct {
	goals []goalTemplate
	weak  bool
	// shape is nil if it depends on the arguments, as two goals have the same node.
	shape *shape
}

func (m *memo) spend(bytes int) {
	m.left -= bytes
	if m.left < 0 {
		m.left = m.budget
		m.generation++
		clear(m.shapes)
	}
}

// shapeOf returns the shape of goals that are in order.
func (m *memo) shapeOf(goals []goal, weak bool) *shape {
	m.key = append(m.key[:0], byte(truthOf(weak)))
	for _, g := range goals {
		m.key = append(binary.AppendUvarint(m.key, uint64(g.node)), byte(g.phase))
	}
	if s := m.shapes[string(m.key)]; s != nil {
		return s
	}
	const shapeBytes, goalBytes = 250, 70
	s := newShape(m.nodes, string(m.key), goals, weak)
	m.spend(shapeBytes + goalBytes*len(goals))
	m.shapes[s.key] = s
	return s
}

// decision returns the decision that a letter alone leads to, or nil if that is not known.
func (m *memo) decision(s *shape, l *letter) *decision {
	if n := l.number; n < len(s.byLetter) && s.byLetter[n] != nil && s.generation == m.generation {
		return s.byLetter[n]
	}
	return m.descend(s, l)
}

// descend is decision without the short cut by letter, which it fills in.
func (m *memo) descend(s *shape, l *letter) *decision {
	if s.generation != m.generation {
		s.tree, s.byLetter = nil, nil
		s.generation = m.generation
	}
	d := s.tree
	for d != nil && d.outcome == nil && l.settled[d.question.node] != maybe {
		d = d.next[l.settled[d.question.node]]
	}
	if d != nil && l.number != noLetter {
		if missing := l.number + 1 - len(s.byLetter); missing > 0 {
			const letterBytes = 2 * 8 // as append leaves room
			s.byLetter = append(s.byLetter, make([]*decision, missing)...)
			m.spend(letterBytes * missing)
		}
		s.byLetter[l.number] = d
	}
	return d
}

// remember adds to a shape's tree the outcome that follows from some answers.
func (m *memo) remember(s *shape, answers []answer, o *outcome) {
	if m.budget == 0 {
		return
	}
	const outcomeBytes, testBytes, templateBytes, goalBytes = 150, 100, 60, 80
	bytes := outcomeBytes
	branch := &s.tree
	for _, a := range answers {
		if *branch == nil {
			*branch = &decision{question: a.question}
			bytes += testBytes
		}
		branch = &(*branch).next[a.truth]
	}
	*branch = &decision{outcome: o}
	for _, t := range o.others {
		bytes += templateBytes + goalBytes*len(t.goals)
	}
	m.spend(bytes)
}
