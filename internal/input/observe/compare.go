package observe

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/warning"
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
	grammar.Has:            equal,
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
	times    []value.Instant
	set      *valueSet // of the texts and numbers, if they are many

	ofItems, exists bool
	// These say that it has nothing but numbers, or nothing but times, to compare with.
	needsNumber, needsTime bool
	// wantsOne says that it is an equality which no list's text can meet.
	wantsOne bool
	// lookalike is set if it orders by a text that reads as a number or a time.
	lookalike *lookalike
}

// An operand is a field's value, in each form that it has and a comparison needs.
type operand struct {
	text   []byte
	exact  bool // its padding counts
	number *value.Number
	time   *value.Instant
}

func newOperand(clean, raw []byte, exact bool) operand {
	if exact && !bytes.Equal(raw, clean) {
		return operand{text: value.Compose(raw), exact: true}
	}
	return operand{text: clean, exact: exact}
}

func newComparison(bit int, o grammar.Observation) (c comparison, err error) {
	c = comparison{bit: bit, accept: accepted[o.Comparator], ofItems: o.Comparator == grammar.Has, exists: o.Comparator == grammar.Exists}
	if c.exists {
		return c, nil
	}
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
			if c.numbers == nil {
				c.numbers = make([]value.Number, 0, len(o.Values))
			}
			var n value.Number
			if !n.Parse([]byte(v.Text), value.Point) {
				return c, fmt.Errorf("%q is not a number", v.Text)
			}
			c.numbers = append(c.numbers, n)
		case grammar.Time:
			t, reading := value.ParseTime([]byte(v.Text), 0)
			if reading != value.Whole {
				return c, fmt.Errorf("%q is not a time", v.Text)
			}
			c.times = append(c.times, t)
		case grammar.Boolean:
			c.booleans = append(c.booleans, strings.ToLower(v.Text))
		default:
			if c.texts == nil {
				c.texts, c.exact = make([][]byte, 0, len(o.Values)), make([][]byte, 0, len(o.Values))
			}
			// A line end within a cell is read as LF, whichever the file has.
			c.texts = append(c.texts, value.Clean([]byte(strings.ReplaceAll(v.Text, "\r\n", "\n"))))
			c.exact = append(c.exact, value.Compose([]byte(v.Text)))
		}
	}
	c.needsNumber, c.needsTime = len(c.numbers) == len(o.Values) && !c.ofItems, len(c.times) == len(o.Values) && !c.ofItems
	c.wantsOne = c.isEquality() && !c.ofItems && !slices.ContainsFunc(c.texts, isSpelledList)
	if c.isEquality() && len(o.Values) > mostScanned {
		c.set = newValueSet(&c)
	}
	if !c.isEquality() && len(c.texts) == 1 {
		c.lookalike = newLookalike(c.texts[0])
	}
	return c, nil
}

func (c *comparison) isEquality() bool { return c.accept == equal || c.accept&unordered != 0 }

func (c *comparison) holds(o *operand) bool {
	if o.number == nil && c.needsNumber || o.time == nil && c.needsTime {
		return false
	}
	return c.exists || c.relate(o)&c.accept != 0
}

// relate returns equal if any value is, and else the relation to the last one.
func (c *comparison) relate(o *operand) outcome {
	if c.pattern != nil && c.pattern.Match(o.text) {
		return equal
	}
	found, texts, numbers := unordered, c.texts, c.numbers
	if o.exact {
		texts = c.exact
	}
	if c.set != nil {
		var room [2]int
		if len(c.set.appendBits(room[:0], o)) > 0 {
			return equal
		}
		texts, numbers = nil, nil
	}
	for i := 0; o.number != nil && i < len(numbers) && found != equal; i++ {
		found = 1 << (1 + o.number.Compare(&numbers[i]))
	}
	for i := 0; o.time != nil && i < len(c.times) && found != equal; i++ {
		found = 1 << (1 + o.time.Compare(c.times[i]))
	}
	for i := 0; i < len(texts) && found != equal; i++ {
		found = 1 << (1 + bytes.Compare(o.text, texts[i]))
	}
	for _, word := range c.booleans {
		if value.Is(o.text, word) {
			return equal
		}
	}
	return found
}

// compare evaluates the comparisons on a field.
func (s *Sink) compare(at fieldID, line int64) {
	f, d := &s.plan.fields[at], &s.values[at]
	o := newOperand(d.text, d.raw, d.kind == Exact && !s.plays(eventRole, d))
	if d.kind == Composite || len(s.items) > 0 {
		s.countList(at, line)
	}
	if len(o.text) == 0 && len(s.items) == 0 {
		return
	}
	if f.numeric && len(d.text) > 0 {
		o.number = s.readAmount(at, d.text, d.kind, line, f.numberValued)
		if o.number == nil && !f.numberValued { // or else addValues objects
			s.notNumber(f, d.text, line)
		}
	}
	if f.dated && len(d.text) > 0 {
		o.time = s.comparedTime(at, line)
	}
	if len(s.unmet[at]) > 0 {
		s.meet(at, o.text)
	}
	if len(o.text) > 0 {
		s.decide(f, &o)
	}
	for _, c := range f.scanned {
		if c.ofItems && s.has(at, c) {
			s.observe(c.bit)
		}
		if c.lookalike != nil {
			s.checkTextOrder(f, c, &o, line)
		}
	}
}

// decide observes the comparisons that hold of a field's value as a whole.
func (s *Sink) decide(f *field, o *operand) {
	for _, c := range f.scanned {
		if !c.ofItems && c.holds(o) {
			s.observe(c.bit)
		}
	}
	if f.equalities != nil {
		var room [8]int
		for _, bit := range f.equalities.appendBits(room[:0], o) {
			s.observe(bit)
		}
	}
}

// readAmount is readNumber, but passes over the symbol of a currency.
func (s *Sink) readAmount(at fieldID, text []byte, kind Kind, line int64, exact bool) *value.Number {
	n := s.readNumber(at, text, kind, line, exact)
	if n != nil {
		return n
	}
	if bare := value.WithoutCurrency(text); bare != nil {
		n = s.readNumber(at, bare, kind, line, exact)
	}
	if d := &s.values[at]; n != nil && (!d.counted || d.match == 0) { // a value that came by shortcut has no datum
		d.counted = true
		s.countIn(&s.plan.fields[at], warning.Number, "amount%s read without the currency", line, text)
	}
	return n
}

func (s *Sink) notNumber(f *field, text []byte, line int64) {
	needed := f.numberValued
	for i := range f.comparisons {
		needed = needed || f.comparisons[i].needsNumber
	}
	switch {
	case !needed:
	case value.Is(bytes.TrimPrefix(text, []byte("-")), "nan"):
		s.countNaN(f, line)
	case value.IsPlaceholder(text):
		s.countIn(f, warning.Number, "value%s taken as missing for not being a number", line, text)
	case s.plan.Lenient:
		s.countIn(f, warning.Number, "value%s compared as false for not being a number", line, text)
	case f.numberValued:
		s.Failf(line, "field %q is compared as a number, but %s is not one; correct it, or give --lenient to take it as missing", f.name, Quote(text))
	default:
		s.Failf(line, "field %q is compared with a number, but %s is not one; correct it, compare the field with a text in double quotes, or give --lenient to let such comparisons be false", f.name, Quote(text))
	}
}

func (s *Sink) countNaN(f *field, line int64) {
	s.countIn(f, warning.Number, "NaN value%s taken as missing", line, nil)
}
