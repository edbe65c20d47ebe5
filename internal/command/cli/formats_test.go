package cli

import (
	"fmt"
	"strings"
	"testing"
)

func TestLogsAsServicesWriteThem(t *testing.T) {
	t.Chdir("testdata/formats")
	for _, c := range []struct {
		file, formula string
		flags         []string
		want, warning string // each case's verdict and cell
	}{
		{file: "json.log", formula: `G !(code == 403)`, want: "violated 2"},
		{file: "logfmt.log", formula: `G !(level == "error")`, want: "violated 2"},
		{file: "wrapped.json", formula: `G !(mfa == "false")`, want: "violated 2"},
		{file: "otlp.jsonl", formula: `G !(severityText == "ERROR")`, want: "violated 2"},
		{file: "otlp.jsonl", formula: `G(severityText != "")`, want: "satisfied 3"},
		{file: "stack-trace.log", formula: `G !(line =~ "IOException")`, flags: []string{"--pattern", `job=(?P<case>\d+)`, "--multiline"}, want: "1 violated 1"},
		{file: "skippable-frame.log.zst", formula: `G !(line =~ "^ERROR")`, want: "violated 1"},
		{file: "compose.out", formula: `G !(level == "warn")`, want: "violated 2"},
		{file: "zeek.tsv", formula: `G !(status_code >= 400)`, flags: []string{"--case", "uid"}, want: "C1 satisfied 1, C2 violated 1"},
		{file: "w3c.log", formula: `G !("sc-status" >= 400)`, want: "violated 2"},
		{file: "headerless.csv", formula: `G(release -> O acquire)`, flags: []string{"--columns", "event,case,mode"}, want: "k1 satisfied 2, k2 violated 1"},
		{file: "stray-line.jsonl", formula: `G(run -> F pass)`, flags: []string{"--lenient"}, want: "t satisfied 2", warning: "stray-line.jsonl:2: 1 malformed line skipped"},
		{file: "padded.jsonl.gz", formula: `a`, want: "satisfied 1"},
		{file: "name-after-events.xes", formula: `a`, want: "1 satisfied 1", warning: "1 trace called by number"},
		{file: "crlf-in-field.csv", formula: `note == "two\u000d\nlines"`, want: "satisfied 1"},
		{file: "crlf-in-field.csv", formula: `note == "two\nlines"`, want: "satisfied 1"},
		{file: "boolean-1.xes", formula: `ok == true`, want: "t1 satisfied 1"},
		{file: "list.xes", formula: `G !(items.sku has "x")`, want: "t1 violated 1"},
		{file: "list.xes", formula: `items has "x" & items has "y" & !(items has "z")`, want: "t1 satisfied 1"},
	} {
		t.Run(c.file, func(t *testing.T) {
			o := run(append([]string{"check", "--output", "jsonl", "-f", c.formula, c.file}, c.flags...)...)
			var got []string
			for _, r := range o.rows(t) {
				got = append(got, strings.TrimSpace(fmt.Sprint(r.Case, " ", r.Verdict, " ", r.Cell)))
			}
			if strings.Join(got, ", ") != c.want || strings.Contains(o.stderr, "warning") != (c.warning != "") {
				t.Errorf("got %q, want %q\n%s", got, c.want, o.stderr)
			}
			o.says(t, c.warning)
		})
	}
}
