package decide

import (
	"math"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// The sides of a constant say where a value is from it. All are false unless applies holds.
type sides struct{ applies, atLeast, above term }

func (a *atoms) ordered(s sides, c grammar.Comparator) term {
	switch c {
	case grammar.Less:
		return a.and(s.applies, s.atLeast.not())
	case grammar.LessOrEqual:
		return a.and(s.applies, s.above.not())
	case grammar.Greater:
		return s.above
	}
	return s.atLeast
}

// sides finds none for a text that readers may trim or recompose, as its place then depends on the format.
func (a *atoms) sides(name string, v grammar.Value) (_ sides, found bool) {
	f := a.field(name)
	switch v.Kind {
	case grammar.Number:
		if n := new(value.Number); n.Parse([]byte(v.Text), value.Point) {
			return f.numbers.sides(a, n), true
		}
	case grammar.Time:
		if t, reading := value.ParseTime([]byte(v.Text), 0); reading == value.Whole {
			return f.times.sides(a, t), true
		}
	case grammar.Text:
		if value.CleanString(v.Text) == v.Text && !strings.Contains(v.Text, "\r") {
			return f.texts.sides(a, v.Text), true
		}
	}
	return sides{}, false
}

// A scale is an ordered list of constants, each with propositions about where a value is from it.
type scale[T any] struct {
	// applies holds if there is a value.
	applies term
	compare func(T, T) int
	marks   []mark[T]
}

type mark[T any] struct {
	constant T
	sides
}

func (s *scale[T]) sides(a *atoms, constant T) sides {
	at, found := slices.BinarySearchFunc(s.marks, constant, func(m mark[T], c T) int { return s.compare(m.constant, c) })
	if found {
		return s.marks[at].sides
	}
	m := mark[T]{constant, sides{s.applies, a.atom(), a.atom()}}
	a.require(m.above, m.atLeast)
	a.require(m.atLeast, s.applies)
	if at > 0 {
		a.require(m.atLeast, s.marks[at-1].above)
	}
	if at < len(s.marks) {
		a.require(s.marks[at].atLeast, m.above)
	}
	s.marks = slices.Insert(s.marks, at, m)
	return m.sides
}

// related returns the term of a comparison of a field with another value that is not missing.
// The other value is that of a field of this cell, or else of the anchor.
func (a *atoms) related(name string, c grammar.Comparator, other string, atAnchor bool) term {
	f := a.field(name)
	same, numbers := f.texts.applies, sides{f.numbers.applies, f.numbers.applies, bottom}
	if name != other || atAnchor {
		same, numbers = a.relation(name, other, atAnchor)
	}
	switch c {
	case grammar.Equal:
		return same
	case grammar.NotEqual:
		return a.and(f.texts.applies, same.not())
	}
	return a.ordered(numbers, c)
}

func (a *atoms) relation(name, other string, atAnchor bool) (same term, numbers sides) {
	sort := "this "
	if atAnchor {
		sort = "anchor's "
	}
	f := a.field(name)
	same, isNew := a.keyed(atomKey{sort + "text", name, other}, f.texts.applies)
	numbers.applies, _ = a.keyed(atomKey{sort + "number", name, other}, f.numbers.applies)
	numbers.atLeast, _ = a.keyed(atomKey{sort + "at least", name, other}, numbers.applies)
	numbers.above, _ = a.keyed(atomKey{sort + "above", name, other}, numbers.atLeast)
	if isNew && !atAnchor {
		a.require(a.and(f.numbers.applies, a.field(other).numbers.applies), numbers.applies)
	}
	if isNew && atAnchor && name == other {
		a.require(a.and(a.anchor, f.texts.applies), same)
	}
	return same, numbers
}

// The ends of a span that has none.
const (
	always = math.MinInt64
	never  = math.MaxInt64
)

// A span is an inclusive range of distances from the anchor.
type span struct{ low, high int64 }

var anywhere = span{always, never}

// within holds in the cells whose distance from the anchor, in time or in cells, is in the span.
func (a *atoms) within(timed bool, s span) term {
	if s.low > s.high || s.low == never || s.high == always {
		return bottom
	}
	inside := top
	if s.low != always {
		inside = a.distance(timed, s.low).atLeast
	}
	if s.high != never {
		inside = a.and(inside, a.distance(timed, s.high).above.not())
	}
	return inside
}

func (a *atoms) distance(timed bool, d int64) sides {
	clock := &a.clocks[0]
	if timed {
		clock = &a.clocks[1]
	}
	before := len(clock.marks)
	s := clock.sides(a, d)
	if len(clock.marks) > before {
		a.require(a.anchor, a.and(s.atLeast.negatedIf(d > 0), s.above.negatedIf(d >= 0)))
		a.require(a.step(backwards, s.atLeast), s.atLeast)
		a.require(a.step(backwards, s.above), s.above)
	}
	return s
}
