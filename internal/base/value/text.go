// Package value reads the text of a field as a name, a Boolean, a number or a
// time.
package value

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Clean returns text without padding and in Unicode's composed form (NFC). It
// copies only if it has to compose.
func Clean(text []byte) []byte {
	if len(text) == 0 || text[0] > ' ' && text[len(text)-1] > ' ' && isASCII(text) {
		return text
	}
	return norm.NFC.Bytes(bytes.TrimFunc(text, isPadding))
}

// Compose is Clean, but keeps the padding.
func Compose(text []byte) []byte { return norm.NFC.Bytes(text) }

// TrimEnd returns text without the padding at its end.
func TrimEnd(text []byte) []byte { return bytes.TrimRightFunc(text, isPadding) }

// CleanString is Clean for a string.
func CleanString(text string) string { return string(Clean([]byte(text))) }

// Fold returns what is left of a field's name without letter case and padding.
func Fold(name string) string { return strings.ToLower(CleanString(name)) }

// isPadding includes NUL, which fixed-width exports pad with.
func isPadding(r rune) bool { return r == 0 || unicode.IsSpace(r) }

func isASCII(text []byte) bool {
	var all uint64
	if len(text) < 8 {
		for _, c := range text {
			all |= uint64(c)
		}
		return all < utf8.RuneSelf
	}
	all = binary.LittleEndian.Uint64(text[len(text)-8:])
	for ; len(text) > 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	return all&(utf8.RuneSelf*0x0101010101010101) == 0
}

// Boolean reads true, yes, 1 and their opposites, in any letter case. Numerical
// software writes the digits as 1.0 or 1.0e+00.
func Boolean(text []byte) (holds, ok bool) {
	switch {
	case Is(text, "true"), Is(text, "yes"):
		return true, true
	case Is(text, "false"), Is(text, "no"):
		return false, true
	case len(text) == 0 || text[0]|1 != '1':
		return false, false
	}
	rest := text[1:]
	if len(rest) > 0 && (rest[0] == '.' || rest[0] == ',' && len(rest) != len(",000")) {
		rest = bytes.TrimLeft(rest[1:], "0")
	}
	if len(rest) > 1 && rest[0]|0x20 == 'e' {
		rest = bytes.TrimLeft(rest[1:], "+0")
	}
	return len(rest) == 0 && text[0] == '1', len(rest) == 0
}

// AppendOutline appends what names that look alike have in common: it leaves out
// letter case, width, spaces and the punctuation that may end a sentence.
func AppendOutline(outline, name []byte) []byte {
	if !isASCII(name) {
		name = norm.NFKC.Bytes(name)
	}
	for _, r := range string(bytes.TrimRight(name, ".,;:")) {
		if !isPadding(r) && (r < utf8.RuneSelf || !unicode.Is(unicode.Cf, r)) {
			outline = utf8.AppendRune(outline, unicode.ToLower(r))
		}
	}
	return outline
}

// Is reports whether text is the given lower-case ASCII word in any letter case.
func Is(text []byte, word string) bool {
	if len(text) != len(word) {
		return false
	}
	for i, c := range text {
		if c|0x20 != word[i] {
			return false
		}
	}
	return true
}

// IsDatum reports whether text is a Boolean, a number or a time, and so is
// unlikely to be a name.
func IsDatum(text []byte) bool {
	var n Number
	_, boolean := Boolean(text)
	_, reading := ParseTime(text, DayFirst)
	_, other := ParseTime(text, MonthFirst)
	return boolean || n.Parse(text, Point) || n.Parse(text, Comma) || reading != Unreadable || other != Unreadable
}

func isDigit(c byte) bool { return c-'0' <= 9 }
