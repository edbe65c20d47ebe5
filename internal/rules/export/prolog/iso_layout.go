package prolog

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/rules/export"
)

// widestTerm bounds the arguments of a term of facts. More are nested.
const widestTerm = 40

// The arguments of facts/6, the Prolog term of all that holds in a cell. End,
// Success and Failure come first, each at its own number.
const (
	observedGroup = int(export.FirstObservation) + iota
	stateGroup
	derivedGroup
	groups
)

var groupFunctors = [groups]string{observedGroup: "seen", stateGroup: "state", derivedGroup: "derived"}

// A layout gives each fact its place in facts/6. The facts of the state stand
// together, which keeps a state small: GNU Prolog cannot copy a term with more
// than 32,768 variables.
type layout struct {
	places []place
	sizes  [groups]int
}

type place struct{ group, index int }

// newLayout takes, for each fact, whether a state can hold it.
func newLayout(g *export.Ground, inState []bool) *layout {
	l := &layout{}
	for f := range export.Fact(len(inState)) {
		group := derivedGroup
		switch {
		case f < export.FirstObservation:
			group = int(f)
		case g.IsObservation(f):
			group = observedGroup
		case inState[f]:
			group = stateGroup
		}
		l.places = append(l.places, place{group, l.sizes[group]})
		l.sizes[group]++
	}
	return l
}

// variables names the facts that a clause mentions.
type variables map[export.Fact]string

// An argument is the text for the fact at an index of its group.
type argument struct {
	index int
	text  string
}

// factsTerm returns the term of all facts, in which only the given variables have names.
func (l *layout) factsTerm(named variables) string {
	var byGroup [groups][]argument
	for f, variable := range named {
		p := l.places[f]
		byGroup[p.group] = append(byGroup[p.group], argument{p.index, variable})
	}
	var term []string
	for group, arguments := range byGroup {
		slices.SortFunc(arguments, func(a, b argument) int { return cmp.Compare(a.index, b.index) })
		term = append(term, nestedTerm(groupFunctors[group], arguments, 0, l.sizes[group])...)
	}
	return "facts(" + export.Wrap(term, deepIndent) + ")"
}

// nestedTerm lays out count facts, from the index first on, as one term. It returns
// the term's text, split at the commas. The arguments are in ascending order, and a
// subterm that has none of them is left to a variable.
func nestedTerm(functor string, arguments []argument, first, count int) []string {
	i, _ := slices.BinarySearchFunc(arguments, first, func(a argument, index int) int { return cmp.Compare(a.index, index) })
	switch {
	case i == len(arguments) || arguments[i].index >= first+count:
		return []string{"_"}
	case count == 1:
		return []string{arguments[i].text}
	}
	perSubterm := subtermSize(count)
	var term []string
	for start := 0; start < count; start += perSubterm {
		term = append(term, nestedTerm(functor, arguments, first+start, min(perSubterm, count-start))...)
	}
	term[0] = functor + "(" + term[0]
	term[len(term)-1] += ")"
	return term
}

// subtermSize returns how many facts each argument of a term of count facts has.
func subtermSize(count int) int {
	size := 1
	for size*widestTerm < count {
		size *= widestTerm / 2
	}
	return size
}

// path returns the places of the arguments that lead from facts/6 to a fact, as a list.
func (l *layout) path(f export.Fact) string {
	p := l.places[f]
	places := []string{strconv.Itoa(p.group + 1)}
	for index, count := p.index, l.sizes[p.group]; count > 1; {
		size := subtermSize(count)
		argument := index / size
		places = append(places, strconv.Itoa(argument+1))
		index, count = index%size, min(size, count-argument*size)
	}
	return list(places)
}
