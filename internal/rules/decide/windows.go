package decide

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// A window is any temporal operator, or its negation, in one form: at least some number of
// cells within a bound have the target, and the cells on the way there have the guard.
type window struct {
	direction     direction
	guard, target *normal.Node
	atLeast       int
	// adjacent says that only the neighbouring cell counts.
	adjacent bool
	timed    bool
	bound    span
}

func windowOf(g *normal.Graph, n *normal.Node) (w window, negated, found bool) {
	w = window{direction: forwards, guard: g.Leaf(grammar.True), target: n.Left, atLeast: 1, timed: n.Timed, bound: span{n.Low, n.High}}
	if n.IsPast() {
		w.direction = backwards
	}
	if !n.Timed && n.High == 0 {
		w.bound.high = never
	}
	switch n.Op {
	case grammar.Eventually, grammar.Once:
	case grammar.Always, grammar.Historically:
		negated = true
	case grammar.Next, grammar.WeakNext, grammar.Previous, grammar.WeakPrevious:
		negated = n.Op == grammar.WeakNext || n.Op == grammar.WeakPrevious
		w.adjacent = n.Timed
		if !n.Timed && n.IsPast() {
			w.bound = span{1, 1}
		}
	case grammar.Until, grammar.Since, grammar.Release:
		negated = n.Op == grammar.Release
		w.guard, w.target = n.Left, n.Right
		if negated {
			w.guard = g.Negate(n.Left)
		}
	case grammar.StrongRelease:
		w.guard, w.target = n.Right, g.Node(normal.Shape{Op: grammar.And, Left: n.Left, Right: n.Right})
	case grammar.WeakUntil:
		negated = true
		w.guard, w.target = g.Negate(n.Right), g.Node(normal.Shape{Op: grammar.Or, Left: n.Left, Right: n.Right})
	case grammar.Count:
		w.atLeast = n.AtLeast
	default:
		return w, false, false
	}
	if negated {
		w.target = g.Negate(w.target)
	}
	return w, negated, true
}

func (a *abstraction) window(w window, c context) term {
	farthest := w.bound.high
	if farthest == never {
		farthest = w.bound.low
	}
	switch {
	case !w.timed && w.bound.high != never && int64(w.atLeast) > w.bound.high-w.bound.low+1:
		return bottom
	case !w.timed && farthest <= a.unrolled && min(int64(w.atLeast), a.unrolled)*farthest <= 8*a.unrolled:
		return a.counted(w, c)
	case w.timed && c.offset == (span{}):
		return a.measured(w, c, c.offset)
	case w.timed:
		return a.refine(c, a.measured(w, c, c.offset), a.anchor, a.measured(w, c, span{}))
	}
	a.large = true
	return a.refine(c, a.measured(w, c, anywhere), a.anchor, a.measured(w, c, span{}))
}

// counted follows a window cell by cell.
func (a *abstraction) counted(w window, c context) term {
	there := c.elsewhere(anywhere)
	guard, target := a.of(w.guard, there), a.of(w.target, there)
	from, cells := max(w.bound.low, 1), int32(noLimit)
	if w.bound.high != never {
		cells = int32(w.bound.high - from)
	}
	return a.fromHere(w, c, func(atLeast int) term {
		t := a.several(w.direction, guard, target, atLeast, cells, c)
		for range from - 1 {
			t = a.and(guard, a.step(w.direction, t))
		}
		a.budget.Spend(stepsPerNode * int(from+int64(cells)))
		return t
	})
}

// measured follows a window by the distance from the anchor. It starts somewhere in the given span.
func (a *abstraction) measured(w window, c context, start span) term {
	a.loose = true
	bound := w.bound
	if w.direction == backwards {
		bound = bound.mirrored()
	}
	possible, certain := start.plus(bound)
	inside, offset := possible, anywhere
	if !c.weaker {
		inside = certain
	}
	if w.timed {
		offset = possible
	}
	target := a.within(w.timed, inside)
	if target != bottom {
		target = a.and(target, a.of(w.target, c.elsewhere(offset)))
	}
	if w.adjacent {
		return a.step(w.direction, target)
	}
	guard := a.of(w.guard, c.elsewhere(anywhere))
	return a.fromHere(w, c, func(atLeast int) term { return a.several(w.direction, guard, target, atLeast, noLimit, c) })
}

// fromHere joins what this cell does for a window with what the others do. This cell is apart
// because more is known of it. The term of others is about the neighbouring cell.
func (a *abstraction) fromHere(w window, c context, others func(atLeast int) term) term {
	guard, rest := a.of(w.guard, c), others(w.atLeast)
	withoutHere := a.and(guard, a.step(w.direction, rest))
	if w.bound.low > 0 {
		return withoutHere
	}
	here := a.of(w.target, c)
	if w.atLeast > 1 {
		return a.or(withoutHere, a.and(here, a.step(w.direction, others(w.atLeast-1))))
	}
	if whole, found := a.folded(w, guard, here, rest); found {
		return whole
	}
	return a.or(withoutHere, here)
}

// folded finds the one operator that a window comes to, if no more is known of this cell than of the rest.
func (a *abstraction) folded(w window, guard, target, rest term) (whole term, found bool) {
	high := int32(noLimit)
	if !w.timed && w.bound.high <= a.unrolled {
		high = int32(w.bound.high)
	}
	whole = a.reach(w.direction, guard, target, high)
	return whole, whole != target && a.rest(whole) == rest
}

// several says that some cells have the target, from this one to one that is the given number of cells away.
func (a *abstraction) several(d direction, guard, target term, atLeast int, cells int32, c context) term {
	if int64(atLeast) > a.unrolled {
		a.large = true
		return a.and(a.unknown(c), a.several(d, guard, target, int(a.unrolled), cells, c))
	}
	if cells == noLimit || atLeast == 1 {
		t := a.reach(d, guard, target, cells)
		for range atLeast - 1 {
			t = a.reach(d, top, a.and(target, a.step(d, t)), noLimit)
		}
		return t
	}
	// counts[n] says that n cells have the target, among those that have been added.
	counts := slices.Repeat([]term{bottom}, atLeast+1)
	for range cells + 1 {
		for n := atLeast; n > 0; n-- {
			oneFewer := top
			if n > 1 {
				oneFewer = a.step(d, counts[n-1])
			}
			counts[n] = a.or(a.step(d, counts[n]), a.and(target, oneFewer))
		}
	}
	a.budget.Spend(stepsPerNode * atLeast * int(cells))
	return counts[atLeast]
}

func (s span) mirrored() span {
	if s.high == never {
		return span{always, -s.low}
	}
	return span{-s.high, -s.low}
}

// plus returns the distances that a window can cover if it starts in s, and those that it covers wherever in s it starts.
func (s span) plus(window span) (possible, certain span) {
	return span{sum(s.low, window.low, always), sum(s.high, window.high, never)},
		span{sum(s.high, window.low, never), sum(s.low, window.high, always)}
}

// sum adds an end of a window to a distance. If the distance is unknown or the sum too large, it returns safe.
func sum(distance, end, safe int64) int64 {
	total := distance + end
	switch {
	case end == always || end == never:
		return end
	case distance == always || distance == never || (total > distance) != (end > 0):
		return safe
	}
	return total
}
