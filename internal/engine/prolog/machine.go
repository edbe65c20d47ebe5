package prolog

import (
	"context"
	"errors"
	"fmt"
	"maps"
)

// A Machine holds a program and runs queries on it, one at a time: it is not
// safe for concurrent use. It stays usable after an error.
type Machine struct {
	// The program.
	predicates     map[indicator]*predicate
	dynamicClauses map[integer]dynamicClause
	generation     int64 // counts the changes to the clauses
	operators      operators
	doubleQuotes   reading
	author         owner // of the text being loaded
	hasCHR         bool
	limits         limits

	// The query.
	meter
	ctx       context.Context
	args      []term
	frames    []frame
	localVars []term
	frame     int    // the index of the current frame
	locals    []term // its local variables
	choices   []choice
	kept      int    // as in the latest choice point
	fence     uint64 // its clock: variables up to this age go on the trail
	clock     uint64 // counts the variables made
	trail     []change
	tidyAt    int // the length at which the trail is next tidied
	buckets   map[uint64]*bucket
	ball      *Term // the exception on its way to a catch/3
}

// New returns a machine with only the built-in predicates.
func New() *Machine {
	m := &Machine{
		predicates:     map[indicator]*predicate{},
		dynamicClauses: map[integer]dynamicClause{},
		operators:      maps.Clone(standardOperators),
		doubleQuotes:   codes,
		ctx:            context.Background(),
		frames:         make([]frame, 1),
		buckets:        map[uint64]*bucket{},
		limits:         defaultLimits,
	}
	m.defineBuiltins()
	if err := errors.Join(m.loadOwn(coreText, ownerSystem), m.loadOwn(listsText, ownerLibrary)); err != nil {
		panic(err) // a mistake in the package's own text
	}
	return m
}

// A Term is a result of [Machine.Call]. It never changes, and can be passed to
// any later call, on any machine, which gets fresh variables in place of any
// that it has. The zero Term is an unbound variable.
type Term struct {
	value     term // frozen
	variables int
}

// String returns the term as writeq/1 writes it under the standard operators.
func (t Term) String() string {
	if t.value == nil {
		return "_"
	}
	return format(t.value)
}

// Call runs name(args...) up to its first solution, and reports whether there
// is one. An argument is an int or int64, a string for an atom, a []int or []any
// for a list, a [Term], or a *Term for an output, which is set only on success.
//
// The error is that of the context, or describes an exception that nothing
// caught. Changes to the clauses outlast the call; constraints do not.
func (m *Machine) Call(ctx context.Context, name string, args ...any) (ok bool, err error) {
	defer rescue(&err)
	m.ctx = ctx
	m.checkContext()
	m.reset()
	outputs := make([]output, 0, 4)
	terms := m.registers(len(args))
	for i, arg := range args {
		terms[i], outputs = m.fromGo(arg, outputs, 0)
	}
	if !m.solve(m.predicate(indicator{intern(name), len(args)}), terms) {
		return false, nil
	}
	for i := range outputs {
		outputs[i].result = m.freeze(outputs[i].variable)
	}
	for _, out := range outputs {
		*out.target = out.result
	}
	return true, nil
}

type output struct {
	target   *Term
	variable *variable
	result   Term
}

// fromGo returns the term for an argument of Call, and adds the outputs in it.
func (m *Machine) fromGo(arg any, outputs []output, depth int) (term, []output) {
	switch arg := arg.(type) {
	case int:
		return integer(arg), outputs
	case int64:
		return integer(arg), outputs
	case string:
		return intern(arg), outputs
	case []int:
		t := term(atomNil)
		for i := len(arg) - 1; i >= 0; i-- {
			t = apply(atomDot, integer(arg[i]), t)
		}
		return t, outputs
	case []any:
		depth = m.descend(depth + nested)
		items := make([]term, len(arg))
		for i, item := range arg {
			items[i], outputs = m.fromGo(item, outputs, depth)
		}
		return list(items, atomNil), outputs
	case Term:
		if arg.value == nil {
			return m.newVariable(), outputs
		}
		return m.thaw(arg), outputs
	case *Term:
		if arg != nil {
			v := m.newVariable()
			return v, append(outputs, output{target: arg, variable: v})
		}
	}
	panic(abort{fmt.Errorf("cannot pass this %T to Prolog", arg)})
}
