package translate

import (
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// An instance is a node with facts and rules of its own. An instant node has
// one. Any other has one for each number of X and WX above it, because those
// start in different cells.
type instance struct {
	*node
	depth  int
	number int
	twin   bool // an earlier instance has the same node
	// first and second are the operands' instances. For X[3] p, first is X[2] p.
	first, second *instance
	// remembered is what a past operator keeps from one cell to the next.
	remembered *instance

	// activations[0] is the one it starts with.
	activations []tagged
	evaluations []tagged
	// undecided lists the facts that a parent reads as "?".
	undecided []Fact

	clauses *clauseNode // nil unless it is a clause node
	visited int
}

// A tagged fact is an activation with its qualifier, or an evaluation with its value.
type tagged struct {
	tag  string
	fact Fact
}

func find(list []tagged, tag string) (Fact, bool) {
	for _, t := range list {
		if t.tag == tag {
			return t.fact, true
		}
	}
	return 0, false
}

func (c *compiler) tagged(list *[]tagged, name factName) Fact {
	fact, ok := find(*list, name.tag)
	if !ok {
		fact = c.fact(name)
		*list = append(*list, tagged{name.tag, fact})
	}
	return fact
}

func (c *compiler) activation(in *instance, qualifier string) Fact {
	return c.tagged(&in.activations, factName{kind: activationFact, of: in, tag: qualifier})
}

func (c *compiler) evaluation(in *instance, value string) Fact {
	return c.tagged(&in.evaluations, factName{kind: evaluationFact, of: in, tag: value})
}

type placement struct {
	node  *node
	depth int
}

// instance emits the rules of n, after those of its operands.
func (c *compiler) instance(n *node, depth int) *instance {
	if n == nil {
		return nil
	}
	if n.Instant {
		depth = 0
	}
	in := c.instances[placement{n, depth}]
	if in != nil {
		return in
	}
	// Nested bounds would go very deep before the first rule is counted.
	const leastRulesPerNext, deepest = 5, 1_000_000
	if depth*leastRulesPerNext > c.maxRules || n.IsPast() && n.High > int64(min(c.maxRules, deepest)) || depth > deepest {
		c.overflow(c.top)
	}
	in = &instance{node: n, depth: depth, twin: c.placed[n]}
	c.instances[placement{n, depth}], c.placed[n] = in, true
	switch {
	case n.Op == grammar.Observe || n.Op == grammar.End:
		c.literal(in, n, "T", "F")
	case n.Op == grammar.Not && !n.Left.IsPast():
		c.literal(in, n.Left, "F", "T")
	case n.IsPast():
		c.pastNode(in)
	case n.IsNext():
		in.first = c.instance(c.Rest(n), depth+1)
		c.tableNode(in)
	case n.Instant || n.IsJunction() || n.High == 0 && n.Left.Instant && (n.Right == nil || n.Right.Instant):
		in.first, in.second = c.instance(n.Left, depth), c.instance(n.Right, depth)
		c.tableNode(in)
	default:
		c.clauseNode(in)
	}
	return in
}

// begin makes in the owner of the rules that follow.
func (c *compiler) begin(in *instance) {
	in.number = len(c.system.nodes)
	c.system.nodes = append(c.system.nodes, in)
}

func (c *compiler) literal(in *instance, atom *node, observed, unobserved string) {
	c.begin(in)
	active := c.activation(in, "")
	fact := End
	if atom.Op == grammar.Observe {
		fact = FirstObservation + Fact(atom.Observation)
	}
	c.evaluate(c.evaluation(in, observed), active, fact)
	c.evaluate(c.evaluation(in, unobserved), active)
	c.system.Evaluation[len(c.system.Evaluation)-1].Unobserved = []Fact{fact}
}

func (c *compiler) tableNode(in *instance) {
	c.begin(in)
	for i, t := range tables[in.Op] {
		// A disjunction with an instant left operand is never ?L.
		if _, reached := find(in.evaluations, "?"+t.qualifier); i == 0 || reached || in.IsNext() {
			c.table(in, t)
		}
	}
	for _, e := range in.evaluations {
		if e.tag[0] != '?' {
			continue
		}
		in.undecided = append(in.undecided, e.fact)
		switch {
		case in.IsJunction() || e.tag == "?M":
			c.reactivate([]Fact{c.activation(in, e.tag[1:])}, e.fact)
		case in.IsNext():
			c.reactivate(append(c.start(in.first), c.activation(in, "M")), e.fact)
		default:
			c.reactivate(c.start(in), e.fact)
		}
	}
	if end, ok := atEnd[in.Op]; ok {
		c.evaluate(c.evaluation(in, end.to), c.evaluation(in, end.from), End)
	}
	// One plain "?" for the parent to read saves it a rule for each qualifier.
	if in.IsJunction() && len(in.undecided) > 1 && in.node != c.top {
		plain := c.evaluation(in, "?")
		for _, qualified := range in.undecided {
			c.evaluate(plain, qualified)
		}
		in.undecided = []Fact{plain}
	}
}

// table emits a rule for each cell of t that the operands can reach.
func (c *compiler) table(in *instance, t table) {
	active := []Fact{c.activation(in, t.qualifier)}
	for _, row := range t.rows {
		for i, column := range t.columns {
			for _, left := range c.readings(in.first, row[0]) {
				for _, right := range c.readings(in.second, column) {
					c.evaluate(c.evaluation(in, row[1+i]), slices.Concat(active, left, right)...)
				}
			}
		}
	}
}

// readings lists the ways in which a rule's body can say that in has the value.
func (c *compiler) readings(in *instance, value string) [][]Fact {
	switch value {
	case "":
		return [][]Fact{nil}
	case "?":
		return slices.Collect(slices.Chunk(in.undecided, 1))
	}
	return [][]Fact{{c.evaluation(in, value)}}
}

// pastNode emits an operator that runs from the first cell on, whether or not
// anything reads it yet.
func (c *compiler) pastNode(in *instance) {
	in.first, in.second = c.instance(in.Left, 0), c.instance(in.Right, 0)
	in.remembered = c.instance(c.Rest(in.node), 0)
	c.begin(in)
	for _, t := range pastTables(in.node) {
		c.table(in, t)
	}
	operands := c.start(in.first, in.second)
	for _, value := range truth {
		active := c.activation(in, value)
		c.reactivate(append(slices.Clone(operands), active), c.evaluation(in.remembered, value))
		c.system.Memory = append(c.system.Memory, active)
	}
	c.system.Initial = append(append(c.system.Initial, operands...), in.activations[0].fact)
}

// start returns the activations that set the instances going: the paper's S.
func (c *compiler) start(instances ...*instance) []Fact {
	c.visit++
	var facts []Fact
	var add func(in *instance)
	add = func(in *instance) {
		if in == nil || in.visited == c.visit || in.IsPast() {
			return
		}
		in.visited = c.visit
		if !in.IsNext() {
			add(in.first)
			add(in.second)
		}
		facts = append(facts, in.activations[0].fact)
		if in.clauses != nil {
			for _, guard := range in.clauses.guards {
				add(guard)
			}
			facts = append(facts, in.clauses.initial()...)
		}
	}
	for _, in := range instances {
		add(in)
	}
	return facts
}
