package decide

import (
	"math/big"
	"net/netip"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/expr"
	"github.com/rulerunner/rulerunner/internal/rules/normal"
)

// samples has what the examples of a formula are made of: its names, and some values for
// each field. If a value that is needed is not among them, no example is found.
type samples struct {
	world  World
	timed  bool
	names  []grammar.Observation
	fields []*sampledField
	byName map[string]*sampledField
	// hasTerms says that the formula has terms, which the samples do not settle. lengths has the numbers of cells that its constants suggest.
	hasTerms bool
	lengths  []int
}

type sampledField struct {
	name  string
	tests []grammar.Observation
	// frozen says that the field is frozen or compared with a frozen value, and ordered that this is as a number.
	frozen, ordered bool
	values          []sample
	// guesses has more values, for the terms that read the field.
	guesses []string
}

// A sample is a value, with the result of each of its field's tests. An empty one is missing.
type sample struct {
	text    string
	number  *value.Number
	results []bool
}

func newSamples(f *grammar.Formula, world World) *samples {
	s := &samples{world: world, timed: isTimed(f), byName: map[string]*sampledField{}}
	for _, o := range f.Observations() {
		switch {
		case o.Left != nil:
		case o.Comparator == "":
			s.names = append(s.names, o)
		default:
			field := s.field(o.Name)
			field.tests = append(field.tests, o)
		}
	}
	normal.Has(f, func(g *grammar.Formula) bool {
		if t := g.Threshold; t != nil && shortBound <= t.N && t.N <= longestGuess {
			s.lengths = append(s.lengths, t.N, t.N+1)
		}
		if g.Observation.Left != nil {
			s.addTerms(g.Observation)
		} else if other := normal.FrozenIn(g); other != "" {
			for _, field := range []*sampledField{s.field(g.Observation.Name), s.field(other)} {
				field.frozen = true
				field.ordered = field.ordered || g.Observation.Comparator != grammar.Equal && g.Observation.Comparator != grammar.NotEqual
			}
		}
		return false
	})
	// Fields that are compared with each other need values in common.
	shared := []string{"1", "2", "3"}
	for _, field := range s.fields {
		if field.frozen {
			shared = append(shared, field.ownTexts()...)
		}
	}
	for _, field := range s.fields {
		field.sample(shared, !world.Present[field.name])
	}
	return s
}

func (s *samples) field(name string) *sampledField {
	if s.byName[name] == nil {
		s.byName[name] = &sampledField{name: name}
		s.fields = append(s.fields, s.byName[name])
	}
	return s.byName[name]
}

// mostFrozenValues bounds the values of a field that differ in no test.
const mostFrozenValues = 12

func (f *sampledField) sample(shared []string, mayBeMissing bool) {
	var tests []*expr.Test
	for _, o := range f.tests {
		test, err := expr.Compile(o, 0)
		if err != nil {
			return
		}
		tests = append(tests, test)
	}
	if mayBeMissing {
		f.values = []sample{{results: make([]bool, len(tests))}}
	}
	set, texts := expr.NewSet(tests), append(f.ownTexts(), "1", "x", "192.0.2.1", "2001:db8::1")
	if f.frozen {
		texts = slices.Concat(shared, texts)
	}
	for _, text := range texts {
		v := read(text)
		if text == "" || v.Number == nil && (set.NeedsNumber || f.ordered) || v.Time == nil && set.NeedsTime || v.Address == nil && set.NeedsAddress {
			continue
		}
		added := sample{text: text, number: v.Number}
		for _, test := range tests {
			added.results = append(added.results, test.Holds(v))
		}
		wantsMore := f.frozen && len(f.values) < mostFrozenValues
		if !slices.ContainsFunc(f.values, func(old sample) bool {
			return old.text == text || old.text != "" && !wantsMore && slices.Equal(old.results, added.results)
		}) {
			f.values = append(f.values, added)
		}
	}
}

func read(text string) *expr.Value {
	v := &expr.Value{Text: []byte(text), Exact: true}
	if n := new(value.Number); n.Parse(v.Text, value.Point) {
		v.Number = n
	}
	if t, reading := value.ParseTime(v.Text, 0); reading == value.Whole {
		v.Time = &t
	}
	if address, ok := expr.ParseAddress(v.Text); ok {
		v.Address = &address
	}
	return v
}

// ownTexts returns values at, between and beyond the constants of the field's tests.
func (f *sampledField) ownTexts() (texts []string) {
	var numbers []*big.Rat
	var fitting []string
	for _, o := range f.tests {
		for _, v := range o.Values {
			switch v.Kind {
			case grammar.Number:
				texts = append(texts, v.Text)
				if n, ok := modestNumber(v.Text); ok {
					numbers = append(numbers, n)
				}
			case grammar.Boolean:
				texts = append(texts, "true", "false")
			case grammar.Time:
				texts = append(texts, timesAround(v.Text)...)
			default:
				fit := textThatFits(o.Comparator, v.Text)
				fitting = append(fitting, fit)
				texts = append(texts, fit, fit+"!", "!"+fit)
			}
		}
	}
	const mostJoined = 8
	for i, first := range fitting[:min(len(fitting), mostJoined)] {
		for _, second := range fitting[:i] {
			texts = append(texts, first+" "+second, second+" "+first)
		}
	}
	return slices.Concat(texts, numbersAround(numbers), []string{strings.Join(fitting, " ")})
}

// modestNumber refuses an exponent that would take long to write out.
func modestNumber(text string) (_ *big.Rat, ok bool) {
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if power, _ := strconv.Atoi(exponent); power < -400 || power > 400 {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}

func numbersAround(numbers []*big.Rat) (texts []string) {
	add := func(n *big.Rat) {
		digits, _ := n.FloatPrec()
		texts = append(texts, n.FloatString(digits))
	}
	one := big.NewRat(1, 1)
	slices.SortFunc(numbers, (*big.Rat).Cmp)
	for _, n := range numbers {
		add(new(big.Rat).Add(n, one))
		add(new(big.Rat).Sub(n, one))
	}
	for i := 1; i < len(numbers); i++ {
		middle := halfway(numbers[i-1], numbers[i])
		add(middle)
		add(halfway(middle, numbers[i]))
	}
	return texts
}

func halfway(a, b *big.Rat) *big.Rat {
	sum := new(big.Rat).Add(a, b)
	return sum.Mul(sum, big.NewRat(1, 2))
}

func timesAround(text string) (texts []string) {
	t, _ := value.ParseTime([]byte(text), 0)
	for _, shift := range []time.Duration{0, time.Second, -time.Second, time.Nanosecond} {
		texts = append(texts, time.Unix(t.Seconds, t.Nanos).Add(shift).UTC().Format(time.RFC3339Nano))
	}
	return texts
}

// textThatFits returns a value that is likely to fit a constant.
func textThatFits(c grammar.Comparator, constant string) string {
	switch c {
	case grammar.Matches, grammar.NotMatches, grammar.HasMatch:
		if pattern, err := syntax.Parse(constant, syntax.Perl); err == nil {
			return match(pattern)
		}
	case grammar.Like, grammar.NotLike, grammar.HasLike:
		return strings.NewReplacer("*", "x", "?", "x").Replace(constant)
	case grammar.InCIDR, grammar.NotInCIDR:
		if prefix, err := netip.ParsePrefix(constant); err == nil {
			return prefix.Addr().String()
		}
	}
	return constant
}

// match returns a short text that a pattern matches, if its anchors allow that.
func match(pattern *syntax.Regexp) string {
	switch pattern.Op {
	case syntax.OpLiteral:
		return string(pattern.Rune)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return "x"
	case syntax.OpCharClass:
		return memberOf(pattern.Rune)
	case syntax.OpCapture, syntax.OpPlus, syntax.OpAlternate:
		return match(pattern.Sub[0])
	case syntax.OpRepeat:
		return strings.Repeat(match(pattern.Sub[0]), pattern.Min)
	case syntax.OpConcat:
		var text strings.Builder
		for _, part := range pattern.Sub {
			text.WriteString(match(part))
		}
		return text.String()
	}
	return ""
}

// memberOf picks from pairs of first and last characters, and prefers one that is easy to read.
func memberOf(ranges []rune) string {
	for _, r := range "x1X " {
		for i := 0; i < len(ranges); i += 2 {
			if ranges[i] <= r && r <= ranges[i+1] {
				return string(r)
			}
		}
	}
	return string(ranges[:min(1, len(ranges))])
}

// follow gives each letter of a hint the first values that suit it. Faithful says that
// the events then show just the observations that the letters have.
func (s *samples) follow(trace []letter, a *atoms) (example Example, faithful bool) {
	example.Timed, faithful = s.timed, !s.hasTerms
	for _, holding := range trace {
		var cell Cell
		holds := func(t term) bool { return t == top || holding.has(t) }
		for _, o := range s.names {
			if holds(a.observation(o)) {
				cell.Names = append(cell.Names, o.Name)
			}
		}
		for _, f := range s.fields {
			var results []bool
			for _, o := range f.tests {
				results = append(results, holds(a.observation(o)))
			}
			needed := f.frozen && holds(a.exists(f.name))
			at := slices.IndexFunc(f.values, func(v sample) bool { return slices.Equal(v.results, results) && (v.text != "" || !needed) })
			faithful = faithful && at >= 0
			if at >= 0 && f.values[at].text != "" {
				cell.Fields = append(cell.Fields, Field{f.name, f.values[at].text})
			}
		}
		example.Cells = append(example.Cells, cell)
	}
	return example, faithful
}
