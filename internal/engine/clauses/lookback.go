package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A lookBack says what a system reads of the cells that Y can reach.
type lookBack struct {
	evaluator *evaluator
	// lag is how many cells Y can reach.
	lag int
	// observed masks the observations that are read in those cells.
	observed []uint64
	// bounds lists the bounds that are measured from such a cell, or to it.
	bounds []linear.Window
	// values says that some field of such a cell is compared.
	values bool
	// readers lists each Y, and each O, S, count or aggregate under a Y.
	readers []int
}

func newLookBack(system *linear.System, e *evaluator) *lookBack {
	l := &lookBack{evaluator: e, lag: system.Lag, observed: make([]uint64, e.layout.words)}
	for i := range system.Nodes {
		switch n := &system.Nodes[i]; {
		case n.Op == grammar.Previous:
			l.addReader(i, n.Window, n.Window.Timed)
		case n.Lag == 0:
		case n.HasWitnesses():
			l.addReader(i, n.Window, n.Window.Bounded())
		case n.Comparator != "":
			l.values = true
		case n.Op == grammar.Observe:
			e.layout.mark(l.observed, n.Observation)
		}
	}
	return l
}

func (l *lookBack) addReader(node int, bound linear.Window, measures bool) {
	l.readers = append(l.readers, node)
	if measures {
		l.bounds = append(l.bounds, bound)
	}
}

// readsAny reports whether an earlier cell has an observation that is read there.
func (l *lookBack) readsAny(earlier frame) bool {
	for i, word := range earlier.observed {
		if word&l.observed[i] != 0 {
			return true
		}
	}
	return false
}

// onlyObservedMatter reports whether no later cell can read the time, the number or the
// values of a cell that Y can reach. Where Y reaches several cells, it goes by the system alone.
func (l *lookBack) onlyObservedMatter(p *Past) bool {
	if len(l.bounds) == 0 && !l.values || len(p.earlier) == 0 {
		return true
	}
	if l.lag > 1 {
		return false
	}
	// What is under a Y can be evaluated before the next cell is known, to see if it compares.
	l.evaluator.beginUnknown(p)
	for _, node := range l.readers {
		measures := l.tryReader(p, node)
		if measures || l.evaluator.compared {
			return false
		}
	}
	return true
}

// tryReader evaluates the operands of a reader, and reports whether its bound will be
// measured from the latest cell.
func (l *lookBack) tryReader(p *Past, node int) (measures bool) {
	e := l.evaluator
	n := &e.nodes[node]
	if n.Op == grammar.Previous {
		return e.value(n.Left) != no && n.Window.Timed
	}
	w := e.windowOf[node]
	store := w.storeIn(p)
	if len(store.buckets) <= fewBuckets && n.Window.Bounded() {
		w.sweep(store, p.earlier[0].at[measureOf(n.Window)])
	}
	if n.Left != linear.None {
		e.value(n.Left) // only to see if it compares
	}
	mayAdd := e.value(n.Right) != no
	if mayAdd && n.Op == grammar.Count {
		e.compared = true // as the witness will have a value
	}
	return (mayAdd || !store.empty()) && n.Window.Bounded()
}
