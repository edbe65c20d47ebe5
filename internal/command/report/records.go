package report

import (
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulerunner/rulerunner/internal/cases"
	"github.com/rulerunner/rulerunner/internal/check"
)

// A record is a result as programs read it.
type record struct {
	Source   string `json:"source"`
	Case     string `json:"case"`
	Property string `json:"property"`
	Verdict  string `json:"verdict"`
	Cell     int64  `json:"cell"`
	AtEnd    bool   `json:"at_end"`
	Line     int64  `json:"line,omitzero"`
}

func (s Sheet) record(r check.Result) record {
	return record{r.Source, r.Case, s.Properties[r.Property].Name, r.Verdict.String(), r.Cell, r.AtEnd, r.Line}
}

// A file's name need not be UTF-8.
var jsonOptions = jsontext.AllowInvalidUTF8(true)

// jsonLine writes a value that always marshals; the output keeps any other error.
func (s Sheet) jsonLine(value any) {
	_ = json.MarshalWrite(s.Out, value, jsonOptions)
	_ = s.Out.WriteByte('\n')
}

// rows is what the reporters with a row for each result have in common.
type rows struct{ Sheet }

func (r rows) Begin(s *cases.Stream) check.Mode { return check.Mode{Results: true, Eager: r.eager(s)} }
func (rows) Finish(*check.Summary) error        { return nil }

// jsonLines writes what jsonLine would for a record, in a fraction of the time
// (BenchmarkJSONLines): there can be ten million results.
type jsonLines struct {
	rows
	names [][]byte // quoted
	// head is the start of the line, for the case with this serial.
	head   []byte
	serial int64
}

func newJSONLines(s Sheet) *jsonLines {
	j := &jsonLines{rows: rows{s}}
	for _, p := range s.Properties {
		j.names = append(j.names, appendQuoted(nil, p.Name))
	}
	return j
}

func appendQuoted(b []byte, text string) []byte {
	b, _ = jsontext.AppendQuote(b, text) // it reports the invalid UTF-8 that it has replaced
	return b
}

func (j *jsonLines) Result(r check.Result) {
	if r.Serial != j.serial {
		j.head = appendQuoted(append(j.head[:0], `{"source":`...), r.Source)
		j.head = appendQuoted(append(j.head, `,"case":`...), r.Case)
		j.head, j.serial = append(j.head, `,"property":`...), r.Serial
	}
	b := append(append(j.Out.AvailableBuffer(), j.head...), j.names[r.Property]...)
	b = append(append(b, `,"verdict":"`...), r.Verdict.String()...)
	b = strconv.AppendInt(append(b, `","cell":`...), r.Cell, 10)
	b = strconv.AppendBool(append(b, `,"at_end":`...), r.AtEnd)
	if r.Line != 0 {
		b = strconv.AppendInt(append(b, `,"line":`...), r.Line, 10)
	}
	_, _ = j.Out.Write(append(b, "}\n"...))
}

type table struct {
	rows
	csv *csv.Writer
}

func newTable(s Sheet) *table {
	t := &table{rows{s}, csv.NewWriter(s.Out.Writer)} // it shares the buffer, so needs no flush of its own
	_ = t.csv.Write([]string{"source", "case", "property", "verdict", "cell", "at_end", "line"})
	return t
}

func (t *table) Result(r check.Result) {
	row, line := t.record(r), ""
	if r.Line > 0 {
		line = strconv.FormatInt(r.Line, 10)
	}
	_ = t.csv.Write([]string{
		inert(row.Source), inert(row.Case), inert(row.Property), row.Verdict,
		strconv.FormatInt(r.Cell, 10), strconv.FormatBool(r.AtEnd), line,
	})
}

// inert keeps a spreadsheet from running a text as a formula. A lone "-", which
// names standard input, is none.
func inert(text string) string {
	if start := strings.TrimLeft(text, " "); text != "-" && start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) {
		return "'" + text
	}
	return text
}
