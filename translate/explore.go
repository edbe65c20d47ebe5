package translate

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// An exploration is every clause of obligations that a node can come to owe.
type exploration struct {
	// negated says that it is the negation of the node that was explored.
	negated bool
	clauses []clause
	edges   []edge
	rules   int // about how many it will take
}

// The first two clauses of every exploration.
const (
	emptyClause = iota
	startClause
)

// An edge says that clause from leaves clause to owed, unless a guard holds.
type edge struct {
	from, to int
	guards   []*node
}

// workPerRule is how much unfolding may go into each rule that is allowed.
const workPerRule = 150

// explore returns the smaller exploration, of n or of its negation. One can be
// exponential where the other is not, so both are tried under a growing limit.
func (c *compiler) explore(n *node) *exploration {
	// Conjunctive normal form suits G and R, which settle true at the end.
	negateFirst := atEnd[n.Op].to == "F"
	for limit := 256; ; limit *= 8 {
		work := limit * workPerRule
		last := limit*2 >= c.spare()
		if last {
			limit, work = c.spare(), max(c.maxRules, DefaultMaxRules)*workPerRule
		}
		best := c.tryExploring(n, negateFirst, limit, work)
		if best != nil {
			limit, work = best.rules-1, min(work, (best.rules+256)*workPerRule)
		}
		best = cmp.Or(c.tryExploring(n, !negateFirst, limit, work), best)
		if best != nil {
			return best
		}
		if last {
			c.overflow(n)
		}
	}
}

// tryExploring returns nil if it would take more rules or more work than given.
func (c *compiler) tryExploring(n *node, negated bool, limit, work int) *exploration {
	if negated {
		n = c.Negate(n)
	}
	u := unfolder{graph: c.graph, unfolded: c.unfolded, allowance: work}
	x := &exploration{negated: negated, clauses: []clause{emptyClause: nil, startClause: {obligation(n)}}}
	index := map[string]int{"": emptyClause, x.clauses[startClause].key(): startClause}
	for from := startClause; from < len(x.clauses); from++ {
		x.rules += 4
		for _, result := range u.unfoldClause(x.clauses[from]) {
			e := edge{from: from}
			var owed clause
			for _, l := range result {
				if l.isObligation() {
					owed = append(owed, l)
				} else {
					e.guards = append(e.guards, c.nodeOf(l))
				}
			}
			key := owed.key()
			to, known := index[key]
			if !known {
				to, index[key] = len(x.clauses), len(x.clauses)
				x.clauses = append(x.clauses, owed)
			}
			e.to = to
			x.edges = append(x.edges, e)
			x.rules += 2 + len(e.guards)
		}
		if x.rules > limit || u.exhausted() {
			return nil
		}
	}
	return x
}

// unfoldClause halves the clause, so that a long one costs n log n.
func (u *unfolder) unfoldClause(c clause) cnf {
	if len(c) == 1 {
		return u.unfold(u.nodeOf(c[0]))
	}
	return u.or(u.unfoldClause(c[:len(c)/2]), u.unfoldClause(c[len(c)/2:]))
}

// deadlines finds the clauses that differ only in the length of one window, as
// {F[0,2] b} and {F[0,3] b} do. It returns for each clause the nearest that
// imply it, and an order of the clauses in which those come first.
func (g graph) deadlines(clauses []clause) (stricter [][]int, order []int) {
	type family struct {
		op          grammar.Op
		left, right *node
		others      string
	}
	total := make([]int, len(clauses))
	order = make([]int, len(clauses))
	for i, c := range clauses {
		order[i] = i
		for _, l := range c {
			if n := g.nodeOf(l); isWindow(n) {
				total[i] += slack(n)
			}
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(total[i], total[j]) })

	stricter = make([][]int, len(clauses))
	latest := map[family]int{}
	for _, i := range order {
		for at, l := range clauses[i] {
			n := g.nodeOf(l)
			if !isWindow(n) {
				continue
			}
			f := family{n.Op, n.Left, n.Right, clauses[i][:at].key() + clauses[i][at+1:].key()}
			if j, ok := latest[f]; ok {
				stricter[i] = append(stricter[i], j)
			}
			latest[f] = i
		}
	}
	return stricter, order
}
