package grammar

import (
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// This file scans the tokens that only their context tells from names: the
// ends of a bound, and the parts of with, count, has, exists and $f.

var boundEndPattern = lazy.Regexp(`^inf\b|` + numberPattern().String() + `(\pL[\pL\d.]*)?`)

func (s *scanner) rest() string { return s.text[s.at:s.end] }

// next skips space, and reports whether text comes next.
func (s *scanner) next(text string) bool {
	s.at = s.skip(s.at)
	return strings.HasPrefix(s.rest(), text)
}

// fieldLength measures the bare or quoted name at the start of text.
func fieldLength(text string) int {
	if strings.HasPrefix(text, `"`) {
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

// startsWithHas reports whether text starts with the comparator. Unless a value
// follows, has is a name, as in "F has U b".
func startsWithHas(text string) bool {
	rest, found := strings.CutPrefix(text, string(Has))
	if !found || nameLength(text) != len(Has) {
		return false
	}
	rest = strings.TrimSpace(rest)
	op := constants[rest[:nameLength(rest)]]
	return op == True || op == False || strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, "$") || numberPattern().MatchString(rest)
}

const countUsage = "as in count[0,1m](failed) >= 5"

// threshold scans what follows the closing bracket of a count.
func (s *scanner) threshold() *Error {
	s.at = s.skip(s.at)
	n := comparatorLength(s.rest())
	if !Comparator(s.rest()[:n]).isRelational() {
		return s.errorAt(s.at, "expected one of == != < <= > >= after a count, %s", countUsage)
	}
	s.emit(tokenComparator, n)
	s.at = s.skip(s.at)
	number := numberPattern().FindString(s.rest())
	if number == "" {
		return s.errorAt(s.at, "expected a whole number to compare the count with, %s", countUsage)
	}
	s.emit(tokenNumber, len(number))
	return nil
}

const misplacedFrozen = "a frozen value stands only on the right of a comparison, as in reply_to == $id"

func (s *scanner) frozen() *Error {
	n := 1 + fieldLength(s.rest()[1:])
	switch {
	case n == 1:
		return s.errorAt(s.at, `expected the name of a field after "$", as in $id or $"Order ID"`)
	case s.previous().Type != tokenComparator && s.nameOrField(n) == tokenField:
		return s.errorAt(s.at, misplacedFrozen)
	}
	s.emit(tokenFrozen, n)
	return nil
}
