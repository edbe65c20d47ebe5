package clauses

import (
	"bytes"
	"slices"

	"github.com/rulerunner/rulerunner/internal/expr"
)

// few is how many clauses or witnesses are cheaper to go through than to look up.
const few = 16

// signs is a set of the ways in which one value can stand to another.
type signs uint8

const (
	below signs = 1 << iota
	equal
	above

	unequal = below | above
)

// signOf is for -1, 0 or 1.
func signOf(order int) signs { return 1 << (1 + order) }

func signsOf(r expr.Relation) (s signs) {
	for order := -1; order <= 1; order++ {
		if r.Holds(order) {
			s |= signOf(order)
		}
	}
	return s
}

func (s signs) not() signs { return s ^ (below | equal | above) }

// swapped returns how the other value stands to the one.
func (s signs) swapped() signs { return s&equal | (s&below)<<2 | (s&above)>>2 }

// A probe asks for the clauses, buckets or witnesses whose value at some place stands in some
// way to the probe's value. Its signs are never unequal. A missing value is below all others.
type probe struct {
	place int
	signs signs
	value []byte
}

// A box has the owners that all its probes ask for.
type box struct {
	probes []probe
	// subtracts says that the owners are to be taken off a count, as other boxes have too many.
	subtracts bool
}

// fixedValue returns the value that the box asks for at a place that it fixes.
func (b box) fixedValue(place int) []byte {
	return b.probes[slices.IndexFunc(b.probes, func(p probe) bool { return p.place == place && p.signs == equal })].value
}

// side returns 0 if the box allows a value at a place, -1 if the value is too low, and 1 if it is too high.
func (b box) side(place int, value []byte) int {
	for _, p := range b.probes {
		if p.place != place {
			continue
		}
		switch sign := signOf(bytes.Compare(value, p.value)); {
		case p.signs&sign != 0:
		case p.signs > sign:
			return -1
		default:
			return 1
		}
	}
	return 0
}

// A boxStack puts a condition on values in the form that an index can answer: a list of boxes.
// Its methods speak of a *part* of the condition by a truth. That is yes if all owners meet the
// part, no if none does, and maybe if its boxes are on top of the stack.
type boxStack struct {
	boxes []box
	// probes is the memory of the boxes.
	probes []probe
}

func (s *boxStack) reset() { s.boxes, s.probes = s.boxes[:0], s.probes[:0] }

func (s *boxStack) height() int { return len(s.boxes) }

// push adds a box of one probe.
func (s *boxStack) push(p probe) {
	s.probes = append(s.probes, p)
	s.boxes = append(s.boxes, box{probes: s.probes[len(s.probes)-1:]})
}

// pushAll adds a box that has all owners.
func (s *boxStack) pushAll() { s.boxes = append(s.boxes, box{}) }

// narrow gives one more probe to the box that was just pushed.
func (s *boxStack) narrow(p probe) {
	top := &s.boxes[len(s.boxes)-1]
	s.probes = append(s.probes, p)
	top.probes = s.probes[len(s.probes)-len(top.probes)-1:]
}

// either joins the two parts on top of the stack by |. The left part starts at first. An owner
// that meets both parts is then in two boxes.
func (s *boxStack) either(first int, left, right truth) truth {
	if left == yes || right == yes {
		s.boxes = s.boxes[:first]
		return yes
	}
	return max(left, right)
}

// both joins the two parts on top of the stack by &. They start at first and at second.
func (s *boxStack) both(first, second int, left, right truth) truth {
	switch {
	case left == no || right == no:
		s.boxes = s.boxes[:first]
	case left == maybe && right == maybe:
		end := len(s.boxes)
		s.pushOverlaps(first, second, false)
		s.boxes = slices.Delete(s.boxes, first, end)
	}
	return left.and(right)
}

// pushOverlaps pushes what each box of the left part has in common with each box of the right part.
func (s *boxStack) pushOverlaps(first, second int, subtracts bool) {
	left, right := s.boxes[first:second], s.boxes[second:]
	for _, a := range left {
		for _, b := range right {
			start := len(s.probes)
			s.probes = append(append(s.probes, a.probes...), b.probes...)
			s.boxes = append(s.boxes, box{s.probes[start:], a.subtracts != b.subtracts != subtracts})
		}
	}
}
