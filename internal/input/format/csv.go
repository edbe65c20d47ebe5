package format

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// openTable opens CSV or TSV. A table with directives proves to be a log.
func openTable(s *Start) (*Opened, error) {
	if len(s.Columns) > 0 {
		return openLog(s)
	}
	switch directed, decided := hasDirectives(s.Text); {
	case !decided && !s.All:
		return nil, ErrMore
	case directed:
		asLog := *s
		asLog.Format = logName
		return openLog(&asLog)
	}
	if previous := previousTable(s); previous != nil {
		switch resumed, decided := previous.resume(s.Text, s.All, &s.Hints); {
		case !decided:
			return nil, ErrMore
		case resumed != nil:
			return resumed.opened(s, 0, warning.Notef("this line is not a header, so the earlier one still holds").At(s.Line))
		}
	}
	switch t, rowsAt := findTable(s); {
	case t == nil && s.Ended && bytes.ContainsRune(s.Text, '"'):
		return nil, record.Problemf(s.Line, "a double quote in the header is never closed: %s", record.Excerpt(s.Text))
	case t == nil:
		return nil, ErrMore
	case t.titled:
		return t.opened(s, rowsAt, warning.Notef("this line is taken for the header, and those above it for a title").At(t.headerLine))
	default:
		return t.opened(s, rowsAt)
	}
}

// previousTable returns the table of the file that this one has replaced, or nil.
func previousTable(s *Start) *table {
	if t, ok := s.Previous.(*table); ok {
		return t
	}
	t, _ := findTable(&Start{Options: s.Options, Format: s.Format, Text: s.PreviousHeader, Line: 1, All: true})
	return t
}

// A table reads CSV or TSV, from below its header.
type table struct {
	options *Options
	names   []string
	header  []byte
	// headerLine is 0 if the user has named the columns. titled says that there is text above the header.
	headerLine int64
	titled     bool

	// These are for Cut.
	quoting
	marks tableMarks
	// totals is the warning for the last row so far, if that looks like totals.
	totals []warning.Notice
}

func (t *table) opened(s *Start, rowsAt int, notes ...warning.Notice) (*Opened, error) {
	if len(t.names) > maxColumns { // which would take long to resolve
		return nil, record.Problemf(t.headerLine, "the header has more columns than the limit of %d; if this is not a table, give %s", maxColumns, option.Format)
	}
	return &Opened{
		Reader: t, Format: s.Format, HeaderSize: rowsAt, Notes: notes,
		LastNotes: func() []warning.Notice { return t.totals },
		// Rows that a CR joins do not pass unnoticed, as they have too many fields.
		KeepsCR: len(t.names) > 1,
	}, nil
}

// Cut implements Reader.
func (t *table) Cut(text []byte, seen int, line int64, end bool) (int, *record.Problem) {
	n := t.wholeRows(text, seen, end)
	if end && n < len(text) && t.separator != '\t' {
		return n, record.Problemf(line+CountLines(text[:n]),
			"a double quote in this row is never closed, so the file may be truncated: %s", record.Excerpt(firstLine(text[n:])))
	}
	t.watchTotals(text[:n], line)
	return n, nil
}

func (t *table) wholeRows(text []byte, seen int, end bool) int {
	// Going from quote to quote is slow, so it starts after the rows that plainly are lines.
	plain := 0
	if 2*seen <= len(text) && bytes.IndexByte(text, '"') >= 0 && !t.options.PlainPath {
		plain = bytes.LastIndexByte(text[:t.marks.find(text, t.separator)], '\n') + 1
	}
	if t.separator == '\t' {
		return plain + tabbedRowEnd(text[plain:], len(t.names), false, end)
	}
	if plain > seen {
		seen = plain
		t.inside = false
	}
	n := max(plain, t.rowEnd(text, seen, false))
	t.closedAt -= n
	return n
}

var (
	totalsRow   = lazy.Regexp(`^(?i)"?(grand )?(totals?|sum):?"?\s*[,;|\t]`)
	totalsCause = warning.Row.Cause("row", "read as an event despite looking like totals")
)

// watchTotals keeps an eye on the last row, where a spreadsheet has its totals.
func (t *table) watchTotals(rows []byte, line int64) {
	rows = bytes.TrimRight(rows, separators+" \n")
	if len(rows) == 0 {
		return
	}
	t.totals = nil
	if start := bytes.LastIndexByte(rows, '\n') + 1; totalsRow().Match(rows[start:]) {
		count := warning.Count{Cause: totalsCause, N: 1, Line: line + CountLines(rows[:start]), Example: record.Excerpt(rows[start:])}
		t.totals = []warning.Notice{count.Notice()}
	}
}
