package format

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
	"github.com/rulerunner/rulerunner/internal/base/value"
	"github.com/rulerunner/rulerunner/internal/input/record"
)

// Zeek's logs and the W3C's extended format name their columns in a #fields line.
// Another may follow anywhere, so what the directives say is part of the state.

// timestampField holds a record's time where its format has no one field for that.
const timestampField = "timestamp"

var directive = lazy.Regexp(`^#(?:(separator|set_separator|empty_field|unset_field|path|open|close|fields|types)[^\w:]|` +
	`(?i:(version|fields|software|start-date|end-date|date|remark|log-type|time format)): *)`)

var startsTable = lazy.Regexp(`^#(separator |fields\t|(?i:fields):)`)

// hasDirectives reports whether the # lines at the start of text announce a table.
// It is undecided while there have been only other directives.
func hasDirectives(text []byte) (has, decided bool) {
	for line := range bytes.Lines(text) {
		if startsTable().Match(line) {
			return true, true
		} else if line[0] != '#' && !isBlank(line) {
			return false, true
		}
	}
	return false, bytes.ContainsRune(text, '\n') && !directive().Match(text)
}

// directives are what the # lines of a log have said about its rows, as they spell it.
type directives struct {
	fields, types                         string
	separator, setSeparator, empty, unset string
	// dated is what #Date has said, in seconds since 1970, or 0.
	dated int64
}

// A directedTable reads the rows of a log that has directives, or named columns.
type directedTable struct {
	*output
	// said is in the State of the chunk that is being parsed.
	said *directives

	from       directives // what the rest is made from
	columns    []directedColumn
	separator  []byte // of a Zeek log, or nil
	commas     bool
	date, time int // the columns that make the timestamp, or -1
	words      []rowWord
	copied     []byte
}

type directedColumn struct {
	key           *record.Key
	boolean, list bool
}

// A rowWord is the text that a row has in one column.
type rowWord struct {
	text   []byte
	quoted bool
}

// directive takes in a line that starts with #, and reports whether it is no record.
func (t *directedTable) directive(text []byte) bool {
	d := t.said
	match := directive().FindSubmatch(text)
	word := ""
	if match != nil {
		word = string(match[1])
	}
	// One of Zeek's words may also start a line of prose.
	if match == nil || word != "" && word != "separator" && !hasPrefix(text[len("#")+len(word):], cmp.Or(d.separator, "\t")) {
		return d.fields != ""
	}
	said := string(bytes.TrimRight(text[len(match[0]):], " \t"))
	switch word {
	case "separator":
		d.separator = string(appendZeekText(nil, []byte(said)))
	case "set_separator":
		d.setSeparator = said
	case "empty_field":
		d.empty = said
	case "unset_field":
		d.unset = said
	case "fields":
		d.fields, d.types, d.separator = said, "", cmp.Or(d.separator, "\t")
	case "types":
		d.types = said
	default:
		switch strings.ToLower(string(match[2])) {
		case "fields":
			*d = directives{fields: said, dated: d.dated}
		case "date", "start-date":
			if date, reading := value.ParseTime([]byte(said), 0); reading == value.Whole {
				d.dated = date.Seconds
			}
		}
	}
	return true
}

// active reports whether the columns are known.
func (t *directedTable) active() bool {
	return t.said.fields != "" || len(t.options.Columns) > 0
}

func (t *directedTable) resolve(d *directives, line int64) {
	t.from, t.columns, t.separator, t.commas = *d, t.columns[:0], nil, false
	var names, types []string
	switch {
	case d.fields == "":
		names = t.options.Columns
	case d.separator != "":
		t.separator = []byte(d.separator)
		names, types = strings.Split(d.fields, d.separator), strings.Split(d.types, d.separator)
	case strings.Contains(d.fields, ","): // as Exchange writes it
		t.commas, names = true, strings.Split(d.fields, ",")
	default:
		names = strings.Fields(d.fields)
	}
	if len(names) > maxColumns {
		t.fail(record.Problemf(line, "#fields names more columns than the limit of %d", maxColumns))
		return
	}
	for i, name := range names {
		c := directedColumn{key: t.consumer.Key([]byte(name))}
		if i < len(types) {
			c.boolean, c.list = types[i] == "bool", strings.HasSuffix(types[i], "]")
		}
		t.columns = append(t.columns, c)
	}
	t.date, t.time = slices.Index(names, "date"), slices.Index(names, "time")
	if slices.Contains(names, timestampField) {
		t.date, t.time = -1, -1
	}
}

// row gives the record the fields of a line, and reports whether it fits the columns.
func (t *directedTable) row(text []byte, line int64) bool {
	d := t.said
	if len(t.columns) == 0 || *d != t.from {
		t.resolve(d, line)
	}
	t.words, t.copied = t.words[:0], t.copied[:0]
	t.split(text)
	if len(t.words) > len(t.columns) || len(t.words) < len(t.columns) && d.fields != "" {
		return false
	}
	for i, c := range t.words {
		switch column := &t.columns[i]; {
		case !column.key.Needed:
		case t.separator != nil:
			t.setZeek(column, c.text)
		case c.quoted:
			t.Add(column.key, c.text, record.Exact)
		case string(c.text) != "-":
			t.Add(column.key, c.text, record.Text)
		}
	}
	switch {
	case t.time < 0 || max(t.date, t.time) >= len(t.words):
	case t.date >= 0:
		t.setTimestamp(t.words[t.date].text, t.words[t.time].text)
	case d.dated != 0:
		t.setDated(t.words[t.time].text)
	}
	return true
}

// setDated gives a time of day the date of #Date, or the next if it is well before the time of #Date.
func (t *directedTable) setDated(clock []byte) {
	const day, slack = 24 * 60 * 60, 60 * 60
	at, reading := value.ParseTime(clock, 0)
	if reading != value.TimeOfDay {
		return
	}
	date := t.said.dated
	if at.Seconds < date%day-slack {
		date += day
	}
	var room [len(time.DateOnly)]byte
	t.setTimestamp(time.Unix(date, 0).UTC().AppendFormat(room[:0], time.DateOnly), clock)
}

func (t *directedTable) setTimestamp(date, time []byte) {
	if key := t.consumer.Key([]byte(timestampField)); key.Needed && string(date) != "-" && string(time) != "-" {
		start := len(t.copied)
		t.copied = append(append(append(t.copied, date...), ' '), time...)
		t.Add(key, t.copied[start:], record.Text)
	}
}

// split stops at the first word too many.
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
	for more := true; more && len(t.words) <= len(t.columns); {
		var c rowWord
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
		if more || len(c.text) > 0 || len(t.words) < len(t.columns) { // a row may end in a separator
			t.words = append(t.words, c)
		}
	}
}

// cutString reads a word in quotes, in which a quote is doubled. It leaves any
// other as it is.
func (t *directedTable) cutString(text []byte, separator byte) (_ rowWord, rest []byte) {
	start := len(t.copied)
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			i++
			if i == len(text) || text[i] == separator {
				return rowWord{t.copied[start:], true}, text[i:]
			} else if text[i] != '"' {
				break
			}
		}
		t.copied = append(t.copied, text[i])
	}
	return rowWord{}, text
}

// setZeek gives a value as Zeek's own JSON would.
func (t *directedTable) setZeek(column *directedColumn, text []byte) {
	start, kind := len(t.copied), record.Exact
	empty := string(text) == cmp.Or(t.from.empty, "(empty)")
	switch {
	case string(text) == cmp.Or(t.from.unset, "-"), empty && !column.list:
		return
	case empty:
		t.copied, kind = append(t.copied, "[]"...), record.Composite
	case column.list:
		for item := range bytes.SplitSeq(text, []byte(cmp.Or(t.from.setSeparator, ","))) {
			if string(item) == cmp.Or(t.from.unset, "-") {
				t.copied = append(t.copied, ",null"...)
			} else {
				t.copied, _ = jsontext.AppendQuote(append(t.copied, ','), appendZeekText(nil, item))
			}
		}
		t.copied, kind = append(t.copied, ']'), record.Composite
		t.copied[start] = '['
	case column.boolean && string(text) == "T":
		t.copied = append(t.copied, trueText...)
	case column.boolean && string(text) == "F":
		t.copied = append(t.copied, falseText...)
	default:
		t.copied = appendZeekText(t.copied, text)
	}
	t.Add(column.key, t.copied[start:], kind)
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
