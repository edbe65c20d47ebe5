package grammar

import "time"

// A constraint is a template with its arguments and conditions.
//
// Without time or frozen values, it is the formula in the table of templates.
// With them, it is written from the activation's side, as the cell where the
// values are frozen and the time starts: G with(f)(activation -> it has a target).
type constraint struct {
	*template
	args     []*Formula
	count    int
	period   *Period   // the time condition, if any
	relation *relation // between the two events, if any
	free     freeFields
}

// needsActivation reports whether c is written from the activation's side.
func (c *constraint) needsActivation() bool {
	return c.activation != "" &&
		(c.period != nil || c.relation != nil || len(c.free.of(c.args[0])) > 0 || len(c.free.of(c.args[1])) > 0)
}

// formula returns nil if the relation has too many alternatives.
func (c *constraint) formula() *Formula {
	switch {
	case c.needsActivation():
		var directions []*Formula
		for _, activation := range c.activations() {
			f := c.from(activation)
			if f == nil {
				return nil
			}
			directions = append(directions, f)
		}
		return join(And, directions)
	case c.period != nil:
		return c.fromFirstCell()
	}
	return c.expand(c.count, c.args)
}

// from returns what c asks of each cell that has the given argument.
func (c *constraint) from(activation int) *Formula {
	alternatives := c.relation.split(activation)
	if alternatives == nil {
		return nil
	}
	s := search{forwards: activation == 0, period: c.period, activation: c.free.freeze(c.args[activation])}
	var ways []*Formula
	for _, a := range alternatives {
		target := join(And, append([]*Formula{c.args[1-activation]}, a.target...))
		ways = append(ways, join(And, append(a.activation, c.reach(s, target))))
	}
	found := join(Or, ways)
	if c.isNegative() {
		found = New(Not, found)
	}
	return New(Always, c.free.freeze(New(Implies, c.args[activation], found)))
}

// A search looks for a target from the cell of an activation. Its methods are
// exact even where a cell is both, and where cells share a time.
type search struct {
	forwards   bool
	period     *Period
	activation *Formula // holds at any activation, by that cell's own values
}

func timed(op Op, p *Period, args ...*Formula) *Formula {
	return &Formula{Op: op, Period: p, Args: args}
}

func (s search) operators() (step, sometime Op) {
	if s.forwards {
		return Next, Eventually
	}
	return Previous, Once
}

func (s search) anywhere(target *Formula) *Formula {
	return New(Or, timed(Once, s.period, target), timed(Eventually, s.period, target))
}

func (s search) adjacent(target *Formula) *Formula {
	step, _ := s.operators()
	return timed(step, s.period, target)
}

// onwards takes the activation's own cell too.
func (s search) onwards(target *Formula) *Formula {
	_, sometime := s.operators()
	return timed(sometime, s.period, target)
}

// beyond leaves out the activation's own cell. X F[..] would measure from the
// next cell, so the cells that share the activation's time are taken apart.
func (s search) beyond(target *Formula) *Formula {
	step, sometime := s.operators()
	switch {
	case s.isUnbounded():
		return New(step, New(sometime, target))
	case s.period.Low > 0:
		return s.onwards(target)
	}
	atOnce := timed(step, &Period{}, timed(sometime, &Period{}, target))
	if s.period.High == 0 {
		return atOnce
	}
	return New(Or, atOnce, timed(sometime, &Period{time.Nanosecond, s.period.High}, target))
}

func (s search) isUnbounded() bool { return s.period == nil || *s.period == Period{0, Forever} }

// alternating allows no other activation on the way to the target.
func (s search) alternating(target *Formula) *Formula {
	other := New(Not, s.activation)
	if !s.forwards {
		// The left side is asked of the cells after the target, up to this one.
		return timed(Since, s.period, New(WeakPrevious, other), target)
	}
	inTurn := New(Next, New(Until, other, target))
	switch {
	case s.isUnbounded():
		return inTurn
	case s.period.Low == 0: // if any target is in time, the first one is
		return New(And, inTurn, s.beyond(target))
	}
	// A cell that is both ends the way if it is too early, and else is the target.
	early := search{forwards: true, period: &Period{0, s.period.Low - time.Nanosecond}}
	return New(And, New(Not, early.beyond(s.activation)), timed(Until, s.period, New(Next, New(Or, other, target)), target))
}

// fromFirstCell returns a template with no activation, under a time condition.
// Only a Declare model has one, so the formula stands in the first cell.
func (c *constraint) fromFirstCell() *Formula {
	switch {
	case c.counted != nil:
		return c.counted(func(n int) *Formula { return atLeastWithin(c.args[0], n, c.period) }, c.count)
	case c.name == "init" && c.period.Low > 0:
		return New(False)
	}
	return substitute(pattern(c.template.formula), c.args, c.period)
}

func atLeastWithin(a *Formula, n int, p *Period) *Formula {
	switch n {
	case 0:
		return New(True)
	case 1:
		return timed(Eventually, p, a)
	}
	counted := a
	if p.Low > 0 {
		firstCell := New(WeakPrevious, New(False))
		counted = New(And, a, timed(Once, &Period{p.Low, Forever}, firstCell))
	}
	enough := &Formula{Op: Count, Args: []*Formula{counted}, Threshold: &Threshold{GreaterOrEqual, n}}
	return timed(Eventually, p, New(And, a, enough))
}
