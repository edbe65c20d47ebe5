package prolog

import "unique"

// A term is an atom, an integer, a *variable or a *compound. A frozen term has
// placeholders for variables.
type term any

// An atom is interned, so atoms compare as pointers, and is collected once unused.
type atom unique.Handle[string]

func intern(name string) atom { return atom(unique.Make(name)) }

func (a atom) String() string { return unique.Handle[string](a).Value() }

type integer int64

type variable struct {
	value term   // nil while unbound
	age   uint64 // the machine's clock at its creation
}

type compound struct {
	name atom
	args []term // at least one
}

// An indicator names a predicate, as in append/3.
type indicator struct {
	name  atom
	arity int
}

func (i indicator) term() term { return apply(atomSlash, i.name, integer(i.arity)) }

var (
	atomArrow     = intern("->")
	atomBar       = intern("|")
	atomBraces    = intern("{}")
	atomCall      = intern("call")
	atomComma     = intern(",")
	atomCut       = intern("!")
	atomDot       = intern(".")
	atomEquals    = intern("=")
	atomFail      = intern("fail")
	atomIs        = intern("is")
	atomMinus     = intern("-")
	atomNeck      = intern(":-")
	atomNil       = intern("[]")
	atomNonvar    = intern("nonvar")
	atomNot       = intern(`\+`)
	atomSemicolon = intern(";")
	atomSlash     = intern("/")
	atomTrue      = intern("true")
	atomVar       = intern("var")
)

// deref follows bindings to a non-variable or an unbound variable.
func deref(t term) term {
	for {
		v, ok := t.(*variable)
		if !ok || v.value == nil {
			return t
		}
		t = v.value
	}
}

func (m *Machine) newVariable() *variable {
	m.clock++
	return &variable{age: m.clock}
}

// A block is a compound with an array for its arguments: one allocation instead of two.
type block[Array any] struct {
	compound
	room Array
}

// newCompound leaves the arguments to its caller.
func newCompound(name atom, arity int) *compound {
	switch arity {
	case 1:
		b := new(block[[1]term])
		b.compound = compound{name, b.room[:]}
		return &b.compound
	case 2:
		b := new(block[[2]term])
		b.compound = compound{name, b.room[:]}
		return &b.compound
	}
	return &compound{name, make([]term, arity)}
}

// apply returns name(args...), or the atom itself if there are no arguments.
func apply(name atom, args ...term) term {
	if len(args) == 0 {
		return name
	}
	c := newCompound(name, len(args))
	copy(c.args, args)
	return c
}

// argsOf returns the arguments of t if it is a compound of that name and arity, or else nil.
func argsOf(t term, name atom, arity int) []term {
	if c, ok := deref(t).(*compound); ok && c.name == name && len(c.args) == arity {
		return c.args
	}
	return nil
}

// list returns [items...|tail].
func list(items []term, tail term) term {
	for i := len(items) - 1; i >= 0; i-- {
		tail = apply(atomDot, items[i], tail)
	}
	return tail
}

func is[T term](t term) bool {
	_, ok := t.(T)
	return ok
}
