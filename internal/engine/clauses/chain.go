package clauses

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A goalTemplate is a goal in terms of a clause and the cell.
type goalTemplate struct {
	node  int
	phase linear.Phase
	// start is its place among those of the clause, or one of the two below.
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
// those out. That gives the same clauses.
type chainer struct {
	*Machine
	values [][]byte
	run    linear.Run

	// A goal is known by its place in goals. The first place is stop's.
	goals   []goalTemplate
	numbers map[string]int32
	left    map[int32]cnf
	tests   map[int32]truth
	answers []answer
	work    int
}

// A cnf lists clauses, each of which lists goals in ascending order.
type cnf [][]int32

// stop is a goal that the end of the trace meets, and no cell does.
const stop int32 = 0

var unmet = cnf{nil}

type answer struct {
	test
	truth
}

// maxWork bounds the goals that are copied or compared for one outcome.
const maxWork = 10 * maxState

// chain returns the outcome, and the answers that it rests on.
func (m *Machine) chain(s *shape, values [][]byte) (*outcome, []answer) {
	c := chainer{Machine: m, values: values, goals: make([]goalTemplate, 1), numbers: map[string]int32{}, tests: map[int32]truth{}}
	var own []int32
	for _, g := range s.goals {
		sources := make([]source, len(m.nodes[g.node].Free))
		for i := range sources {
			sources[i] = source(g.firstValue + i)
		}
		own = append(own, c.number(goalTemplate{g.node, g.phase, g.start, sources}))
	}
	c.run, c.left = linear.WithEnd, map[int32]cnf{}
	metAtEnd := len(c.owe(own, unmet)) == 0
	c.run, c.left = linear.WithoutEnd, map[int32]cnf{}
	next := c.reduce(c.owe(own, unmet))
	// X true leaves nothing to fail, and still needs a next cell.
	if !metAtEnd && !slices.ContainsFunc(next, func(goals []int32) bool { return !slices.Contains(goals, stop) }) {
		next = append(next, []int32{c.number(goalTemplate{node: m.system.True, start: noStart})})
	}
	o := &outcome{}
	for _, goals := range next {
		weak := metAtEnd
		if len(goals) > 0 && goals[0] == stop {
			goals, weak = goals[1:], true
		}
		if t := c.template(goals, weak); weak == s.weak && len(own) > 0 && slices.Equal(goals, own) {
			o.same = t
		} else {
			o.others = append(o.others, t)
		}
	}
	return o, c.answers
}

func (c *chainer) number(g goalTemplate) int32 {
	key := binary.AppendVarint(append(binary.AppendUvarint(nil, uint64(g.node)), byte(g.phase)), int64(g.start))
	for _, s := range g.sources {
		key = binary.AppendVarint(key, int64(s))
	}
	number, known := c.numbers[string(key)]
	if !known {
		number, c.goals = int32(len(c.goals)), append(c.goals, g)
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
		bare[i] = (goal{node: g.node, phase: g.phase})
		if i > 0 && g.node == bare[i-1].node {
			return t
		}
	}
	t.shape = c.shapeOf(bare, weak)
	return t
}

// owe returns the clauses that are left of owe(now, later).
func (c *chainer) owe(now []int32, later cnf) cnf {
	// Instant goals first: one that holds spares all the rest.
	for _, instant := range []bool{true, false} {
		for _, g := range now {
			if len(later) > 0 && c.nodes[c.goals[g].node].Instant == instant {
				later = c.or(later, c.leaves(g))
			}
		}
	}
	return later
}

// leaves returns the clauses that are left of owe([g], []).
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
	c.afford(len(all))
	if slices.ContainsFunc(all, func(goals []int32) bool { return len(goals) == 0 }) {
		all = unmet
	}
	c.left[number] = all
	return all
}

func (c *chainer) holds(number int32) bool {
	g := c.goals[number]
	t, key := test{g.node, g.sources, c.run == linear.WithEnd && c.nodes[g.node].ReadsEnd}, number
	if t.atEnd {
		key = -number
	}
	if _, known := c.tests[key]; !known {
		c.tests[key] = c.ask(&t, c.values, false)
		c.answers = append(c.answers, answer{t, c.tests[key]})
		if c.Tested != nil && !t.atEnd {
			c.Tested(c.instantText(&t, c.values), c.tests[key] == yes)
		}
	}
	return c.tests[key] == yes
}

// operand returns a goal that takes its values from g, and has not started.
func (c *chainer) operand(g goalTemplate, node int) goalTemplate {
	n, operand := &c.nodes[g.node], goalTemplate{node: node, start: noStart}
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
	n, later := &c.nodes[node], c.operand(g, node)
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

func (c *chainer) afford(work int) bool {
	c.work += work
	if c.work > maxWork {
		c.err = errTooLarge
	}
	return c.err == nil
}

func (c *chainer) or(a, b cnf) (product cnf) {
	if len(a) == 1 && len(a[0]) == 0 {
		return b
	}
	for _, x := range a {
		for _, y := range b {
			const perClause = 10
			if !c.afford(perClause + len(x) + len(y)) {
				return nil
			}
			both := slices.Concat(x, y)
			slices.Sort(both)
			product = append(product, slices.Compact(both))
		}
	}
	return c.reduce(product)
}

// reduce drops each clause that contains another. Where there are many, it looks
// only for the shortest ones: that is enough to keep them from multiplying.
func (c *chainer) reduce(f cnf) cnf {
	const shortest = 64
	f = slices.Clone(f)
	slices.SortFunc(f, func(a, b []int32) int { return cmp.Or(cmp.Compare(len(a), len(b)), slices.Compare(a, b)) })
	f = slices.CompactFunc(f, slices.Equal)
	kept := f[:0]
	for _, goals := range f {
		rivals := kept[:min(len(kept), shortest)]
		if c.afford(len(rivals)) && !slices.ContainsFunc(rivals, func(part []int32) bool { return contains(goals, part) }) {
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
