package format

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode"
	"unicode/utf8"

	"github.com/rulerunner/rulerunner/trace/internal/observe"
	"github.com/rulerunner/rulerunner/trace/internal/value"
)

// A Table is CSV or TSV, from below its header.
type Table struct {
	// HeaderLine is where the header is. Titled says that there is text above it.
	HeaderLine int64
	Titled     bool

	quoting
	names  []string
	header []byte
}

// Cut implements Format.
func (t *Table) Cut(text []byte, seen int, line int64, end bool) (int, *observe.Problem) {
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
	return t.newParser(sink).parse
}

func (t *Table) newParser(sink *observe.Sink) *tableParser {
	sink.CommaLikely = t.separator == ';'
	p := &tableParser{
		sink: sink, separator: t.separator, header: t.header,
		keys: sink.Header(t.names, t.HeaderLine), splitter: newRowSplitter(t.separator),
	}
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
	keys      []*observe.Key
	named     int // the columns up to the last that has a name
	splitter  *rowSplitter
	copied    []byte
}

func (p *tableParser) parse(chunk []byte, line int64) {
	for len(chunk) > 0 && !p.sink.Failed() {
		chunk, line = p.plainRows(chunk, line)
		if len(chunk) > 0 && !p.sink.Failed() {
			p.sink.Drop()
			row := firstRow(chunk, p.separator)
			p.anyRow(row, line)
			chunk, line = chunk[len(row):], line+CountLines(row)
		}
	}
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// zeroBytes marks the lowest zero byte of word, and maybe some above it.
func zeroBytes(word uint64) uint64 { return (word - lowBits) &^ word & highBits }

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
	sink, keys, separator := p.sink, p.keys, p.separator
	for len(chunk) > 0 {
		var flags uint64
		at, size := 0, 0
		for column, key := range keys {
			ender := separator
			if column == len(keys)-1 {
				ender = '\n'
			}
			first := chunk[at]
			if first|1 == '1' && key.Flag != 0 && chunk[at+1] == ender {
				flags |= key.Flag & -uint64(first&1)
				at, size = at+2, 1
				continue
			}
			var field []byte
			if first > '"' && first < utf8.RuneSelf || first == separator || first == '\n' || !unusualStart(chunk[at:]) {
				end := fieldEnd(chunk, at, separator)
				field, at = chunk[at:end], end
			} else if field, at = simplyQuoted(chunk, at); field == nil {
				return chunk, line
			}
			if chunk[at] != ender {
				return chunk, line
			}
			at++
			size += len(field)
			if key.Needed {
				sink.Set(key, field, observe.Text)
			}
		}
		row := chunk[:at]
		switch {
		case size == 0, at == len(p.header) && row[0] == p.header[0] && bytes.Equal(row, p.header):
			return chunk, line
		case sink.Bare():
			sink.EndBare(line, flags)
		case !sink.End(&observe.Record{Line: line, Text: row, True: flags}):
			return nil, line
		}
		chunk, line = chunk[at:], line+1
	}
	return nil, line
}

// unusualStart reports whether a field starts with a quote or with padding.
func unusualStart(field []byte) bool {
	c, _ := utf8.DecodeRune(field)
	return c == '"' || c == 0 || unicode.IsSpace(c)
}

// simplyQuoted returns a quoted field that is on one line and not padded, and
// the place after it. Otherwise it returns nil.
func simplyQuoted(text []byte, at int) ([]byte, int) {
	if text[at] != '"' {
		return nil, at
	}
	end := fieldEnd(text, at+1, '"')
	if text[end] != '"' || end > at+1 && unusualStart(text[at+1:]) {
		return nil, at
	}
	return text[at+1 : end], end + 1
}

// anyRow reads a row with encoding/csv.
func (p *tableParser) anyRow(row []byte, line int64) {
	text := bytes.TrimSuffix(row, []byte{'\n'})
	fields, err := p.splitter.split(row)
	if err != nil {
		p.sink.Failf(line, `a quoted field must end at its closing quote, and a quote within it is written "": %s`, observe.Excerpt(text))
		return
	}
	used := len(fields)
	for used > 0 && value.CleanString(fields[used-1]) == "" {
		used--
	}
	switch {
	case used == 0:
		if len(fields) > 1 && !p.sink.HasEventOrCase() {
			p.sink.Count("row%s passed over for having only empty fields", line, nil)
		}
		return
	case bytes.Equal(row, p.header): // as when files are joined
		p.sink.Count("row%s passed over for repeating the header", line, nil)
		return
	case len(fields) < p.named || used > len(p.keys):
		p.sink.Failf(line, "the header has %d fields and this row has %d; a field that contains %q needs double quotes: %s",
			len(p.keys), len(fields), p.separator, observe.Excerpt(text))
		return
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
