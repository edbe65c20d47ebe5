package prolog

import "slices"

type opcode uint8

const (
	opCall       opcode = iota // call the predicate
	opProceed                  // return to the caller
	opBuiltin                  // run the predicate's Go function
	opUnify                    // build the first argument and match the second
	opAssign                   // unify the local variable with a constant
	opIsVariable               // var/1 on the local variable
	opIsBound                  // nonvar/1 on the local variable
	opEvaluate                 // evaluate the first argument and match the second
	opCompare                  // compare the values of two expressions
	opFresh                    // make the variables that branches share
	opTry                      // push a choice point for orElse, and note its height in the local variable
	opCommit                   // cut that choice point and all above it
	opLocalCut                 // cut all above it: a cut inside a condition
	opCut                      // cut the choice points of the clause
	opFail
	opSkip    // do nothing: a label or a jump, which link removes
	opSucceed // end the query
	opGiveUp  // end it with no choice left
)

type instruction struct {
	op        opcode
	localVar  int32
	next      *instruction
	orElse    *instruction // where to go on failure; nil to backtrack
	predicate *predicate
	args      []pattern
}

// proceed ends every clause, so a call that it follows is a last call.
var proceed = &instruction{op: opProceed}

type compiler struct {
	m         *Machine
	inPlace   bool // the code runs once, on the very variables of its source
	body      term // to blame for a goal that is a number
	uses      map[*variable]use
	branch    *branch
	localVars int32
	code      []*instruction
}

// compile turns the arguments of a head and a body, in which no variable is
// bound, into a clause.
func (m *Machine) compile(head []term, body term) *clause {
	c := compiler{m: m, uses: map[*variable]use{}}
	return c.clause(head, body)
}

// compileGoal prepares a control construct for call/1.
func (m *Machine) compileGoal(goal term) *clause {
	c := compiler{m: m, inPlace: true}
	return c.clause(nil, goal)
}

func (c *compiler) clause(head []term, body term) *clause {
	c.body = body
	patterns := c.patterns(head...)
	c.goal(body, instruction{op: opCut}, 0)
	return &clause{head: patterns, body: c.link(), localVars: int(c.localVars)}
}

func (c *compiler) newLocalVar() int32 {
	c.localVars++
	return c.localVars - 1
}

func (c *compiler) emit(in instruction) *instruction {
	c.code = append(c.code, &in)
	return &in
}

// link packs the instructions side by side, without those that do nothing, and
// returns the first. All jumps go forward, so it works from the end, and
// leaves each instruction's place in the pack in its field next.
func (c *compiler) link() *instruction {
	size := 0
	for _, in := range c.code {
		if !in.idle() {
			size++
		}
	}
	packed, following := make([]instruction, size), proceed
	for _, in := range slices.Backward(c.code) {
		if in.next != nil {
			following = in.next.next
		}
		if !in.idle() {
			size--
			p := &packed[size]
			*p = *in
			p.next, following = following, p
			if p.orElse != nil {
				p.orElse = p.orElse.next
			}
		}
		in.next = following
	}
	return following
}

func (in *instruction) idle() bool { return in.op == opSkip || in.op == opFresh && len(in.args) == 0 }

// goal compiles t, in which a cut stands for the instruction cut.
func (c *compiler) goal(t term, cut instruction, depth int) {
	for both := argsOf(t, atomComma, 2); both != nil; both = argsOf(t, atomComma, 2) {
		depth = c.m.descend(depth)
		c.goal(both[0], cut, depth+nested)
		t = both[1]
	}
	switch deref(t).(type) {
	case *variable:
		t = apply(atomCall, t)
	case integer:
		panic(c.m.typeError("callable", c.body))
	}
	depth = c.m.descend(depth + nested)
	switch name, args := c.m.needCallable(t); (indicator{name, len(args)}) {
	case indicator{atomTrue, 0}:
	case indicator{atomFail, 0}:
		c.emit(instruction{op: opFail})
	case indicator{atomCut, 0}:
		c.emit(cut)
	case indicator{atomSemicolon, 2}:
		if guarded := argsOf(args[0], atomArrow, 2); guarded != nil {
			c.choose(guarded[0], guarded[1], args[1], cut, depth)
		} else {
			c.choose(nil, args[0], args[1], cut, depth)
		}
	case indicator{atomArrow, 2}:
		c.choose(args[0], args[1], atomFail, cut, depth)
	case indicator{atomNot, 1}:
		c.choose(args[0], atomFail, atomTrue, cut, depth)
	case indicator{atomEquals, 2}:
		left, right := args[0], args[1]
		if v, ok := left.(*variable); !ok || c.uses[v].first == nil {
			left, right = right, left // building is free for a known variable, and matching for a new one
		}
		in := c.emit(instruction{op: opUnify, args: c.patterns(left, right)})
		if in.args[1].kind == constant {
			in.specialize(opAssign)
		}
	case indicator{atomIs, 2}:
		c.emit(instruction{op: opEvaluate, args: c.patterns(args[1], args[0])})
	default:
		p := c.m.predicate(indicator{name, len(args)})
		in := c.emit(instruction{op: p.op, predicate: p, args: c.patterns(args...)})
		switch p.indicator {
		case indicator{atomVar, 1}:
			in.specialize(opIsVariable)
		case indicator{atomNonvar, 1}:
			in.specialize(opIsBound)
		}
	}
}

// specialize changes to an opcode that reads its first argument straight from a local variable, if it is in one.
func (in *instruction) specialize(op opcode) {
	if first := in.args[0]; first.kind == laterUse {
		in.op, in.localVar, in.args = op, first.localVar, append([]pattern(nil), in.args[1:]...)
	}
}

// choose compiles (condition -> then ; otherwise), or with no condition (then ; otherwise).
func (c *compiler) choose(condition, then, otherwise term, cut instruction, depth int) {
	outer := c.branch
	var fresh *instruction
	if outer == nil {
		fresh = c.emit(instruction{op: opFresh})
	} else {
		fresh = outer.outermost
	}
	elseLabel, endLabel := &instruction{op: opSkip}, &instruction{op: opSkip}

	c.branch = &branch{outermost: fresh}
	try := c.emit(instruction{op: opTry, localVar: c.newLocalVar(), orElse: elseLabel})
	if condition != nil {
		c.condition(condition, try, depth)
	}
	c.goal(then, cut, depth)
	c.emit(instruction{op: opSkip, next: endLabel})
	c.branch.closed = true

	c.branch = &branch{outermost: fresh}
	c.code = append(c.code, elseLabel)
	c.goal(otherwise, cut, depth)
	c.code = append(c.code, endLabel)
	c.branch.closed = true
	c.branch = outer
}

// condition compiles the goal between try and its commit. Tests bind nothing,
// so they need neither: they jump to the else branch themselves.
func (c *compiler) condition(goal term, try *instruction, depth int) {
	start := len(c.code)
	c.goal(goal, instruction{op: opLocalCut, localVar: try.localVar}, depth)
	for _, in := range c.code[start:] {
		if in.predicate == nil || !in.predicate.test {
			c.emit(instruction{op: opCommit, localVar: try.localVar})
			return
		}
	}
	for _, in := range c.code[start:] {
		in.orElse = try.orElse
	}
	try.op = opSkip
}
