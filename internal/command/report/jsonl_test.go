package report

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/internal/present/prose"
	"github.com/rulerunner/rulerunner/internal/rules/property"
	"github.com/rulerunner/rulerunner/internal/run/explain"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

func sheet(t testing.TB, to io.Writer, name string) Sheet {
	out, err := output.Open("", to)
	if err != nil {
		t.Fatal(err)
	}
	return Sheet{Out: out, Writer: prose.Writer{To: out, Properties: []*property.Property{{Name: name}}}}
}

func FuzzJSONLinesEqualsTheLibrary(f *testing.F) {
	f.Add("log.csv", "A17", "G(a -> \"b\")", int64(12), true)
	f.Add("\xff", "\x00\n\u2028", "<&>\\", int64(0), false)
	f.Add("-", "\"7\"", "p", int64(5), true)
	f.Fuzz(func(t *testing.T, source, id, property string, line int64, atEnd bool) {
		var out bytes.Buffer
		s := sheet(t, &out, property)
		r := &runner.Result{
			Source: &runner.Source{Name: source}, Case: id, Serial: 1, Verdict: translate.Verdict(line & 3),
			Cell: 3, Line: line, AtEnd: atEnd, Deadline: event.NoTime,
		}
		if line%3 != 0 {
			owed := &grammar.Formula{Observation: grammar.Observation{Name: id}}
			witness := explain.Episode{Conjunct: &explain.Conjunct{}, Settled: explain.Passage{Event: explain.Event{Cell: max(0, line)}}}
			r.Explanation = &explain.Explanation{Owed: owed, Vacuous: map[bool]*grammar.Formula{true: owed}[atEnd], Witnesses: []explain.Episode{witness}}
		}
		JSONLines(s).Result(r)
		s.jsonLine(s.row(r))
		if err := s.Out.Commit(); err != nil {
			t.Fatal(err)
		}
		if lines := strings.Split(out.String(), "\n"); len(lines) != 3 || lines[0] != lines[1] {
			t.Errorf("got\n%s", &out)
		}
	})
}

func BenchmarkJSONLines(b *testing.B) {
	s, source := sheet(b, io.Discard, "answered"), &runner.Source{Name: "log.csv"}
	for name, write := range map[string]func(*runner.Result){"by hand": JSONLines(s).Result, "library": func(r *runner.Result) { s.jsonLine(s.row(r)) }} {
		b.Run(name, func(b *testing.B) {
			r := &runner.Result{Source: source, Case: "A17", Cell: 12, Deadline: event.NoTime}
			for ; b.Loop(); r.Line++ {
				r.Serial = 1 + r.Line/10
				if write(r); r.Line%1000 == 0 {
					_ = s.Out.Release()
				}
			}
		})
	}
}
