package report

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/check"
	"github.com/rulerunner/rulerunner/internal/command/output"
	"github.com/rulerunner/rulerunner/translate"
)

func sheet(t testing.TB, to io.Writer, property string) Sheet {
	out, err := output.Open("", to)
	if err != nil {
		t.Fatal(err)
	}
	return Sheet{Out: out, Properties: []translate.Named{{Name: property}}}
}

func FuzzJSONLinesEqualsTheLibrary(f *testing.F) {
	f.Add("log.csv", "A17", "G(a -> \"b\")", int64(12), true)
	f.Add("\xff", "\x00\n\u2028", "<&>\\", int64(0), false)
	f.Fuzz(func(t *testing.T, source, id, property string, line int64, atEnd bool) {
		var out bytes.Buffer
		s := sheet(t, &out, property)
		r := check.Result{Source: source, Case: id, Serial: 1, Verdict: translate.Verdict(line & 3), Cell: 3, Line: line, AtEnd: atEnd}
		newJSONLines(s).Result(r)
		s.jsonLine(s.record(r))
		if err := s.Out.Commit(); err != nil {
			t.Fatal(err)
		}
		if lines := strings.Split(out.String(), "\n"); len(lines) != 3 || lines[0] != lines[1] {
			t.Errorf("got\n%s", &out)
		}
	})
}

func BenchmarkJSONLines(b *testing.B) {
	s := sheet(b, io.Discard, "answered")
	fast := newJSONLines(s)
	for name, write := range map[string]func(check.Result){"by hand": fast.Result, "library": func(r check.Result) { s.jsonLine(s.record(r)) }} {
		b.Run(name, func(b *testing.B) {
			for i := int64(0); b.Loop(); i++ {
				if write(check.Result{Source: "log.csv", Case: "A17", Serial: 1 + i/10, Cell: 12, Line: i}); i%1000 == 0 {
					_ = s.Out.Release()
				}
			}
		})
	}
}
