package cli

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/state"
)

const (
	monday  = "case,event,time\nA,order,2024-03-04T10:00:00Z\nB,order,2024-03-04T11:00:00Z\n"
	tuesday = "case,event,time\nA,pay,2024-03-05T09:00:00Z\nC,order,2024-03-05T12:00:00Z\n"
	inADay  = "G(order -> F[0,24h] pay)"
)

func daily(args ...string) outcome {
	return run(append([]string{"check", "-f", inADay, "--open-ended", "--state", "s", "--output", "csv"}, args...)...)
}

func contents(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

const (
	stateHeader = "source,case,property,verdict,cell,at_end,line,deadline,vacuous\n"
	lateB       = `,B,"G(order -> F[0,24h] pay)",violated,1,false,3,2024-03-05T11:00:00Z,false` + "\n"
)

func TestTodaysFileContinuesYesterdaysCases(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	daily("-o", "out.csv", "mon.csv").expect(t, 0)
	daily("-o", "out.csv", "tue.csv").expect(t, 1)
	if got := contents(t, "out.csv"); got != stateHeader+"tue.csv"+lateB {
		t.Errorf("got\n%s", got)
	}
	put(t, "wed.csv", "case,event,time\nC,pay,2024-03-06T09:00:00Z\n")
	run("check", "-f", inADay, "--state", "s", "wed.csv").expect(t, 0,
		" violated  satisfied    vacuous  property",
		"        1          2          0  "+inADay,
		"                                   violated in B",
		"",
		"1 of 3 cases violated (1 property, 5 events)")
}

func TestFileThatWasReadIsRefused(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday, "copy.csv", monday, "mon.csv.gz", gzipped(monday))
	daily("mon.csv")
	saved := contents(t, "s")
	for _, names := range [][]string{{"mon.csv"}, {"copy.csv"}, {"mon.csv.gz"}, {"tue.csv", "mon.csv"}, {"tue.csv", "tue.csv"}} {
		daily(names...).expect(t, 2).says(t, names[len(names)-1]+": this file was already read")
		if contents(t, "s") != saved {
			t.Errorf("%v changed the state", names)
		}
	}
}

// Each way to cut a log in two, by growth, gives the results of the whole.
func TestGrownFileGoesOn(t *testing.T) {
	logs := map[string]string{
		"log.csv":   "case,event\n1,a\n2,a\n1,c\n2,b\n3,a\n3,a\n",
		"log.jsonl": `{"case":1,"event":"a"}` + "\n" + `{"case":1,"event":"b"}` + "\n\n" + `{"case":1,"event":"a"}` + "\n" + `{"case":1,"event":"c"}` + "\n",
		"log.trace": "a\nb\na\n\nb,a\nc\n",
	}
	for name, log := range logs {
		args := []string{"check", "-f", "G(a -> X b)", "-f", "F b", "--open-ended", "--state", "s", "--output", "jsonl", name}
		files(t, name, log)
		want, lines := run(args...).stdout, strings.SplitAfter(log, "\n")
		if !strings.Contains(want, "violated") {
			t.Fatalf("%s: got %q", name, want)
		}
		for cut := 2; cut < len(lines)-1; cut++ {
			files(t, name, strings.Join(lines[:cut], ""))
			first := run(args...)
			put(t, name, log)
			second := run(args...)
			if second.says(t, "going on from there"); first.stdout+second.stdout != want {
				t.Errorf("%s, cut after line %d: got\n%s%s\nwant\n%s", name, cut, first.stdout, second.stdout, want)
			}
		}
	}
}

func TestJoinedLineIsNotReadTwice(t *testing.T) {
	const at = "2024-03-04T10:00:00Z "
	log := at + `stdout P {"event":` + "\n" + at + `stderr F {"event":"a"}` + "\n" + at + `stdout F "b"}` + "\n"
	files(t, "0.log", log)
	args := []string{"check", "-f", "G(a -> X b)", "-f", "F c", "--open-ended", "--state", "s", "--output", "jsonl", "0.log"}
	run(args...).expect(t, 0)
	put(t, "0.log", log+at+`stdout F {"event":"c"}`+"\n")
	run(args...).expect(t, 0, `{"source":"0.log","case":"","property":"F c","verdict":"satisfied","cell":3,"at_end":false,"line":4}`)
}

func TestGrownFileCannotGoOnOnceEndedOrSorted(t *testing.T) {
	for _, flags := range [][]string{nil, {"--open-ended", "--sort-by", "time"}} {
		files(t, "log.csv", monday)
		args := slices.Concat([]string{"check", "-f", inADay, "--state", "s", "log.csv"}, flags)
		run(args...)
		put(t, "log.csv", monday+"A,pay,2024-03-04T10:30:00Z\n")
		run(args...).expect(t, 2).says(t, "cannot go on from there")
	}
}

func TestFilesThatStartAlikeAreBothRead(t *testing.T) {
	preamble := "case,event," + strings.Repeat("x", 2000) + "\n"
	for _, pair := range [][2]string{{preamble + "1,a,\n", preamble + "1,c,\n"}, {"case,event\n1,a\n", "case,event\n1,a\n1,b\n"}} {
		files(t, "1.csv", pair[0], "2.csv", pair[1])
		args := []string{"check", "-f", "G(a -> X b)", "--open-ended", "--state", "s", "--output", "jsonl"}
		run(append(args, "1.csv")...).expect(t, 0)
		run(append(args, "2.csv")...).expect(t, 1, `{"source":"2.csv","case":"1","property":"G(a -> X b)","verdict":"violated","cell":2,"at_end":false,"line":2}`)
	}
}

func TestDatesWithoutAYearGoOnAcrossNewYear(t *testing.T) {
	files(t, "1.log", "Dec 31 23:59:50 host app: open\n", "2.log", "Jan  1 00:00:05 host app: shut\nJan  1 00:00:06 host app: open\nJan  1 00:01:00 host app: shut\n")
	args := []string{"check", "-f", "G(open -> F[0,20s] shut)", "--pattern", `^(?P<time>.{15}) host app: (?P<event>\w+)`, "--open-ended", "--state", "s", "--output", "jsonl"}
	run(append(args, "1.log")...).expect(t, 0)
	if rows := run(append(args, "2.log")...).rows(t); len(rows) != 1 || rows[0].Cell != 4 {
		t.Errorf("got %+v", rows)
	}
}

func TestChangedSpecIsNoted(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	daily("-f", "F gone", "mon.csv")
	o := daily("-f", "G !(pay | order)", "tue.csv")
	o.expect(t, 1, strings.TrimSpace(stateHeader), "tue.csv,C,G !(pay | order),violated,1,false,3,,false", "tue.csv"+strings.TrimSpace(lateB))
	o.says(t, `kept with their state: "`+inADay, `only new cases, or a single trace from here on: "G !(pay | order)"`, `owed them: "F gone"`)
}

func TestChangedReadingIsNoted(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	daily("mon.csv")
	daily("--no-case", "tue.csv").says(t, `s: the state was saved with none of the flags that choose events and cases, and this run has --no-case; its cases may not go on as they should [changed]`)
}

func TestLatenessCanBeAdded(t *testing.T) {
	const header = "case,event,time\n"
	files(t, "1.csv", header+"A,order,2024-03-04T10:00:00Z\nB,order,2024-03-05T11:00:00Z\n", "2.csv", header+"A,pay,2024-03-04T12:00:00Z\n",
		"3.csv", header+"Z,order,2024-04-01T00:00:00Z\n")
	daily("1.csv")
	daily("2.csv").expect(t, 2).says(t, "2.csv:2: time runs backwards", "--lateness")
	daily("--lateness", "48h", "2.csv").says(t, "2.csv:2: this event", "behind the clock")
	if o := daily("--lateness", "48h", "3.csv"); o.status != 1 || !strings.Contains(o.stdout, ",B,") {
		t.Errorf("got %+v", o)
	}
}

func TestLineThatWasCutGetsAWarning(t *testing.T) {
	for more, cut := range map[string]bool{"y\nB,order\n": true, "\nB,order\n": false, "\r\nB,order\r\n": false} {
		files(t, "log.csv", "case,event\nA,order\nA,pa")
		args := []string{"check", "-f", "G(order -> F pay)", "--open-ended", "--state", "s", "log.csv"}
		run(args...)
		put(t, "log.csv", "case,event\nA,order\nA,pa"+more)
		if said := run(args...).stderr; strings.Contains(said, "warning: log.csv:3: this line was unfinished") != cut {
			t.Errorf("%q: it says %s", more, said)
		}
	}
}

func TestDayWithoutEvents(t *testing.T) {
	files(t, "mon.csv", monday, "quiet.csv", "case,event,time\n", "empty", "")
	daily("quiet.csv").expect(t, 2).says(t, "no events")
	daily("-o", "out.csv", "mon.csv")
	daily("-o", "out.csv", "quiet.csv", "quiet.csv").expect(t, 0).says(t, "note: quiet.csv: the input has no events")
	run("check", "-f", inADay, "--state", "s", "--output", "csv", "-o", "out.csv", "empty").expect(t, 1)
	if got := contents(t, "out.csv"); strings.Count(got, ",violated,1,true,") != 2 {
		t.Errorf("got\n%s", got)
	}
}

func TestBadStateIsLeftAsItIs(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	daily("mon.csv")
	good := contents(t, "s")
	version := len("RuleRunner state\n")
	for bad, message := range map[string]string{
		"":                 "damaged or cut short",
		good[:len(good)-1]: "damaged or cut short",
		strings.Replace(good, "order", "ordex", 1): "damaged or cut short",
		good[:version] + "\x03" + good[version+1:]: "has format 3, and this release reads only up to 2; use a later release",
		monday: "not a state that RuleRunner has saved",
	} {
		put(t, "s", bad)
		daily("-o", "out.csv", "tue.csv").expect(t, 2).says(t, "s: ", message)
		if _, err := os.Stat("out.csv"); contents(t, "s") != bad || err == nil {
			t.Errorf("%q: the state was changed, or there is output", bad)
		}
	}
}

func TestFailedRunLeavesStateAndOutput(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday, "bad.csv", tuesday+"D,order,never\n")
	daily("-o", "out.csv", "mon.csv")
	saved := contents(t, "s")
	daily("-o", "out.csv", "bad.csv").expect(t, 2).says(t, "bad.csv:4")
	daily("-o", "out.csv", "--all", "tue.csv").expect(t, 2).says(t, "columns are not those of this run")
	daily("--all", "tue.csv").expect(t, 2).says(t, "leave out --all")
	if err := os.MkdirAll("s.new/full", 0o755); err != nil { // in the way of a save, even for root
		t.Fatal(err)
	}
	daily("-o", "out.csv", "tue.csv").expect(t, 2).says(t, "s: cannot save the state")
	if contents(t, "s") != saved || contents(t, "out.csv") != stateHeader {
		t.Errorf("the state has changed, or the output: %s", contents(t, "out.csv"))
	}
}

func TestOthersResultsStay(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	daily("-o", "out.csv", "mon.csv")
	put(t, "out.csv", stateHeader+"theirs\n")
	daily("-o", "out.csv", "tue.csv")
	if got := contents(t, "out.csv"); got != stateHeader+"theirs\ntue.csv"+lateB {
		t.Errorf("got\n%s", got)
	}
}

func TestSecondProcessIsRefused(t *testing.T) {
	files(t, "mon.csv", monday)
	first, err := state.Open("s", "", func(warning.Notice) {})
	if err != nil {
		t.Fatal(err)
	}
	daily("mon.csv").expect(t, 2).says(t, "s: another process is using this state")
	first.Close()
	daily("mon.csv").expect(t, 0, strings.TrimSpace(stateHeader))
}

func TestFlagsThatStateRefuses(t *testing.T) {
	files(t, "mon.csv", monday, "tue.csv", tuesday)
	for flags, message := range map[string]string{
		"--output html": "text, jsonl or csv", "--output junit": "text, jsonl or csv", "--backend prolog": "leave out --backend",
		"--fail-fast": "leave one of them out", "--merge tue.csv": "leave out --merge", "-o ./s": "the same file", "--state .": "not a regular file",
	} {
		run(slices.Concat([]string{"check", "-f", inADay, "--state", "s"}, strings.Fields(flags), []string{"mon.csv"})...).expect(t, 2).says(t, message)
	}
}

// The files in testdata/state must never change. Each was saved by the first release with its format, from
// before.csv, and every later release must give from it the results that a run of its own gives.
func TestStatesOfEarlierReleasesResume(t *testing.T) {
	from, _ := filepath.Abs(filepath.Join("testdata", "state"))
	first, second := filepath.Join(from, "rules.ltl"), filepath.Join(from, "v2.ltl")
	for name, flags := range map[string][]string{
		"v1.state":     {"--spec", first},
		"v1-all.state": {"--spec", first, "--all", "--lateness", "2s", "--end-when", "close"},
		"v2-all.state": {"--spec", second, "--all", "--lateness", "2s"},
	} {
		files(t, "old", contents(t, filepath.Join(from, name)))
		check := func(state, log string, more ...string) outcome {
			return run(slices.Concat([]string{"check", "--state", state, filepath.Join(from, log)}, flags, more)...)
		}
		check("own", "before.csv", "--open-ended")
		check("old", "before.csv", "--open-ended").expect(t, 2).says(t, "already read")
		got, own := check("old", "after.csv", "--output", "jsonl"), check("own", "after.csv", "--output", "jsonl")
		var verdicts strings.Builder
		for _, r := range got.rows(t) {
			fmt.Fprintln(&verdicts, r.Case, r.Property, r.Verdict, r.Cell)
		}
		if want := contents(t, filepath.Join(from, strings.TrimSuffix(name, "state")+"want")); got != own || verdicts.String() != want {
			t.Errorf("%s: got\n%s%s\nwant\n%s%s\nwhich is\n%s", name, got.stdout, got.stderr, own.stdout, own.stderr, &verdicts)
		}
	}
}
