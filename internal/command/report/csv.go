package report

import (
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

type table struct {
	Sheet
	csv *csv.Writer
}

// CSV returns the report with a row for each result. It has the columns of
// deadlines, causes, throttling and a baseline only in a run that can fill them.
func CSV(s Sheet) Report {
	t := &table{s, csv.NewWriter(s.Out.Writer)} // it shares the buffer, so needs no flush of its own
	t.write([]string{"source", "case", "property", "verdict", "cell", "at_end", "line"}, "vacuous", "held_back", "known", "deadline", "cause", "cause_line", "cause_time", "values", "cause_source")
	return t
}

// write puts the newest columns last, so that each older column keeps its position.
func (t *table) write(fields []string, vacuous, heldBack, known, deadline string, cause ...string) {
	if t.Deadlines || t.All {
		fields = append(fields, deadline)
	}
	if !t.Merged {
		cause = cause[:len(cause)-1] // its source is that of the row
	}
	if t.All {
		fields = append(fields, cause...)
	}
	fields = append(fields, vacuous)
	if t.Throttled {
		fields = append(fields, heldBack)
	}
	if t.hasBaseline() {
		fields = append(fields, known)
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
		vacuous(result), strconv.FormatInt(r.HeldBack, 10), strconv.FormatBool(r.Known), r.Deadline, positive(r.Cause), positive(r.CauseLine), r.CauseTime, inert(string(values)), inert(r.CauseSource))
}

// vacuous is empty for a row that goes out while its trigger may yet hold.
func vacuous(r *runner.Result) string {
	if !r.Verdict.Certain() || r.Verdict == translate.Satisfied && !r.Finished {
		return ""
	}
	return strconv.FormatBool(r.Vacuous)
}

func positive(n int64) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10)
}

// inert keeps a terminal from acting on a text, and a spreadsheet from running it as
// a formula. A lone "-", which names standard input, is none.
func inert(text string) string {
	if start := strings.TrimLeft(text, " "); text != "-" && start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) {
		text = "'" + text
	}
	return printable.Lines(text)
}
