package conformance

import (
	"math"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// Holds reports whether a trace satisfies f. The trace has at least one cell,
// and a cell lists the labels of the observations that hold in it.
func Holds(f *grammar.Formula, trace [][]string) bool {
	return evaluate(f, trace, false) == yes
}

// A truth value is Kleene's: "and" is min, and "or" is max. Zero is no value.
type truth int8

const (
	no truth = 1 + iota
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func not(t truth) truth { return no + yes - t }

// evaluate returns the value of f in the first cell. If the trace is open, more
// cells may follow, and all that depends on them is unknown.
func evaluate(f *grammar.Formula, trace [][]string, open bool) truth {
	e := evaluator{trace: trace, beyond: no, known: map[*grammar.Formula][]truth{}}
	if open {
		e.beyond = unknown
	}
	return e.at(f, 0)
}

type evaluator struct {
	trace [][]string
	// beyond is the value of "there is a cell after the last known one, and ..".
	beyond truth
	known  map[*grammar.Formula][]truth
}

func (e *evaluator) at(f *grammar.Formula, i int) truth {
	values := e.known[f]
	if values == nil {
		values = make([]truth, len(e.trace))
		e.known[f] = values
	}
	if values[i] == 0 {
		values[i] = e.define(f, i)
	}
	return values[i]
}

// A reading gives an operand's value in any cell.
type reading func(cell int) truth

func always(int) truth { return yes }

func negated(r reading) reading { return func(i int) truth { return not(r(i)) } }

const forwards, backwards = 1, -1

func (e *evaluator) define(f *grammar.Formula, i int) truth {
	p := func(j int) truth { return e.at(f.Args[0], j) }
	q := func(j int) truth { return e.at(f.Args[1], j) }
	window := grammar.Bound{Low: 0, High: math.MaxInt}
	switch {
	case f.Bound != nil:
		window = *f.Bound
	case f.Op == grammar.Next || f.Op == grammar.WeakNext || f.Op == grammar.Previous || f.Op == grammar.WeakPrevious:
		window = grammar.Bound{Low: 1, High: 1}
	}
	until := func(p, q reading) truth { return e.reach(i, forwards, window, p, q) }
	since := func(p, q reading) truth { return e.reach(i, backwards, window, p, q) }

	switch f.Op {
	case grammar.Observe:
		return truthOf(slices.Contains(e.trace[i], f.Observation.Label()))
	case grammar.True, grammar.False:
		return truthOf(f.Op == grammar.True)
	case grammar.End:
		return min(truthOf(i == len(e.trace)-1), not(e.beyond))
	case grammar.Not:
		return not(p(i))
	case grammar.And, grammar.Or:
		least, greatest := yes, no
		for _, arg := range f.Args {
			least, greatest = min(least, e.at(arg, i)), max(greatest, e.at(arg, i))
		}
		if f.Op == grammar.And {
			return least
		}
		return greatest
	case grammar.Implies:
		return max(not(p(i)), q(i))
	case grammar.Iff:
		return max(min(p(i), q(i)), min(not(p(i)), not(q(i))))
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
		return until(q, func(j int) truth { return min(p(j), q(j)) })
	case grammar.Previous, grammar.Once:
		return since(always, p)
	case grammar.WeakPrevious, grammar.Historically:
		return not(since(always, negated(p)))
	case grammar.Since:
		return since(p, q)
	}
	panic("conformance: a formula has an unknown operator")
}

// reach is the value of: some cell, at a distance from cell i that is in the
// window, has q, and each cell from i up to the one before it has p.
func (e *evaluator) reach(i, direction int, window grammar.Bound, p, q reading) truth {
	found, way := no, yes
	for distance := 0; distance <= window.High && found < way; distance++ {
		j := i + direction*distance
		if j < 0 {
			break
		}
		if j == len(e.trace) {
			return max(found, min(way, e.beyond))
		}
		if distance >= window.Low {
			found = max(found, min(way, q(j)))
		}
		way = min(way, p(j))
	}
	return found
}
