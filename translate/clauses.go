package translate

import "slices"

// A clauseNode tracks what is still owed, not which cell started it.
type clauseNode struct {
	number int // among the system's clause nodes, from 1
	// negated says that the clauses are those of the node's negation.
	negated bool
	guards  []*instance
	clauses []clauseFacts
}

// clauseFacts belong to one clause. The empty clause is never active or idle.
type clauseFacts struct {
	obligations []*node
	// stricter lists clauses that imply this one.
	stricter                 []int
	active, idle, open, shut Fact
}

func (n *clauseNode) initial() []Fact {
	facts := []Fact{n.clauses[startClause].active}
	for _, c := range n.clauses[startClause+1:] {
		facts = append(facts, c.idle)
	}
	return facts
}

func (c *compiler) clauseNode(in *instance) {
	x := c.explore(in.node)
	c.clauseNodes++
	n := &clauseNode{number: c.clauseNodes, negated: x.negated, clauses: make([]clauseFacts, len(x.clauses))}
	in.clauses = n
	guarding := map[*node]bool{}
	for _, e := range x.edges {
		for _, g := range e.guards {
			if !guarding[g] {
				guarding[g] = true
				n.guards = append(n.guards, c.instance(g, 0))
			}
		}
	}
	c.begin(in)
	c.system.Evaluation = slices.Grow(c.system.Evaluation, x.rules)
	c.activation(in, "")
	stricter, order := c.deadlines(x.clauses)
	for i, obligations := range x.clauses {
		n.clauses[i] = c.clauseFacts(in, i, obligations)
		n.clauses[i].stricter = stricter[i]
	}
	quiet := c.edges(in, x.edges)
	opens := make([]bool, len(n.clauses))
	for _, i := range order {
		this := n.clauses[i]
		closed := slices.Concat([]Fact{c.activation(in, "")}, quiet[i])
		opens[i] = len(quiet[i]) > 0
		// An earlier deadline opens the later ones. That asks for nothing more,
		// and leaves a state for each deadline, not for each set of them.
		for _, j := range this.stricter {
			if opens[j] {
				c.evaluate(this.open, n.clauses[j].open)
				closed, opens[i] = append(closed, n.clauses[j].shut), true
			}
		}
		c.evaluate(this.shut, closed...)
	}
	c.conclude(in, opens)
}

func (c *compiler) clauseFacts(in *instance, i int, obligations clause) clauseFacts {
	var f clauseFacts
	for _, l := range obligations {
		f.obligations = append(f.obligations, c.nodeOf(l))
		if in.clauses.negated {
			c.Negate(c.nodeOf(l)) // for Owed, which must not change the graph
		}
	}
	fact := func(tag string) Fact { return c.fact(factName{kind: clauseFact, of: in, tag: tag, index: i}) }
	if i != emptyClause {
		f.active, f.idle = fact("R"), fact("idle")
	}
	f.open, f.shut = fact("open"), fact("shut")
	return f
}

// edges emits each edge's rules, and returns for each clause the facts that say
// that the edges into it are quiet.
func (c *compiler) edges(in *instance, edges []edge) [][]Fact {
	clauses := in.clauses.clauses
	into := make([][]Fact, len(clauses))
	for i, e := range edges {
		from := clauses[e.from]
		fires := []Fact{from.active}
		for _, g := range e.guards {
			fires = append(fires, c.evaluation(c.instance(g, 0), "F"))
		}
		c.evaluate(clauses[e.to].open, fires...)

		quiet := c.fact(factName{kind: edgeFact, of: in, index: i})
		c.evaluate(quiet, from.idle)
		for _, g := range e.guards {
			c.evaluate(quiet, from.active, c.evaluation(c.instance(g, 0), "T"))
		}
		into[e.to] = append(into[e.to], quiet)
	}
	return into
}

// conclude emits the node's value and its reactivation rules.
func (c *compiler) conclude(in *instance, opens []bool) {
	n := in.clauses
	met, broken := "T", "F"
	if n.negated {
		met, broken = broken, met
	}
	empty := n.clauses[emptyClause]
	if opens[emptyClause] {
		c.evaluate(c.evaluation(in, broken), empty.open)
	}
	allShut := make([]Fact, len(n.clauses))
	for i, this := range n.clauses {
		allShut[i] = this.shut
	}
	c.evaluate(c.evaluation(in, met), allShut...)

	undecided := c.evaluation(in, "?")
	in.undecided = []Fact{undecided}
	for i := startClause; i < len(n.clauses); i++ {
		this := n.clauses[i]
		if opens[i] {
			c.evaluate(undecided, this.open, empty.shut)
			c.reactivate([]Fact{this.active}, undecided, this.open)
		}
		c.reactivate([]Fact{this.idle}, undecided, this.shut)
	}
	c.reactivate(append(c.start(n.guards...), c.activation(in, "")), undecided)
}
