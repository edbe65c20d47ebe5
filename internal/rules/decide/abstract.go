package decide

import (
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// A trace can have any number of windows open and values frozen, and a term can follow only
// a few. So one cell of the trace is the anchor. Windows that open there and values that
// are frozen there are followed exactly. Of any other window or value, the term knows only
// what holds whatever the times and values are, and that a cell has its own values.
// Any cell will do as the anchor, so a question puts it where it tells the most; see pinned.

// An abstraction turns formulas into terms.
type abstraction struct {
	*atoms
	// graph is that of the formula which is being translated.
	graph *normal.Graph
	// unanchored leaves the anchor and all frozen values out, so that a term is about observations alone.
	unanchored bool
	// unrolled is the largest bound in cells, or count, that is followed cell by cell.
	unrolled int64
	known    map[placed]term
	budget   *sat.Budget
	// loose says that some term allows more than its formula, and large that unrolled was to blame.
	loose, large bool
}

// What is known of a frozen value.
const (
	missing   = 'm'
	unrelated = 'u' // it is there
	anchored  = 'a' // it is the anchor's
)

// A context is what is known of the cell in which a subformula is evaluated.
type context struct {
	// weaker asks for a term that follows from the subformula. Otherwise the subformula follows from the term.
	weaker bool
	// offset is where the cell is in time from the anchor.
	offset span
	values map[string]frozen
}

type frozen struct {
	state byte
	// here says that it was frozen in this very cell.
	here bool
}

type placed struct {
	node   *normal.Node
	weaker bool
	offset span
	values string
}

func (c context) opposite() context {
	c.weaker = !c.weaker
	return c
}

func (c context) with(name string, state byte) context {
	values := map[string]frozen{name: {state, true}}
	for other, v := range c.values {
		if other != name {
			values[other] = v
		}
	}
	c.values = values
	return c
}

// elsewhere returns the context of another cell.
func (c context) elsewhere(offset span) context {
	moved := context{weaker: c.weaker, offset: offset}
	if len(c.values) > 0 {
		moved.values = map[string]frozen{}
	}
	for name, v := range c.values {
		moved.values[name] = frozen{state: v.state}
	}
	return moved
}

func (c context) place(n *normal.Node) placed {
	var values strings.Builder
	for _, name := range n.Free {
		values.WriteByte(c.values[name].state)
		if c.values[name].here {
			values.WriteByte('!')
		}
	}
	return placed{n, c.weaker, c.offset, values.String()}
}

// unknown returns the term of a subformula of which nothing is known.
func (a *abstraction) unknown(c context) term {
	a.loose = true
	return top.negatedIf(!c.weaker)
}

// refine adds to a term a better one that is right where a condition holds.
func (a *abstraction) refine(c context, general, condition, better term) term {
	a.loose = true
	switch {
	case general == better || a.unanchored:
		return general
	case c.weaker:
		return a.and(general, a.implies(condition, better))
	}
	return a.or(general, a.and(condition, better))
}

// stepsPerNode is about what it costs to make a node and its clauses, in steps of the solver.
const stepsPerNode = 100

func (a *abstraction) of(n *normal.Node, c context) term {
	key := c.place(n)
	t, known := a.known[key]
	if known {
		return t
	}
	if !a.budget.Spend(stepsPerNode * (1 + len(c.values)/2)) {
		return a.unknown(c)
	}
	t = a.translate(n, c)
	if !a.budget.Spent() { // or else it is weaker than it need be
		a.known[key] = t
	}
	return t
}

func (a *abstraction) translate(n *normal.Node, c context) term {
	switch n.Op {
	case grammar.True:
		return top
	case grammar.False:
		return bottom
	case grammar.End:
		return last
	case grammar.Observe:
		return a.observe(n, c)
	case grammar.Compare:
		return a.aggregated(n, c)
	case grammar.And:
		return a.and(a.of(n.Left, c), a.of(n.Right, c))
	case grammar.Or:
		return a.or(a.of(n.Left, c), a.of(n.Right, c))
	case grammar.With:
		present := a.exists(n.Frozen)
		isAnchors := a.related(n.Frozen, grammar.Equal, n.Frozen, true)
		some := a.refine(c, a.of(n.Left, c.with(n.Frozen, unrelated)), isAnchors, a.of(n.Left, c.with(n.Frozen, anchored)))
		if present == top {
			return some
		}
		return a.or(a.and(present, some), a.and(present.not(), a.of(n.Left, c.with(n.Frozen, missing))))
	}
	w, negated, found := windowOf(a.graph, n)
	switch {
	case n.Op == grammar.Not:
		return a.of(n.Left, c.opposite()).not()
	case !found:
		return a.unknown(c)
	case negated:
		return a.window(w, c.opposite()).not()
	}
	return a.window(w, c)
}

func (a *abstraction) observe(n *normal.Node, c context) term {
	o := n.Formula.Observation
	switch {
	case !o.IsFrozen():
		return a.observation(o)
	case a.unanchored:
		return a.unknown(c)
	case slices.ContainsFunc(n.Free, func(name string) bool { return c.values[name].state == missing }):
		return bottom
	case o.Left != nil:
		return a.computedFrozen(n, c)
	}
	if v := c.values[n.Variable.Name]; v.here || v.state == anchored {
		return a.related(o.Name, o.Comparator, n.Variable.Name, !v.here)
	}
	return a.and(a.exists(o.Name), a.unknown(c))
}

// pinned returns the term of a formula that holds in the first cell, with the anchor at a
// cell that the formula asks for: for F p, the cell that has p.
func (a *abstraction) pinned(n *normal.Node) term {
	general := context{weaker: true, offset: anywhere}
	unbounded := !n.Timed && n.High == 0
	switch {
	case n.Op == grammar.Or && !n.Instant:
		return a.or(a.pinned(n.Left), a.pinned(n.Right))
	case n.Op == grammar.Eventually && unbounded:
		return a.reach(forwards, top, a.pinned(n.Left), noLimit)
	case n.Op == grammar.Until && unbounded:
		return a.reach(forwards, a.of(n.Left, general), a.pinned(n.Right), noLimit)
	case n.Op == grammar.And && !opensHere(n) && asksForCell(n.Left):
		return a.and(a.pinned(n.Left), a.of(n.Right, general))
	case n.Op == grammar.And && !opensHere(n) && asksForCell(n.Right):
		return a.and(a.of(n.Left, general), a.pinned(n.Right))
	}
	return a.and(a.anchor, a.of(n, context{weaker: true}))
}

// opensHere reports whether n opens a window or freezes a value in its own cell. It does not look
// deep, as shared subformulas could make that slow, and a miss only makes a term weaker.
func opensHere(n *normal.Node) bool {
	return someConjunct(n, 6, func(n *normal.Node) bool {
		return n.Timed || n.High > 1 || n.Op == grammar.With || n.Op == grammar.Not && n.Left.Timed
	})
}

func asksForCell(n *normal.Node) bool {
	return someConjunct(n, 6, func(n *normal.Node) bool { return n.Op == grammar.Eventually || n.Op == grammar.Until })
}

func someConjunct(n *normal.Node, depth int, wanted func(*normal.Node) bool) bool {
	if n.IsJunction() && depth > 0 {
		return someConjunct(n.Left, depth-1, wanted) || someConjunct(n.Right, depth-1, wanted)
	}
	return wanted(n)
}
