package prolog

import "slices"

type predicate struct {
	indicator
	builtin
	index
	defined bool // it has had clauses, or is dynamic
	owner   owner
	// A dynamic predicate mirrors each clause as the fact (Args..., Body, Reference),
	// so clause/2 and retract/1 are ordinary indexed calls.
	source *predicate
}

type owner uint8

const (
	ownerProgram owner = iota
	ownerLibrary       // a program's own definition replaces it
	ownerSystem        // it cannot be changed
)

// A dynamicClause is what a reference in a source fact stands for.
type dynamicClause struct {
	predicate      *predicate
	clause, source *clause
}

// predicate returns the entry for a name. Code refers to entries, which may be defined later.
func (m *Machine) predicate(name indicator) *predicate {
	p := m.predicates[name]
	if p == nil {
		p = &predicate{indicator: name}
		m.predicates[name] = p
	}
	return p
}

// definable returns a predicate that is about to get clauses.
func (m *Machine) definable(name indicator, dynamic bool) *predicate {
	p := m.predicate(name)
	if p.owner == ownerLibrary && m.author == ownerProgram {
		p.index, p.defined = index{}, false
	}
	if p.owner == ownerSystem && m.author != ownerSystem && p.source == nil || dynamic && p.defined && p.source == nil {
		panic(m.isoError("permission_error", "modify", "static_procedure", name.term()))
	}
	if !p.defined {
		p.defined, p.owner = true, m.author
		if dynamic {
			p.source = &predicate{defined: true}
		}
	}
	return p
}

// addClause takes a term in which no variable is bound.
func (m *Machine) addClause(t term, dynamic, atEnd bool) {
	body := term(atomTrue)
	if rule := argsOf(t, atomNeck, 2); rule != nil {
		t, body = rule[0], rule[1]
	}
	name, head := m.needCallable(t)
	c := m.compile(head, body)
	p := m.definable(indicator{name, len(head)}, dynamic)
	m.generation++
	c.born, c.order = m.generation, m.generation
	if !atEnd {
		c.order = -c.order
	}
	if p.source != nil {
		source := m.compile(append(slices.Clip(head), body, integer(c.born)), atomTrue)
		source.born, source.order = c.born, c.order
		p.source.add(source, atEnd)
		m.dynamicClauses[integer(c.born)] = dynamicClause{p, c, source}
	}
	p.add(c, atEnd)
}

func assert(atEnd bool) builtin {
	return procedure(func(m *Machine, args []term) bool {
		m.addClause(m.copy(args[0]), true, atEnd)
		return true
	})
}

// declareDynamic is '$dynamic'(+Name, +Arity).
func (m *Machine) declareDynamic(args []term) bool {
	m.definable(indicator{m.needAtom(args[0]), m.needArity(args[1])}, true)
	return true
}

// callSource is '$clause'(+Head, ?Body, -Reference, +Action), where the
// action, access or modify, only words the error.
func (m *Machine) callSource(args []term) (*predicate, []term) {
	name, head := m.needCallable(args[0])
	switch p := m.predicate(indicator{name, len(head)}); {
	case p.source != nil:
		return p.source, append(slices.Clip(head), args[1], args[2])
	case !p.defined && p.owner == ownerProgram:
		return m.predicate(indicator{atomFail, 0}), nil
	case args[3] == intern("access"):
		panic(m.isoError("permission_error", "access", "private_procedure", p.term()))
	default:
		panic(m.isoError("permission_error", "modify", "static_procedure", p.term()))
	}
}

// erase is '$erase'(+Reference). The clause may be gone already.
func (m *Machine) erase(args []term) bool {
	reference := m.needInteger(args[0])
	if d, ok := m.dynamicClauses[reference]; ok {
		delete(m.dynamicClauses, reference)
		m.generation++
		d.predicate.erase(d.clause, m.generation)
		d.predicate.source.erase(d.source, m.generation)
	}
	return true
}
