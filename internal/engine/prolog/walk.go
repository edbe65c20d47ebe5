package prolog

import (
	"cmp"
	"strings"
)

// Every walk here loops on the last argument, so a long list needs no Go stack.

// unify does without the occurs check.
func (m *Machine) unify(a, b term, depth int) bool {
	for {
		a, b = deref(a), deref(b)
		if y, ok := b.(*variable); ok {
			// Binding the younger to the older keeps chains short and the trail small.
			switch x, ok := a.(*variable); {
			case !ok || x.age < y.age:
				m.bind(y, a)
			case x != y:
				m.bind(x, b)
			}
			return true
		}
		switch x := a.(type) {
		case *variable:
			m.bind(x, b)
			return true
		case *compound:
			y, ok := b.(*compound)
			if x == y {
				return true
			}
			if !ok || x.name != y.name || len(x.args) != len(y.args) {
				return false
			}
			depth = m.descend(depth)
			last := len(x.args) - 1
			for i := range last {
				if !m.unify(x.args[i], y.args[i], depth+nested) {
					return false
				}
			}
			a, b = x.args[last], y.args[last]
		default:
			return a == b
		}
	}
}

// identical is ==/2 on dereferenced terms. Unlike compare, it reads no names of atoms.
func (m *Machine) identical(a, b term) bool {
	switch x := a.(type) {
	case atom:
		y, ok := b.(atom)
		return ok && x == y
	case *compound:
		return m.compare(a, b, 0) == 0
	}
	return a == b
}

// compare gives the standard order: variables by age, then integers, atoms and compounds.
func (m *Machine) compare(a, b term, depth int) int {
	for {
		a, b = deref(a), deref(b)
		if a == b {
			return 0
		}
		if order := cmp.Compare(rank(a), rank(b)); order != 0 {
			return order
		}
		switch x := a.(type) {
		case *variable:
			return cmp.Compare(x.age, b.(*variable).age)
		case integer:
			return cmp.Compare(x, b.(integer))
		case atom:
			return strings.Compare(x.String(), b.(atom).String())
		}
		x, y := a.(*compound), b.(*compound)
		if x.name != y.name || len(x.args) != len(y.args) {
			return cmp.Or(cmp.Compare(len(x.args), len(y.args)), strings.Compare(x.name.String(), y.name.String()))
		}
		depth = m.descend(depth)
		last := len(x.args) - 1
		for i := range last {
			if order := m.compare(x.args[i], y.args[i], depth+nested); order != 0 {
				return order
			}
		}
		a, b = x.args[last], y.args[last]
	}
}

func rank(t term) int {
	switch t.(type) {
	case *variable:
		return 0
	case integer:
		return 1
	case atom:
		return 2
	}
	return 3
}

// visit calls see on every subterm, dereferenced, from left to right.
func (m *Machine) visit(t term, depth int, see func(term)) {
	for {
		t = deref(t)
		see(t)
		c, ok := t.(*compound)
		if !ok {
			return
		}
		depth = m.descend(depth)
		last := len(c.args) - 1
		for _, arg := range c.args[:last] {
			m.visit(arg, depth+nested, see)
		}
		t = c.args[last]
	}
}

// variables returns the distinct variables of t, from left to right.
func (m *Machine) variables(t term) []term {
	var found []term
	seen := map[*variable]bool{}
	m.visit(t, 0, func(t term) {
		if v, ok := t.(*variable); ok && !seen[v] {
			seen[v] = true
			found = append(found, v)
		}
	})
	return found
}
