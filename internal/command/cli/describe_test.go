package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

type describedRow struct {
	Type, Source                           string
	Events, Cases                          int
	Formats, Assumed, Arguments, Estimated []string
}

// described returns the rows of one type.
func (o outcome) described(t *testing.T, kind string) (rows []describedRow) {
	t.Helper()
	if o.stdout == "" {
		t.Fatalf("status %d: %s", o.status, o.stderr)
	}
	for line := range strings.Lines(o.stdout) {
		var r describedRow
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		if r.Type == kind {
			rows = append(rows, r)
		}
	}
	return rows
}

func describeRows(args ...string) outcome {
	return run(append([]string{"describe", "--output", "jsonl"}, args...)...)
}

func TestDescribeCountsWhatCheckWouldStopAt(t *testing.T) {
	files(t, "log.jsonl", `{"event":"boot"}
{"event":"order","case":1,"total":5}
{"broken
{"event":"order","case":2,"total":70}
{"event":"ping","case":2}
{"event":"pay","case":2}
`)
	run("describe", "--where", "!ping", "log.jsonl").expect(t, 0,
		"log.jsonl",
		"  format    jsonl",
		"  events    4; 3 names",
		"  cases     2, of 1 to 2 events; 1 event without a case id",
		"  time      no time field was found",
		"  left out  1 record could not be read; 1 record failed --where",
		"  assumed   --event event --case case",
		"",
		"count  event",
		"    2  order",
		"    1  boot",
		"    1  pay",
		"",
		"field  kind    present  values",
		"case   number      75%  2 (2), 1 (1); only on order, pay",
		"total  number      50%  5 to 70; only on order",
		"",
		"suggested  why",
		"--lenient  so that check skips records that are malformed or lack a case id",
	).says(t, "log.jsonl:3: 1 malformed line skipped")
	run("describe", "--strict", "log.jsonl").expect(t, 2).says(t, "--accept malformed")
}

// The suggested flags must let check read the log, and leave nothing more to suggest.
func TestDescribeSuggestsFlagsThatWork(t *testing.T) {
	for _, c := range []struct{ name, log, formula, want string }{
		{"keys.jsonl", `{"at":"2026-01-01T00:00:00Z","msg":"a","id":1}
{"at":"2026-01-01T00:00:01Z","msg":"a","id":2}
{"at":"2026-01-01T00:00:02Z","msg":"gc"}
{"at":"2026-01-01T00:00:02Z","msg":"b","reply_to":1}
{"at":"2026-01-01T00:00:03Z","msg":"b","reply_to":2}`, "G(a -> X[2s,2s] b)", "--event msg --case id,reply_to --lenient --time at"},
		{"order.csv", "event,time\nb,2\na,1\n", "G(a -> F[0,1s] b)", "--sort-by time"},
		{"split.csv", "event;day;clock;sum\na;01/02/2024;23:59:59;1,250\nb;02/02/2024;00:00:00;0,5\n", "G(a -> sum < 2 & F[0,1s] b)", "--time day+clock --date-order dmy --decimal comma"},
		{"lists.jsonl", `{"event":"a","case":[1,2]}` + "\n" + `{"event":"b","case":[2,1]}`, "G(a -> F b)", "--case case[]"},
		{"dash.csv", "-step\na\nb\n", "G(a -> F b)", "--event=-step"},
	} {
		files(t, c.name, c.log)
		var flags []string
		for _, r := range describeRows(c.name).described(t, "suggestion") {
			flags = append(flags, r.Arguments...)
		}
		if got := strings.Join(flags, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
		if o := run(slices.Concat([]string{"check", "-f", c.formula, c.name}, flags)...); o.status != satisfied {
			t.Errorf("%s: %+v", c.name, o)
		}
		if more := describeRows(append(flags, c.name)...).described(t, "suggestion"); len(more) > 0 {
			t.Errorf("%s: still suggests %+v", c.name, more)
		}
	}
}

func TestDescribeSeveralFiles(t *testing.T) {
	files(t, "a.csv", "case,event,time\n1,a,1\n2,a,2\n", "b.jsonl", `{"case":1,"activity":"b","time":3}`, "cut.xes", "<log><trace><event>")
	o := describeRows("a.csv", "b.jsonl")
	o.says(t, "--merge")
	if logs := o.described(t, "log"); len(logs) != 2 || logs[0].Cases != 2 || logs[1].Source != "b.jsonl" || logs[1].Events != 1 {
		t.Errorf("%+v", logs)
	}
	logs := describeRows("--merge", "a.csv", "b.jsonl").described(t, "log")
	if got := fmt.Sprint(len(logs), logs[0].Events, logs[0].Cases, logs[0].Formats, logs[0].Assumed); got != "1 3 2 [csv jsonl] [--case case --time time --time-unit s]" {
		t.Error(got)
	}
	run("describe", "a.csv", "cut.xes").expect(t, 2).says(t, "cut.xes")
	run("describe", "--case", "cas", "a.csv").expect(t, 2).says(t, `"case"`)
}

func TestDescribeFitsAScreenAndKeepsTextAsText(t *testing.T) {
	var log strings.Builder
	const names = 12_000
	for i := range names {
		fmt.Fprintf(&log, `{"event":"\u001b[2J%d%s","f\u202e%d":"\u009b%s"}`+"\n", i, strings.Repeat("界", i%70), i%40, strings.Repeat("界\\n", i%50))
	}
	files(t, "log.jsonl", log.String())
	text, rows := run("describe", "log.jsonl").stdout, describeRows("log.jsonl")
	for _, part := range []string{"~1", "more names; --output jsonl has", "and 20 more fields; --output jsonl has all", `\u001b[2J`} {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
	for _, line := range strings.Split(text, "\n") {
		if uniseg.StringWidth(line) > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
	if n := strings.Count(text, "\n"); n > 60 || strings.ContainsFunc(strings.ReplaceAll(text+rows.stdout, "\n", ""), printable.IsControl) {
		t.Errorf("%d lines:\n%q", n, text)
	}
	if r := rows.described(t, "log")[0]; !slices.Equal(r.Estimated, []string{"names"}) || r.Events != names || len(rows.described(t, "field")) != 41 {
		t.Errorf("%+v", r)
	}
}

// cancelOnWrite interrupts a run as soon as it says something.
type cancelOnWrite struct{ cancel func() }

func (c cancelOnWrite) Write(text []byte) (int, error) {
	c.cancel()
	return len(text), nil
}

func TestDescribeMarksAnInterruptedPipe(t *testing.T) {
	for output, want := range map[string]string{"text": "the reading was interrupted", "jsonl": `"partial":true`} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		stdin := os.Stdin
		os.Stdin = r
		_, _ = io.WriteString(w, `{"event":"a"}`+"\n") // the note on its format is the signal
		ctx, cancel := context.WithCancel(context.Background())
		var stdout strings.Builder
		status := Main(ctx, []string{"describe", "--output", output}, &stdout, cancelOnWrite{cancel})
		os.Stdin = stdin
		_, _ = r.Close(), w.Close()
		if status != failed || !strings.Contains(stdout.String(), want) {
			t.Errorf("status %d:\n%s", status, &stdout)
		}
	}
}
