package grammar

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

// An Observation is what a cell either shows or does not: a plain name such as
// request, or a comparison on a field such as status >= 500.
type Observation struct {
	// Name is the plain observation, or the field that is compared.
	Name string
	// Comparator is empty for a plain observation.
	Comparator Comparator
	// Values has one element, several for In and NotIn, or none for Exists.
	Values []Value
	// Left, if not nil, takes the place of Name in a comparison of terms. Right then takes
	// the place of Values, unless those are texts, as in lower(user) == "root".
	Left, Right *Term
}

// A Comparator relates a field to values. Every comparison is false on a
// missing or empty field, the negative ones too.
type Comparator string

// The comparators, as they are spelled in a formula.
const (
	Equal          Comparator = "=="
	NotEqual       Comparator = "!="
	Less           Comparator = "<"
	LessOrEqual    Comparator = "<="
	Greater        Comparator = ">"
	GreaterOrEqual Comparator = ">="
	Matches        Comparator = "=~"
	NotMatches     Comparator = "!~"
	In             Comparator = "in"
	NotIn          Comparator = "not in"
	// Has compares each item of a list, or a single value, as Equal does.
	Has Comparator = "has"
	// Exists holds if the field has any value. It is written exists(field).
	Exists Comparator = "exists"

	// These hold if the field fits any of the values, and their opposites if it fits none.
	Contains      Comparator = "contains"
	NotContains   Comparator = "not contains"
	StartsWith    Comparator = "startswith"
	NotStartsWith Comparator = "not startswith"
	EndsWith      Comparator = "endswith"
	NotEndsWith   Comparator = "not endswith"
	// Like takes patterns with * and ?, which the whole text must fit in any letter case.
	Like    Comparator = "like"
	NotLike Comparator = "not like"
	// InCIDR takes ranges of addresses. It is written ip in cidr("10.0.0.0/8").
	InCIDR    Comparator = "in cidr"
	NotInCIDR Comparator = "not in cidr"
	// HasLike and HasMatch are Like and Matches for each item of a list.
	HasLike  Comparator = "has like"
	HasMatch Comparator = "has =~"
)

// isRelational reports whether c is one of the six from Equal to GreaterOrEqual.
func (c Comparator) isRelational() bool {
	switch c {
	case Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual:
		return true
	}
	return false
}

func (c Comparator) isMembership() bool  { return c == In || c == NotIn }
func (c Comparator) isAddressTest() bool { return c == InCIDR || c == NotInCIDR }
func (c Comparator) takesRegexp() bool   { return c == Matches || c == NotMatches || c == HasMatch }

// isTextTest reports whether c looks for one of several texts or patterns in a field.
func (c Comparator) isTextTest() bool {
	switch c {
	case Contains, NotContains, StartsWith, NotStartsWith, EndsWith, NotEndsWith, Like, NotLike, HasLike:
		return true
	}
	return false
}

func (c Comparator) takesList() bool { return c.isMembership() || c.isAddressTest() || c.isTextTest() }

// A Value is the right side of a comparison.
type Value struct {
	Kind Kind
	// Text is the string or regular expression, "true" or "false", or the number
	// or time as it was written, so that a 19-digit integer loses nothing.
	Text string
}

// Kind says how a field is compared with a Value.
type Kind uint8

// The kinds of Value.
const (
	Text Kind = iota
	Number
	Boolean
	// Frozen is $f: the value that the field named by Text had where it was frozen.
	Frozen
	// Time is a date such as 2024-06-30, or a time such as 2024-06-30T14:05:06+02:00.
	Time
)

// IsFrozen reports whether o has a frozen value, outside the conditions of its aggregates.
func (o Observation) IsFrozen() bool {
	return o.hasFrozenValue() || o.Left.Has(FrozenTerm) || o.Right.Has(FrozenTerm)
}

func (o Observation) hasFrozenValue() bool { return len(o.Values) == 1 && o.Values[0].Kind == Frozen }

// Terms yields every term on either side of o, from left to right.
func (o Observation) Terms() iter.Seq[*Term] {
	return func(yield func(*Term) bool) {
		if o.Left.walk(yield) {
			o.Right.walk(yield)
		}
	}
}

// Fields returns the fields that o reads from an event, sorted. A plain name is none.
func (o Observation) Fields() []string {
	if o.Left == nil && o.Comparator != "" {
		return []string{o.Name}
	}
	return o.namesIn(FieldTerm)
}

// FrozenFields returns the fields whose frozen values o uses, sorted.
func (o Observation) FrozenFields() []string {
	if o.hasFrozenValue() {
		return []string{o.Values[0].Text}
	}
	return o.namesIn(FrozenTerm)
}

func (o Observation) namesIn(op TermOp) (names []string) {
	for t := range o.Terms() {
		if t.Op == op {
			names = append(names, t.Text)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var valueKinds = map[TermOp]Kind{NumberTerm: Number, TimeTerm: Time, FrozenTerm: Frozen}

// simplest writes a comparison of two terms with Name and Values, if it can.
func (o Observation) simplest() Observation {
	if o.Right != nil && o.Left.Op == FieldTerm && o.Right.isValue() {
		return Observation{Name: o.Left.Text, Comparator: o.Comparator, Values: []Value{{valueKinds[o.Right.Op], o.Right.Text}}}
	}
	return o
}

// fieldFirst is simplest, after it has moved a lone field from the right to the left.
func (o Observation) fieldFirst() Observation {
	if o.Right != nil && o.Right.Op == FieldTerm {
		o = Observation{Left: o.Right, Comparator: opposites[o.Comparator], Right: o.Left}
	}
	return o.simplest()
}

func (o Observation) equal(p Observation) bool {
	return o.Name == p.Name && o.Comparator == p.Comparator && slices.Equal(o.Values, p.Values) &&
		o.Left.equal(p.Left) && o.Right.equal(p.Right)
}

// String returns the observation as a formula spells it. Two observations without
// an aggregate are the same if their strings are.
func (o Observation) String() string {
	if o.Comparator == "" && o.Left == nil {
		return formatName(o.Name)
	}
	p := printer{limit: math.MaxInt}
	p.observation(&Formula{Observation: o})
	return p.String()
}

// Label returns the name under which a caller reports the observation to a
// monitor: a plain name without quotes, or the text of a comparison.
func (o Observation) Label() string {
	if o.Comparator == "" {
		return o.Name
	}
	return o.String()
}

func formatName(name string) string {
	if isBareName(name) {
		return name
	}
	return quote(name)
}

// quote is the inverse of unquote. It leaves nothing that a terminal acts on.
func quote(s string) string {
	var b strings.Builder
	writeQuoted(&b, s)
	return b.String()
}

func writeQuoted(b *strings.Builder, s string) {
	b.WriteByte('"')
	plain := 0
	for plain < len(s) && ' ' <= s[plain] && s[plain] <= '~' && s[plain] != '"' && s[plain] != '\\' {
		plain++
	}
	b.WriteString(s[:plain])
	for _, r := range s[plain:] {
		switch {
		case r == '"' || r == '\\':
			b.WriteByte('\\')
			b.WriteRune(r)
		case r == '\n':
			b.WriteString(`\n`)
		case r == '\t':
			b.WriteString(`\t`)
		case printable.IsControl(r):
			fmt.Fprintf(b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
}
