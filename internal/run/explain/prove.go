package explain

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/expr"
)

// A prover goes down a failed obligation, and keeps the facts that force its value:
// one operand where one is enough, and one fact for all the cells of a window.
// So a reason is no larger than its formula, however long the case is.
type prover struct {
	*evaluator
	*plan
	// whole has all cells at hand, also those after the one that settled the obligation.
	// So has around, which looks for near misses with steps of its own.
	whole, around *evaluator
	raised        int
	asked         map[asking]map[string]bool
	// aside says that the facts are not the reason's own, and so need no near misses.
	aside bool

	facts, also []Fact
}

// A spot is a cell with the values that are frozen there.
type spot struct {
	cell    int
	binding *binding
	// stepped says that only X and Y led to it from the cell that raised the obligation.
	stepped bool
}

func (s spot) at(cell int) spot { return spot{cell, s.binding, false} }

// reason returns nil if the cells at hand do not make the obligation fail.
func (p *prover) reason() *Reason {
	if !p.proveNumber() {
		if p.value(p.obligation, p.raised, nil) != no {
			return nil
		}
		p.prove(p.obligation, spot{p.raised, nil, true}, false)
	}
	for i := 0; p.around.steps < 0 && i < len(p.facts); i++ {
		p.facts[i].Misses = nil
	}
	r := &Reason{Facts: p.facts, Also: p.also}
	if p.awaited != nil {
		r.Delay = p.delay(p.awaited)
	} else {
		r.Delay = r.missedWindow()
	}
	searchedAll := p.around.steps >= 0 && p.Latest && (p.Before == 0 || !p.obligation.looksBack())
	if r.Delay.Timing == NeverCame && !searchedAll {
		r.Delay = Delay{}
	}
	return r
}

// prove adds facts that give a node the value which it has.
func (p *prover) prove(n *node, s spot, holds bool) {
	if p.steps < 0 {
		return
	}
	switch n.op {
	case grammar.Observe, grammar.Compare, grammar.True, grammar.False:
		f := p.fact(Seen, n, s, holds)
		if n.sides != nil {
			p.addFigures(&f, s)
		} else if o := n.formula.Observation; o.Comparator != "" {
			f.Value = string(p.field(s.cell, o.Name))
		} else if n.op == grammar.Observe {
			f.Value = p.name(s.cell)
		}
		p.facts = append(p.facts, f)
	case grammar.End:
		p.facts = append(p.facts, p.edge(n, s, holds, Window{Direction: Forwards}))
	case grammar.Not:
		p.prove(n.args[0], s, !holds)
	case grammar.And, grammar.Or:
		p.proveJunction(n, s, holds)
	case grammar.Iff:
		for _, arg := range n.args {
			p.prove(arg, s, p.value(arg, s.cell, s.binding) == yes)
		}
	case grammar.With:
		p.prove(n.args[0], spot{s.cell, &binding{n.formula.Fields, s.cell, s.binding}, s.stepped}, holds)
	case grammar.Count:
		p.facts = append(p.facts, p.counting(n.args[0], s, n.window, *n.formula.Threshold))
	default:
		if holds {
			p.proveFound(n, s)
		} else {
			p.proveNotFound(n, s)
		}
	}
}

func (p *prover) fact(kind Kind, n *node, s spot, holds bool) Fact {
	f := Fact{Kind: kind, Formula: n.formula, Holds: holds, At: p.event(s.cell), node: n}
	switch ahead := s.cell - p.raised; {
	case s.stepped && ahead == 1:
		f.Place = Next
	case s.stepped && ahead == -1:
		f.Place = Previous
	case ahead > 0:
		f.Place = Later
	case ahead < 0:
		f.Place = Earlier
	}
	for _, field := range n.free {
		cell := s.binding.cellOf(field)
		f.Frozen = append(f.Frozen, Frozen{Value{field, string(p.field(cell, field))}, p.number(cell)})
	}
	return f
}

func (p *prover) addFigures(f *Fact, s spot) {
	_, f.Sides = p.compare(f.node, s.cell, s.binding)
	f.Value = f.Subject().String()
	if first := cmp.Or(f.Sides[0].aggregate(), f.Sides[len(f.Sides)-1].aggregate()); first != nil {
		f.Window = first.Window
		for _, cell := range first.latest {
			f.Latest = append(f.Latest, p.event(cell))
		}
	}
}

func (p *prover) edge(n *node, s spot, holds bool, w Window) Fact {
	f := p.fact(Edge, n, s, holds)
	f.Window, f.Frozen = w, nil
	return f
}

// gap is about the time from one spot to another, where a search looked for its target.
func (p *prover) gap(search *node, from, to spot, holds bool) Fact {
	f := p.fact(Gap, search.args[0], to, holds)
	f.From, f.Window, f.Frozen = p.event(from.cell), search.window, nil
	return f
}

// throughout is about the cells of a window up to a distance, or all if that is nowhere.
func (p *prover) throughout(n *node, s spot, holds bool, w Window, stop int) Fact {
	f := p.fact(Throughout, n, s, holds)
	for f.Formula.Op == grammar.Not {
		f.Formula, f.Holds = f.Formula.Args[0], !f.Holds
	}
	f.Window = w
	if stop != nowhere {
		f.Stop = p.number(s.cell + int(w.Direction)*stop)
	} else {
		f.Open = p.goesOn(w, s.cell)
	}
	if !f.Holds && !p.aside {
		if holds { // n is the negation of the fact's formula
			n = n.positive()
		}
		f.Misses = p.nearMisses(n, s, w, stop)
	}
	return f
}

// goesOn reports whether a cell that has not been read could be in a window.
func (p *prover) goesOn(w Window, cell int) bool {
	open := *p.whole
	open.closed, open.clock = p.Ended, p.clock
	return w.Direction != Backwards && open.rangeOf(w, cell).open
}

// disprove returns why a node is false, apart from the reason.
func (p *prover) disprove(e *evaluator, n *node, s spot) []Fact {
	other := prover{evaluator: e, whole: p.whole, plan: p.plan, raised: p.raised, aside: true}
	other.prove(n, s, false)
	return append(other.facts, other.also...)
}

func (p *prover) proveJunction(n *node, s spot, holds bool) {
	if holds == (n.op == grammar.And) {
		if w, ok := n.looksBothWays(); ok {
			p.facts = append(p.facts, p.throughout(n.args[0].args[0], s, false, w, nowhere))
			return
		}
		for _, arg := range n.args {
			p.prove(arg, s, holds)
		}
		return
	}
	var enough []*node
	for _, arg := range n.args {
		if p.value(arg, s.cell, s.binding) == truthOf(holds) {
			enough = append(enough, arg)
		}
	}
	if len(enough) == 0 { // the steps ran out
		return
	}
	// The conditions of an event that is not the one asked for are beside the point.
	slices.SortStableFunc(enough, func(a, b *node) int { return cmp.Compare(a.rank(), b.rank()) })
	p.prove(enough[0], s, holds)
	for _, arg := range enough[1:] {
		if !holds && !arg.temporal && enough[0].rank() > 0 {
			p.also = append(p.also, p.disprove(p.evaluator, arg, s)...)
		}
	}
}

func (p *prover) proveFound(n *node, s spot) {
	r := p.rangeOf(n.window, s.cell)
	distance := p.find(n.args[0], yes, r, s.binding)
	if distance == nowhere { // the steps ran out
		return
	}
	found, way := spot{r.cell(distance), s.binding, s.stepped && n.isStep()}, Window{Direction: n.window.Direction, Cells: grammar.Bound{High: grammar.Inf}}
	if n.formula.Op == grammar.Not && n.formula.Args[0].Op == grammar.WeakUntil {
		// That q is absent from the cell where p W q breaks is one fact with the cells before.
		either := n.args[0].args[0]
		p.prove(either.args[0], found, false)
		p.proveReached(n, s, found)
		p.facts = append(p.facts, p.throughout(either.args[1], s, false, way, distance))
		return
	}
	p.prove(n.args[0], found, true)
	if n.window.Period != nil && distance > 0 {
		p.facts = append(p.facts, p.gap(n, s, found, true))
	}
	p.proveReached(n, s, found)
	if len(n.args) == 2 && distance > 0 {
		p.facts = append(p.facts, p.throughout(n.args[1], s, true, way, distance-1))
	}
}

// proveReached says that a later cell exists, if what was found there is all about earlier ones.
func (p *prover) proveReached(n *node, from, to spot) {
	if to.cell > from.cell && !slices.ContainsFunc(p.facts, func(f Fact) bool { return f.At.Cell >= p.number(to.cell) }) {
		p.facts = append(p.facts, p.edge(n, from.at(to.cell-1), false, Window{Direction: Forwards}))
	}
}

func (p *prover) proveNotFound(n *node, s spot) {
	target, r := n.args[0], p.rangeOf(n.window, s.cell)
	stop := p.stopped(n, no, r, r.far, s.binding)
	switch distance := n.window.Cells.Low; {
	case n.isStep() && distance <= r.edge:
		p.proveStep(n, s, spot{r.cell(distance), s.binding, s.stepped})
	case n.isStep() && p.closed && n.leadsToSearch() && s.cell == p.raised:
		// That the case ends here is one more way for the target not to come, and belongs in the same pattern.
		f := p.fact(Throughout, target.args[0], s, false)
		f.Window = Window{Direction: Forwards, Cells: grammar.Bound{Low: 1, High: grammar.Inf}}
		p.facts = append(p.facts, f)
	case n.isStep() && (r.step > 0 && p.closed || r.step < 0 && p.Before == 0):
		p.facts = append(p.facts, p.edge(n, s, true, Window{Direction: n.window.Direction, Cells: n.window.Cells}))
	case n.seeksEnd() && p.closed:
		last := s.at(p.cells - 1)
		p.prove(target, last, false)
		p.facts = append(p.facts, p.edge(n, last, true, Window{Direction: Forwards}))
	case stop != nowhere && (stop < r.far || r.open):
		p.prove(n.args[1], s.at(r.cell(stop)), false)
		p.facts = append(p.facts, p.throughout(target, s, false, n.window, stop))
	default:
		p.facts = append(p.facts, p.throughout(target, s, false, n.window, nowhere))
	}
}

// proveStep is for a search that has only one cell to look at.
func (p *prover) proveStep(n *node, from, to spot) {
	target, r := n.args[0], p.rangeOf(n.window, from.cell)
	if p.value(target, to.cell, to.binding) != no {
		p.facts = append(p.facts, p.gap(n, from, to, false))
		return
	}
	p.prove(target, to, false)
	if id := target.identity(); r.near > r.far && id != nil && p.value(id, to.cell, to.binding) == yes {
		p.also = append(p.also, p.gap(n, from, to, false))
	}
}

// mostLatest is how many of the counted cells a fact shows.
const mostLatest = 3

func (p *prover) counting(n *node, s spot, w Window, t grammar.Threshold) Fact {
	r := p.rangeOf(w, s.cell)
	count := p.count(n, r, s.binding).holding
	f := p.fact(Counted, n, s, expr.RelationOf(t.Comparator).Holds(cmp.Compare(count, t.N)))
	f.Window, f.Count, f.Threshold, f.Open = w, count, t, p.goesOn(w, s.cell)
	if count < t.N {
		if !p.aside {
			f.Misses = p.unfit(n, s, r)
		}
		return f
	}
	// Looking back, the nearest cells are the latest. Looking on, they end with the first one too many.
	wanted := mostLatest
	if r.step > 0 {
		wanted = t.N + int(flag(t.Comparator != grammar.Less))
	}
	for ; wanted > 0; wanted-- {
		distance := p.find(n, yes, r, s.binding)
		if distance == nowhere {
			break
		}
		r.near = distance + 1
		if wanted <= mostLatest {
			f.Latest = append(f.Latest, p.event(r.cell(distance)))
		}
	}
	return f
}

// proveNumber gives the reason of a template such as existence as a number, if the cells at hand show it.
func (p *prover) proveNumber() bool {
	if p.counted == nil || p.Before > 0 {
		return false
	}
	whole := *p
	whole.evaluator, whole.raised = p.whole, 0
	w := Window{Forwards, grammar.Bound{High: grammar.Inf}, p.period}
	r := p.whole.rangeOf(w, 0)
	f := whole.counting(p.counted, spot{}, w, p.threshold)
	if f.Holds || p.whole.count(p.counted, r, nil).unknown > 0 || f.Count < p.threshold.N && (r.open || p.threshold.N == 1) {
		return false
	}
	p.facts = []Fact{f}
	return true
}
