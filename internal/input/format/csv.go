package format

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/observe"
	"github.com/rulerunner/rulerunner/internal/input/value"
)

// A Table is CSV or TSV, from below its header.
type Table struct {
	// HeaderLine is where the header is, or 0 if the user has named the columns.
	// Titled says that there is text above it.
	HeaderLine int64
	Titled     bool

	quoting
	marks  tableMarks // for Cut
	names  []string
	header []byte
}

// Cut implements Format.
func (t *Table) Cut(text []byte, seen int, line int64, end bool) (int, *observe.Problem) {
	// Going from quote to quote is slow, so it starts after the rows that plainly are lines.
	plain := 0
	if 2*seen <= len(text) && bytes.IndexByte(text, '"') >= 0 {
		plain = bytes.LastIndexByte(text[:t.marks.find(text, t.separator)], '\n') + 1
	}
	if t.separator == '\t' {
		return plain + tabbedRowEnd(text[plain:], len(t.names), false, end), nil
	}
	if plain > seen {
		seen, t.inside = plain, false
	}
	n := max(plain, t.rowEnd(text, seen, false))
	if end && n < len(text) {
		return n, observe.Problemf(line+CountLines(text[:n]),
			"a double quote in this row is never closed, so the file may be truncated: %s", observe.Excerpt(firstLine(text[n:])))
	}
	t.closedAt -= n
	return n, nil
}

// NewParser implements Format.
func (t *Table) NewParser(sink *observe.Sink) Parser {
	p := t.newParser(sink)
	return func(chunk []byte, line int64) {
		p.parse(chunk, line)
		p.checkTotals(chunk, line)
	}
}

func (t *Table) newParser(sink *observe.Sink) *tableParser {
	sink.CommaLikely = t.separator == ';'
	p := &tableParser{sink: sink, separator: t.separator, header: t.header, headless: t.HeaderLine == 0, splitter: newRowSplitter(t.separator)}
	p.keys = sink.Header(t.names, t.HeaderLine)
	p.cutter = newRowCutter(t, p.keys)
	for i, name := range t.names {
		if name != "" {
			p.named = i + 1
		}
	}
	return p
}

type tableParser struct {
	sink      *observe.Sink
	separator byte
	header    []byte
	headless  bool           // so a row may leave out its last fields
	keys      []*observe.Key // by column
	named     int            // the columns up to the last that has a name
	cutter    *rowCutter
	splitter  *rowSplitter
	copied    []byte
}

func (p *tableParser) parse(chunk []byte, line int64) {
	for len(chunk) > 0 && !p.sink.Failed() {
		rows, stopped := p.cutter.cut(chunk, line)
		p.sink.AddRows(rows, func(row int) {
			for i := range rows.Columns {
				c := &rows.Columns[i]
				p.sink.Set(c.Key, c.Cell(row), observe.Text)
			}
			p.sink.End(rows.Record(row))
		})
		chunk, line = chunk[rows.Ends[rows.Len()]+1:], line+int64(rows.Len())
		if stopped && !p.sink.Failed() {
			row := firstRow(chunk, p.separator, len(p.keys))
			p.anyRow(row, line)
			chunk, line = chunk[len(row):], line+CountLines(row)
		}
	}
}

var totalsRow = lazy.Regexp(`^(?i)"?(grand )?(totals?|sum):?"?\s*[,;|\t]`)

// checkTotals looks at the last row, where a spreadsheet has its totals.
func (p *tableParser) checkTotals(chunk []byte, line int64) {
	chunk = bytes.TrimRight(chunk, separators+" \n")
	start := bytes.LastIndexByte(chunk, '\n') + 1
	if !p.sink.Failed() && totalsRow().Match(chunk[start:]) {
		p.sink.Count(warning.Row, "row%s read as an event despite looking like totals", line+CountLines(chunk[:start]), chunk[start:])
	}
}

// spansRows reports whether a row has several lines, each of which could be a row.
func (p *tableParser) spansRows(row []byte) bool {
	first, rest, several := bytes.Cut(row, []byte{'\n'})
	width := func(text []byte) int { return bytes.Count(text, []byte{p.separator}) + 1 }
	if !several || p.named < 2 || width(first) < p.named {
		return false
	}
	for text := range bytes.Lines(rest) {
		if n := width(text); !isBlank(text) && (n < p.named || n > len(p.keys)) {
			return false
		}
	}
	return true
}

// anyRow reads a row without the fast path.
func (p *tableParser) anyRow(row []byte, line int64) {
	text := bytes.TrimSuffix(row, []byte{'\n'})
	malformed := func(format string, args ...any) { reject(p.sink, observe.Problemf(line, format, args...), text) }
	fields, err := p.splitter.split(row)
	if err != nil {
		malformed(`a quoted field must end at its closing quote, and a quote within it is written "": %s`, observe.Excerpt(text))
		return
	}
	used := len(fields)
	for used > 0 && value.CleanString(fields[used-1]) == "" {
		used--
	}
	switch {
	case used == 0:
		if len(fields) > 1 && !p.sink.HasEventOrCase() {
			p.sink.Count(warning.Row, "row%s passed over for having only empty fields", line, nil)
		}
		return
	case bytes.Equal(row, p.header): // as when files are joined
		p.sink.Count(warning.Row, "row%s passed over for repeating the header", line, nil)
		return
	case len(fields) < p.named && !p.headless:
		malformed("the header has %d fields and this row has %d; complete the row or remove it: %s",
			len(p.keys), len(fields), observe.Excerpt(text))
		return
	case used > len(p.keys) && bytes.ContainsRune(text, '\r'):
		malformed("this row has too many fields and a CR, while other lines end in LF; save the file with one kind of line end: %s", observe.Excerpt(text))
		return
	case used > len(p.keys) && p.headless:
		malformed("--columns names %d columns and this row has %d; name them all: %s", len(p.keys), len(fields), observe.Excerpt(text))
		return
	case used > len(p.keys):
		malformed("the header has %d fields and this row has %d; a field that contains %q needs double quotes: %s",
			len(p.keys), len(fields), p.separator, observe.Excerpt(text))
		return
	}
	if p.spansRows(text) {
		p.sink.Count(warning.Row, "row%s read with a quoted field that spans what look like other rows (if they are, remove the stray quote)", line, firstLine(text))
	}
	p.copied = p.copied[:0]
	for i, key := range p.keys[:min(len(fields), len(p.keys))] {
		if start := len(p.copied); key.Needed {
			p.copied = append(p.copied, fields[i]...)
			p.sink.Set(key, p.copied[start:], observe.Text)
		}
	}
	p.sink.End(&observe.Record{Line: line, Text: text})
}
