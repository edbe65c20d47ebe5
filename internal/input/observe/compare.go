package observe

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/input/value"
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
	texts    [][]byte // trimmed, as the cells of a table are
	exact    [][]byte // the same with their padding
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
			// A line end within a cell is read as LF, whichever the file has.
			c.texts = append(c.texts, value.Clean([]byte(strings.ReplaceAll(v.Text, "\r\n", "\n"))))
			c.exact = append(c.exact, value.Compose([]byte(v.Text)))
		}
	}
	return c, nil
}

// needsNumber reports whether c has nothing but numbers to compare with.
func (c *comparison) needsNumber() bool {
	return len(c.numbers) > 0 && len(c.texts)+len(c.booleans) == 0
}

// holds compares a field's text, and its number unless that is nil.
func (c *comparison) holds(text []byte, exact bool, number *value.Number) bool {
	if number == nil && c.needsNumber() {
		return false
	}
	texts := c.texts
	if exact {
		texts = c.exact
	}
	return c.relate(text, texts, number)&c.accept != 0
}

// relate returns equal if any value is, and else the relation to the last one.
func (c *comparison) relate(text []byte, texts [][]byte, number *value.Number) outcome {
	if c.pattern != nil && c.pattern.Match(text) {
		return equal
	}
	found := unordered
	for i := 0; number != nil && i < len(c.numbers) && found != equal; i++ {
		found = 1 << (1 + number.Compare(&c.numbers[i]))
	}
	for i := 0; i < len(texts) && found != equal; i++ {
		found = 1 << (1 + bytes.Compare(text, texts[i]))
	}
	for _, word := range c.booleans {
		if value.Is(text, word) {
			return equal
		}
	}
	return found
}

// compare evaluates the comparisons on a field.
func (s *Sink) compare(at fieldID, line int64) {
	f, d := &s.plan.fields[at], &s.values[at]
	text, exact := d.text, d.kind == Exact && !s.plays(eventRole, d)
	if exact && !bytes.Equal(d.raw, text) {
		text = value.Compose(d.raw)
	}
	if len(text) == 0 {
		return
	}
	var number *value.Number
	if f.numeric && len(d.text) > 0 {
		number = s.readNumber(at, d.text, d.kind, line, f.numberValued)
		if number == nil && !f.numberValued { // or else addValues objects
			s.notNumber(f, d.text, line)
		}
	}
	for i := range f.comparisons {
		if c := &f.comparisons[i]; c.holds(text, exact, number) {
			s.observe(c.bit)
		}
	}
}

func (s *Sink) notNumber(f *field, text []byte, line int64) {
	needed := f.numberValued
	for i := range f.comparisons {
		needed = needed || f.comparisons[i].needsNumber()
	}
	switch {
	case !needed:
	case value.Is(bytes.TrimPrefix(text, []byte("-")), "nan"):
		s.countNaN(f, line)
	case s.plan.Lenient:
		s.countIn(f, "value%s compared as false for not being a number", line, text)
	case f.numberValued:
		s.Failf(line, "field %q is compared as a number, but %s is not one; correct it, or give --lenient to take it as missing", f.name, Quote(text))
	default:
		s.Failf(line, "field %q is compared with a number, but %s is not one; correct it, compare the field with a text in double quotes, or give --lenient to let such comparisons be false", f.name, Quote(text))
	}
}

func (s *Sink) countNaN(f *field, line int64) {
	s.countIn(f, "NaN value%s taken as missing", line, nil)
}
