package clauses

import (
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A letter is a set of the system's observations. It settles most instant nodes by
// itself, and so picks most outcomes.
type letter struct {
	number int
	// settled has each node's value in a cell with the letter, or maybe.
	settled []truth
}

// An alphabet numbers the letters of a system. A few observations are their own number, and none are zero.
type alphabet struct {
	// leading is the mask of the system's observations, if they are few and the first of the schema.
	leading uint64
	letters []*letter
	numbers map[uint64]int
	// unknown settles nothing. calm is for a cell that has no observation, and nor have
	// those that Y can reach.
	unknown, calm letter
}

const (
	fewObservations = 6
	// noLetter is the number of all letters after the first so many.
	noLetter = 256
)

func (m *Machine) startAlphabet() {
	m.letters, m.leading = make([]*letter, 1<<min(len(m.bits), fewObservations)), 1<<len(m.bits)-1
	if len(m.bits) > fewObservations {
		m.numbers, m.letters = map[uint64]int{0: 0}, make([]*letter, noLetter)
	}
	for i, bit := range m.bits {
		if bit != i || i == fewObservations {
			m.leading = 0
		}
	}
	m.unknown = letter{noLetter, m.settle(func(*linear.Node) truth { return maybe }, false)}
	m.calm = letter{noLetter, m.settle(func(*linear.Node) truth { return no }, true)}
}

func (m *Machine) letterNumber(observed []uint64) int {
	if m.leading != 0 {
		return int(observed[0] & m.leading)
	}
	return m.gather(observed)
}

func (m *Machine) gather(observed []uint64) int {
	var set uint64
	for i, bit := range m.bits {
		set |= (observed[uint(bit)/64] >> (uint(bit) % 64) & 1) << (uint(i) % 64)
	}
	if len(m.bits) <= fewObservations {
		return int(set)
	}
	return m.numberOf(set)
}

func (m *Machine) numberOf(set uint64) int {
	switch number, known := m.numbers[set]; {
	case len(m.bits) > 64:
		return noLetter
	case known:
		return number
	case len(m.numbers) == noLetter:
		return noLetter
	}
	number := len(m.numbers)
	m.numbers[set] = number
	return number
}

func (m *Machine) letterOf(observed []uint64) *letter {
	number := m.letterNumber(observed)
	if number == noLetter {
		return &m.unknown
	}
	if m.letters[number] == nil {
		m.letters[number] = &letter{number, m.settle(func(n *linear.Node) truth {
			if n.Lag > 0 {
				return maybe
			}
			return m.observes(observed, n)
		}, false)}
	}
	return m.letters[number]
}

func (m *Machine) observes(observed []uint64, n *linear.Node) truth {
	bit := uint(m.bits[n.Observation])
	return truth(observed[bit/64] >> (bit % 64) & 1)
}

// settle evaluates all nodes as far as the plain observations decide them.
func (m *Machine) settle(observes func(*linear.Node) truth, hasPrevious bool) []truth {
	values := make([]truth, len(m.nodes))
	for i := range m.nodes {
		n, left, right := &m.nodes[i], yes, yes
		if n.Left != linear.None {
			left = values[n.Left]
		}
		if n.Right != linear.None {
			right = values[n.Right]
		}
		switch op := n.Op; {
		case !n.Instant:
			values[i] = maybe
		case op == grammar.Observe && n.Comparator == "":
			values[i] = observes(n)
		case op == grammar.Not:
			values[i] = left.not()
		case op == grammar.With, op == grammar.Previous && (left == no || hasPrevious && !n.Window.Timed):
			values[i] = left
		case op == grammar.True, op == grammar.And && left == yes && right == yes, op == grammar.Or && (left == yes || right == yes),
			op == grammar.Since && right == yes && n.Window.Low == 0 && n.AtLeast == 1:
			values[i] = yes
		case op == grammar.False, op == grammar.And && (left == no || right == no), (op == grammar.Or || op == grammar.Since) && left == no && right == no:
			values[i] = no
		default:
			values[i] = maybe
		}
	}
	return values
}
