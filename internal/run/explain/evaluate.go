package explain

import (
	"cmp"
	"slices"
	"sort"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A truth is a value in a cell, or a set of them. It is unknown if it depends on cells that are not at hand.
type truth uint8

const (
	no truth = 1 << iota
	unknown
	yes
)

func truthOf(holds bool) truth {
	if holds {
		return yes
	}
	return no
}

func (t truth) not() truth { return yes / t }

// A binding says in which cell a with froze its fields. The innermost comes first.
type binding struct {
	fields []string
	cell   int
	outer  *binding
}

func (b *binding) cellOf(field string) int {
	for !slices.Contains(b.fields, field) {
		b = b.outer
	}
	return b.cell
}

// An evaluator finds the values of nodes, on demand, in the first cells of a stretch.
// A search remembers what it has been through, so that one from the next cell
// does not go through it again. The work is then linear for each binding.
type evaluator struct {
	*view
	cells int
	// closed says that no cell follows those. Otherwise none does before the clock.
	closed bool
	clock  int64

	values map[question]truth
	scans  map[question]scan
}

// A question is about a node under a binding: its value in a cell, or a kind of scan.
type question struct {
	node    *node
	binding *binding
	which   int
}

// A scan is a range of cells, without its end, that a search found nothing in, or that was counted.
type scan struct{ from, to, holding, unknown int }

// mostRemembered bounds the memory of an evaluator, which forgets all when it has that much.
const mostRemembered = 1 << 17

func ask(n *node, b *binding, which int) question {
	if len(n.free) == 0 {
		b = nil
	}
	return question{n, b, which}
}

func remember[V any](m *map[question]V, q question, v V) {
	if *m == nil || len(*m) >= mostRemembered {
		*m = map[question]V{}
	}
	(*m)[q] = v
}

func (e *evaluator) value(n *node, i int, b *binding) truth {
	e.steps--
	if e.steps < 0 {
		return unknown
	}
	isCheap := len(n.args) == 0 || !n.args[0].temporal || n.op == grammar.Not || n.op == grammar.And || n.op == grammar.Or
	if isCheap && n.op != grammar.Compare {
		return e.define(n, i, b)
	}
	// Temporal operators within each other would multiply their work.
	q := ask(n, b, i)
	v, known := e.values[q]
	if !known {
		v = e.define(n, i, b)
		remember(&e.values, q, v)
	}
	return v
}

func (e *evaluator) define(n *node, i int, b *binding) truth {
	switch n.op {
	case grammar.Observe, grammar.Compare:
		return e.observes(n, i, b)
	case grammar.True, grammar.False:
		return truthOf(n.op == grammar.True)
	case grammar.End:
		if i == e.cells-1 && !e.closed {
			return unknown
		}
		return truthOf(i == e.cells-1)
	case grammar.Not:
		return e.value(n.args[0], i, b).not()
	case grammar.And, grammar.Or:
		decisive := truthOf(n.op == grammar.Or)
		all := decisive.not()
		for _, arg := range n.args {
			if v := e.value(arg, i, b); v == decisive {
				return v
			} else if v == unknown {
				all = v
			}
		}
		return all
	case grammar.Iff:
		p, q := e.value(n.args[0], i, b), e.value(n.args[1], i, b)
		return max(min(p, q), min(p.not(), q.not()))
	case grammar.With:
		return e.value(n.args[0], i, &binding{n.formula.Fields, i, b})
	case grammar.Count:
		r := e.rangeOf(n.window, i)
		s := e.count(n.args[0], r, b)
		if r.open || s.unknown > 0 {
			return unknown
		}
		return truthOf(expr.RelationOf(n.formula.Threshold.Comparator).Holds(cmp.Compare(s.holding, n.formula.Threshold.N)))
	}
	return e.search(n, i, b)
}

func (e *evaluator) observes(n *node, i int, b *binding) truth {
	switch {
	case len(n.free) == 0 && n.op == grammar.Observe:
		return truthOf(e.Observed[i*e.words+n.bit/64]>>(n.bit%64)&1 == 1)
	case n.sides != nil:
		v, _ := e.compare(n, i, b)
		return v
	}
	left, right := e.column(i, n.left), e.column(b.cellOf(n.free[0]), n.right)
	return truthOf(expr.RelationOf(n.formula.Observation.Comparator).Between(left, right))
}

// A cellRange is a window from one cell. Its numbers are distances in cells, with both ends included.
type cellRange struct {
	origin, step int
	near, far    int
	// edge is the distance of the furthest cell at hand. open says that the window goes on past it.
	edge int
	open bool
}

func (r cellRange) cell(distance int) int { return r.origin + r.step*distance }

// between returns another range in the same direction.
func (r cellRange) between(near, far int) cellRange {
	r.near, r.far = near, far
	return r
}

func (e *evaluator) rangeOf(w Window, i int) cellRange {
	r := cellRange{origin: i, step: 1, edge: e.cells - 1 - i, open: !e.closed}
	if w.Direction == Backwards {
		r.step, r.edge, r.open = -1, i, e.Before > 0
	}
	r.near, r.far, r.open = w.Cells.Low, min(w.Cells.High, r.edge), r.open && w.Cells.High > r.edge
	if p := w.Period; p != nil {
		r.near = max(r.near, sort.Search(r.edge+1, func(d int) bool { return apart(e.Times[i], e.Times[r.cell(d)]) >= p.Low }))
		r.far = min(r.far, sort.Search(r.edge+1, func(d int) bool { return apart(e.Times[i], e.Times[r.cell(d)]) > p.High })-1)
		beyond := e.Times[r.cell(r.edge)]
		if r.step > 0 && e.clock != event.NoTime {
			beyond = max(beyond, e.clock)
		}
		r.open = r.open && apart(e.Times[i], beyond) <= p.High
	}
	return r
}

// nowhere is the distance of what was not found.
const nowhere = -1

// find returns the least distance in a range at which a node has one of the wanted values.
func (e *evaluator) find(n *node, wanted truth, r cellRange, b *binding) int {
	const short = 8 // not worth remembering
	// Positions grow in the direction of the search.
	offset := r.step * r.origin
	from, to, q := offset+r.near, offset+r.far, ask(n, b, r.step*int(wanted))
	var known scan
	if r.far-r.near >= short {
		known = e.scans[q]
	}
	at := from
	for at <= to && e.steps >= 0 {
		if known.from <= at && at < known.to {
			at, from = known.to, min(from, known.from)
		} else if e.value(n, r.step*at, b)&wanted == 0 {
			at++
		} else {
			break
		}
	}
	if at-from >= short {
		remember(&e.scans, q, scan{from: from, to: at})
	}
	if at > to {
		return nowhere
	}
	return at - offset
}

// stopped is find for the cells that a search passes on its way.
func (e *evaluator) stopped(n *node, wanted truth, r cellRange, far int, b *binding) int {
	if len(n.args) == 1 {
		return nowhere
	}
	return e.find(n.args[1], wanted, r.between(0, far), b)
}

func (e *evaluator) search(n *node, i int, b *binding) truth {
	r := e.rangeOf(n.window, i)
	first := e.find(n.args[0], yes|unknown, r, b)
	switch {
	case first == nowhere && (!r.open || e.stopped(n, no, r, r.far, b) != nowhere):
		return no
	case first == nowhere:
		return unknown
	case e.stopped(n, no, r, first-1, b) != nowhere:
		return no
	}
	first = e.find(n.args[0], yes, r.between(first, r.far), b)
	if first != nowhere && e.stopped(n, no|unknown, r, first-1, b) == nowhere {
		return yes
	}
	return unknown
}

// count slides the range that it counted last, if the two overlap.
func (e *evaluator) count(n *node, r cellRange, b *binding) scan {
	if r.near > r.far {
		return scan{}
	}
	from, to := min(r.cell(r.near), r.cell(r.far)), max(r.cell(r.near), r.cell(r.far))+1
	q := ask(n, b, 0)
	s := e.scans[q]
	if from < s.from || from >= s.to || to < s.to {
		s = scan{from: from, to: from}
	}
	add := func(i, by int) {
		switch e.value(n, i, b) {
		case yes:
			s.holding += by
		case unknown:
			s.unknown += by
		}
	}
	for ; s.from < from && e.steps >= 0; s.from++ {
		add(s.from, -1)
	}
	for ; s.to < to && e.steps >= 0; s.to++ {
		add(s.to, 1)
	}
	remember(&e.scans, q, s)
	return s
}
