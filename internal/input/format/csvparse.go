package format

import (
	"bytes"

	"github.com/rulerunner/rulerunner/internal/base/option"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// NewParser implements Reader.
func (t *table) NewParser(consumer record.Consumer) Parser {
	p := &tableParser{
		output:    newOutput(consumer, t.options),
		separator: t.separator,
		header:    t.header,
		headless:  t.headerLine == 0,
		keys:      consumer.Header(record.Header{Names: t.names, Line: t.headerLine, DecimalComma: t.separator == ';'}),
		splitter:  newRowSplitter(t.separator),
	}
	p.cutter = newRowCutter(t, p.keys)
	for i, name := range t.names {
		if name != "" {
			p.named = i + 1
		}
	}
	return p.parse
}

// A tableParser yields a record for each row of a table.
type tableParser struct {
	*output
	separator byte
	header    []byte
	headless  bool          // so a row may leave out its last fields
	keys      []*record.Key // by column
	named     int           // the columns up to the last that has a name
	cutter    *rowCutter
	splitter  *rowSplitter
	copied    []byte
}

func (p *tableParser) parse(chunk Chunk) {
	text, line := chunk.Text, chunk.Line
	for len(text) > 0 && !p.consumer.Failed() {
		if !p.options.PlainPath {
			rows, stopped := p.cutter.cut(text, line)
			record.AddRows(p.consumer, rows, func(row int) { p.plainRow(rows, row) })
			text = text[rows.Ends[rows.Len()]+1:]
			line += int64(rows.Len())
			if !stopped || p.consumer.Failed() {
				continue
			}
		}
		row := firstRow(text, p.separator, len(p.keys))
		p.anyRow(row, line)
		text = text[len(row):]
		line += CountLines(row)
	}
}

func (p *tableParser) plainRow(rows *record.Rows, row int) {
	for i := range rows.Columns {
		c := &rows.Columns[i]
		p.Add(c.Key, c.At(row), record.Text)
	}
	p.yield(rows.Line+int64(row), rows.Source(row))
}

var (
	repeatedHeader = warning.Row.Cause("row", "passed over for repeating the header")
	spanningQuote  = warning.Row.Cause("row", "read with a quoted field that spans what look like other rows (if they are, remove the stray quote)")
)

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
	malformed := func(format string, args ...any) { p.reject(record.Problemf(line, format, args...), text) }
	fields, err := p.splitter.split(row)
	if err != nil {
		malformed(`a quoted field must end at its closing quote, and a quote within it is written "": %s`, record.Excerpt(text))
		return
	}
	used := len(fields)
	for used > 0 && value.CleanString(fields[used-1]) == "" {
		used--
	}
	switch {
	case used == 0:
		if len(fields) > 1 {
			p.consumer.AddBlank(line)
		}
		return
	case bytes.Equal(row, p.header): // as when files are joined
		p.consumer.Count(repeatedHeader, line, nil)
		return
	case len(fields) < p.named && !p.headless:
		malformed("the header has %d fields and this row has %d; complete the row or remove it: %s",
			len(p.keys), len(fields), record.Excerpt(text))
		return
	case used > len(p.keys) && bytes.ContainsRune(text, '\r'):
		malformed("this row has too many fields and a CR, while other lines end in LF; save the file with one kind of line end: %s", record.Excerpt(text))
		return
	case used > len(p.keys) && p.headless:
		malformed("%s names %d columns and this row has %d; name them all: %s", option.Columns, len(p.keys), len(fields), record.Excerpt(text))
		return
	case used > len(p.keys):
		malformed("the header has %d fields and this row has %d; a field that contains %q needs double quotes: %s",
			len(p.keys), len(fields), p.separator, record.Excerpt(text))
		return
	}
	if p.spansRows(text) {
		p.consumer.Count(spanningQuote, line, firstLine(text))
	}
	p.copied = p.copied[:0]
	for i, key := range p.keys[:min(len(fields), len(p.keys))] {
		if start := len(p.copied); key.Needed {
			p.copied = append(p.copied, fields[i]...)
			p.Add(key, p.copied[start:], record.Text)
		}
	}
	p.yield(line, text)
}
