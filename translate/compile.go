package translate

import (
	"fmt"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// DefaultMaxRules is the usual limit on the rules of one property.
const DefaultMaxRules = 200_000

// factsPerRule bounds the average length of a rule, so that the rule limit
// bounds memory too.
const factsPerRule = 50

// A LimitError says that a formula needs more rules than are allowed.
type LimitError struct {
	// Subformula is the part that was being translated when they ran out.
	Subformula string
	MaxRules   int
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("translating %s takes more than the limit of %d rules", e.Subformula, e.MaxRules)
}

// Compile returns the ground rule system of a formula. A maxRules of zero means
// [DefaultMaxRules]; a [*LimitError] comes after work that is proportional to the
// limit. The other errors are for a tree that fails [grammar.Formula.Check], and
// for a formula whose rules need arguments: one with a bound in time or without
// an end, a frozen value, a count or another aggregate.
func Compile(f *grammar.Formula, maxRules int) (*System, error) {
	return CompileFor(Usual, f, maxRules)
}

// CompileFor is [Compile] for any semantics. Except for [Usual], it also runs a search, which has a budget of under a second.
func CompileFor(semantics Semantics, f *grammar.Formula, maxRules int) (system *System, err error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	if maxRules <= 0 {
		maxRules = DefaultMaxRules
	}
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *LimitError:
			system, err = nil, fault
		default:
			panic(fault)
		}
	}()
	s := &System{Formula: f, Observations: f.Observations()}
	s.facts = make([]factName, int(FirstObservation)+len(s.Observations))
	c := compiler{
		graph: graph{normal.NewGraph(s.Observations)}, system: s, maxRules: min(maxRules, 1<<30),
		instances: map[placement]*instance{}, placed: map[*node]bool{}, unfolded: map[*node]cnf{},
	}
	c.top = c.Normalize(f)
	for _, n := range c.Nodes {
		if n.Timed || n.High == normal.Inf || len(n.Free) > 0 || n.Op == grammar.Count || n.Op == grammar.Compare {
			return nil, fmt.Errorf("%s has no ground rules, as its facts need arguments", n.Name())
		}
	}
	c.compile(semantics)
	return s, nil
}

type node = normal.Node

type graph struct{ *normal.Graph }

type compiler struct {
	graph
	system    *System
	top       *node
	instances map[placement]*instance
	placed    map[*node]bool
	unfolded  map[*node]cnf

	maxRules    int
	length      int // facts in all rules
	clauseNodes int
	visit       int
}

func (c *compiler) compile(semantics Semantics) {
	s := c.system
	// All of them, even one that only a dropped clause mentions: Owed needs its memory.
	for _, n := range c.Nodes {
		if n.IsPast() {
			c.instance(n, 0)
		}
	}
	s.root = c.instance(c.top, 0)
	gate := c.lookOut(semantics)
	// Past operators can keep an instant root evaluated in every cell, but only
	// its value in the first one is the verdict.
	if c.top.Instant && len(s.Memory) > 0 {
		first := c.fact(factName{kind: firstCellFact})
		s.Initial = append(s.Initial, first)
		gate = append(gate, first)
	}
	c.evaluate(Success, append(slices.Clip(gate), c.evaluation(s.root, "T"))...)
	c.evaluate(Failure, append(slices.Clip(gate), c.evaluation(s.root, "F"))...)
	// X true succeeds without END and fails with it, so it is certain only a cell later.
	c.reactivate([]Fact{Success}, Success)
	c.reactivate([]Fact{Failure}, Failure)

	s.Initial = append(s.Initial, c.start(s.root)...)
	slices.Sort(s.Initial)
	s.Initial = slices.Compact(s.Initial)
	slices.Sort(s.Memory)
	s.Facts = len(s.facts)
}

func (c *compiler) fact(name factName) Fact {
	c.system.facts = append(c.system.facts, name)
	return Fact(len(c.system.facts) - 1)
}

func (c *compiler) evaluate(head Fact, body ...Fact) {
	c.emit(&c.system.Evaluation, []Fact{head}, body)
}

func (c *compiler) reactivate(head []Fact, body ...Fact) {
	slices.Sort(head)
	c.emit(&c.system.Reactivation, head, body)
}

func (c *compiler) emit(rules *[]Rule, head, body []Fact) {
	if len(body) == 3 && body[1] == body[2] { // p U p
		body = body[:2]
	}
	*rules = append(*rules, Rule{Body: body, Head: head, Node: len(c.system.nodes) - 1})
	c.length += len(head) + len(body)
	if c.spare() < 0 || c.length > c.maxRules*factsPerRule {
		c.overflow(c.top)
	}
}

// spare is how many more rules the limit allows.
func (c *compiler) spare() int {
	return c.maxRules - len(c.system.Evaluation) - len(c.system.Reactivation)
}

// overflow unwinds to Compile.
func (c *compiler) overflow(n *node) {
	panic(&LimitError{Subformula: n.Name(), MaxRules: c.maxRules})
}
