package clauses

import (
	"slices"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A Cliff is a part of a system for which one cell can take as much work as is pending.
type Cliff struct {
	Kind CliffKind
	// Node is the part.
	Node *linear.Node
}

// A CliffKind says why a part is steep. docs/engine.md has an example of each.
type CliffKind uint8

// The kinds. Where an == picks the goals or the witnesses of one key, they are taken to be few.
const (
	NoCliff CliffKind = iota
	// Restarted is a future operator that a cell starts anew in all clauses, whatever their values.
	Restarted
	// AskedByAll is a past operator over a frozen value, which a cell asks for all clauses.
	AskedByAll
	// Piled is a goal that an F or a U starts again and again, and that no other start makes needless.
	Piled
	// Scanned is a past operator whose witnesses no index can find.
	Scanned
)

// FindCliff returns the first cliff of a system. It goes by the rules alone, so the cliff may
// not show on a given log.
func FindCliff(system *linear.System) Cliff {
	f := cliffFinder{nodes: system.Nodes, fields: system.Fields, tests: newFrozenTests(system.Nodes), seen: map[visit]bool{}}
	for i := range f.nodes {
		f.traits = append(f.traits, f.traitsOf(&f.nodes[i]))
	}
	for _, root := range system.Roots {
		f.walk(visit{node: root})
	}
	for i := range f.nodes {
		if n := &f.nodes[i]; n.HasWitnesses() && len(n.Keys) == 0 && len(n.Free) > 0 && !canIndex(f.nodes, f.tests, n) {
			f.note(Scanned, n)
		}
	}
	return f.found
}

type cliffFinder struct {
	nodes  nodeList
	fields []linear.Field
	tests  frozenTests
	// traits is by node.
	traits []traits
	seen   map[visit]bool
	found  Cliff
}

// A visit is a node with what is known of the clauses that start it.
type visit struct {
	node int
	// company is what the other goals in the node's clause have.
	company traits
	// inAll says that one cell can start the node for many clauses.
	inAll bool
	// again says that a goal which starts the node stays in the node's clause, to start it again.
	again bool
}

// traits are what keeps one clause from being pruned for another.
type traits uint8

const (
	hasValues traits = 1 << iota
	opensLate
	// Of two clauses with both of these, each asks more in one window.
	hasDeadline
	hasDuration
)

// crowd reports whether clauses with the traits can be many.
func (t traits) crowd() bool {
	return t&(hasValues|opensLate) != 0 || t&hasDeadline != 0 && t&hasDuration != 0
}

// traitsOf returns the traits of the goals that a node leaves at once.
func (f *cliffFinder) traitsOf(n *linear.Node) (t traits) {
	switch {
	case n.Instant:
		return 0
	case n.Op == grammar.And || n.Op == grammar.Or:
		return f.traits[n.Left] | f.traits[n.Right]
	case n.Op == grammar.With || n.Op == grammar.Next || n.Op == grammar.WeakNext:
		return f.traits[n.Left]
	case f.readsValues(n):
		t = hasValues
	}
	if isLong(n.Window, n.Window.Low) {
		t |= opensLate
	}
	switch {
	case n.Window.High == linear.Endless || !isLong(n.Window, n.Window.High):
		return t
	case n.Weak:
		return t | hasDuration
	}
	return t | hasDeadline
}

// isLong reports whether many cells may lie within some distance in a window.
func isLong(w linear.Window, distance uint64) bool {
	if w.Timed {
		return distance > uint64(time.Millisecond)
	}
	return distance > few
}

func (f *cliffFinder) note(kind CliffKind, n *linear.Node) {
	if f.found.Kind == NoCliff {
		f.found = Cliff{kind, n}
	}
}

func (f *cliffFinder) walk(v visit) {
	if v.node == linear.None || f.seen[v] {
		return
	}
	f.seen[v] = true
	switch n := &f.nodes[v.node]; {
	case n.Op == grammar.And || n.Op == grammar.Or:
		f.walk(f.beside(v, n.Left, n.Right))
		f.walk(f.beside(v, n.Right, n.Left))
	case n.Op == grammar.Since || n.Op == grammar.Compare:
		if v.inAll && f.readsValues(n) {
			f.note(AskedByAll, n)
		}
	case n.Instant || n.Op == grammar.With:
		if v.again && !n.Instant {
			f.note(Piled, n)
		}
		v.node = n.Left
		f.walk(v)
	default:
		f.walkFuture(v, n)
	}
}

// beside returns the visit of an operand of & or |.
func (f *cliffFinder) beside(junction visit, operand, other int) visit {
	v, isAnd := junction, f.nodes[junction.node].Op == grammar.And
	v.node = operand
	v.inAll = v.inAll && !f.picksKey(other, isAnd)
	if !isAnd {
		v.company |= f.traits[other]
	}
	return v
}

func (f *cliffFinder) walkFuture(v visit, n *linear.Node) {
	own := f.traits[v.node]
	isNext := n.Op == grammar.Next || n.Op == grammar.WeakNext
	if v.again && own&opensLate != 0 {
		f.note(Piled, n)
	}
	// A G that opens at once adds nothing to an older one in its clause. A G that opens later does.
	delaysDuration := v.again && v.company&hasDeadline != 0 && own&hasDuration != 0 && (isNext || n.Window.Low > 0)
	settles := v.again && f.settlesIn(n)
	if delaysDuration || v.inAll && !settles {
		f.note(Restarted, n)
	}
	if isNext {
		f.walk(visit{node: n.Left, company: v.company, again: v.again})
		return
	}
	own &^= opensLate // until its own window opens, a goal starts nothing
	// Where causes are kept, a bounded G beside this one is paired with each goal that this one starts.
	inAll := (v.company | own).crowd() || n.Weak && v.company&hasDuration != 0
	for _, operand := range n.Operands() {
		next := visit{node: operand, company: v.company, inAll: inAll, again: v.again}
		if slices.ContainsFunc(n.Rules, func(r linear.Rule) bool { return r.Later == v.node && slices.Contains(r.Now, operand) }) {
			next.company |= own
			next.again = true
		}
		f.walk(next)
	}
}

// settlesIn reports whether a goal, once it is in a clause, is not changed by a new start, and
// leaves the clause only by its key or when the whole clause is met.
func (f *cliffFinder) settlesIn(n *linear.Node) bool {
	switch n.Op {
	case grammar.Eventually:
		return !n.Window.Bounded()
	case grammar.Always:
		return n.Window.Low == 0 && f.picksKey(n.Left, false)
	}
	return false
}

// readsValues reports whether a goal of a node has a frozen value. A frozen time does not count:
// it bounds a chain of steps in one case, and a case seldom has many such chains.
func (f *cliffFinder) readsValues(n *linear.Node) bool {
	return slices.ContainsFunc(n.Free, func(variable int) bool { return f.fields[variable].Computed != linear.ComputedTime })
}

// picksKey reports whether a node has the wanted value only where some == with a frozen value holds.
func (f *cliffFinder) picksKey(node int, wanted bool) bool {
	switch n := &f.nodes[node]; {
	case len(n.Free) == 0:
		return false
	case n.Op == grammar.Observe:
		return f.tests[node].signs == equal && wanted || f.tests[node].signs == unequal && !wanted
	case n.Op == grammar.Not:
		return f.picksKey(n.Left, !wanted)
	case n.Op != grammar.And && n.Op != grammar.Or:
		return false
	case (n.Op == grammar.And) == wanted:
		return f.picksKey(n.Left, wanted) || f.picksKey(n.Right, wanted)
	default:
		return f.picksKey(n.Left, wanted) && f.picksKey(n.Right, wanted)
	}
}
