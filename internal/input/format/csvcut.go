package format

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// A rowCutter is the fast path for a table. It finds all the separators in a window
// of the text at once, and takes the plain rows at its start: those that are on one
// line, have the width of the header, say something, and use quotes as RFC 4180 does.
type rowCutter struct {
	separator byte
	header    []byte
	width     int
	needed    []int // the place in a row of each of rows.Columns
	// telling has the bytes that start neither an empty row nor the header.
	telling [256]bool

	window    int
	marks     tableMarks
	fieldEnds []int32
	unquoted  [][]int32 // by needed column
	rows      record.Rows
}

// The sizes of a window. It shrinks where few rows are plain, and grows to hold a long one.
const (
	leastWindow = 256
	usualWindow = 8 << 10
	mostWindow  = 256 << 10
)

func newRowCutter(t *table, keys []*record.Key) *rowCutter {
	c := &rowCutter{separator: t.separator, header: t.header, width: len(keys)}
	for i, key := range keys {
		if key.Needed {
			c.needed, c.rows.Columns = append(c.needed, i), append(c.rows.Columns, record.Column{Key: key})
		}
	}
	c.unquoted = make([][]int32, len(c.needed))
	for b := byte('!'); b < utf8.RuneSelf; b++ {
		c.telling[b] = b != '"' && b != t.separator && b != t.header[0]
	}
	return c
}

// cut returns some plain rows, which last until the next call, and whether it
// stopped at a row that is not plain.
func (c *rowCutter) cut(chunk []byte, line int64) (rows *record.Rows, stopped bool) {
	size := max(c.window, leastWindow, len(firstLine(chunk))+1)
	text := chunk[:min(size, mostWindow, len(chunk))]
	wellQuoted := c.marks.find(text, c.separator)
	c.fieldEnds = c.marks.fieldEnds.AppendPlaces(append(c.fieldEnds[:0], -1))
	ends := c.marks.lineEnds.AppendPlaces(append(c.rows.Ends[:0], -1))

	n, _ := slices.BinarySearch(ends[1:], int32(wellQuoted))
	n = c.countPlain(text, ends[:n+1])
	for i, place := range c.needed {
		column := &c.rows.Columns[i].Column
		*column = value.Column{Text: chunk, Bounds: c.fieldEnds[min(place, len(c.fieldEnds)):], Stride: c.width}
		if c.marks.quoted {
			n = c.unquote(column, n, &c.unquoted[i])
		}
	}
	c.rows.Text, c.rows.Line, c.rows.Ends = chunk, line, ends[:n+1]
	c.window = min(2*int(ends[n]+1), usualWindow)
	return &c.rows, n == 0 || n < len(ends)-1
}

// countPlain counts the rows before the first that is of another width, empty or the header.
func (c *rowCutter) countPlain(text []byte, ends []int32) int {
	fieldEnds, width, start := c.fieldEnds, c.width, 0
	for i, last := 1, width; i < len(ends); i, last = i+1, last+width {
		end := ends[i]
		if uint(last) >= uint(len(fieldEnds)) || fieldEnds[last] != end || !c.telling[text[start]] && !c.says(text[start:end+1]) {
			return i - 1
		}
		start = int(end) + 1
	}
	return len(ends) - 1
}

// says reports whether a row is neither empty nor the header.
func (c *rowCutter) says(row []byte) bool {
	for i, b := range row {
		if b >= utf8.RuneSelf {
			field, _, _ := bytes.Cut(row[i:], []byte{c.separator})
			field, _, _ = bytes.Cut(field, []byte{'"'})
			return len(value.Clean(field)) > 0 && !bytes.Equal(row, c.header)
		} else if b > ' ' && b != '"' && b != c.separator {
			return !bytes.Equal(row, c.header)
		}
	}
	return false
}

// unquote gives the first n fields of a column bounds within their quotes, which it
// keeps in room. It returns how many come before one that has a quote of its own.
func (c *rowCutter) unquote(column *value.Column, n int, room *[]int32) int {
	text, bounds := column.Text, (*room)[:0]
	for i := range n {
		start, end := column.Span(i)
		if text[start] == '"' {
			start, end = start+1, end-1
			if c.marks.doubled && bytes.IndexByte(text[start:end], '"') >= 0 {
				break
			}
		}
		bounds = append(bounds, int32(start-1), int32(end))
	}
	*room, column.Bounds, column.Stride = bounds, bounds, 2
	return len(bounds) / 2
}
