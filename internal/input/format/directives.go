package format

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/input/observe"
)

// Zeek's logs and the W3C's extended format name their columns in a #fields line.
// Another may follow anywhere, so what the directives say is part of the state.

// timestampField holds a record's time where its format has no one field for that.
const timestampField = "timestamp"

var directive = lazy.Regexp(`^#(?:(separator|set_separator|empty_field|unset_field|path|open|close|fields|types)[^\w:]|` +
	`(?i:(version|fields|software|start-date|end-date|date|remark|log-type|time format)): *)`)

var startsTable = lazy.Regexp(`^#(separator |fields\t|(?i:fields):)`)

// HasDirectives reports whether the # lines at the start of text announce a table.
// It is undecided while there have been only other directives.
func HasDirectives(text []byte) (has, decided bool) {
	for line := range bytes.Lines(text) {
		if startsTable().Match(line) {
			return true, true
		} else if line[0] != '#' && !isBlank(line) {
			return false, true
		}
	}
	return false, bytes.ContainsRune(text, '\n') && !directive().Match(text)
}

// A directedTable reads the rows of a log that has directives, or named columns.
type directedTable struct {
	sink  *observe.Sink
	given []string // by --columns

	from       observe.Directives // what the rest is made from
	columns    []directedColumn
	separator  []byte // of a Zeek log, or nil
	commas     bool
	date, time int // the columns that make the timestamp, or -1
	cells      []cell
	copied     []byte
}

type directedColumn struct {
	key           *observe.Key
	boolean, list bool
}

type cell struct {
	text   []byte
	quoted bool
}

// directive takes in a line that starts with #, and reports whether it is no record.
func (t *directedTable) directive(text []byte) bool {
	d := &t.sink.State().Directives
	match := directive().FindSubmatch(text)
	word := ""
	if match != nil {
		word = string(match[1])
	}
	// One of Zeek's words may also start a line of prose.
	if match == nil || word != "" && word != "separator" && !hasPrefix(text[len("#")+len(word):], cmp.Or(d.Separator, "\t")) {
		return d.Fields != ""
	}
	said := string(bytes.TrimRight(text[len(match[0]):], " \t"))
	switch word {
	case "separator":
		d.Separator = string(appendZeekText(nil, []byte(said)))
	case "set_separator":
		d.SetSeparator = said
	case "empty_field":
		d.Empty = said
	case "unset_field":
		d.Unset = said
	case "fields":
		d.Fields, d.Types, d.Separator = said, "", cmp.Or(d.Separator, "\t")
	case "types":
		d.Types = said
	default:
		if strings.EqualFold(string(match[2]), "fields") {
			*d = observe.Directives{Fields: said}
		}
	}
	return true
}

// active reports whether the columns are known.
func (t *directedTable) active() bool {
	return t.sink.State().Directives.Fields != "" || len(t.given) > 0
}

func (t *directedTable) resolve(d *observe.Directives, line int64) {
	t.from, t.columns, t.separator, t.commas = *d, t.columns[:0], nil, false
	var names, types []string
	switch {
	case d.Fields == "":
		names = t.given
	case d.Separator != "":
		t.separator = []byte(d.Separator)
		names, types = strings.Split(d.Fields, d.Separator), strings.Split(d.Types, d.Separator)
	case strings.Contains(d.Fields, ","): // as Exchange writes it
		t.commas, names = true, strings.Split(d.Fields, ",")
	default:
		names = strings.Fields(d.Fields)
	}
	if len(names) > maxColumns {
		t.sink.Failf(line, "#fields names more columns than the limit of %d", maxColumns)
		return
	}
	for i, name := range names {
		c := directedColumn{key: t.sink.Key([]byte(name))}
		if i < len(types) {
			c.boolean, c.list = types[i] == "bool", strings.HasSuffix(types[i], "]")
		}
		t.columns = append(t.columns, c)
	}
	t.date, t.time = slices.Index(names, "date"), slices.Index(names, "time")
	if slices.Contains(names, timestampField) {
		t.date = -1
	}
}

// row pours a line into the sink, and reports whether it fits the columns.
func (t *directedTable) row(text []byte, line int64) bool {
	d := &t.sink.State().Directives
	if len(t.columns) == 0 || *d != t.from {
		t.resolve(d, line)
	}
	t.cells, t.copied = t.cells[:0], t.copied[:0]
	t.split(text)
	if len(t.cells) > len(t.columns) || len(t.cells) < len(t.columns) && d.Fields != "" {
		return false
	}
	for i, c := range t.cells {
		switch column := &t.columns[i]; {
		case !column.key.Needed:
		case t.separator != nil:
			t.setZeek(column, c.text)
		case c.quoted:
			t.sink.Set(column.key, c.text, observe.Exact)
		case string(c.text) != "-":
			t.sink.Set(column.key, c.text, observe.Text)
		}
	}
	if min(t.date, t.time) >= 0 && max(t.date, t.time) < len(t.cells) {
		t.setTimestamp(t.cells[t.date].text, t.cells[t.time].text)
	}
	return true
}

func (t *directedTable) setTimestamp(date, time []byte) {
	if key := t.sink.Key([]byte(timestampField)); key.Needed && string(date) != "-" && string(time) != "-" {
		start := len(t.copied)
		t.copied = append(append(append(t.copied, date...), ' '), time...)
		t.sink.Set(key, t.copied[start:], observe.Text)
	}
}

// split stops at the first cell too many.
func (t *directedTable) split(text []byte) {
	separator := t.separator
	switch {
	case separator != nil:
	case t.commas:
		separator = []byte{','}
	case bytes.IndexByte(text, '\t') >= 0:
		separator, text = []byte{'\t'}, bytes.TrimRight(text, " ")
	default:
		separator, text = []byte{' '}, bytes.TrimSpace(text)
	}
	for more := true; more && len(t.cells) <= len(t.columns); {
		var c cell
		if t.separator == nil && hasPrefix(text, `"`) {
			c, text = t.cutString(text, separator[0])
		}
		var bare []byte
		bare, text, more = bytes.Cut(text, separator)
		if !c.quoted {
			c.text = bare
		}
		if t.separator == nil && separator[0] == ' ' {
			text = bytes.TrimLeft(text, " ")
		}
		if more || len(c.text) > 0 || len(t.cells) < len(t.columns) { // a row may end in a separator
			t.cells = append(t.cells, c)
		}
	}
}

// cutString reads a cell in quotes, in which a quote is doubled. It leaves any
// other as it is.
func (t *directedTable) cutString(text []byte, separator byte) (_ cell, rest []byte) {
	start := len(t.copied)
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			i++
			if i == len(text) || text[i] == separator {
				return cell{t.copied[start:], true}, text[i:]
			} else if text[i] != '"' {
				break
			}
		}
		t.copied = append(t.copied, text[i])
	}
	return cell{}, text
}

// setZeek gives a value as Zeek's own JSON would.
func (t *directedTable) setZeek(column *directedColumn, text []byte) {
	start, kind := len(t.copied), observe.Exact
	empty := string(text) == cmp.Or(t.from.Empty, "(empty)")
	switch {
	case string(text) == cmp.Or(t.from.Unset, "-"), empty && !column.list:
		return
	case empty:
		t.copied, kind = append(t.copied, "[]"...), observe.Composite
	case column.list:
		for item := range bytes.SplitSeq(text, []byte(cmp.Or(t.from.SetSeparator, ","))) {
			t.copied, _ = jsontext.AppendQuote(append(t.copied, ','), appendZeekText(nil, item))
		}
		t.copied, kind = append(t.copied, ']'), observe.Composite
		t.copied[start] = '['
	case column.boolean && string(text) == "T":
		t.copied = append(t.copied, trueText...)
	case column.boolean && string(text) == "F":
		t.copied = append(t.copied, falseText...)
	default:
		t.copied = appendZeekText(t.copied, text)
	}
	t.sink.Set(column.key, t.copied[start:], kind)
}

// appendZeekText reads the escapes \xHH and \\.
func appendZeekText(text, escaped []byte) []byte {
	start := len(text)
	for {
		plain, rest, found := bytes.Cut(escaped, []byte{'\\'})
		text = append(text, plain...)
		if !found {
			return mend(text, start)
		}
		code := []byte{'\\'}
		if hasPrefix(rest, `\`) {
			rest = rest[1:]
		} else if len(rest) >= len("xHH") && rest[0] == 'x' {
			if _, err := hex.Decode(code, rest[1:3]); err == nil {
				rest = rest[3:]
			}
		}
		text, escaped = append(text, code[0]), rest
	}
}
