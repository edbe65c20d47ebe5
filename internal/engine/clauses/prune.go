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
// implies the clause. That rival takes on the clause's cause.
func (st *clauseStore) pruneGroup(s *Set, c *clause, hashes []uint32) (needless bool) {
	rivals := st.rivals[:0]
	if len(hashes) == 0 {
		for rival := range st.members(c.group) {
			rivals = append(rivals, rival)
		}
	} else {
		rivals = st.appendHashed(rivals, c.group, hashes[0])
	}
	st.rivals = rivals
	for _, rival := range rivals {
		if !bytes.Equal(st.fixed(rival), st.fixed(c)) {
			continue
		}
		if st.asksAsMuch(rival, c) {
			st.addCause(s, rival, c.cause)
			return true
		}
		if st.asksAsMuch(c, rival) {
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

// addCause makes a clause of a set stand for one more cause.
func (st *clauseStore) addCause(s *Set, c *clause, cause *Cause) {
	if cause == c.cause {
		return
	}
	s.count(c, -1)
	before := c.cause
	c.cause = st.ledger.merge(before, cause).hold()
	st.ledger.letGo(before)
	s.count(c, 1)
	st.limit.check(int(s.size))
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
