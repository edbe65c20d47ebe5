package cli

import (
	"fmt"
	"strings"
	"testing"
)

func (o outcome) hasStatus(t *testing.T, status int) outcome {
	t.Helper()
	if o.status != status {
		t.Errorf("got status %d, want %d:\n%s%s", o.status, status, o.stdout, o.stderr)
	}
	return o
}

func TestARecordIsReadInOneWay(t *testing.T) {
	var mixed strings.Builder
	for i := range 100 {
		fmt.Fprintf(&mixed, `{"case":"c%d","x":%s,"more":"so that the line is long enough"}`+"\n", i, []string{`1`, `"1"`}[i/50])
	}
	files(t,
		"times.jsonl", `{"time":1,"event":"a"}`+"\n"+`{"time":null,"Time":2,"event":"b"}`+"\n"+`{"time":4,"event":"c"}`+"\n",
		"mixed.jsonl", mixed.String())
	for _, more := range [][]string{nil, {"--where", "true"}, {"--output", "junit"}} {
		run(append([]string{"check", "--lenient", "-f", "G(a -> F[0,1s] b)", "times.jsonl"}, more...)...).hasStatus(t, 1).says(t, "1 record skipped for having no time")
	}
	for _, more := range [][]string{nil, {"--where", "true"}} {
		if rows := run(append([]string{"check", "-f", `x == " 1"`, "--output", "jsonl", "--only", "violated", "mixed.jsonl"}, more...)...).rows(t); len(rows) != 50 {
			t.Errorf("%d cases are violated with %q, want those with text", len(rows), more)
		}
	}
}

func TestRepeatedFlagsCombine(t *testing.T) {
	files(t,
		"paths.csv", "level,path\ninfo,/a\nerror,/a\ninfo,/b\n",
		"tie.csv", "time,seq,event\n2026-03-02T10:00:00Z,10,close\n2026-03-02T10:00:00Z,9,open\n2026-03-02T10:00:05Z,1,ping\n",
		"app.log", "start job 7\nnoise\njob=7 state=done\n")
	run("check", "--where", `level == "info"`, "--where", `path == "/a"`, "-f", `G(level == "info" & path == "/a")`, "paths.csv").hasStatus(t, 0)
	const ordered = "G(close -> O open) & G(ping -> O close)"
	run("check", "--sort-by", "time", "--sort-by", "seq", "-f", ordered, "tie.csv").hasStatus(t, 0)
	run("check", "--sort-by", "seq", "--sort-by", "time", "-f", ordered, "tie.csv").hasStatus(t, 1)
	run("check", "--sort-by", "event", "--sort-by", "nope", "-f", ordered, "tie.csv").hasStatus(t, 2).says(t, `--sort-by names the field "nope"`)
	run("check", "--pattern", `^(?P<event>start) job (?P<case>\d+)`, "--pattern", `job.(?P<case>\d+)(?: state=(?P<event>\w+))?`, "-f", "start & X done", "app.log").
		hasStatus(t, 0).says(t, "app.log:2: 1 line skipped for not matching --pattern")
}

func TestTheLastOfASingleValueIsTakenWithANote(t *testing.T) {
	files(t, "x.csv", "p,q\na,b\n")
	run("check", "--strict", "--event", "p", "--event", "q", "-f", "b", "x.csv").hasStatus(t, 0).says(t, "note: --event takes one value and is given more than once, so the last is taken")
	if o := run("check", "--lenient", "--lenient", "--event", "q", "-f", "b", "-f", "b", "x.csv"); strings.Contains(o.stderr, "more than once") {
		t.Errorf("a note without need: %s", o.stderr)
	}
}

func TestANoteSaysWhenThePropertiesSteerTheReading(t *testing.T) {
	files(t, "x.log", "case=1 msg=up\ncase=2 msg=down\n", "x", `{"msg":"up"}`+"\n", "prose.log", "it is up\n")
	run("check", "-f", `F line =~ "down"`, "x.log").hasStatus(t, 0).says(t, "only whole lines are asked for")
	run("check", "-f", `F line =~ "up"`, "x").hasStatus(t, 0).says(t, "it is read as log, and not as jsonl, because")
	if o := run("check", "-f", `F line =~ "up"`, "prose.log"); o.stderr != "" {
		t.Errorf("a note without need: %s", o.stderr)
	}
}
