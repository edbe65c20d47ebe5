package clauses

import (
	"bytes"

	"github.com/rulerunner/rulerunner/translate/linear"
)

// fixed returns the arguments that two clauses of a group must share for one to take the
// other's place. Where causes are kept, all arguments are fixed, as each cause fails in its own time.
func (st *clauseStore) fixed(c *clause) []byte {
	if st.ledger.keeping != NoCauses {
		return c.arguments
	}
	return c.arguments[c.group.shape.open*startSize:]
}

// pruneGroup compares a new clause with its rivals: the members of its group that have the same
// fixed arguments. It drops the rivals that the clause implies, and reports whether a rival
// implies the clause. It returns the hashes that the clause is to be found by.
//
// Rivals with two open windows can be many. They come in the order of their starts, so only the
// newest are compared. That changes no verdict, but the same clause must not come twice, or
// clauses could double in every cell. So a clause with many rivals is also hashed as a whole.
func (st *clauseStore) pruneGroup(s *Set, c *clause, hashes []uint32) (needless bool, all []uint32) {
	g := c.group
	for before := int32(0); g.size != before; {
		before = g.size
		if len(hashes) == 0 {
			st.rivals = st.appendMembers(st.rivals[:0], g, few)
		} else {
			st.rivals = st.appendHashed(st.rivals[:0], g, hashes[0], few)
		}
		if len(st.rivals) > 0 && st.pruneRivals(s, c) {
			return true, nil
		}
		if len(st.rivals) < few {
			return false, hashes
		}
	}
	whole := st.byValue.hash(g.number, wholeClause, c.arguments)
	st.rivals = st.appendHashed(st.rivals[:0], g, whole, few)
	st.hashes = append(hashes, whole)
	return st.pruneRivals(s, c), st.hashes
}

// pruneRivals is pruneGroup for the clauses in st.rivals. A rival that implies the clause takes on its cause.
func (st *clauseStore) pruneRivals(s *Set, c *clause) (needless bool) {
	st.limit.steps += len(st.rivals)
	for _, rival := range st.rivals {
		switch {
		case !bytes.Equal(st.fixed(rival), st.fixed(c)):
		case st.asksAsMuch(rival, c):
			if st.addCause(s, rival, c) {
				return true
			}
		case st.asksAsMuch(c, rival):
			st.discard(s, rival)
		}
	}
	return false
}

// asksAsMuch reports whether each open window of clause a asks at least as much as in its rival b.
func (st *clauseStore) asksAsMuch(a, b *clause) bool {
	for i := range a.group.shape.goals {
		g := &a.group.shape.goals[i]
		if g.phase == linear.Open && g.start != noStart && !st.nodes.asksAsMuch(g.node, startAt(a.arguments, g.start), startAt(b.arguments, g.start)) {
			return false
		}
	}
	return true
}

// addCause makes a clause of a set stand for the cause of another clause too. It reports
// whether it can, which it cannot for bundles that vary in different starts.
func (st *clauseStore) addCause(s *Set, c, other *clause) (added bool) {
	if other.cause == c.cause {
		return true
	}
	var merged *Cause
	if c.cause.varying() == nil && other.cause.varying() == nil {
		merged = st.ledger.merge(c.cause, other.cause)
	} else if varying, fit := varyingBetween(c, other); fit {
		merged, _ = st.ledger.join(c, other, varying)
	} else {
		return false
	}
	s.count(c, -1)
	st.setCause(c, merged)
	s.count(c, 1)
	st.limit.check(int(s.size))
	return true
}

// pruneOtherGroups is pruneGroup for the clauses of other shapes. It has no index to go by, so
// it serves only small sets: it keeps them small, and changes no verdict.
func (st *clauseStore) pruneOtherGroups(s *Set, c *clause) (needless bool) {
	const mostClauses = 64
	if s.clauses > mostClauses || st.ledger.keeping != NoCauses {
		return false
	}
	sh, goals := c.group.shape, c.goals(&st.own)
	for _, g := range s.groups {
		mayImply := g.shape.nodeBits&^sh.nodeBits == 0 && (sh.weak || !g.shape.weak)
		mayFollow := sh.nodeBits&^g.shape.nodeBits == 0 && (g.shape.weak || !sh.weak)
		if g == c.group || !mayImply && !mayFollow {
			continue
		}
		for other := range st.members(g) {
			otherGoals := other.goals(&st.other)
			if mayImply && st.nodes.clauseImplies(otherGoals, goals) {
				return true
			}
			if mayFollow && st.nodes.clauseImplies(goals, otherGoals) {
				st.discard(s, other)
			}
		}
	}
	return false
}
