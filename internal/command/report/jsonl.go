package report

import (
	"strconv"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/present/row"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

type jsonLines struct {
	Sheet
	names [][]byte // quoted
	// head is the start of the line, for the case with this serial and source.
	head   []byte
	serial int64
	source *runner.Source
	// owed has the field for some recent formulas: most cases end owing the same.
	owed      map[*grammar.Formula][]byte
	owedBytes int
}

// JSONLines returns the report with a line of JSON for each result.
func JSONLines(s Sheet) Report {
	j := &jsonLines{Sheet: s, owed: map[*grammar.Formula][]byte{}}
	for _, p := range s.Properties {
		j.names = append(j.names, row.AppendQuoted(nil, p.Name))
	}
	return j
}

func (*jsonLines) Finish(*runner.Summary) error { return nil }

// Result writes one without a cause, a deadline or a remark as the library would, in a fraction of the time
// (BenchmarkJSONLines): there can be ten million.
func (j *jsonLines) Result(r *runner.Result) {
	described := !r.Verdict.Holds() && j.Description(r.Property) != ""
	if r.Cause() != nil || r.Deadline != event.NoTime || r.HeldBack > 0 || r.Known || described {
		j.jsonLine(j.row(r))
		return
	}
	if r.Serial != j.serial || r.Source != j.source {
		j.head = row.AppendQuoted(append(j.head[:0], `{"source":`...), r.Source.Name)
		j.head = row.AppendQuoted(append(j.head, `,"case":`...), r.Case)
		j.head, j.serial, j.source = append(j.head, `,"property":`...), r.Serial, r.Source
	}
	b := append(append(j.Out.AvailableBuffer(), j.head...), j.names[r.Property]...)
	b = append(append(b, `,"verdict":"`...), r.Verdict.String()...)
	b = strconv.AppendInt(append(b, `","cell":`...), r.Cell, 10)
	b = strconv.AppendBool(append(b, `,"at_end":`...), r.AtEnd)
	if r.Line != 0 {
		b = strconv.AppendInt(append(b, `,"line":`...), r.Line, 10)
	}
	if x := r.Explanation; x != nil {
		b = j.appendExplanation(b, x)
	} else if r.Vacuous {
		b = append(b, `,"vacuous":true`...)
	}
	_, _ = j.Out.Write(append(b, "}\n"...))
}

func (j *jsonLines) appendExplanation(b []byte, x *explain.Explanation) []byte {
	if cell := x.Witness(); cell != 0 {
		b = strconv.AppendInt(append(b, `,"witness":`...), cell, 10)
	}
	if x.Vacuous != nil {
		b = append(b, `,"vacuous":true`...)
	}
	if x.Owed == nil {
		return b
	}
	if j.owed[x.Owed] == nil {
		const mostBytes = 1 << 20
		if j.owedBytes > mostBytes {
			clear(j.owed)
			j.owedBytes = 0
		}
		j.owed[x.Owed] = row.AppendQuoted([]byte(`,"owed":`), prose.Formula(x.Owed, prose.Complete))
		j.owedBytes += 10 * len(j.owed[x.Owed]) // with the formula that it holds on to
	}
	return append(b, j.owed[x.Owed]...)
}
