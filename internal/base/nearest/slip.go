package nearest

import (
	"slices"
	"unicode"
)

// IsSlip reports whether two names differ by one letter added, changed or swapped
// with the next. Short names, step1 and step2, and planA and planB differ on purpose.
func IsSlip(a, b []rune) bool {
	const shortest = 4
	if len(a) < len(b) {
		a, b = b, a
	}
	if len(a) < shortest || len(a) > len(b)+1 {
		return false
	}
	same := func(x, y rune) bool { return unicode.ToLower(x) == unicode.ToLower(y) }
	i := 0
	for i < len(b) && same(a[i], b[i]) {
		i++
	}
	if i == len(a) || isLabel(a, i) || len(a) == len(b) && isLabel(b, i) {
		return false
	}
	if len(a) > len(b) {
		return slices.EqualFunc(a[i+1:], b[i:], same)
	}
	return slices.EqualFunc(a[i+1:], b[i+1:], same) ||
		same(a[i], b[i+1]) && same(a[i+1], b[i]) && slices.EqualFunc(a[i+2:], b[i+2:], same)
}

// isLabel reports whether name[i] is a digit, or a letter that is a word by itself.
func isLabel(name []rune, i int) bool {
	starts := i == 0 || !unicode.IsLetter(name[i-1]) || unicode.IsLower(name[i-1]) && unicode.IsUpper(name[i])
	ends := i == len(name)-1 || !unicode.IsLetter(name[i+1])
	return unicode.IsDigit(name[i]) || unicode.IsLetter(name[i]) && starts && ends
}
