// Package lower translates formulas to linear rules, and writes those for people.
package lower

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// Compile returns the system of a property, with one root.
func Compile(f *grammar.Formula) (*linear.System, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	c := newCompiler(f)
	f = normal.Bind(f)
	if err := normal.CheckFrozen(f); err != nil {
		return nil, err
	}
	root := c.graph.Normalize(f)
	// Clauses suit G: under F, each cell would add to all of them.
	c.system.Negated = seeks(root)
	if c.system.Negated {
		root = c.graph.Negate(root)
	}
	return c.finish(root)
}

// CompileAll returns a system with a root for each formula, none of them negated.
// The formulas have passed their Check.
func CompileAll(formulas []*grammar.Formula) (*linear.System, error) {
	c := newCompiler(grammar.New(grammar.And, formulas...))
	roots := make([]*normal.Node, len(formulas))
	for i, f := range formulas {
		f = normal.Bind(f)
		if err := normal.CheckFrozen(f); err != nil {
			return nil, err
		}
		roots[i] = c.graph.Normalize(f)
	}
	return c.finish(roots...)
}

// seeks reports whether n waits for something to happen once, as F and U do.
func seeks(n *normal.Node) bool {
	switch n.Op {
	case grammar.Eventually, grammar.Until, grammar.StrongRelease:
		return true
	case grammar.With, grammar.Next, grammar.WeakNext:
		return seeks(n.Left)
	case grammar.Or:
		return !n.Instant && (seeks(n.Left) || seeks(n.Right))
	}
	return false
}

type compiler struct {
	system *linear.System
	graph  *normal.Graph
	// numbers finds a node of the system by that of the graph.
	numbers map[placement]int
	fields  map[event.Field]int
	// sizes has, for each instant node with variables, its size as a tree.
	sizes []int
	err   error
}

type placement struct {
	node *normal.Node
	lag  int
}

func newCompiler(f *grammar.Formula) *compiler {
	s := &linear.System{Observations: f.Observations(), Timed: normal.Has(f, normal.IsTimed)}
	return &compiler{system: s, graph: normal.NewGraph(s.Observations), numbers: map[placement]int{}, fields: map[event.Field]int{}}
}

func (c *compiler) finish(roots ...*normal.Node) (*linear.System, error) {
	c.system.True = c.node(c.graph.Leaf(grammar.True), 0)
	for _, root := range roots {
		c.system.Roots = append(c.system.Roots, c.node(root, 0))
	}
	// Also what was simplified away, as an explanation takes the formula apart as it was written.
	for _, n := range c.graph.Nodes {
		switch {
		case n.Op == grammar.Compare:
			c.addFieldsOf(n)
		case n.Comparator != "":
			c.number(n.Field)
			c.number(n.Variable)
		default:
			continue
		}
		for _, name := range n.Free {
			c.number(event.Field{Name: name}) // reports show a frozen value as text
		}
	}
	return c.system, c.err
}

// number returns the number of a field, which it adds to the system if it is new.
func (c *compiler) number(f event.Field) int {
	i, known := c.fields[f]
	if !known {
		i, c.fields[f] = len(c.system.Fields), len(c.system.Fields)
		c.system.Fields = append(c.system.Fields, f)
	}
	return i
}

// node returns the number of n, after it has added n and its operands.
func (c *compiler) node(n *normal.Node, lag int) int {
	if n == nil {
		return linear.None
	}
	i, known := c.numbers[placement{n, lag}]
	if !known {
		if n.Instant {
			i = c.instant(n, lag)
		} else {
			i = c.future(n)
		}
		c.numbers[placement{n, lag}] = i
		if node := &c.system.Nodes[i]; c.system.Negated && node.Negation == nil {
			node.Negation = c.graph.Negate(n).Formula
		}
	}
	return i
}

// draft returns what a node of the system takes over from n.
func (c *compiler) draft(n *normal.Node, left, right int) linear.Node {
	w := linear.Window{Low: uint64(n.Low), High: uint64(n.High), Timed: n.Timed}
	if n.High == normal.Inf || n.High == 0 && !n.Timed {
		w.High = linear.Endless
	}
	draft := linear.Node{Op: n.Op, Left: left, Right: right, Instant: n.Instant, Window: w, Formula: n.Formula}
	if n.Op == grammar.With {
		for _, variable := range c.system.Nodes[left].Free {
			if slices.Contains(sourcesOf(c.system.Fields[variable]), n.Frozen) {
				draft.Freezes = append(draft.Freezes, variable)
			}
		}
	}
	return draft
}

// add completes a node from its operands, and returns its number.
func (c *compiler) add(n linear.Node) int {
	size := 1
	for _, i := range n.Operands() {
		operand := &c.system.Nodes[i]
		n.Free = append(n.Free, operand.Free...)
		n.ReadsEnd = n.ReadsEnd || operand.ReadsEnd
		size += c.sizes[i]
	}
	if n.Instant && size > largestOperand {
		c.refuse(n.Formula, "has too many comparisons with frozen values once its <-> are written out", "split it into several properties")
	}
	slices.Sort(n.Free)
	n.Free = slices.DeleteFunc(slices.Compact(n.Free), func(v int) bool { return slices.Contains(n.Freezes, v) })
	if len(n.Free) == 0 || !n.Instant || size > largestOperand {
		size = 0
	}
	c.system.Nodes, c.sizes = append(c.system.Nodes, n), append(c.sizes, size)
	c.system.Lag = max(c.system.Lag, n.Lag)
	return len(c.system.Nodes) - 1
}

// largestOperand bounds the work of evaluating an instant node with variables,
// which cannot be shared between its parents as that of the others is.
const largestOperand = 1 << 20

// Needs returns what a system reads of an event.
func Needs(s *linear.System) event.Schema {
	return event.Schema{Observations: s.Observations, Fields: s.Fields, Timed: s.Timed}
}

// Deadlines lists, in order, the distinct times after a cell at which a tick can remove a goal that started there.
func Deadlines(s *linear.System) (highs []uint64) {
	for _, n := range s.Nodes {
		if !n.Instant && n.Window.Timed && n.Window.High != linear.Endless {
			highs = append(highs, n.Window.High)
		}
	}
	slices.Sort(highs)
	return slices.Compact(highs)
}
