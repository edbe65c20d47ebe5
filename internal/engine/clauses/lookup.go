package clauses

import (
	"math"
	"slices"
)

// This file has the part of the clause store that finds clauses by their values.

// A headcount is the amount of a clause in a sorted index.
type headcount int32

func (n headcount) isNone() bool { return n == 0 }

func (n headcount) plus(m headcount) headcount { return n + m }

// appendHashed appends the members of a group that have a hash, each once and the newest
// first. It stops when the list has the given length.
func (st *clauseStore) appendHashed(found []*clause, g *group, hash uint32, most int) []*clause {
	first := len(found)
	for number := range st.byValue.owners(hash) {
		if len(found) == most {
			break
		}
		if c := st.clauses.at(number); c.group == g && (len(found) == first || found[len(found)-1] != c) {
			found = append(found, c)
		}
	}
	return found
}

// appendMembers is appendHashed for all members of a group.
func (st *clauseStore) appendMembers(found []*clause, g *group, most int) []*clause {
	for c := range st.members(g) {
		if len(found) == most {
			break
		}
		found = append(found, c)
	}
	return found
}

// appendBoxed appends the members of a group that are in a box, each once. It may append a few others too.
func (st *clauseStore) appendBoxed(found []*clause, g *group, b box) []*clause {
	if p := &b.probes[0]; len(b.probes) == 1 && p.signs == equal {
		return st.appendHashed(found, g, st.byValue.hash(g.number, p.place, p.value), math.MaxInt)
	}
	x := g.sorted.find(b.sorting())
	if x == nil {
		if more, areFew := st.appendIfFew(found, g, b); areFew {
			return more
		}
		x = st.sortGroup(g, b.sorting())
	}
	x.each(b, func(number int32) { found = append(found, st.clauses.at(number)) })
	return found
}

// appendIfFew spares a group a sorted index, if it has few members, or few with some value that the box fixes.
func (st *clauseStore) appendIfFew(found []*clause, g *group, b box) (more []*clause, areFew bool) {
	st.hashes = st.hashes[:0]
	for _, p := range slices.Backward(b.probes) {
		if p.signs != equal {
			continue
		}
		hash := st.byValue.hash(g.number, p.place, p.value)
		if !st.byValue.has(hash) { // as for the missing value, which each failed comparison asks for last
			return found, true
		}
		st.hashes = append(st.hashes, hash)
	}
	most := len(found) + few
	for _, hash := range st.hashes {
		more = st.appendHashed(found, g, hash, most)
		if len(more) < most {
			return more, true
		}
	}
	return st.appendMembers(found, g, most), g.size <= few
}

// sortGroup gives a group one more sorted index, which lasts as long as the group.
func (st *clauseStore) sortGroup(g *group, s sorting) *sortedIndex[headcount] {
	x := newSortedIndex(s, headcount.plus, true)
	for c := range st.members(g) {
		x.add(c.number, st.valuesOf(c), 1)
	}
	st.limit.steps += int(g.size)
	g.sorted = append(g.sorted, x)
	return x
}

// valuesOf returns the values of a clause, which are valid until the next call.
func (st *clauseStore) valuesOf(c *clause) [][]byte {
	st.values = c.group.shape.unpackValues(st.values, c.arguments)
	return st.values
}
