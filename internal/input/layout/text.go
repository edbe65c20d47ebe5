package layout

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return c|0x20-'a' < 26 }
func isUpper(c byte) bool  { return c-'A' < 26 }
func isBlank(c byte) bool  { return c == ' ' || c == '\t' }

// at returns the byte at i, or 0 past the end.
func at(text []byte, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// digitsEnd returns the place after the digits that start at i.
func digitsEnd(text []byte, i int) int {
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	return i
}

func lettersEnd(text []byte, i int) int {
	for i < len(text) && isLetter(text[i]) {
		i++
	}
	return i
}

func isNumber(text []byte) bool { return len(text) > 0 && digitsEnd(text, 0) == len(text) }

func skipBlanks(text []byte) []byte {
	for len(text) > 0 && isBlank(text[0]) {
		text = text[1:]
	}
	return text
}

func trimBlanks(text []byte) []byte {
	for len(text) > 0 && isBlank(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return skipBlanks(text)
}

const lowBits, highBits = 0x0101010101010101, 0x8080808080808080

// bytesBelow sets the high bit of the first byte of a word that is less than c, and maybe of some after it.
func bytesBelow(word uint64, c uint64) uint64 { return (word - lowBits*c) &^ word & highBits }

// wordEnd returns the place of the first blank or control character, or len(text).
func wordEnd(text []byte) (i int) {
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		if found := bytesBelow(word, '!'); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(text) && text[i] > ' ' {
		i++
	}
	return i
}

// cutWord returns the first word, and what follows the blanks after it.
func cutWord(text []byte) (word, rest []byte) {
	end := wordEnd(text)
	return text[:end], skipBlanks(text[end:])
}

// quoteEnd returns the place of the quote that closes the one at the start of text, or -1.
// A backslash hides the byte after it.
func quoteEnd(text []byte) int {
	for from := 1; ; {
		found := bytes.IndexByte(text[from:], text[0])
		if found < 0 {
			return -1
		}
		end, backslashes := from+found, 0
		for text[end-1-backslashes] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return end
		}
		from = end + 1
	}
}

// Escape starts each of a terminal's codes.
const Escape = '\x1b'

// AppendPlain appends text without the codes that set a terminal's colors or clear its line.
func AppendPlain(plain, text []byte) []byte {
	for {
		before, after, found := bytes.Cut(text, []byte{Escape})
		plain = append(plain, before...)
		if !found {
			return plain
		}
		end := 1
		for isDigit(at(after, end)) || at(after, end) == ';' || at(after, end) == ':' {
			end++
		}
		if last := at(after, end); at(after, 0) == '[' && (last == 'm' || last == 'K') {
			text = after[end+1:]
		} else {
			plain, text = append(plain, Escape), after
		}
	}
}

// IsDivider reports whether a line is one that journalctl or ausearch puts between records.
func IsDivider(text []byte) bool {
	if hasPrefix(text, "-- ") && bytes.HasSuffix(text, []byte(" --")) {
		word, _ := cutWord(text[len("-- "):])
		switch string(word) {
		case "Boot", "Reboot", "Logs", "Journal", "No":
			return true
		}
	}
	return string(text) == "----" || hasPrefix(text, "time->")
}
