package value

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"
)

// placeholders are what people and programs write where they have no number.
var placeholders = []string{"-", "--", "–", "—", "?", "n/a", "#n/a", "n.a.", "na", "<na>", "null", "none", "nil", "<nil>", `\n`}

// IsPlaceholder reports whether text says that there is no value, as n/a does.
func IsPlaceholder(text []byte) bool {
	return slices.ContainsFunc(placeholders, func(p string) bool { return bytes.EqualFold(text, []byte(p)) })
}

// WithoutCurrency returns an amount such as $480, -$480 or 480 € without its
// symbol, or nil if it has none.
func WithoutCurrency(text []byte) []byte {
	if last, size := utf8.DecodeLastRune(text); unicode.Is(unicode.Sc, last) {
		return Clean(text[:len(text)-size])
	}
	_, unsigned := cutSign(text)
	if first, size := utf8.DecodeRune(unsigned); unicode.Is(unicode.Sc, first) {
		return slices.Concat(text[:len(text)-len(unsigned)], Clean(unsigned[size:]))
	}
	return nil
}
