package prolog

import (
	"errors"
	"slices"
)

// A continuation is what to do once a goal has succeeded.
type continuation struct {
	next  *instruction
	frame int
}

// A frame is one run of a clause, or the arguments that a choice point has saved.
type frame struct {
	caller    continuation
	base, top int  // its part of Machine.local variables
	height    int  // of the choice points on entry: what a cut goes back to
	catches   bool // it is a run of catch/3
}

var (
	succeed = &instruction{op: opSucceed}
	giveUp  = &instruction{op: opGiveUp}
	fail    = &instruction{op: opFail}
)

// reset undoes what the last query did to the tables, and leaves the stacks
// with only the frame and the choice point that end a query.
func (m *Machine) reset() {
	m.undo(0)
	m.sweepTables(nil)
	if len(m.frames)+len(m.localVars) > idleStack {
		m.frames, m.localVars, m.locals, m.choices = make([]frame, 1), nil, nil, nil
	}
	m.meter, m.tidyAt = meter{credit: workPerPoll}, minTrail
	m.frame, m.ball = 0, nil
	m.choices, m.kept = m.choices[:0], 0
	m.pushChoice(0).orElse = giveUp
}

// solve looks for the first solution of p(args...). The arguments are dereferenced.
func (m *Machine) solve(p *predicate, args []term) bool {
	for {
		ok, err := m.attempt(p, args)
		if err == nil {
			return ok
		}
		thrown, catchable := errors.AsType[*exception](err)
		if !catchable || !m.unwind(thrown.ball) {
			panic(abort{err})
		}
		p = nil
	}
}

// attempt runs until the query ends or throws. With no predicate it starts by backtracking.
func (m *Machine) attempt(p *predicate, args []term) (ok bool, err error) {
	defer rescue(&err)
	if p == nil {
		return m.run(fail), nil
	}
	return m.run(m.call(p, args, continuation{next: succeed})), nil
}

// unwind makes the innermost running catch/3 the next to be retried, with a ball to look at.
func (m *Machine) unwind(ball Term) bool {
	for i := m.frame; i > 0; i = m.frames[i].caller.frame {
		if f := &m.frames[i]; f.catches {
			m.cut(f.height + 1)
			m.ball = &ball
			return true
		}
	}
	return false
}

func (m *Machine) run(in *instruction) bool {
	for {
		ok := true
		switch in.op {
		case opProceed:
			in = m.resume(m.frames[m.frame].caller)
			continue
		case opCall:
			then := continuation{in.next, m.frame}
			if in.next == proceed {
				then = m.frames[m.frame].caller
			}
			in = m.call(in.predicate, m.arguments(in.args), then)
			continue
		case opFail:
			in = m.backtrack()
			continue
		case opBuiltin:
			if p := in.predicate; p.function != nil {
				last := len(in.args) - 1
				result := p.function(m, m.arguments(in.args[:last]))
				ok = result != nil && m.match(&in.args[last], result)
			} else {
				ok = p.procedure(m, m.arguments(in.args))
			}
		case opUnify:
			ok = m.match(&in.args[1], m.build(&in.args[0]))
		case opAssign:
			t := deref(m.locals[in.localVar])
			if v, unbound := t.(*variable); unbound {
				m.bind(v, in.args[0].value)
			} else {
				ok = m.match(&in.args[0], t)
			}
		case opIsVariable:
			ok = is[*variable](deref(m.locals[in.localVar]))
		case opIsBound:
			ok = !is[*variable](deref(m.locals[in.localVar]))
		case opEvaluate:
			ok = m.match(&in.args[1], m.evaluatePattern(&in.args[0], 0))
		case opCompare:
			ok = in.predicate.holds(m.evaluatePattern(&in.args[0], 0), m.evaluatePattern(&in.args[1], 0))
		case opFresh:
			for i := range in.args {
				m.build(&in.args[i])
			}
		case opTry:
			m.locals[in.localVar] = integer(len(m.choices))
			m.pushChoice(m.frame).orElse = in.orElse
		case opCommit:
			m.cut(int(m.locals[in.localVar].(integer)))
		case opLocalCut:
			m.cut(int(m.locals[in.localVar].(integer)) + 1)
		case opCut:
			m.cut(m.frames[m.frame].height)
		default:
			return in == succeed
		}
		switch {
		case ok:
			in = in.next
		case in.orElse != nil:
			in = in.orElse
		default:
			in = fail
		}
	}
}

// registers returns room for the arguments of a call, good until the next one.
func (m *Machine) registers(n int) []term {
	if n > len(m.args) {
		m.args = make([]term, 2*n)
	}
	return m.args[:n]
}

// arguments builds the arguments of a goal, dereferenced.
func (m *Machine) arguments(patterns []pattern) []term {
	args := m.registers(len(patterns))
	for i := range patterns {
		if p := &patterns[i]; p.kind == laterUse {
			args[i] = deref(m.locals[p.localVar])
		} else {
			args[i] = m.build(p)
		}
	}
	return args
}

func (m *Machine) resume(then continuation) *instruction {
	f := &m.frames[then.frame]
	m.frame, m.locals = then.frame, m.localVars[f.base:f.top]
	return then.next
}

// call starts p(args...) and returns the instruction to go on with.
func (m *Machine) call(p *predicate, args []term, then continuation) *instruction {
	m.spend(1)
	for p.redirect != nil {
		p, args = p.redirect(m, args)
		for i, arg := range args {
			args[i] = deref(arg)
		}
		m.spend(1)
	}
	switch {
	case p.defined:
		return m.try(p.candidates(args, m.generation), args, then)
	case p.op == opCall:
		panic(m.isoError("existence_error", "procedure", p.term()))
	case p.runs(m, args):
		return m.resume(then)
	}
	return fail
}

// try enters the first clause that may match, and leaves a choice point only
// if another may too.
func (m *Machine) try(rest cursor, args []term, then continuation) *instruction {
	c := m.seek(&rest, args)
	if c == nil {
		return fail
	}
	rest.pass()
	height := len(m.choices)
	if m.seek(&rest, args) != nil {
		saved := m.pushFrame(then, len(args), height)
		copy(m.locals, args)
		m.pushChoice(saved).rest = rest
	}
	m.frame = m.pushFrame(then, c.localVars, height)
	for i := range c.head {
		if p := &c.head[i]; p.kind == firstUse {
			m.locals[p.localVar] = args[i]
		} else if p.kind != onlyUse && !m.match(p, args[i]) {
			return fail
		}
	}
	return c.body
}

// pushFrame puts a frame above all that the caller or a choice point still
// needs, makes its local variables the locals, and returns its index.
func (m *Machine) pushFrame(caller continuation, localVars, height int) int {
	i := max(caller.frame+1, m.kept)
	base := m.frames[i-1].top
	top := base + localVars
	if i >= len(m.frames) || top > len(m.localVars) {
		m.growStacks(i+1, top)
	}
	f := &m.frames[i]
	f.caller, f.base, f.top, f.height, f.catches = caller, base, top, height, false
	m.locals = m.localVars[base:top]
	return i
}

func (m *Machine) growStacks(frames, localVars int) {
	if frames > m.limits.frames || localVars > m.limits.localVars {
		panic(m.isoError("resource_error", "stack"))
	}
	m.frames, m.localVars = grown(m.frames, frames, m.limits.frames), grown(m.localVars, localVars, m.limits.localVars)
}

func grown[T any](stack []T, need, limit int) []T {
	if need <= len(stack) {
		return stack
	}
	size := min(2*need, limit)
	return slices.Grow(stack, size-len(stack))[:size]
}

// callGoal is call/N.
func (m *Machine) callGoal(args []term) (*predicate, []term) {
	name, given := m.needCallable(args[0])
	added := args[1:]
	args = m.registers(len(given) + len(added))
	copy(args[len(given):], added)
	copy(args, given)
	return m.predicate(indicator{name, len(args)}), args
}

// callControl returns the redirection for a goal that only the compiler knows, such as ','/2.
func callControl(name atom) redirect {
	return func(m *Machine, args []term) (*predicate, []term) {
		p := &predicate{defined: true}
		p.all.add(m.compileGoal(apply(name, args...)), true)
		return p, nil
	}
}
