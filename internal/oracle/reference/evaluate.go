package reference

import (
	"cmp"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

type evaluator struct {
	trace []Cell
	// beyond is the value of "there is a cell after the last known one, and ..".
	beyond Truth
	// earliest is the first time that such a cell can have.
	earliest int64
}

func newEvaluator(trace []Cell, open bool, clock int64) *evaluator {
	e := &evaluator{trace: trace, beyond: No, earliest: max(clock, trace[len(trace)-1].Time)}
	if open {
		e.beyond = Unknown
	}
	return e
}

func (e *evaluator) at(n *node, i int, frozen *freeze) Truth {
	values := n.values(frozen, len(e.trace))
	if values[i] == 0 {
		values[i] = e.define(n, i, frozen)
	}
	return values[i]
}

func (e *evaluator) define(n *node, i int, frozen *freeze) Truth {
	arg := func(k int) Truth { return e.at(n.args[k], i, frozen) }
	switch n.Op {
	case grammar.Observe:
		return truthOf(e.observes(n.Observation, i, frozen))
	case grammar.Compare:
		return e.compare(n, i, frozen)
	case grammar.True, grammar.False:
		return truthOf(n.Op == grammar.True)
	case grammar.End:
		return min(truthOf(i == len(e.trace)-1), not(e.beyond))
	case grammar.Not:
		return not(arg(0))
	case grammar.And, grammar.Or:
		least, greatest := Yes, No
		for k := range n.args {
			least, greatest = min(least, arg(k)), max(greatest, arg(k))
		}
		if n.Op == grammar.And {
			return least
		}
		return greatest
	case grammar.Implies:
		return max(not(arg(0)), arg(1))
	case grammar.Iff:
		return max(min(arg(0), arg(1)), min(not(arg(0)), not(arg(1))))
	case grammar.With:
		inner := frozen
		for _, field := range n.Fields {
			inner = &freeze{field, i, inner}
		}
		return e.at(n.args[0], i, inner)
	}
	return e.defineTemporal(n, i, frozen)
}

func (e *evaluator) observes(o grammar.Observation, i int, frozen *freeze) bool {
	fields := frozenFields(o)
	if len(fields) == 0 {
		return slices.Contains(e.trace[i].Labels, o.Label())
	}
	p := e.placeOf(i, frozen)
	if o.Left != nil {
		return p.compares(o)
	}
	return related(p.own.Fields[o.Name], o.Comparator, p.frozen(fields[0]).Fields[fields[0]])
}

func (e *evaluator) placeOf(i int, frozen *freeze) place {
	return place{own: &e.trace[i], frozen: func(field string) *Cell {
		cell := frozen.cellOf(field)
		if cell == notFrozen { // no temporal operator is around it
			cell = 0
		}
		return &e.trace[cell]
	}}
}

// A reading gives an operand's value in any cell.
type reading func(cell int) Truth

func always(int) Truth { return Yes }

func negated(r reading) reading { return func(i int) Truth { return not(r(i)) } }

// operand returns the reading of a temporal operator's operand. The fields that
// nothing has frozen yet are frozen in the cell that is read, so only the
// outermost operator finds any.
func (e *evaluator) operand(n *node, frozen *freeze) reading {
	return func(cell int) Truth {
		inner := frozen
		for _, field := range n.free {
			if frozen.cellOf(field) == notFrozen {
				inner = &freeze{field, cell, inner}
			}
		}
		return e.at(n, cell, inner)
	}
}

const forwards, backwards = 1, -1

func (e *evaluator) defineTemporal(n *node, i int, frozen *freeze) Truth {
	w := windowOf(n.Formula)
	p, q := e.operand(n.args[0], frozen), e.operand(n.args[len(n.args)-1], frozen)
	until := func(p, q reading) Truth { return e.reach(i, forwards, w, p, q) }
	since := func(p, q reading) Truth { return e.reach(i, backwards, w, p, q) }

	switch n.Op {
	case grammar.Next, grammar.Eventually:
		return until(always, p)
	case grammar.WeakNext, grammar.Always:
		return not(until(always, negated(p)))
	case grammar.Until:
		return until(p, q)
	case grammar.Release:
		return not(until(negated(p), negated(q)))
	case grammar.WeakUntil:
		return max(until(p, q), not(until(always, negated(p))))
	case grammar.StrongRelease:
		return until(q, func(j int) Truth { return min(p(j), q(j)) })
	case grammar.Previous, grammar.Once:
		return since(always, p)
	case grammar.WeakPrevious, grammar.Historically:
		return not(since(always, negated(p)))
	case grammar.Since:
		return since(p, q)
	case grammar.Count:
		return e.count(i, w, p, *n.Threshold)
	}
	panic("reference: a formula has an unknown operator")
}

// reach is the value of: some cell, at a distance from cell i that is in the
// window, has q, and each cell from i up to the one before it has p.
func (e *evaluator) reach(i, direction int, w window, p, q reading) Truth {
	found, way := No, Yes
	for cells, j := 0, i; j >= 0 && found < way; cells, j = cells+1, j+direction {
		nanoseconds := apart(e.trace[i].Time, e.timeOf(j))
		if w.endsBefore(cells, nanoseconds) {
			break
		}
		if j == len(e.trace) {
			return max(found, min(way, e.beyond))
		}
		if w.startsBy(cells, nanoseconds) {
			found = max(found, min(way, q(j)))
		}
		way = min(way, p(j))
	}
	return found
}

// timeOf returns a cell's time, or the earliest one if the cell has not come.
func (e *evaluator) timeOf(cell int) int64 {
	if cell == len(e.trace) {
		return e.earliest
	}
	return e.trace[cell].Time
}

// count is the value of: the number of cells with p, in the window back from
// cell i, meets the threshold. END can leave that number open.
func (e *evaluator) count(i int, w window, p reading, t grammar.Threshold) Truth {
	cellsWith := [Yes + 1]int{}
	for j := range e.cellsBack(i, w) {
		cellsWith[p(j)]++
	}
	meets := func(number int) bool { return ordered(cmp.Compare(number, t.N), t.Comparator) }
	fewest := cellsWith[Yes]
	for more := range cellsWith[Unknown] {
		if meets(fewest+1+more) != meets(fewest) {
			return Unknown
		}
	}
	return truthOf(meets(fewest))
}

// cellsBack yields the cells in the window back from cell i.
func (e *evaluator) cellsBack(i int, w window) iter.Seq[int] {
	return func(yield func(int) bool) {
		for j := i; j >= 0; j-- {
			nanoseconds := apart(e.trace[i].Time, e.trace[j].Time)
			if w.endsBefore(i-j, nanoseconds) || w.startsBy(i-j, nanoseconds) && !yield(j) {
				return
			}
		}
	}
}
