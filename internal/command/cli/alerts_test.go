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
	"time"
)

const guessing = "G(fail -> count[0,1m](fail & user == $user) < 3)"

// failedLogins has a failure of each user in each second from one up to the other.
func failedLogins(from, to int, users ...string) string {
	log := "time,event,user\n"
	for second := from; second < to; second++ {
		for _, user := range users {
			log += fmt.Sprintf("%d,fail,%s\n", second, user)
		}
	}
	return log
}

type alertRow struct {
	Case, Verdict, Reason, Excerpt, Description string
	Line                                        int
	HeldBack                                    int `json:"held_back"`
}

// alerts returns the violated rows.
func alerts(t *testing.T, jsonLines string) (rows []alertRow) {
	t.Helper()
	for line := range strings.Lines(jsonLines) {
		var r alertRow
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		if r.Verdict == "violated" {
			rows = append(rows, r)
		}
	}
	return rows
}

// wantAlerts takes each row as its line and how many were held back before it: "7+2".
func wantAlerts(t *testing.T, o outcome, want ...string) {
	t.Helper()
	var got []string
	for _, r := range alerts(t, o.stdout) {
		got = append(got, fmt.Sprintf("%d+%d", r.Line, r.HeldBack))
	}
	if !slices.Equal(got, want) || o.status != violated {
		t.Errorf("got %q and status %d, want %q\n%s", got, o.status, want, o.stderr)
	}
}

func TestThrottle(t *testing.T) {
	files(t, "ann.csv", failedLogins(0, 9, "ann"), "both.csv", failedLogins(0, 6, "ann", "bob"), "untimed.csv", "event\nfail\n",
		"reused.csv", "case,time,event\nA,0,crash\nA,8,close\nB,8,crash\nA,9,crash\nA,11,close\nA,12,crash\n")
	for _, command := range []string{"check", "explain"} {
		args := []string{command, "--all", "--throttle", "3s", "-f", guessing, "--output", "jsonl"}
		o := run(append(args, "ann.csv")...)
		wantAlerts(t, o, "4+0", "7+2", "10+2")
		o.says(t, "held back 4 rows in all")
		wantAlerts(t, run(append(args, "both.csv")...), "6+0", "7+0", "12+2", "13+2")
		wantAlerts(t, run(append(args, "ann.csv", "both.csv")...), "4+0", "7+2", "10+2", "6+0", "7+0", "12+2", "13+2")
		wantAlerts(t, run(command, "--throttle", "10s", "--end-when", "close", "-f", "G !crash", "--output", "jsonl", "reused.csv"), "2+0", "4+0", "7+1")
		run(command, "--throttle", "1s", "-f", "G !fail", "untimed.csv").expect(t, 2).says(t, "--time")
	}
	run("check", "--all", "--throttle", "6s", "--spec", writeSpec(t, "p: "+guessing), "ann.csv").expect(t, violated,
		`violated   p  at cell 3 (line 4, 2s) with $user = "ann"`,
		`violated   p  at cell 9 (line 10, 8s) with $user = "ann"; 5 more held back since the last`,
		"p fails at 7 cells in all")
	if got := run("check", "--all", "--throttle", "6s", "-f", guessing, "--output", "csv", "ann.csv").stdout; !strings.Contains(got, "vacuous,held_back\n") || !strings.HasSuffix(got, ",false,5\n") {
		t.Errorf("the table is\n%s", got)
	}
}

func writeSpec(t *testing.T, text string) string {
	t.Helper()
	if err := os.WriteFile("spec.ltl", []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return "spec.ltl"
}

func TestThrottleSurvivesARestart(t *testing.T) {
	for _, command := range []string{"check", "explain"} {
		files(t, "1.csv", failedLogins(0, 4, "ann"), "2.csv", failedLogins(4, 6, "ann"), "3.csv", failedLogins(6, 7, "ann"), "4.csv", failedLogins(7, 8, "ann"))
		args := []string{command, "--all", "--open-ended", "--state", "state", "-f", guessing, "--output", "jsonl"}
		wantAlerts(t, run(append(args, "--throttle", "3s", "1.csv")...), "4+0")
		wantAlerts(t, run(append(args, "--throttle", "3s", "2.csv")...), "3+2")
		wantAlerts(t, run(append(args, "--throttle", "3s", "3.csv")...)) // and the status is still 1
		wantAlerts(t, run(append(args, "4.csv")...), "2+0")
	}
}

func TestExplainAllTellsOfEachFailureWhileItFollows(t *testing.T) {
	const log = "time,event,id\n0,req,1\n1,req,2\n2,resp,1\n7,req,3\n20,idle,\n"
	for _, extra := range [][]string{nil, {"--state", "state"}} {
		files(t, "log.csv", log)
		spec := writeSpec(t, "# Not this.\n\n# Each call is answered.\n# Restart the pool.\nanswered: G(req -> F[0,5s](resp & id == $id))\n")
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		results, out := io.Pipe()
		status := make(chan int)
		go func() {
			ended := Main(ctx, slices.Concat([]string{"explain", "--all", "--follow", "--spec", spec, "--output", "jsonl", "log.csv"}, extra), out, io.Discard)
			out.Close()
			status <- ended
		}()
		decoder := json.NewDecoder(results)
		for _, id := range []string{"1,req,2", "7,req,3"} {
			var r alertRow
			err := decoder.Decode(&r)
			if err != nil || ctx.Err() != nil || r.Excerpt != id || !strings.HasPrefix(r.Reason, "no resp with id == $id") || r.Description != "Each call is answered.\nRestart the pool." {
				t.Errorf("%q: got %+v, %v", extra, r, err)
			}
		}
		stop()
		rest, _ := io.ReadAll(io.MultiReader(decoder.Buffered(), results))
		if got := <-status; got != violated || strings.TrimSpace(string(rest)) != "" {
			t.Errorf("%q: status %d, after %s", extra, got, rest)
		}
	}
}

// piped runs a command with a text on its standard input.
func piped(t *testing.T, text string, args ...string) outcome {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	stdin := os.Stdin
	os.Stdin = r
	defer func() { os.Stdin, _ = stdin, r.Close() }()
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return run(args...)
}

func TestExplainAllOnAPipeKeepsOneRowForEachCase(t *testing.T) {
	const log = "time,event,id\n0,req,1\n1,req,2\n20,idle,\n"
	args := []string{"explain", "--all", "-f", "G(req -> F[0,5s](resp & id == $id))", "--output", "jsonl"}
	gathered, apart := piped(t, log, args...), piped(t, log, append(args, "--follow")...)
	gathered.says(t, "--follow gives each failure a row")
	if strings.Count(gathered.stdout, "\n") != 1 || strings.Count(apart.stdout, "\n") != 2 || strings.Contains(apart.stderr, "--follow") {
		t.Errorf("without --follow:\n%swith it:\n%s%s", gathered.stdout, apart.stdout, apart.stderr)
	}
}

func TestDescriptionIsInEachOutput(t *testing.T) {
	files(t, "model.decl", "# See <the runbook>.\nResponse[a, b] | |\nExistence[a] | |\n")
	for args, want := range map[string]string{
		"explain":                        "\n  # See <the runbook>.\n",
		"check --output junit":           "# See &lt;the runbook&gt;.",
		"check --output jsonl":           `"description":"See <the runbook>."`,
		"check --output jsonl --summary": `"description":"See <the runbook>."`,
	} {
		if got := run(append(strings.Fields(args), "--spec", "model.decl", "--trace", "[a]")...).stdout; strings.Count(got, want) != 1 {
			t.Errorf("%s gives\n%s", args, got)
		}
	}
}

func TestALongLineKeepsWhatThePropertyReads(t *testing.T) {
	padding := strings.Repeat("é", 300)
	files(t, "log.jsonl", `{"event":"call","took":503,"pad":"`+padding+`","status":503,"more":"`+padding+`","user":"a\u006en"}`+"\n",
		"log.csv", "event,pad,status\n"+strings.Repeat("call,"+padding+",200\n", 300)+"call,"+padding+",503\n",
		"app.log", "2026-01-05T09:00:00Z "+padding+" disk 7 is full "+padding+"\n")
	for _, c := range []struct{ formula, file, want string }{
		{"G(status < 500)", "log.jsonl", `é","status":503,"more":"é`},
		{`G(user != "ann")`, "log.jsonl", "é… user=ann"},
		{"G(status < 500)", "log.csv", "é,503  <-"},
		{`G !(line =~ "disk \\d+ is full")`, "app.log", "é disk 7 is full é"},
		{`G(line not contains "is full")`, "app.log", "é disk 7 is full é"},
	} {
		o := run("explain", "-f", c.formula, c.file)
		_, evidence, _ := strings.Cut(o.stdout, "    > ")
		if !strings.Contains(evidence, c.want) || strings.Contains(evidence, `\x`) || len(evidence) > 400 {
			t.Errorf("%s on %s gives\n%s%s", c.formula, c.file, o.stdout, o.stderr)
		}
	}
}

func TestABoundThatAsksNothingGivesNoDistance(t *testing.T) {
	if got := run("explain", "-f", "G(a -> !F[0s,inf] b)", "--trace", "[a{time=0} - b{time=9}]").stdout; !strings.Contains(got, "Reason: b came at cell 2.\n") {
		t.Error(got)
	}
}

func TestADelayIsThatOfTheRelatedTarget(t *testing.T) {
	const trace = "[a{time=0,id=1} - b{time=2,id=2} - b{time=9,id=1}]"
	if got := run("explain", "-f", "Chain Response[a, b] | |same id |0,5,s", "--output", "jsonl", "--trace", trace).stdout; !strings.Contains(got, `"late_by":4`) {
		t.Error(got)
	}
}

func TestAReasonShowsInvisibleCharacters(t *testing.T) {
	files(t, "log.csv", "event,id\nreq,A 1\nresp,A\u00a0\u200b1\n")
	if got := run("explain", "-f", "G(req -> X id == $id)", "log.csv").stdout; !strings.Contains(got, `id was "A\u00a0\u200b1", not $id ("A 1")`) {
		t.Error(got)
	}
}
