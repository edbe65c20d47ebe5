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

type jsonLines struct {
	rows
	current record // here, so that it is not allocated for each result
}

func newJSONLines(s Sheet) *jsonLines { return &jsonLines{rows: rows{s}} }

func (j *jsonLines) Result(r check.Result) {
	j.current = j.record(r)
	j.jsonLine(&j.current)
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
