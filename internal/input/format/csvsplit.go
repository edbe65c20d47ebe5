package format

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
)

// A quoting follows the quoted fields of a table, in which a line end does not
// end the row. A quote opens one only at the start of a field.
type quoting struct {
	separator byte
	inside    bool
	closedAt  int // just past the last closing quote; a quote there is a doubled one
}

// rowEnd scans text from seen on, and returns the end of the last whole row, or
// of the first one if first is set. It returns 0 if there is none.
func (q *quoting) rowEnd(text []byte, seen int, first bool) (end int) {
	for at, lineEnd := seen, 0; ; at++ {
		stretch := text[at:]
		if first && !q.inside {
			if lineEnd <= at {
				lineEnd = min(len(text), at+len(firstLine(stretch))+1)
			}
			stretch = text[at:lineEnd]
		}
		quote := bytes.IndexByte(stretch, '"')
		if quote >= 0 {
			stretch = stretch[:quote]
		}
		if !q.inside {
			if i := bytes.LastIndexByte(stretch, '\n'); i >= 0 {
				end = at + i + 1
			}
		}
		if quote < 0 {
			return end
		}
		at += quote
		if q.inside {
			q.inside, q.closedAt = false, at+1
		} else {
			q.inside = at == q.closedAt || q.startsField(text, at)
		}
	}
}

func (q *quoting) startsField(text []byte, at int) bool {
	for at > 0 && text[at-1] == ' ' {
		at--
	}
	return at == 0 || text[at-1] == q.separator || text[at-1] == '\n'
}

// firstRow returns the first row of text with its LF, or nothing if it is not whole.
// The width of the table is 0 if it is not known.
func firstRow(text []byte, separator byte, width int) []byte {
	if separator == '\t' {
		return text[:tabbedRowEnd(text, width, true, true)]
	}
	q := quoting{separator: separator}
	return text[:q.rowEnd(text, 0, true)]
}

// A rowSplitter divides one row into fields with encoding/csv, or at its tabs.
type rowSplitter struct {
	row      bytes.Reader
	buffered *bufio.Reader
	library  *csv.Reader
	tabbed   []string
}

func newRowSplitter(separator byte) *rowSplitter {
	s := &rowSplitter{}
	s.buffered = bufio.NewReader(&s.row)
	s.library = csv.NewReader(s.buffered) // which adopts a bufio.Reader as its own
	s.library.Comma = rune(separator)
	s.library.FieldsPerRecord = -1
	s.library.TrimLeadingSpace = true
	s.library.ReuseRecord = true
	return s
}

// split returns fields that last until the next call. A quote inside a field
// without quotes, as in 5" disk, is just a character.
func (s *rowSplitter) split(row []byte) ([]string, error) {
	if s.library.Comma == '\t' {
		s.tabbed = splitTabs(s.tabbed[:0], row)
		return s.tabbed, nil
	}
	fields, err := s.read(row, false)
	if errors.Is(err, csv.ErrBareQuote) {
		fields, err = s.read(row, true)
	}
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	return fields, err
}

func (s *rowSplitter) read(row []byte, lazy bool) ([]string, error) {
	s.row.Reset(row)
	s.buffered.Reset(&s.row)
	s.library.LazyQuotes = lazy
	return s.library.Read()
}
