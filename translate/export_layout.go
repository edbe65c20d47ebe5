package translate

import (
	"cmp"
	"slices"
)

// widestTerm bounds the arguments of a term of facts; more are nested.
const widestTerm = 40

// The arguments of facts/6, the Prolog term of all that holds in a cell. End,
// Success and Failure come first, each at its own number.
const (
	observedGroup = int(FirstObservation) + iota
	stateGroup
	derivedGroup
	groups
)

var groupFunctors = [groups]string{observedGroup: "seen", stateGroup: "state", derivedGroup: "derived"}

// A layout gives each fact its place in that term. The facts of the state stand
// together, which keeps a state small: GNU Prolog cannot copy a term with more
// than 32,768 variables.
type layout struct {
	*shortSystem
	places []place
	sizes  [groups]int
}

type place struct{ group, index int }

func newLayout(s *shortSystem) *layout {
	l := &layout{shortSystem: s}
	for f, carried := range s.carried() {
		group := derivedGroup
		switch {
		case f < observedGroup:
			group = f
		case f < observedGroup+len(s.Observations):
			group = observedGroup
		case carried:
			group = stateGroup
		}
		l.places = append(l.places, place{group, l.sizes[group]})
		l.sizes[group]++
	}
	return l
}

// An argument is the text for the fact at an index of its group.
type argument struct {
	index int
	text  string
}

// factsTerm returns the term of all facts, with names for some of its variables.
func (l *layout) factsTerm(variables map[Fact]string) string {
	var named [groups][]argument
	for f, variable := range variables {
		p := l.places[f]
		named[p.group] = append(named[p.group], argument{p.index, variable})
	}
	var term []string
	for group, arguments := range named {
		slices.SortFunc(arguments, func(a, b argument) int { return cmp.Compare(a.index, b.index) })
		term = append(term, nested(groupFunctors[group], arguments, 0, l.sizes[group])...)
	}
	return "facts(" + wrapped(term, "        ") + ")"
}

// nested lays out the count facts from index first on as one term, and returns
// its text split at the commas. A subterm with none of the arguments, which are
// in ascending order, is left to a variable.
func nested(functor string, arguments []argument, first, count int) []string {
	i, _ := slices.BinarySearchFunc(arguments, first, func(a argument, index int) int { return cmp.Compare(a.index, index) })
	switch {
	case i == len(arguments) || arguments[i].index >= first+count:
		return []string{"_"}
	case count == 1:
		return []string{arguments[i].text}
	}
	each := 1
	for each*widestTerm < count {
		each *= widestTerm / 2
	}
	var term []string
	for start := 0; start < count; start += each {
		term = append(term, nested(functor, arguments, first+start, min(each, count-start))...)
	}
	term[0] = functor + "(" + term[0]
	term[len(term)-1] += ")"
	return term
}
