package prolog

import "slices"

// A builtin is a predicate written in Go. At most one of its functions is set;
// in the zero value none is. They get their arguments dereferenced, and succeed
// at most once: the predicates that backtrack are in core.pl.
type builtin struct {
	op        opcode // what a goal compiles to
	test      bool   // it binds nothing
	procedure func(m *Machine, args []term) bool
	function  func(m *Machine, args []term) term // from the other arguments to the last; nil to fail
	holds     func(x, y integer) bool
	redirect  redirect
}

// A redirect returns another goal to call instead.
type redirect func(m *Machine, args []term) (*predicate, []term)

func procedure(f func(*Machine, []term) bool) builtin { return builtin{op: opBuiltin, procedure: f} }
func function(f func(*Machine, []term) term) builtin  { return builtin{op: opBuiltin, function: f} }
func comparison(f func(x, y integer) bool) builtin {
	return builtin{op: opCompare, test: true, holds: f}
}
func control(name atom) builtin { return builtin{redirect: callControl(name)} }

func test(f func(*Machine, []term) bool) builtin {
	return builtin{op: opBuiltin, test: true, procedure: f}
}

// runs is the way in for call/N; compiled goals have theirs in Machine.run.
func (b *builtin) runs(m *Machine, args []term) bool {
	switch {
	case b.holds != nil:
		return b.holds(m.evaluate(args[0], 0), m.evaluate(args[1], 0))
	case b.function != nil:
		last := len(args) - 1
		result := b.function(m, args[:last])
		return result != nil && m.unify(args[last], result, 0)
	}
	return b.procedure(m, args)
}

// maxCallArity is that of call/8, the last that ISO asks for.
const maxCallArity = 8

func (m *Machine) defineBuiltins() {
	define := func(name string, arity int, b builtin) {
		p := m.predicate(indicator{intern(name), arity})
		p.builtin, p.owner = b, ownerSystem
	}
	for arity := 1; arity <= maxCallArity; arity++ {
		define("call", arity, builtin{redirect: (*Machine).callGoal})
	}
	define("true", 0, control(atomTrue))
	define("fail", 0, control(atomFail))
	define("!", 0, control(atomCut))
	define(",", 2, control(atomComma))
	define(";", 2, control(atomSemicolon))
	define("->", 2, control(atomArrow))
	define(`\+`, 1, control(atomNot))
	define("=", 2, control(atomEquals))
	define("is", 2, control(atomIs))
	define("throw", 1, procedure((*Machine).throwBall))
	define("$enter_catch", 0, procedure((*Machine).enterCatch))
	define("$leave_catch", 0, procedure((*Machine).leaveCatch))
	define("$caught", 1, function((*Machine).caught))

	define("var", 1, test(func(_ *Machine, a []term) bool { return is[*variable](a[0]) }))
	define("nonvar", 1, test(func(_ *Machine, a []term) bool { return !is[*variable](a[0]) }))
	define("atom", 1, test(func(_ *Machine, a []term) bool { return is[atom](a[0]) }))
	define("integer", 1, test(func(_ *Machine, a []term) bool { return is[integer](a[0]) }))
	define("number", 1, test(func(_ *Machine, a []term) bool { return is[integer](a[0]) }))
	define("atomic", 1, test(func(_ *Machine, a []term) bool { return is[atom](a[0]) || is[integer](a[0]) }))
	define("compound", 1, test(func(_ *Machine, a []term) bool { return is[*compound](a[0]) }))
	define("callable", 1, test(func(_ *Machine, a []term) bool { return is[atom](a[0]) || is[*compound](a[0]) }))

	define("==", 2, test(func(m *Machine, a []term) bool { return m.identical(a[0], a[1]) }))
	define(`\==`, 2, test(func(m *Machine, a []term) bool { return !m.identical(a[0], a[1]) }))
	define("@<", 2, test(func(m *Machine, a []term) bool { return m.compare(a[0], a[1], 0) < 0 }))
	define("@>", 2, test(func(m *Machine, a []term) bool { return m.compare(a[0], a[1], 0) > 0 }))
	define("@=<", 2, test(func(m *Machine, a []term) bool { return m.compare(a[0], a[1], 0) <= 0 }))
	define("@>=", 2, test(func(m *Machine, a []term) bool { return m.compare(a[0], a[1], 0) >= 0 }))
	define("=:=", 2, comparison(func(x, y integer) bool { return x == y }))
	define(`=\=`, 2, comparison(func(x, y integer) bool { return x != y }))
	define("<", 2, comparison(func(x, y integer) bool { return x < y }))
	define(">", 2, comparison(func(x, y integer) bool { return x > y }))
	define("=<", 2, comparison(func(x, y integer) bool { return x <= y }))
	define(">=", 2, comparison(func(x, y integer) bool { return x >= y }))
	define("compare", 3, procedure((*Machine).order))
	define("sort", 2, function((*Machine).sort))
	define("keysort", 2, function((*Machine).keysort))

	define("functor", 3, procedure((*Machine).functor))
	define("arg", 3, function((*Machine).arg))
	define("=..", 2, procedure((*Machine).univ))
	define("copy_term", 2, function(func(m *Machine, a []term) term { return m.copy(a[0]) }))
	define("term_variables", 2, function(func(m *Machine, a []term) term { return list(m.variables(a[0]), atomNil) }))
	define("$new_bag", 1, function(func(*Machine, []term) term { return apply(atomBag, atomNil) }))
	define("$collect", 2, procedure((*Machine).collect))

	define("atom_codes", 2, conversion(codes, atomNamed))
	define("atom_chars", 2, conversion(chars, atomNamed))
	define("number_codes", 2, conversion(codes, numberNamed))
	define("number_chars", 2, conversion(chars, numberNamed))
	define("atom_length", 2, function((*Machine).atomLength))

	define("asserta", 1, assert(false))
	define("assertz", 1, assert(true))
	define("$dynamic", 2, procedure((*Machine).declareDynamic))
	define("$clause", 4, builtin{redirect: (*Machine).callSource})
	define("$erase", 1, procedure((*Machine).erase))
	define("op", 3, procedure((*Machine).op))
	define("set_prolog_flag", 2, procedure((*Machine).setFlag))

	define("$hash", 2, function(func(m *Machine, a []term) term { return integer(m.hash(0, a[0])) }))
	define("$entries", 3, function((*Machine).entries))
	define("$insert", 3, procedure((*Machine).insert))
	define("$prune", 2, procedure((*Machine).prune))
}

func (m *Machine) throwBall(args []term) bool {
	if is[*variable](args[0]) {
		panic(m.isoError("instantiation_error"))
	}
	panic(m.throw(args[0]))
}

func (m *Machine) enterCatch([]term) bool {
	m.frames[m.frame].catches = true
	return true
}

// leaveCatch drops the choice point of catch/3 if the goal has left none.
func (m *Machine) leaveCatch([]term) bool {
	if f := &m.frames[m.frame]; f.catches && len(m.choices) == f.height+1 {
		m.cut(max(f.height, 1))
	}
	return true
}

func (m *Machine) caught([]term) term {
	ball := m.ball
	if ball == nil {
		return nil
	}
	m.ball = nil
	return m.thaw(*ball)
}

var orders = [...]term{intern("<"), atomEquals, intern(">")}

func (m *Machine) order(args []term) bool {
	return m.unify(args[0], orders[1+m.compare(args[1], args[2], 0)], 0)
}

func (m *Machine) sort(args []term) term {
	items := m.needList(args[0])
	slices.SortFunc(items, func(a, b term) int { return m.compare(a, b, 0) })
	return list(slices.CompactFunc(items, m.identical), atomNil)
}

func (m *Machine) keysort(args []term) term {
	pairs := m.needList(args[0])
	for _, pair := range pairs {
		if argsOf(pair, atomMinus, 2) == nil {
			panic(m.typeError("pair", pair))
		}
	}
	slices.SortStableFunc(pairs, func(a, b term) int {
		return m.compare(a.(*compound).args[0], b.(*compound).args[0], 0)
	})
	return list(pairs, atomNil)
}

func (m *Machine) needArity(t term) int {
	switch arity := m.needInteger(t); {
	case arity < 0:
		panic(m.isoError("domain_error", "not_less_than_zero", arity))
	case arity > maxArity:
		panic(m.isoError("representation_error", "max_arity"))
	default:
		return int(arity)
	}
}

// shell returns a term with the given name and arity, and leaves the arguments to its caller.
func (m *Machine) shell(name term, arity int) (term, []term) {
	if !is[atom](name) && !is[integer](name) {
		panic(m.typeError("atomic", name))
	}
	if arity == 0 {
		return name, nil
	}
	m.spend(arity)
	c := newCompound(m.needAtom(name), arity)
	return c, c.args
}

func (m *Machine) functor(args []term) bool {
	switch t := args[0].(type) {
	case *variable:
		made, fresh := m.shell(args[1], m.needArity(args[2]))
		for i := range fresh {
			fresh[i] = m.newVariable()
		}
		m.bind(t, made)
		return true
	case *compound:
		return m.unify(args[1], t.name, 0) && m.unify(args[2], integer(len(t.args)), 0)
	}
	return m.unify(args[1], args[0], 0) && m.unify(args[2], integer(0), 0)
}

func (m *Machine) arg(args []term) term {
	n := m.needInteger(args[0])
	c, ok := args[1].(*compound)
	if !ok {
		panic(m.typeError("compound", args[1]))
	}
	if n < 1 || n > integer(len(c.args)) {
		return nil
	}
	return c.args[n-1]
}

func (m *Machine) univ(args []term) bool {
	switch t := args[0].(type) {
	case *variable:
		items := m.needList(args[1])
		if len(items) == 0 {
			panic(m.isoError("domain_error", "non_empty_list", atomNil))
		}
		made, room := m.shell(items[0], len(items)-1)
		copy(room, items[1:])
		m.bind(t, made)
		return true
	case *compound:
		m.spend(len(t.args))
		return m.unify(args[1], apply(atomDot, t.name, list(t.args, atomNil)), 0)
	}
	return m.unify(args[1], list(args[:1], atomNil), 0)
}

var atomBag = intern("$bag")

// collect is '$collect'(+Bag, +Term). It puts a copy at the front of the bag's
// list, where backtracking leaves it.
func (m *Machine) collect(args []term) bool {
	bag := argsOf(args[0], atomBag, 1)
	if bag == nil {
		panic(m.typeError("bag", args[0]))
	}
	bag[0] = apply(atomDot, m.copy(args[1]), bag[0])
	return true
}
