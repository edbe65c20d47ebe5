package format

import (
	"bytes"
	"iter"
	"unicode/utf8"
)

// maxDepth bounds the nesting of JSON and XML.
const maxDepth = 1000

// lines yields the whole lines that are not blank, without their LF, and their numbers.
func lines(text []byte, line int64) iter.Seq2[[]byte, int64] {
	return func(yield func([]byte, int64) bool) {
		for ; ; line++ {
			end := bytes.IndexByte(text, '\n')
			if end < 0 || !isBlank(text[:end]) && !yield(text[:end], line) {
				return
			}
			text = text[end+1:]
		}
	}
}

func isBlank(text []byte) bool {
	return len(text) == 0 || !isInk(text[0]) && len(bytes.TrimSpace(text)) == 0
}

// isInk reports whether a byte is sure to be no part of a space.
func isInk(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

// trimSpace is bytes.TrimSpace, without a call for a text that has nothing to trim.
func trimSpace(text []byte) []byte {
	if len(text) > 0 && isInk(text[0]) && isInk(text[len(text)-1]) {
		return text
	}
	return bytes.TrimSpace(text)
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func skipSpace(text []byte, i int) int {
	for i < len(text) && isSpace(text[i]) {
		i++
	}
	return i
}

// CountLines counts the line ends in text.
func CountLines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

func firstLine(text []byte) []byte {
	line, _, _ := bytes.Cut(text, []byte{'\n'})
	return line
}

func hasWholeLine(text []byte) bool { return bytes.IndexByte(text, '\n') >= 0 }

// EndLinesAtCR is for the text of a format that keeps no CR; see [Opened].KeepsCR.
func EndLinesAtCR(text []byte) {
	for i, c := range text {
		if c == '\r' {
			text[i] = '\n'
		}
	}
}
