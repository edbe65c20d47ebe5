package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode"
	"unicode/utf8"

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
	names  []string
	header []byte
}

// Cut implements Format.
func (t *Table) Cut(text []byte, seen int, line int64, end bool) (int, *observe.Problem) {
	if t.separator == '\t' {
		return tabbedRowEnd(text, len(t.names), false, end), nil
	}
	n := t.rowEnd(text, seen, false)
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
	keys := sink.Header(t.names, t.HeaderLine)
	p := &tableParser{sink: sink, separator: t.separator, header: t.header, headless: t.HeaderLine == 0, splitter: newRowSplitter(t.separator)}
	for i, name := range t.names {
		if name != "" {
			p.named = i + 1
		}
		c := column{flag: keys[i].Flag, ender: t.separator}
		if i == len(keys)-1 {
			c.ender = '\n'
		}
		if keys[i].Needed {
			c.key = keys[i]
		}
		p.columns = append(p.columns, c)
	}
	if sink.OnlyFlags() {
		p.digits = newDigitRows(p.columns)
	}
	return p
}

type column struct {
	key   *observe.Key // nil if it is not needed
	flag  uint64
	ender byte
}

type tableParser struct {
	sink      *observe.Sink
	separator byte
	header    []byte
	headless  bool // so a row may leave out its last fields
	columns   []column
	digits    *digitRows // nil unless all that is wanted is flags
	named     int        // the columns up to the last that has a name
	splitter  *rowSplitter
	copied    []byte
}

func (p *tableParser) parse(chunk []byte, line int64) {
	for len(chunk) > 0 && !p.sink.Failed() {
		chunk, line = p.plainRows(chunk, line)
		if len(chunk) > 0 && !p.sink.Failed() {
			p.sink.Drop()
			row := firstRow(chunk, p.separator, len(p.columns))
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

// fieldEnd finds the next separator or LF, eight bytes at a time.
func fieldEnd(text []byte, i int, separator byte) int {
	for separators := lowBits * uint64(separator); i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		if found := zeroBytes(word^separators) | zeroBytes(word^lowBits*'\n'); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for text[i] != separator && text[i] != '\n' {
		i++
	}
	return i
}

// plainRows is the fast path. It returns what is left of the chunk at the first
// row that is padded, empty, of the wrong width or quoted in any but the
// simplest way.
func (p *tableParser) plainRows(chunk []byte, line int64) ([]byte, int64) {
	for len(chunk) > 0 {
		if p.digits != nil {
			if chunk, line = p.digits.read(chunk, line, p.sink); len(chunk) == 0 {
				break
			}
		}
		end, flags := p.plainRow(chunk)
		if end == 0 || end == len(p.header) && chunk[0] == p.header[0] && bytes.Equal(chunk[:end], p.header) {
			break
		}
		if !p.sink.EndSimple(line, flags, nil, chunk[:end-1]) && !p.sink.End(&observe.Record{Line: line, Text: chunk[:end-1], True: flags}) {
			break
		}
		chunk, line = chunk[end:], line+1
	}
	return chunk, line
}

// plainRow returns the length of the first row, or 0, and its true flags.
func (p *tableParser) plainRow(text []byte) (at int, flags uint64) {
	marks := len(p.columns) // the bytes that are in no field
	for i := range p.columns {
		c, start := &p.columns[i], at
		first := text[at]
		if first|1 == '1' && text[at+1] == c.ender && c.flag != 0 {
			flags |= c.flag & -uint64(first&1)
			at += 2
			continue
		}
		var end int
		if first-'#' < utf8.RuneSelf-'#' || first == c.ender || !unusualStart(text[at:]) {
			at = fieldEnd(text, at, p.separator)
			end = at
		} else {
			if end = quoteEnd(text, at); end == 0 {
				return 0, 0
			}
			start, at, marks = start+1, end+1, marks+2
		}
		if text[at] != c.ender {
			return 0, 0
		}
		if at++; c.key != nil {
			p.sink.Set(c.key, text[start:end], observe.Text)
		}
	}
	if at == marks {
		return 0, 0
	}
	return at, flags
}

// unusualStart reports whether a field starts with a quote or with padding.
func unusualStart(field []byte) bool {
	c, _ := utf8.DecodeRune(field)
	return c == '"' || c == 0 || unicode.IsSpace(c)
}

// quoteEnd returns the place of the quote that closes the field at start, if that
// is quoted, on one line and not padded. Otherwise it returns 0.
func quoteEnd(text []byte, start int) int {
	if text[start] != '"' {
		return 0
	}
	end := fieldEnd(text, start+1, '"')
	if text[end] != '"' || end > start+1 && unusualStart(text[start+1:]) {
		return 0
	}
	return end
}

// spansRows reports whether a row has several lines, each of which could be a row.
func (p *tableParser) spansRows(row []byte) bool {
	first, rest, several := bytes.Cut(row, []byte{'\n'})
	width := func(text []byte) int { return bytes.Count(text, []byte{p.separator}) + 1 }
	if !several || p.named < 2 || width(first) < p.named {
		return false
	}
	for text := range bytes.Lines(rest) {
		if n := width(text); !isBlank(text) && (n < p.named || n > len(p.columns)) {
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
			len(p.columns), len(fields), observe.Excerpt(text))
		return
	case used > len(p.columns) && bytes.ContainsRune(text, '\r'):
		malformed("this row has too many fields and a CR, while other lines end in LF; save the file with one kind of line end: %s", observe.Excerpt(text))
		return
	case used > len(p.columns) && p.headless:
		malformed("--columns names %d columns and this row has %d; name them all: %s", len(p.columns), len(fields), observe.Excerpt(text))
		return
	case used > len(p.columns):
		malformed("the header has %d fields and this row has %d; a field that contains %q needs double quotes: %s",
			len(p.columns), len(fields), p.separator, observe.Excerpt(text))
		return
	}
	if p.spansRows(text) {
		p.sink.Count(warning.Row, "row%s read with a quoted field that spans what look like other rows (if they are, remove the stray quote)", line, firstLine(text))
	}
	p.copied = p.copied[:0]
	for i, c := range p.columns[:min(len(fields), len(p.columns))] {
		if start := len(p.copied); c.key != nil {
			p.copied = append(p.copied, fields[i]...)
			p.sink.Set(c.key, p.copied[start:], observe.Text)
		}
	}
	p.sink.End(&observe.Record{Line: line, Text: text})
}
