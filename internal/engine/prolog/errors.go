package prolog

import "fmt"

// An abort is the panic that abandons the work in hand. Its error is an
// *exception, which catch/3 may handle, a *syntaxError, or that of the context.
type abort struct{ err error }

// rescue, deferred, turns an abort back into an error.
func rescue(err *error) {
	switch cause := recover().(type) {
	case nil:
	case abort:
		*err = cause.err
	default:
		panic(cause)
	}
}

// An exception is a term on its way from throw/1 to catch/3.
type exception struct{ ball Term }

func (e *exception) Error() string { return "uncaught exception " + excerpt(e.ball) }

func excerpt(t Term) string {
	const length = 200
	text := []rune(t.String())
	if len(text) > length {
		return string(text[:length]) + "..."
	}
	return string(text)
}

type syntaxError struct {
	line    int
	problem string
}

func (e *syntaxError) Error() string {
	return fmt.Sprintf("line %d: syntax error: %s", e.line, e.problem)
}

// throw returns the panic for a ball, frozen since unwinding undoes bindings.
func (m *Machine) throw(ball term) abort {
	return abort{&exception{m.freeze(ball)}}
}

// isoError returns the panic for error(kind(details...), _). A string among
// the details stands for an atom.
func (m *Machine) isoError(kind string, details ...term) abort {
	for i, detail := range details {
		if name, ok := detail.(string); ok {
			details[i] = intern(name)
		}
	}
	return m.throw(apply(intern("error"), apply(intern(kind), details...), m.newVariable()))
}

// typeError returns the panic for a culprit that is unbound or of another type.
func (m *Machine) typeError(want string, culprit term) abort {
	if is[*variable](deref(culprit)) {
		return m.isoError("instantiation_error")
	}
	return m.isoError("type_error", want, culprit)
}

func (m *Machine) needAtom(t term) atom {
	a, ok := deref(t).(atom)
	if !ok {
		panic(m.typeError("atom", t))
	}
	return a
}

func (m *Machine) needInteger(t term) integer {
	n, ok := deref(t).(integer)
	if !ok {
		panic(m.typeError("integer", t))
	}
	return n
}

func (m *Machine) needCallable(t term) (atom, []term) {
	switch t := deref(t).(type) {
	case atom:
		return t, nil
	case *compound:
		return t.name, t.args
	}
	panic(m.typeError("callable", t))
}

// needList returns the items of a proper list, dereferenced.
func (m *Machine) needList(t term) []term {
	var items []term
	rest := t
	for cell := argsOf(rest, atomDot, 2); cell != nil; cell = argsOf(rest, atomDot, 2) {
		m.descend(len(items))
		items, rest = append(items, deref(cell[0])), cell[1]
	}
	rest = deref(rest)
	switch {
	case rest == atomNil:
		return items
	case is[*variable](rest):
		t = rest
	}
	panic(m.typeError("list", t))
}
