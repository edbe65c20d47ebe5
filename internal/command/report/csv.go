package report

import (
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type table struct {
	Sheet
	csv *csv.Writer
}

// CSV returns the report with a row for each result. It has the columns of
// deadlines and of causes only in a run that can fill them.
func CSV(s Sheet) Report {
	t := &table{s, csv.NewWriter(s.Out.Writer)} // it shares the buffer, so needs no flush of its own
	t.write([]string{"source", "case", "property", "verdict", "cell", "at_end", "line"}, "deadline", "cause", "cause_line", "cause_time", "values", "cause_source")
	return t
}

func (t *table) write(fields []string, deadline string, cause ...string) {
	if t.Deadlines || t.All {
		fields = append(fields, deadline)
	}
	if !t.Merged {
		cause = cause[:len(cause)-1] // its source is that of the row
	}
	if t.All {
		fields = append(fields, cause...)
	}
	_ = t.csv.Write(fields)
}

func (*table) Finish(*runner.Summary) error { return nil }

func (t *table) Result(result *runner.Result) {
	r := t.row(result)
	var values []byte
	if r.Values != nil {
		values, _ = json.Marshal(r.Values, row.JSON) // texts always marshal
	}
	t.write([]string{inert(r.Source), inert(r.Case), inert(r.Property), r.Verdict, positive(r.Cell), strconv.FormatBool(r.AtEnd), positive(r.Line)},
		r.Deadline, positive(r.Cause), positive(r.CauseLine), r.CauseTime, string(values), inert(r.CauseSource))
}

func positive(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}

// inert keeps a spreadsheet from running a text as a formula. A lone "-", which
// names standard input, is none.
func inert(text string) string {
	if start := strings.TrimLeft(text, " "); text != "-" && start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) {
		return "'" + text
	}
	return text
}
