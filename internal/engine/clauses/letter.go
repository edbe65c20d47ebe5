package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A letter is a set of the system's observations. It settles most instant nodes by
// itself, and so picks most outcomes.
type letter struct {
	number int
	// settled has each node's value in a cell with the letter, or maybe.
	settled []truth
	// deciders has, for each node that is not settled, the node that it comes to.
	deciders []int32
}

func newLetter(number int, nodes nodeList, settled []truth) letter {
	l := letter{number, settled, make([]int32, len(nodes))}
	for node := range nodes {
		l.deciders[node] = int32(node)
		if operand := l.decider(nodes, node); operand != node {
			l.deciders[node] = l.deciders[operand]
		}
	}
	return l
}

// decider returns the operand that an & or | comes to, if the letter leaves only that operand
// open. Otherwise it returns the node itself.
func (l *letter) decider(nodes nodeList, node int) int {
	switch n := &nodes[node]; {
	case n.Op != grammar.And && n.Op != grammar.Or:
	case l.settled[n.Left] != maybe:
		return n.Right
	case l.settled[n.Right] != maybe:
		return n.Left
	}
	return node
}

const (
	// With up to this many observations, the bits of a letter are its number.
	fewObservations = 6
	// noLetter is the number of every letter that comes after this many others.
	noLetter = 256
)

// An alphabet numbers the letters of a system. The empty letter is number zero.
type alphabet struct {
	// leading masks the system's observations, if they are few and come first in the schema.
	leading uint64
	bits    event.Projection
	// numbers is by the bits of a letter. It is nil if the observations are few.
	numbers map[uint64]int
}

func newAlphabet(bits event.Projection) alphabet {
	if len(bits) > fewObservations {
		return alphabet{bits: bits, numbers: map[uint64]int{0: 0}}
	}
	for i, bit := range bits {
		if bit != i {
			return alphabet{bits: bits}
		}
	}
	return alphabet{bits: bits, leading: 1<<len(bits) - 1}
}

// size returns how many letters can have a number of their own.
func (a *alphabet) size() int {
	if len(a.bits) > fewObservations {
		return noLetter
	}
	return 1 << len(a.bits)
}

// number returns the number of the letter that a cell shows.
func (a *alphabet) number(observed []uint64) int {
	if a.leading != 0 {
		return int(observed[0] & a.leading)
	}
	return a.gather(observed)
}

// gather is number for observations that lie anywhere in the schema.
func (a *alphabet) gather(observed []uint64) int {
	var set uint64
	for i, bit := range a.bits {
		set |= (observed[uint(bit)/64] >> (uint(bit) % 64) & 1) << (uint(i) % 64)
	}
	if len(a.bits) <= fewObservations {
		return int(set)
	}
	return a.lookUp(set)
}

// lookUp numbers letters in the order that they come.
func (a *alphabet) lookUp(set uint64) int {
	if len(a.bits) > 64 {
		return noLetter
	}
	if number, known := a.numbers[set]; known {
		return number
	}
	number := len(a.numbers)
	if number < noLetter {
		a.numbers[set] = number
	}
	return number
}

// A letterTable works out what each letter settles, once.
type letterTable struct {
	alphabet alphabet
	nodes    nodeList
	layout   layout
	byNumber []*letter
	// unknown is the letter of a cell whose observations are not known.
	unknown letter
	// calm is the letter of a cell without observations, where the cells that Y can reach have none either.
	calm letter
}

func newLetterTable(nodes nodeList, layout layout) letterTable {
	alphabet := newAlphabet(layout.bits)
	return letterTable{
		alphabet: alphabet, nodes: nodes, layout: layout, byNumber: make([]*letter, alphabet.size()),
		unknown: newLetter(noLetter, nodes, settle(nodes, func(*linear.Node) truth { return maybe }, false)),
		calm:    newLetter(noLetter, nodes, settle(nodes, func(*linear.Node) truth { return no }, true)),
	}
}

// of returns the letter that a cell shows.
func (t *letterTable) of(observed []uint64) *letter {
	number := t.alphabet.number(observed)
	if number == noLetter {
		return &t.unknown
	}
	if t.byNumber[number] == nil {
		observes := func(n *linear.Node) truth {
			if n.Lag > 0 {
				return maybe
			}
			return t.layout.observes(observed, n.Observation)
		}
		l := newLetter(number, t.nodes, settle(t.nodes, observes, false))
		t.byNumber[number] = &l
	}
	return t.byNumber[number]
}

// settle evaluates all nodes as far as the plain observations decide them. With
// hasPrevious, each Y is known to have a cell to look at.
func settle(nodes nodeList, observes func(*linear.Node) truth, hasPrevious bool) []truth {
	values := make([]truth, len(nodes))
	operand := func(node int) truth {
		if node == linear.None {
			return yes
		}
		return values[node]
	}
	for i := range nodes {
		switch n := &nodes[i]; {
		case !n.Instant:
			values[i] = maybe
		case n.Op == grammar.Observe && n.Comparator == "":
			values[i] = observes(n)
		default:
			values[i] = settleOperator(n, operand(n.Left), operand(n.Right), hasPrevious)
		}
	}
	return values
}

// settleOperator returns the value of an instant node, if the values of its operands decide it.
func settleOperator(n *linear.Node, left, right truth, hasPrevious bool) truth {
	switch n.Op {
	case grammar.True, grammar.False:
		return truthOf(n.Op == grammar.True)
	case grammar.Not:
		return left.not()
	case grammar.And:
		return left.and(right)
	case grammar.Or:
		return left.not().and(right.not()).not()
	case grammar.With:
		return left
	case grammar.Previous:
		if left == no || hasPrevious && !n.Window.Timed {
			return left
		}
	case grammar.Since:
		return settleCount(n, left, right)
	}
	return maybe
}
