package explain

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A node is a subformula of an obligation, made ready to be evaluated on a batch.
// Each temporal operator but count and the other aggregates becomes a search, or the negation of one.
type node struct {
	formula *grammar.Formula
	// op is Until for a search: a cell in the window has args[0], and those on the
	// way to it have args[1], if there is that. There is no Implies.
	op     grammar.Op
	args   []*node
	window Window
	id     int
	// free lists the $f that it uses, and temporal says that it looks at other cells.
	free     []string
	temporal bool
	// bit is that of an observation. left and right are the columns that a comparison with $f reads.
	bit, left, right int
	// sides are those of a comparison of terms. Its args are the conditions of its aggregates.
	sides []*gauge
}

// A compiler makes the nodes of one property.
type compiler struct {
	schema *event.Index
	made   map[*grammar.Formula]*node
	count  int
}

// Needs returns what the reasons of a property read of an event.
func Needs(f *grammar.Formula) event.Schema {
	needs, seen := event.Schema{Observations: f.Observations()}, map[*grammar.Formula]bool{}
	var visit func(*grammar.Formula)
	visit = func(f *grammar.Formula) {
		if seen[f] {
			return
		}
		seen[f], needs.Timed = true, needs.Timed || f.Period != nil
		o := f.Observation
		for t := range o.Terms() {
			needs.Timed = needs.Timed || t.Period != nil
		}
		if o.Comparator != grammar.Exists {
			for _, name := range slices.Concat(o.Fields(), o.FrozenFields()) {
				needs.Fields = append(needs.Fields, event.Field{Name: name})
			}
		}
		if o.Left != nil {
			needs.Fields = slices.Concat(needs.Fields, computedFields(o.Left, o.Reading()), computedFields(o.Right, o.Reading()))
		} else if o.IsFrozen() {
			needs.Fields = append(needs.Fields, comparedAs(o, o.Name), comparedAs(o, o.Values[0].Text))
		}
		for _, arg := range f.Args {
			visit(arg)
		}
	}
	visit(f)
	return needs
}

func comparedAs(o grammar.Observation, field string) event.Field {
	return event.Field{Name: field, Number: o.Comparator != grammar.Equal && o.Comparator != grammar.NotEqual}
}

func (c *compiler) node(f *grammar.Formula, op grammar.Op, args ...*node) *node {
	c.count++
	n := &node{formula: f, op: op, args: args, id: c.count, temporal: op == grammar.Until || op == grammar.Count || op == grammar.Compare}
	for _, arg := range args {
		n.free, n.temporal = append(n.free, arg.free...), n.temporal || arg.temporal
	}
	slices.Sort(n.free)
	n.free = slices.Compact(n.free)
	if op == grammar.With {
		n.free = slices.DeleteFunc(n.free, func(field string) bool { return slices.Contains(f.Fields, field) })
	}
	return n
}

func (c *compiler) not(n *node) *node {
	if n.op == grammar.Not {
		return n.args[0]
	}
	return c.node(grammar.New(grammar.Not, n.formula), grammar.Not, n)
}

func (c *compiler) search(f *grammar.Formula, w Window, args ...*node) *node {
	n := c.node(f, grammar.Until, args...)
	n.window = w
	return n
}

// dual returns f as the negation of a search for the negations.
func (c *compiler) dual(f *grammar.Formula, w Window, args ...*node) *node {
	for i := range args {
		args[i] = c.not(args[i])
	}
	return c.node(f, grammar.Not, c.search(grammar.New(grammar.Not, f), w, args...))
}

// compile takes a formula whose withs are all written out.
func (c *compiler) compile(f *grammar.Formula) *node {
	if c.made[f] == nil {
		c.made[f] = c.define(f)
	}
	return c.made[f]
}

func (c *compiler) define(f *grammar.Formula) *node {
	if target, w := beyond(f); target != nil {
		return c.search(f, w, c.compile(target))
	}
	var args []*node
	for _, arg := range f.Args {
		if n := c.compile(arg); n.op == f.Op && (f.Op == grammar.And || f.Op == grammar.Or) {
			args = append(args, n.args...)
		} else {
			args = append(args, n)
		}
	}
	switch w := reachOf(f); f.Op {
	case grammar.Observe, grammar.Compare:
		return c.observation(f, args)
	case grammar.Implies:
		return c.node(f, grammar.Or, c.not(args[0]), args[1])
	case grammar.Next, grammar.Eventually, grammar.Previous, grammar.Once:
		return c.search(f, w, args[0])
	case grammar.WeakNext, grammar.Always, grammar.WeakPrevious, grammar.Historically:
		return c.dual(f, w, args[0])
	case grammar.Until, grammar.Since:
		return c.search(f, w, args[1], args[0])
	case grammar.Release:
		return c.dual(f, w, args[1], args[0])
	case grammar.WeakUntil: // q R (p | q)
		return c.dual(f, w, c.node(grammar.New(grammar.Or, f.Args...), grammar.Or, args...), args[1])
	case grammar.StrongRelease: // q U (p & q)
		return c.search(f, w, c.node(grammar.New(grammar.And, f.Args...), grammar.And, args...), args[1])
	default:
		n := c.node(f, f.Op, args...)
		if f.Op == grammar.Count {
			n.window = w
		}
		return n
	}
}

func (c *compiler) observation(f *grammar.Formula, conditions []*node) *node {
	n, o := c.node(f, f.Op, conditions...), f.Observation
	n.free = append(n.free, o.FrozenFields()...)
	slices.Sort(n.free)
	n.free = slices.Compact(n.free)
	for _, side := range []*grammar.Term{o.Left, o.Right} {
		if side != nil {
			n.sides = append(n.sides, c.gauge(side, o.Reading()))
		}
	}
	switch {
	case f.Op == grammar.Compare:
		n.window.Direction = Backwards
	case !o.IsFrozen():
		n.bit = c.schema.Onto([]grammar.Observation{o})[0]
	case o.Left == nil:
		n.left, n.right = slices.Index(c.schema.Fields, comparedAs(o, o.Name)), slices.Index(c.schema.Fields, comparedAs(o, n.free[0]))
	}
	return n
}

// reachOf returns the window of a temporal operator.
func reachOf(f *grammar.Formula) Window {
	w := Window{Direction: Forwards, Cells: grammar.Bound{High: grammar.Inf}, Period: f.Period}
	if p := f.Period; p != nil && *p == (grammar.Period{High: grammar.Forever}) { // it asks nothing, so the run may have no times
		w.Period = nil
	}
	if f.Op >= grammar.Previous {
		w.Direction = Backwards
	}
	switch {
	case f.Bound != nil:
		w.Cells = *f.Bound
	case f.Op == grammar.Next, f.Op == grammar.WeakNext, f.Op == grammar.Previous, f.Op == grammar.WeakPrevious:
		w.Cells = grammar.Bound{Low: 1, High: 1}
	}
	return w
}

// beyond recognises the ways to write "some other cell has the target", so that
// each makes one fact: X F p, and X[0,0s] F[0,0s] p | F[1ns,u] p, which templates use.
func beyond(f *grammar.Formula) (target *grammar.Formula, w Window) {
	switch {
	case f.Op == grammar.Or && len(f.Args) == 2:
		target, w = beyond(f.Args[0])
		rest := f.Args[1]
		if target != nil && w.Period != nil && w.Period.High == 0 && isSometime(rest, w.Direction) && rest.Args[0] == target && rest.Period != nil && rest.Period.Low == time.Nanosecond {
			w.Period = &grammar.Period{High: rest.Period.High}
			return target, w
		}
	case (f.Op == grammar.Next || f.Op == grammar.Previous) && f.Bound == nil:
		w = reachOf(f)
		inner := f.Args[0]
		atOnce := func(g *grammar.Formula) bool { return g.Period != nil && g.Period.High == 0 }
		if isSometime(inner, w.Direction) && (f.Period == nil && inner.Period == nil || atOnce(f) && atOnce(inner)) {
			w.Cells.High = grammar.Inf
			return inner.Args[0], w
		}
	}
	return nil, w
}

func isSometime(f *grammar.Formula, d Direction) bool {
	return f.Bound == nil && (f.Op == grammar.Eventually && d == Forwards || f.Op == grammar.Once && d == Backwards)
}

// isStep reports whether a search looks at just one cell, as X does.
func (n *node) isStep() bool {
	return len(n.args) == 1 && n.window.Cells.Low == n.window.Cells.High && n.window.Cells.Low > 0
}

// leadsToSearch reports whether a step is that of X(p U q), with no bounds and no negation before q.
func (n *node) leadsToSearch() bool {
	next := n.args[0]
	return n.window == Window{Forwards, grammar.Bound{Low: 1, High: 1}, nil} && next.op == grammar.Until &&
		next.window == Window{Forwards, grammar.Bound{High: grammar.Inf}, nil} && next.args[0].formula.Op != grammar.Not
}

// seeksEnd reports whether the last cell alone settles a search: F(p & END), or F G p.
func (n *node) seeksEnd() bool {
	isEventually := func(n *node) bool {
		return n != nil && n.op == grammar.Until && len(n.args) == 1 && n.window == Window{Forwards, grammar.Bound{High: grammar.Inf}, nil}
	}
	target := n.args[0]
	return isEventually(n) && (isEventually(target.positive()) ||
		target.op == grammar.And && slices.ContainsFunc(target.args, func(arg *node) bool { return arg.op == grammar.End }))
}

// looksBothWays returns the window of O p | F p.
func (n *node) looksBothWays() (w Window, ok bool) {
	if n.op != grammar.Or || len(n.args) != 2 {
		return w, false
	}
	a, b := n.args[0], n.args[1]
	if a.op != grammar.Until || b.op != grammar.Until || len(a.args)+len(b.args) != 2 || a.args[0] != b.args[0] {
		return w, false
	}
	w = a.window
	w.Direction = -w.Direction
	return Window{BothWays, w.Cells, w.Period}, w == b.window
}

func (n *node) looksBack() bool {
	return n.temporal && (n.window.Direction == Backwards || slices.ContainsFunc(n.args, (*node).looksBack))
}

// positive returns what a node is the negation of, or nil if it is not written as one.
func (n *node) positive() *node {
	if n.op != grammar.Not {
		return nil
	}
	return n.args[0]
}

// identity returns the operand of a conjunction that says which event is meant:
// its plain observation, or else a test of text that comes first, as in kind == "approve".
func (n *node) identity() *node {
	if n.op != grammar.And {
		return nil
	}
	if i := slices.IndexFunc(n.args, func(arg *node) bool { return arg.rank() == 0 }); i >= 0 {
		return n.args[i]
	}
	if o := n.args[0].formula.Observation; n.args[0].op == grammar.Observe && len(o.Values) > 0 && (o.Values[0].Kind == grammar.Text || o.Comparator == grammar.Equal && len(n.args[0].free) > 0) {
		return n.args[0]
	}
	return nil
}

// rank orders nodes by how plain a reason they make. A search with a deadline says more than one without.
func (n *node) rank() int {
	switch {
	case n.op == grammar.Observe && n.formula.Observation.Comparator == "":
		return 0
	case !n.temporal:
		return 1
	case n.window.Period != nil:
		return 2
	}
	return 3
}
