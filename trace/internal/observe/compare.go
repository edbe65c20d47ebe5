package observe

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/trace/internal/value"
)

// An outcome is a set of the ways in which a field can relate to a value.
type outcome uint8

const (
	less outcome = 1 << iota
	equal
	greater
	unordered
)

var accepted = map[grammar.Comparator]outcome{
	grammar.Equal:          equal,
	grammar.In:             equal,
	grammar.Matches:        equal,
	grammar.NotEqual:       less | greater | unordered,
	grammar.NotIn:          less | greater | unordered,
	grammar.NotMatches:     less | greater | unordered,
	grammar.Less:           less,
	grammar.LessOrEqual:    less | equal,
	grammar.Greater:        greater,
	grammar.GreaterOrEqual: greater | equal,
}

// A comparison is a compiled observation such as status >= 500.
type comparison struct {
	bit      int
	accept   outcome
	pattern  *regexp.Regexp
	texts    [][]byte
	booleans []string
	numbers  []value.Number
}

func newComparison(bit int, o grammar.Observation) (c comparison, err error) {
	c = comparison{bit: bit, accept: accepted[o.Comparator]}
	if c.accept == 0 || len(o.Values) == 0 {
		return c, fmt.Errorf("%q is not a comparator with a value", o.Comparator)
	}
	if o.Comparator == grammar.Matches || o.Comparator == grammar.NotMatches {
		c.pattern, err = regexp.Compile(o.Values[0].Text)
		return c, err
	}
	for _, v := range o.Values {
		switch v.Kind {
		case grammar.Number:
			var n value.Number
			if !n.Parse([]byte(v.Text), value.Point) {
				return c, fmt.Errorf("%q is not a number", v.Text)
			}
			c.numbers = append(c.numbers, n)
		case grammar.Boolean:
			c.booleans = append(c.booleans, strings.ToLower(v.Text))
		default:
			c.texts = append(c.texts, value.Clean([]byte(v.Text)))
		}
	}
	return c, nil
}

// needsNumber reports whether c has nothing but numbers to compare with.
func (c *comparison) needsNumber() bool {
	return len(c.numbers) > 0 && len(c.texts)+len(c.booleans) == 0
}

// holds compares a field's text, and its number unless that is nil.
func (c *comparison) holds(text []byte, number *value.Number) bool {
	if number == nil && c.needsNumber() {
		return false
	}
	return c.relate(text, number)&c.accept != 0
}

// relate returns equal if any value is, and else the relation to the last one.
func (c *comparison) relate(text []byte, number *value.Number) outcome {
	if c.pattern != nil && c.pattern.Match(text) {
		return equal
	}
	found := unordered
	for i := 0; number != nil && i < len(c.numbers) && found != equal; i++ {
		found = 1 << (1 + number.Compare(&c.numbers[i]))
	}
	for i := 0; i < len(c.texts) && found != equal; i++ {
		found = 1 << (1 + bytes.Compare(text, c.texts[i]))
	}
	for _, word := range c.booleans {
		if value.Is(text, word) {
			return equal
		}
	}
	return found
}

// compare evaluates the comparisons on a field that is not empty.
func (s *Sink) compare(f *field, text []byte, kind Kind, line int64) {
	var number *value.Number
	if f.numeric {
		number = s.readNumber(f, text, kind, line)
	}
	for i := range f.comparisons {
		if c := &f.comparisons[i]; c.holds(text, number) {
			s.observe(c.bit)
		}
	}
}

// readNumber returns the number that text spells, or nil. The first number that
// can be read in only one way settles the decimal mark of the input.
func (s *Sink) readNumber(f *field, text []byte, kind Kind, line int64) *value.Number {
	first, second := &s.numbers[0], &s.numbers[1]
	mark := s.state.decimal
	if mark == 0 || kind == Typed {
		mark = value.Point
	}
	ok := first.Parse(text, mark)
	if ok && (kind == Typed || !first.Marked || s.state.decimal != 0) {
		return first
	}
	switch other := second.Parse(text, mark.Other()); {
	case ok && other:
		s.ambiguous(f, text, line)
		return first
	case ok:
		s.settleDecimal(mark)
		return first
	case other:
		s.settleDecimal(mark.Other())
		return second
	}
	s.notNumber(f, text, line)
	return nil
}

func (s *Sink) settleDecimal(mark value.Mark) {
	if s.state.decimal != 0 {
		return
	}
	s.state.decimal = mark
	if s.doubt != nil || s.assumedPoint && mark == value.Comma {
		s.hindsight().decimal = mark
	}
}

// ambiguous handles a number such as 1,234. It matters only if a comparison
// tells the two readings apart.
func (s *Sink) ambiguous(f *field, text []byte, line int64) {
	matters := false
	for i := range f.comparisons {
		c := &f.comparisons[i]
		matters = matters || c.holds(text, &s.numbers[0]) != c.holds(text, &s.numbers[1])
	}
	switch {
	case !matters || s.doubt != nil:
	case !s.CommaLikely && bytes.IndexByte(text, ',') < 0:
		s.assumedPoint = true
	default:
		s.doubt, s.certain = AmbiguousNumber(line, f.name, text), len(s.block.Lines)
	}
}

// AmbiguousNumber describes a number whose decimal mark is unknown.
func AmbiguousNumber(line int64, field string, text []byte) *Problem {
	return Problemf(line, "the number %s in field %q is ambiguous: its mark may start decimals or group thousands; give --decimal point or --decimal comma", Quote(text), field)
}

func (s *Sink) notNumber(f *field, text []byte, line int64) {
	needed := false
	for i := range f.comparisons {
		needed = needed || f.comparisons[i].needsNumber()
	}
	switch {
	case !needed:
	case value.Is(bytes.TrimPrefix(text, []byte("-")), "nan"):
		s.countNaN(f, line)
	case s.plan.Lenient:
		s.countIn(f, "value%s compared as false for not being a number", line, text)
	default:
		s.Failf(line, "field %q is compared with a number, but %s is not one; correct it, or give --lenient to let such comparisons be false", f.name, Quote(text))
	}
}

func (s *Sink) countNaN(f *field, line int64) {
	s.countIn(f, "NaN value%s taken as missing", line, nil)
}
