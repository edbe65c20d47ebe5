package prolog

// A pattern is a term of a clause, with local variables of the clause's frame for its
// variables. Matching one against a term builds only what gets bound.
type pattern struct {
	kind     patternKind
	localVar int32
	value    term      // a live term, a constant, or the name of a structure
	args     []pattern // of a structure
}

type patternKind uint8

const (
	onlyUse   patternKind = iota // a variable that occurs once
	firstUse                     // a variable whose local variable is still to be set
	laterUse                     // a variable whose local variable is set
	liveTerm                     // a term of the running query, in a goal given to call/1
	constant                     // a term that all runs of the clause share
	structure                    // a compound with variables
)

// build makes the term that p stands for in the current frame.
func (m *Machine) build(p *pattern) term {
	switch p.kind {
	case laterUse:
		return deref(m.locals[p.localVar])
	case liveTerm:
		return deref(p.value)
	case constant:
		return p.value
	case structure:
		return m.buildStructure(p)
	}
	v := m.newVariable()
	m.locals[p.localVar] = v
	return v
}

func (m *Machine) buildStructure(p *pattern) *compound {
	root := newCompound(p.value.(atom), len(p.args))
	for c := root; ; {
		last := len(p.args) - 1
		m.credit -= last
		for i := range last {
			c.args[i] = m.build(&p.args[i])
		}
		p = &p.args[last]
		if p.kind != structure {
			c.args[last] = m.build(p)
			return root
		}
		next := newCompound(p.value.(atom), len(p.args))
		c.args[last], c = next, next
	}
}

// match unifies t with the term that p stands for in the current frame.
func (m *Machine) match(p *pattern, t term) bool {
	for {
		switch p.kind {
		case onlyUse:
			return true
		case firstUse:
			m.locals[p.localVar] = t
			return true
		case laterUse:
			return m.unify(m.locals[p.localVar], t, 0)
		case liveTerm:
			return m.unify(p.value, t, 0)
		}
		t = deref(t)
		switch x := t.(type) {
		case *variable:
			m.bind(x, m.build(p))
			return true
		case *compound:
			if p.kind == constant {
				return m.unify(p.value, t, 0)
			}
			if p.clashes(t) {
				return false
			}
			last := len(p.args) - 1
			for i := range last {
				if arg := &p.args[i]; arg.kind == firstUse {
					m.locals[arg.localVar] = x.args[i]
				} else if arg.kind != onlyUse && !m.match(arg, x.args[i]) {
					return false
				}
			}
			p, t = &p.args[last], x.args[last]
		default:
			return !p.clashes(t)
		}
	}
}

// clashes reports whether a constant or structure differs from the
// dereferenced t at the top, so that the two cannot unify.
func (p *pattern) clashes(t term) bool {
	switch x := t.(type) {
	case atom:
		y, ok := p.value.(atom)
		return !ok || x != y || p.kind == structure
	case integer:
		y, ok := p.value.(integer)
		return !ok || x != y
	case *compound:
		if p.kind == structure {
			return x.name != p.value.(atom) || len(x.args) != len(p.args)
		}
		y, ok := p.value.(*compound)
		return !ok || x.name != y.name || len(x.args) != len(y.args)
	}
	return false
}

// A use is what the compiler knows of a variable.
type use struct {
	first  *pattern
	branch *branch // where the local variable is set; nil if it is on every path
}

// A branch is one arm of a disjunction or an if-then-else.
type branch struct {
	closed    bool
	outermost *instruction // the opFresh ahead of the outermost construct around it
}

func (c *compiler) patterns(terms ...term) []pattern {
	patterns := make([]pattern, len(terms))
	for i, t := range terms {
		c.pattern(&patterns[i], t, 0)
	}
	return patterns
}

// pattern compiles t into p. Calls must come in the order in which the patterns run.
func (c *compiler) pattern(p *pattern, t term, depth int) {
	if c.inPlace {
		*p = pattern{kind: liveTerm, value: t}
		return
	}
	// From groundPattern on, the chain of last arguments has shown no variable.
	groundPattern, groundTerm := p, t
	for {
		switch x := t.(type) {
		case *variable:
			c.variable(p, x)
			return
		case *compound:
			depth = c.m.descend(depth)
			*p = pattern{kind: structure, value: x.name, args: make([]pattern, len(x.args))}
			last := len(x.args) - 1
			for i := range last {
				c.pattern(&p.args[i], x.args[i], depth+nested)
				if p.args[i].kind != constant {
					groundPattern, groundTerm = &p.args[last], x.args[last]
				}
			}
			p, t = &p.args[last], x.args[last]
		default:
			*groundPattern = pattern{kind: constant, value: groundTerm}
			return
		}
	}
}

// variable compiles one occurrence, and revises the first in its light.
func (c *compiler) variable(p *pattern, v *variable) {
	u, seen := c.uses[v]
	if !seen {
		*p = pattern{kind: onlyUse, localVar: c.newLocalVar()}
		c.uses[v] = use{p, c.branch}
		return
	}
	*p = pattern{kind: laterUse, localVar: u.first.localVar}
	switch {
	case u.branch != nil && u.branch.closed:
		// A run can get here without that branch, so set the local variable ahead of it.
		fresh := u.branch.outermost
		fresh.args = append(fresh.args, pattern{kind: firstUse, localVar: p.localVar})
		u.first.kind = laterUse
		c.uses[v] = use{first: u.first}
	case u.first.kind == onlyUse:
		u.first.kind = firstUse
	}
}
