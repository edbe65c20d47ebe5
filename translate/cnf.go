package translate

import (
	"cmp"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
)

// A literal is a guard, an instant node that holds in this cell, or an
// obligation, a node that holds from the next cell.
type literal int32

func guard(n *node) literal            { return literal(n.ID * 2) }
func obligation(n *node) literal       { return literal(n.ID*2 + 1) }
func (l literal) isObligation() bool   { return l&1 == 1 }
func (g graph) nodeOf(l literal) *node { return g.Nodes[l/2] }

// A clause is a disjunction of literals, in ascending order. A cnf is a
// conjunction of clauses.
type (
	clause []literal
	cnf    []clause
)

var falseCNF = cnf{{}}

// An unfolder rewrites nodes as what they ask of this cell and the next. It
// counts its work, since that can be exponential; once the allowance is used
// up, its results mean nothing.
type unfolder struct {
	graph
	unfolded  map[*node]cnf
	allowance int
}

func (u *unfolder) exhausted() bool { return u.allowance < 0 }

func (u *unfolder) unfold(n *node) cnf {
	f, ok := u.unfolded[n]
	if ok || u.exhausted() {
		return f
	}
	f = u.step(n)
	if !u.exhausted() {
		u.unfolded[n] = f
	}
	return f
}

func (u *unfolder) step(n *node) cnf {
	switch {
	case n.Op == grammar.True:
		return nil
	case n.Op == grammar.False:
		return falseCNF
	case n.Instant:
		return cnf{{guard(n)}}
	case n.Op == grammar.And:
		return u.and(u.unfold(n.Left), u.unfold(n.Right))
	case n.Op == grammar.Or:
		return u.or(u.unfold(n.Left), u.unfold(n.Right))
	}
	// p U q is q | (p & X(p U q)), and p R q is q & (p | WX(p R q)). F and G
	// have no p; before a bound's window opens, and for X and WX, there is no q.
	outer, inner := u.or, u.and
	if n.Op == grammar.Always || n.Op == grammar.Release || n.Op == grammar.StrongRelease {
		outer, inner = inner, outer
	}
	f := u.next(u.Rest(n), atEnd[n.Op].to == "T")
	q := n.Left
	if n.Right != nil {
		f, q = inner(u.unfold(n.Left), f), n.Right
	}
	if n.Low == 0 {
		f = outer(u.unfold(q), f)
	}
	return f
}

func (u *unfolder) next(n *node, weak bool) cnf {
	end := u.Leaf(grammar.End)
	f := cnf{{guard(end), obligation(n)}}
	switch n.Op {
	case grammar.True:
		f = nil
	case grammar.False:
		f = cnf{{guard(end)}}
	}
	if !weak {
		f = append(f, clause{guard(end.Negation)})
	}
	return f
}

func (u *unfolder) and(a, b cnf) cnf { return u.reduce(slices.Concat(a, b)) }

// clauseCost is the work that a new clause counts for, besides its literals.
// It keeps the memory in proportion to the allowance.
const clauseCost = 40

func (u *unfolder) or(a, b cnf) cnf {
	u.allowance -= len(a) * len(b) * clauseCost
	if u.exhausted() {
		return nil
	}
	var product cnf
	for _, x := range a {
		for _, y := range b {
			u.allowance -= 3 * (len(x) + len(y))
			if u.exhausted() {
				return nil
			}
			if c, always := u.merge(x, y); !always {
				product = append(product, c)
			}
		}
	}
	return u.reduce(product)
}

// merge returns x | y, or reports that it always holds.
func (u *unfolder) merge(x, y clause) (c clause, always bool) {
	if len(x) < len(y) {
		x, y = y, x
	}
	c = append(make(clause, 0, len(x)+len(y)), x...)
	for _, l := range y {
		n := u.nodeOf(l)
		if _, clash := slices.BinarySearch(x, guard(u.Negate(n))+l&1); clash {
			return nil, true
		}
		// Of two deadlines for one thing, the easier one is all that is owed.
		rival := -1
		if l.isObligation() && isWindow(n) {
			u.allowance -= len(c)
			rival = slices.IndexFunc(c, func(m literal) bool { return m.isObligation() && sameWindow(u.nodeOf(m), n) })
		}
		if rival < 0 {
			c = append(c, l)
		} else if slack(n) > slack(u.nodeOf(c[rival])) {
			c[rival] = l
		}
	}
	slices.Sort(c)
	return slices.Compact(c), false
}

// isWindow reports whether s is a bounded F, G, U or R whose window is open.
func isWindow(s *node) bool { return s.Low == 0 && s.High > 0 && !s.IsPast() }

func sameWindow(s, t *node) bool {
	return isWindow(s) && s.Op == t.Op && s.Left == t.Left && s.Right == t.Right
}

// slack orders the windows that differ only in length: one implies all that
// have more slack.
func slack(s *node) int {
	if s.Op == grammar.Always || s.Op == grammar.Release {
		return -int(s.High)
	}
	return int(s.High)
}

// reduce drops each clause that contains another. It indexes the kept ones by
// their last literal, as a clause can contain only those whose last it has.
func (u *unfolder) reduce(f cnf) cnf {
	if len(f) < 2 {
		return f
	}
	slices.SortFunc(f, func(a, b clause) int {
		if len(a) != len(b) {
			return cmp.Compare(len(a), len(b))
		}
		return slices.Compare(a, b)
	})
	if len(f[0]) == 0 {
		return falseCNF
	}
	kept := f[:0]
	byLast := map[literal][]clause{}
	for _, c := range f {
		u.allowance -= clauseCost/4 + len(c)
		if u.exhausted() {
			return nil
		}
		if !u.subsumed(c, byLast) {
			kept = append(kept, c)
			byLast[c[len(c)-1]] = append(byLast[c[len(c)-1]], c)
		}
	}
	return kept
}

func (u *unfolder) subsumed(c clause, byLast map[literal][]clause) bool {
	for i, l := range c {
		for _, smaller := range byLast[l] {
			if len(smaller) == len(c) { // it can only be equal, and equals are neighbours
				last := byLast[l][len(byLast[l])-1]
				if slices.Equal(last, c) {
					return true
				}
				break
			}
			u.allowance -= 1 + i/2
			if contains(c[:i+1], smaller) {
				return true
			}
		}
	}
	return false
}

func contains(c, part clause) bool {
	for _, l := range c {
		if len(part) == 0 || l > part[0] {
			break
		}
		if l == part[0] {
			part = part[1:]
		}
	}
	return len(part) == 0
}

// key returns a map key that is equal for equal clauses.
func (c clause) key() string {
	b := make([]byte, 0, 4*len(c))
	for _, l := range c {
		b = append(b, byte(l), byte(l>>8), byte(l>>16), byte(l>>24))
	}
	return string(b)
}
