package format

import (
	"bytes"
	"strings"
)

// Many programs write tab-separated text without any quoting. So there a quote
// opens a field only if that goes on to be well-formed, and is otherwise text.

// mostQuotedRows is how many whole rows may follow a quote before it is taken for
// text. It keeps a stray one from holding up all that comes after it.
const mostQuotedRows = 10

// quotedLength measures the quoted field at the start of text. It returns 0 if
// the quote is just text, and -1 if it takes more to tell and text is not all.
func quotedLength(text []byte, width int, all bool) int {
	for at := 1; ; at++ {
		quote := bytes.IndexByte(text[at:], '"')
		at += quote + 1
		if quote < 0 {
			at = len(text)
		}
		switch {
		case at < len(text) && text[at] == '"':
			continue
		case at > mostQuotedRows*width && hidesRows(text[:at], width):
			return 0
		case at == len(text) && !all:
			return -1
		case at < len(text) && (text[at] == '\t' || text[at] == '\n'):
			return at
		}
		return 0
	}
}

// hidesRows reports whether mostQuotedRows whole rows follow the first line of text.
func hidesRows(text []byte, width int) bool {
	_, text, _ = bytes.Cut(text, []byte{'\n'})
	for range mostQuotedRows {
		row, rest, whole := bytes.Cut(text, []byte{'\n'})
		if !whole || width < 2 || bytes.Count(row, []byte{'\t'}) != width-1 {
			return false
		}
		text = rest
	}
	return true
}

// tabbedRowEnd returns the end of the last whole row, or of the first one if first
// is set. It returns 0 if there is none.
func tabbedRowEnd(text []byte, width int, first, all bool) (end int) {
	for at, lineEnd := 0, 0; ; {
		stretch := text[at:]
		if first {
			if lineEnd <= at {
				lineEnd = min(len(text), at+len(firstLine(stretch))+1)
			}
			stretch = text[at:lineEnd]
		}
		quote := bytes.IndexByte(stretch, '"')
		if quote >= 0 {
			stretch = stretch[:quote]
		}
		if i := bytes.LastIndexByte(stretch, '\n'); i >= 0 {
			end = at + i + 1
		}
		if quote < 0 {
			return end
		}
		n := 0
		at += quote
		if at == 0 || text[at-1] == '\t' || text[at-1] == '\n' {
			n = quotedLength(text[at:], width, all)
			if n < 0 {
				return end
			}
		}
		at += max(n, 1)
	}
}

// splitTabs appends the fields of a whole row.
func splitTabs(fields []string, row []byte) []string {
	for at, text := 0, string(row); at < len(text); at++ {
		n := 0
		if text[at] == '"' {
			n = quotedLength(row[at:], 0, true)
		}
		if n > 0 {
			fields = append(fields, strings.ReplaceAll(text[at+1:at+n-1], `""`, `"`))
		} else {
			n = strings.IndexAny(text[at:], "\t\n")
			fields = append(fields, text[at:at+n])
		}
		at += n
	}
	return fields
}
