package grammar

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file scans the tokens that only their context tells from names: the
// ends of a bound, and the parts of with, exists, the words and $f.

var boundEndPattern = lazy.Regexp(`^inf\b|` + numberPattern().String() + `(\pL[\pL\d.]*)?`)

func (s *scanner) rest() string { return s.text[s.at:s.end] }

// after returns what follows the next n bytes and the space after them.
func (s *scanner) after(n int) string { return s.text[s.skip(s.at+n):s.end] }

// next skips space, and reports whether text comes next.
func (s *scanner) next(text string) bool {
	s.at = s.skip(s.at)
	return strings.HasPrefix(s.rest(), text)
}

// fieldLength measures the bare or quoted name at the start of text.
func fieldLength(text string) int {
	if text != "" && isQuote(text[0]) {
		return quotedLength(text)
	}
	return nameLength(text)
}

// with scans "with(f, g)". Any word in the brackets is a field, even X or last.
func (s *scanner) with() *Error {
	s.emit(tokenWith, len("with"))
	for separator := "("; s.next(separator); separator = "," {
		s.emit(tokenPunctuation, 1)
		s.at = s.skip(s.at)
		n := fieldLength(s.rest())
		if n == 0 {
			return s.errorAt(s.at, `expected the name of a field, without $, as in with(id, "Order ID") p`)
		}
		s.emit(tokenWithField, n)
	}
	if !s.next(")") {
		return s.errorAt(s.at, `expected "," or ")"; with takes fields and then a formula, as in with(id, "Order ID") p`)
	}
	s.emit(tokenWithEnd, 1)
	return nil
}

// exists scans "exists(f)", where any word is a field.
func (s *scanner) exists() *Error {
	const usage = `exists takes the name of one field, as in exists(user) or exists("Order ID")`
	s.emit(tokenExists, len(Exists))
	s.at = s.skip(s.at)
	s.emit(tokenPunctuation, len("("))
	s.at = s.skip(s.at)
	n := fieldLength(s.rest())
	if n == 0 {
		return s.errorAt(s.at, usage)
	}
	s.emit(tokenField, n)
	if !s.next(")") {
		return s.errorAt(s.at, usage)
	}
	s.emit(tokenPunctuation, len(")"))
	return nil
}

// startsOperand reports whether an operand starts at the given offset. Only then is
// the word before it an operator, so "next U never" is about two events.
func (s *scanner) startsOperand(at int) bool {
	text := s.text[at:s.end]
	word := text[:nameLength(text)]
	after := s.text[s.skip(at+len(word)):s.end]
	if _, infix := infixes[word]; infix {
		return Comparator(after[:comparatorLength(after)]).isRelational()
	}
	if isInfixWord(word) {
		_, infix := infixes[after[:nameLength(after)]]
		return infix || comparatorLength(after) > 0 || !operandPattern().MatchString(after)
	}
	return operandPattern().MatchString(text)
}

var operandPattern = lazy.Regexp("^([\\pL\\d_@$.(\\[!~¬◇□\"`]|<>|[-+][^>\\s])")

// prefixWord scans a word such as always, and the time after within.
func (s *scanner) prefixWord(word string) *Error {
	if word != within {
		s.emit(tokenPrefix, len(word))
		return nil
	}
	if endsOperand(s.previous()) {
		return s.errorAt(s.at, "%s", misplacedWords[within])
	}
	s.emit(tokenWithin, len(word))
	if s.next("[") {
		return nil
	}
	kind, n := constantAt(s.rest())
	switch kind {
	case tokenDuration:
		s.emit(tokenSpan, n)
		return nil
	case tokenNumber:
		number := s.rest()[:n]
		if unit := unitFor(s.after(n)); unit != "" {
			return s.errorAt(s.at, "write the unit right after the number: within %s%s", number, unit)
		}
		return s.errorAt(s.at, "within needs a unit, as in within %[1]ss or within %[1]sm; to count events, write eventually[0,%[1]s]", number)
	}
	return s.errorAt(s.at, "within takes a time and then what must happen, as in within 5s reply")
}

const misplacedFrozen = "outside arithmetic, a frozen value stands only on the right of a comparison, as in reply_to == $id"

func (s *scanner) frozen() *Error {
	n := 1 + fieldLength(s.rest()[1:])
	if n == 1 {
		return s.errorAt(s.at, `expected the name of a field after "$", as in $id or $"Order ID"`)
	}
	s.emit(tokenFrozen, n)
	return nil
}
