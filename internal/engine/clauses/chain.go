package clauses

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A goalTemplate is a goal, in terms of the clause and the cell that it comes from.
type goalTemplate struct {
	node  int
	phase linear.Phase
	// start is a place among the starts of that clause, or noStart, or thisCell.
	start   int
	sources []source
}

const (
	noStart  = -1
	thisCell = -2
)

// A chainer runs the rules on one shape in the current cell.
//
// Taken literally, owe(Now, Later) takes a goal apart once for each list that it
// is in. The chainer finds what each goal alone leaves, once, and multiplies
// the results out. That gives the same clauses.
type chainer struct {
	nodes    nodeList
	trueNode int
	// manyValued says of each variable whether it can have several values in one clause.
	manyValued []bool
	evaluator  *evaluator
	memo       *memo
	limit      *limit
	// tested, if set, is told the value of each instant goal that a rule reads.
	tested func(g goal, holds bool)

	// The rest lasts for one call of chain.
	values [][]byte
	run    linear.Run
	// A goal's number is its place in goals. The first place is stop's.
	goals   []goalTemplate
	numbers map[string]int32
	// left has what each goal leaves in this run.
	left map[int32]cnf
	// known has the value of each instant goal, by its number. In the run with END that is
	// negated, if the goal reads END.
	known   map[int32]truth
	answers []answer
	work    int
}

// manyValuedIn finds the variables that are frozen beside other goals of a clause, as under an F.
func manyValuedIn(system *linear.System) []bool {
	many, inCompany := make([]bool, len(system.Fields)), make([]bool, len(system.Nodes))
	for i, n := range slices.Backward(system.Nodes) {
		if n.Instant {
			continue
		}
		for _, variable := range n.Freezes {
			many[variable] = many[variable] || inCompany[i]
		}
		isLater := func(node int) bool { return !system.Nodes[node].Instant }
		for _, r := range n.Rules {
			if r.Later != linear.None && r.Later != i {
				inCompany[r.Later] = inCompany[r.Later] || inCompany[i]
			}
			for place, operand := range r.Now {
				besideOperand := slices.ContainsFunc(r.Now[:place], isLater) || slices.ContainsFunc(r.Now[place+1:], isLater)
				inCompany[operand] = inCompany[operand] || inCompany[i] || besideOperand || r.Later != linear.None
			}
		}
	}
	return many
}

// A cnf lists clauses, each of which lists the numbers of its goals in ascending order.
type cnf [][]int32

// stop is a goal that the end of the trace meets, and no cell does.
const stop int32 = 0

// unmet has just the empty clause.
var unmet = cnf{nil}

// maxWork bounds the goals that are copied or compared for one outcome.
const maxWork = 10 * maxState

// chain returns the outcome of a clause, and the answers that the outcome rests on.
// It works on a copy of the chainer, so that nothing of the work stays in memory.
func (c *chainer) chain(s *shape, values [][]byte) (*outcome, []answer) {
	fresh := *c
	fresh.values = values
	fresh.goals = make([]goalTemplate, 1)
	fresh.numbers = map[string]int32{}
	fresh.known = map[int32]truth{}
	o := fresh.outcomeOf(s)
	return o, fresh.answers
}

func (c *chainer) outcomeOf(s *shape) *outcome {
	var own []int32
	sourceOf := map[int]source{}
	for _, g := range s.goals {
		sources := make([]source, g.values)
		for i, variable := range c.nodes[g.node].Free {
			// A new goal is seen to be the same as an old goal only if it has the same sources.
			if _, known := sourceOf[variable]; !known || c.manyValued[variable] {
				sourceOf[variable] = source(g.firstValue + i)
			}
			sources[i] = sourceOf[variable]
		}
		own = append(own, c.number(goalTemplate{g.node, g.phase, g.start, sources}))
	}
	metAtEnd := len(c.oweIn(linear.WithEnd, own)) == 0
	next := c.reduce(c.withEasierGoals(c.oweIn(linear.WithoutEnd, own)))
	// X true leaves nothing to fail, and still needs a next cell.
	if !metAtEnd && !slices.ContainsFunc(next, func(goals []int32) bool { return !slices.Contains(goals, stop) }) {
		next = append(next, []int32{c.number(goalTemplate{node: c.trueNode, start: noStart})})
	}
	o, keepsStart := &outcome{}, false
	for _, goals := range next {
		weak := metAtEnd
		if len(goals) > 0 && goals[0] == stop {
			goals = goals[1:]
			weak = true
		}
		t := c.template(goals, weak)
		if weak == s.weak && len(own) > 0 && slices.Equal(goals, own) {
			o.same = t
		} else {
			o.others = append(o.others, t)
		}
		keepsStart = keepsStart || slices.ContainsFunc(t.goals, func(g goalTemplate) bool { return g.start >= 0 })
	}
	o.repeats = keepsStart && len(o.others) > 0
	return o
}

// withEasierGoals does for a goal that starts in this cell what order would do later, whatever the
// starts are. A clause whose new G asks more than its old G is then seen to stay as it is.
func (c *chainer) withEasierGoals(f cnf) (easier cnf) {
	for _, goals := range f {
		kept := goals
		for _, number := range goals {
			young := &c.goals[number]
			if young.start != thisCell || young.phase != linear.Open {
				continue
			}
			c.charge(len(goals))
			old := slices.IndexFunc(goals, func(other int32) bool {
				g := &c.goals[other]
				return g.node == young.node && g.phase == linear.Open && g.start >= 0 && slices.Equal(g.sources, young.sources)
			})
			if old < 0 {
				continue
			}
			harder := goals[old]
			if c.nodes[young.node].Weak {
				harder = number
			}
			kept = slices.DeleteFunc(slices.Clone(kept), func(g int32) bool { return g == harder })
		}
		easier = append(easier, kept)
	}
	return easier
}

// number returns the number of a goal, and gives it one if it is new.
func (c *chainer) number(g goalTemplate) int32 {
	key := binary.AppendUvarint(nil, uint64(g.node))
	key = append(key, byte(g.phase))
	key = binary.AppendVarint(key, int64(g.start))
	for _, s := range g.sources {
		key = binary.AppendVarint(key, int64(s))
	}
	number, known := c.numbers[string(key)]
	if !known {
		number = int32(len(c.goals))
		c.goals = append(c.goals, g)
		c.numbers[string(key)] = number
	}
	return number
}

func (c *chainer) template(numbers []int32, weak bool) *template {
	t := &template{weak: weak}
	for _, number := range numbers {
		t.goals = append(t.goals, c.goals[number])
	}
	slices.SortStableFunc(t.goals, func(a, b goalTemplate) int { return cmp.Compare(a.node, b.node) })
	bare := make([]goal, len(t.goals))
	for i, g := range t.goals {
		bare[i] = goal{node: g.node, phase: g.phase}
		if i > 0 && g.node == bare[i-1].node {
			return t
		}
	}
	t.shape = c.memo.shapeOf(bare, weak)
	return t
}

// oweIn starts a run, and returns the clauses that are left of owe(goals, []) in it.
func (c *chainer) oweIn(run linear.Run, goals []int32) cnf {
	c.run = run
	c.left = map[int32]cnf{}
	return c.owe(goals, unmet)
}

// owe returns the clauses that are left of owe(now, later).
func (c *chainer) owe(now []int32, later cnf) cnf {
	// Instant goals first: if one of them holds, that spares all the rest.
	for _, instant := range []bool{true, false} {
		for _, g := range now {
			if len(later) > 0 && c.nodes[c.goals[g].node].Instant == instant {
				later = c.or(later, c.leaves(g))
			}
		}
	}
	return later
}

// leaves returns the clauses that are left of owe([g], []), for the goal g with a number.
func (c *chainer) leaves(number int32) cnf {
	g := c.goals[number]
	n := &c.nodes[g.node]
	if n.Instant {
		if c.holds(number) {
			return nil
		}
		return unmet
	}
	all, known := c.left[number]
	if known {
		return all
	}
	phase := cmp.Or(g.phase, n.Window.Phase(0))
	for _, r := range n.Rules {
		if r.Phases&phase == 0 || r.Runs&c.run == 0 {
			continue
		}
		later := unmet
		if r.Later != linear.None {
			later = cnf{{stop, c.later(g, phase, r.Later)}}
			if !n.Weak {
				later[0] = later[0][1:]
			}
		}
		now := make([]int32, len(r.Now))
		for i, operand := range r.Now {
			now[i] = c.number(c.operand(g, operand))
		}
		all = append(all, c.owe(now, later)...)
	}
	c.charge(len(all))
	if slices.ContainsFunc(all, func(goals []int32) bool { return len(goals) == 0 }) {
		all = unmet
	}
	c.left[number] = all
	return all
}

// holds evaluates an instant goal, and notes the answer.
func (c *chainer) holds(number int32) bool {
	g := c.goals[number]
	q := question{g.node, g.sources, c.run == linear.WithEnd && c.nodes[g.node].ReadsEnd}
	key := number
	if q.atEnd {
		key = -number
	}
	value, known := c.known[key]
	if known {
		return value == yes
	}
	value = c.evaluator.ask(&q, c.values)
	c.known[key] = value
	c.answers = append(c.answers, answer{q, value})
	if c.tested != nil && !q.atEnd {
		tested := goal{node: g.node}
		for _, s := range g.sources {
			tested.values = append(tested.values, c.evaluator.resolve(s, c.values))
		}
		c.tested(tested, value == yes)
	}
	return value == yes
}

// operand returns a goal of a node that takes its values from g, and has not started.
func (c *chainer) operand(g goalTemplate, node int) goalTemplate {
	n := &c.nodes[g.node]
	operand := goalTemplate{node: node, start: noStart}
	for _, v := range c.nodes[node].Free {
		if n.Op == grammar.With && slices.Contains(n.Freezes, v) {
			operand.sources = append(operand.sources, ^source(v))
		} else {
			operand.sources = append(operand.sources, g.sources[slices.Index(n.Free, v)])
		}
	}
	return operand
}

// later returns the goal that a rule of g leaves for the next cell.
func (c *chainer) later(g goalTemplate, phase linear.Phase, node int) int32 {
	n := &c.nodes[node]
	later := c.operand(g, node)
	switch {
	case n.Gap:
		later.phase, later.start = n.Window.Phase(0), thisCell
	case node != g.node || !n.Window.Bounded():
	case g.phase == 0:
		later.phase, later.start = phase, thisCell
	default:
		later = g
	}
	return c.number(later)
}

// charge counts some work, and sets the limit's error once there has been too much.
func (c *chainer) charge(work int) {
	c.work += work
	if c.work > maxWork || c.limit.abandoned.Load() {
		c.limit.err = errTooLarge
	}
}

// or multiplies out the disjunction of two lists of clauses.
func (c *chainer) or(a, b cnf) (product cnf) {
	if len(a) == 1 && len(a[0]) == 0 {
		return b
	}
	for _, x := range a {
		for _, y := range b {
			const perClause = 10
			c.charge(perClause + len(x) + len(y))
			if c.limit.err != nil {
				return nil
			}
			both := slices.Concat(x, y)
			slices.Sort(both)
			product = append(product, slices.Compact(both))
		}
	}
	return c.reduce(product)
}

// reduce drops each clause that contains another clause. Where there are many, it looks
// only for the shortest clauses: that is enough to keep them from multiplying.
func (c *chainer) reduce(f cnf) cnf {
	const mostCompared = 64
	f = slices.Clone(f)
	slices.SortFunc(f, func(a, b []int32) int { return cmp.Or(cmp.Compare(len(a), len(b)), slices.Compare(a, b)) })
	f = slices.CompactFunc(f, slices.Equal)
	kept := f[:0]
	for _, goals := range f {
		shortest := kept[:min(len(kept), mostCompared)]
		c.charge(len(shortest))
		if c.limit.err == nil && !slices.ContainsFunc(shortest, func(part []int32) bool { return contains(goals, part) }) {
			kept = append(kept, goals)
		}
	}
	return kept
}

func contains(goals, part []int32) bool {
	for _, g := range part {
		if _, found := slices.BinarySearch(goals, g); !found {
			return false
		}
	}
	return true
}
