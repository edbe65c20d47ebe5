package decide

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/sat"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// mostExtraCells is how much longer than its hint an example may be.
const mostExtraCells = 24

// findShort looks for an example with as few cells as it can, and no fewer than least. The formula has no terms.
func findShort(f *grammar.Formula, values *samples, least int, judge Judge, budget *sat.Budget) (_ Example, found bool) {
	graph := normal.NewGraph(f.Observations())
	root := graph.Normalize(normal.Bind(f))
	for cells := max(least, 1); cells <= least+mostExtraCells && !budget.Spent(); cells++ {
		b := newBounded(graph, values, cells, budget)
		b.solver.Add(b.at(root, 0, nil))
		if example, found := b.solve(); found && judge(example) {
			return example, true
		}
	}
	return Example{}, false
}

// A bounded is the definition of a formula on a fixed number of cells, as clauses.
type bounded struct {
	*samples
	graph  *normal.Graph
	solver *sat.Solver
	budget *sat.Budget
	cells  []choices
	times  timetable
	known  map[instance]sat.Lit
}

// choices has the literals of one cell.
type choices struct {
	// observed is by the observation's text, and values is by field and then by sample.
	observed map[string]sat.Lit
	values   map[string][]sat.Lit
}

// An instance is a subformula in a cell. The cells in which its values were frozen are spelled out.
type instance struct {
	node     *normal.Node
	cell     int
	frozenAt string
}

func newBounded(graph *normal.Graph, values *samples, cells int, budget *sat.Budget) *bounded {
	b := &bounded{samples: values, graph: graph, solver: sat.New(), budget: budget, known: map[instance]sat.Lit{}}
	b.times = timetable{solver: b.solver, cells: cells, limits: map[limit]sat.Lit{}}
	for range cells {
		b.cells = append(b.cells, b.newCell())
	}
	return b
}

func (b *bounded) newCell() choices {
	c := choices{map[string]sat.Lit{}, map[string][]sat.Lit{}}
	for _, f := range b.fields {
		for range f.values {
			c.values[f.name] = append(c.values[f.name], b.solver.Var())
		}
		lits := c.values[f.name]
		b.solver.Add(lits...)
		b.atMostOne(lits)
		b.solver.Preferred = append(b.solver.Preferred, lits...)
		for i, o := range f.tests {
			c.observed[o.String()] = b.someValue(f, lits, func(v sample) bool { return v.results[i] })
		}
	}
	var exclusive []sat.Lit
	for _, o := range b.names {
		shown := b.solver.Var()
		c.observed[o.String()] = shown
		if b.world.Exclusive[o.Name] {
			exclusive = append(exclusive, shown)
		}
		for _, f := range b.fields {
			if slices.Contains(b.world.Lacks[o.Name], f.name) {
				b.solver.Add(shown.Not(), b.someValue(f, c.values[f.name], func(v sample) bool { return v.text == "" }))
			}
		}
	}
	b.atMostOne(exclusive)
	return c
}

func (b *bounded) atMostOne(lits []sat.Lit) {
	b.budget.Spend(stepsPerNode * len(lits))
	earlier := sat.False
	for _, l := range lits {
		b.solver.Add(l.Not(), earlier.Not())
		earlier = b.solver.Or(earlier, l)
	}
}

func (b *bounded) someValue(f *sampledField, lits []sat.Lit, wanted func(sample) bool) sat.Lit {
	var some []sat.Lit
	for i, v := range f.values {
		if wanted(v) {
			some = append(some, lits[i])
		}
	}
	return b.solver.Or(some...)
}

// at returns the literal of a subformula in a cell. frozenAt has the cell of each frozen field.
func (b *bounded) at(n *normal.Node, cell int, frozenAt map[string]int) sat.Lit {
	key := instance{node: n, cell: cell}
	for _, name := range n.Free {
		key.frozenAt += fmt.Sprint(frozenAt[name], " ")
	}
	l, known := b.known[key]
	if !known && b.budget.Spend(stepsPerNode) {
		l = b.define(n, cell, frozenAt)
		b.known[key] = l
	}
	return l
}

func (b *bounded) define(n *normal.Node, cell int, frozenAt map[string]int) sat.Lit {
	switch n.Op {
	case grammar.True:
		return sat.True
	case grammar.False:
		return sat.False
	case grammar.End:
		return constant(cell == len(b.cells)-1)
	case grammar.Not:
		return b.at(n.Left, cell, frozenAt).Not()
	case grammar.And:
		return b.solver.And(b.at(n.Left, cell, frozenAt), b.at(n.Right, cell, frozenAt))
	case grammar.Or:
		return b.solver.Or(b.at(n.Left, cell, frozenAt), b.at(n.Right, cell, frozenAt))
	case grammar.With:
		inner := map[string]int{n.Frozen: cell}
		for _, name := range n.Free {
			inner[name] = frozenAt[name]
		}
		return b.at(n.Left, cell, inner)
	case grammar.Observe:
		if len(n.Free) > 0 {
			return b.related(n, cell, frozenAt[n.Variable.Name])
		}
		return b.cells[cell].observed[n.Formula.Observation.String()]
	}
	w, negated, found := windowOf(b.graph, n)
	switch {
	case !found:
		return b.solver.Var() // a guess, which the judge will check
	case negated:
		return b.window(w, cell, frozenAt).Not()
	}
	return b.window(w, cell, frozenAt)
}

func constant(holds bool) sat.Lit {
	if holds {
		return sat.True
	}
	return sat.False
}

func (b *bounded) related(n *normal.Node, cell, frozenAt int) sat.Lit {
	left, right, relation := b.field(n.Field.Name), b.field(n.Variable.Name), expr.RelationOf(n.Comparator)
	asText := n.Comparator == grammar.Equal || n.Comparator == grammar.NotEqual
	var ways []sat.Lit
	for i, v := range left.values {
		fits := b.someValue(right, b.cells[frozenAt].values[right.name], func(w sample) bool {
			if asText {
				return relation.Between([]byte(v.text), []byte(w.text))
			}
			return v.number != nil && w.number != nil && relation.Holds(v.number.Compare(w.number))
		})
		ways = append(ways, b.solver.And(b.cells[cell].values[left.name][i], fits))
	}
	b.budget.Spend(stepsPerNode * len(ways))
	return b.solver.Or(ways...)
}

func (b *bounded) window(w window, from int, frozenAt map[string]int) sat.Lit {
	if w.atLeast > len(b.cells) {
		return sat.False
	}
	step := 1
	if w.direction == backwards {
		step = -1
	}
	if w.adjacent {
		to := from + step
		if to < 0 || to >= len(b.cells) {
			return sat.False
		}
		return b.solver.And(b.times.apart(from, to, w.bound), b.at(w.target, to, frozenAt))
	}
	// counts[n] says that n of the cells so far count.
	counts := append([]sat.Lit{sat.True}, slices.Repeat([]sat.Lit{sat.False}, w.atLeast)...)
	guarded := sat.True
	for to := from; 0 <= to && to < len(b.cells) && b.budget.Spend(stepsPerNode*w.atLeast); to += step {
		distance := int64((to - from) * step)
		inside := constant(w.bound.low <= distance && distance <= w.bound.high)
		if w.timed {
			inside = b.times.apart(from, to, w.bound)
		}
		if inside != sat.False {
			counted := b.solver.And(guarded, inside, b.at(w.target, to, frozenAt))
			for n := w.atLeast; n > 0; n-- {
				counts[n] = b.solver.Or(counts[n], b.solver.And(counts[n-1], counted))
			}
		}
		guarded = b.solver.And(guarded, b.at(w.guard, to, frozenAt))
	}
	return counts[w.atLeast]
}

func (b *bounded) solve() (_ Example, found bool) {
	for !b.budget.Spent() && b.solver.Solve(b.budget) == sat.Yes {
		times, found := b.times.settle(b.budget)
		if !found {
			continue
		}
		example := Example{Timed: b.timed}
		for i, c := range b.cells {
			cell := b.read(c)
			cell.Time = times[i]
			example.Cells = append(example.Cells, cell)
		}
		return example, true
	}
	return Example{}, false
}

func (b *bounded) read(c choices) (cell Cell) {
	for _, o := range b.names {
		if b.solver.Holds(c.observed[o.String()]) {
			cell.Names = append(cell.Names, o.Name)
		}
	}
	for _, f := range b.fields {
		if text := f.values[slices.IndexFunc(c.values[f.name], b.solver.Holds)].text; text != "" {
			cell.Fields = append(cell.Fields, Field{f.name, text})
		}
	}
	return cell
}
