package prolog

import (
	"maps"
	"strings"
)

const (
	maxPriority      = 1200
	argumentPriority = 999
)

// An operator has a priority, and the highest that each operand may have. The
// zero value is no operator.
type operator struct{ priority, left, right int }

// A role is all that one name can be as an operator.
type role struct{ prefix, infix, postfix operator }

type operators map[atom]role

var standardOperators = func() operators {
	table := operators{}
	for _, row := range []struct {
		priority         int
		specifier, names string
	}{
		{1200, "xfx", ":- -->"},
		{1200, "fx", ":- ?-"},
		{1150, "fx", "dynamic discontiguous initialization multifile"},
		{1105, "xfy", "|"},
		{1100, "xfy", ";"},
		{1050, "xfy", "->"},
		{1000, "xfy", ","},
		{900, "fy", `\+`},
		{700, "xfx", `= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >=`},
		{500, "yfx", `+ - /\ \/`},
		{400, "yfx", "* / // rem mod div << >>"},
		{200, "xfx", "**"},
		{200, "xfy", "^ :"},
		{200, "fy", `+ - \`},
	} {
		for name := range strings.FieldsSeq(row.names) {
			table.define(row.priority, row.specifier, intern(name))
		}
	}
	return table
}()

// define reports whether the specifier is one of the seven. Priority 0 removes the operator.
func (table operators) define(priority int, specifier string, name atom) bool {
	var op operator
	if priority > 0 {
		op = operator{priority, priority - 1, priority - 1}
		if strings.HasPrefix(specifier, "y") {
			op.left++
		}
		if strings.HasSuffix(specifier, "y") {
			op.right++
		}
	}
	r := table[name]
	switch specifier {
	case "fx", "fy":
		r.prefix = op
	case "xfx", "xfy", "yfx":
		r.infix = op
	case "xf", "yf":
		r.postfix = op
	default:
		return false
	}
	table[name] = r
	return true
}

// op is op/3. It changes nothing unless every name is acceptable.
func (m *Machine) op(args []term) bool {
	priority, specifier := m.needInteger(args[0]), m.needAtom(args[1])
	if priority < 0 || priority > maxPriority {
		panic(m.isoError("domain_error", "operator_priority", priority))
	}
	names := []term{args[2]}
	if !is[atom](args[2]) || args[2] == atomNil {
		names = m.needList(args[2])
	}
	changed := operators{}
	for _, t := range names {
		name := m.needAtom(t)
		switch name {
		case atomComma:
			panic(m.isoError("permission_error", "modify", "operator", name))
		case atomBar, atomNil, atomBraces:
			panic(m.isoError("permission_error", "create", "operator", name))
		}
		changed[name] = m.operators[name]
		if !changed.define(int(priority), specifier.String(), name) {
			panic(m.isoError("domain_error", "operator_specifier", specifier))
		}
		if r := changed[name]; r.infix.priority > 0 && r.postfix.priority > 0 {
			panic(m.isoError("permission_error", "create", "operator", name))
		}
	}
	maps.Copy(m.operators, changed)
	return true
}
