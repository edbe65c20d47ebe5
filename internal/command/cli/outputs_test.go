package cli

import (
	"context"
	"encoding/csv"
	"encoding/xml"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
)

func TestOnlyFiltersRowsAndNothingElse(t *testing.T) {
	files(t, "log.csv", sessions)
	args := []string{"check", "-f", "G(req -> F resp)", "-f", "G !fail", "log.csv"}
	with := func(more ...string) outcome { return run(slices.Concat(args, more)...) }
	for _, verdict := range []string{"satisfied", "violated", "presumably violated", "presumably satisfied"} {
		for _, mode := range []string{"--changes", "--open-ended", "--all"} {
			all, only := with("--output", "jsonl", mode), with("--output", "jsonl", mode, "--only", strings.ReplaceAll(verdict, " ", "-"))
			want := slices.DeleteFunc(all.rows(t), func(r row) bool { return r.Verdict != verdict })
			if !slices.Equal(only.rows(t), want) || only.status != all.status {
				t.Errorf("%s, %s: got %+v, want %+v", verdict, mode, only, want)
			}
		}
	}
	if with("--only", "satisfied") != with() || with("--output", "csv", "--only", "violated,satisfied") != with("--output", "csv") {
		t.Error("--only changed the table, or does not take a list")
	}
	if s := junit(t, with("--output", "junit", "--only", "violated")); len(s.Cases) != 3 || s.Tests != 3 || !strings.HasPrefix(s.Out, "2 of 3 cases") {
		t.Errorf("%+v", s)
	}
	with("--only", "violatd").expect(t, 2).says(t, "presumably-violated", `"violatd"`)
	with("--only", "violated", "--output", "html").expect(t, 2).says(t, "a page has none")
}

func TestVacuousColumn(t *testing.T) {
	files(t, "log.csv", "case,event\n1,a\n1,b\n2,a\n3,b\n")
	const head = "source,case,property,verdict,cell,at_end,line,vacuous"
	args := []string{"check", "--spec", "spec.ltl", "--output", "csv", "log.csv"}
	if err := os.WriteFile("spec.ltl", []byte("p: precedence(a, b)"), 0o644); err != nil {
		t.Fatal(err)
	}
	run(args...).expect(t, 1, head, "log.csv,1,p,satisfied,1,false,2,false", "log.csv,2,p,satisfied,1,false,4,true", "log.csv,3,p,violated,1,false,5,false")
	// These rows go out before it is known whether b comes.
	run(append(args, "--fail-fast")...).expect(t, 1, head, "log.csv,1,p,satisfied,1,false,2,", "log.csv,2,p,satisfied,1,false,4,", "log.csv,3,p,violated,1,false,5,false")
}

func TestCSVCannotActOnATerminal(t *testing.T) {
	files(t, "log.jsonl", `{"case":"a\u001b[2J\u009b\u202e\rb\nc\td","event":"req","id":"\u009b\u007f\u202e"}`+"\n")
	out := run("check", "-f", "G(req -> F(resp & id == $id))", "--all", "--output", "csv", "log.jsonl").stdout
	table, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || table[1][1] != `a\u001b[2J\u009b\u202e\u000db`+"\nc\td" || table[1][11] != `{"id":"\u009b\u007f\u202e"}` {
		t.Errorf("%q, %v", table, err)
	}
}

type junitSuite struct {
	Tests   int    `xml:"tests,attr"`
	Skipped int    `xml:"skipped,attr"`
	Time    string `xml:"time,attr"`
	Out     string `xml:"system-out"`
	Err     string `xml:"system-err"`
	Cases   []struct {
		Class   string `xml:"classname,attr"`
		Time    string `xml:"time,attr"`
		Failure string `xml:"failure"`
		Skipped string `xml:"skipped"`
	} `xml:"testcase"`
}

func junit(t *testing.T, o outcome) junitSuite {
	t.Helper()
	var file struct {
		Suite junitSuite `xml:"testsuite"`
	}
	if err := xml.Unmarshal([]byte(o.stdout), &file); err != nil {
		t.Fatal(err, o.stderr)
	}
	return file.Suite
}

func TestJUnitCarriesReasonsAndWarnings(t *testing.T) {
	files(t, "log.csv", "case,event,role\n]]><x>\u202e,pay,intern\n",
		"model.decl", "Existence[pay] |A.role is manager |\nAbsence[refnd]\nResponse[pay, ship] | |T.n / A.n > 1 |\n")
	for _, mode := range []string{"--skip-unsupported", "--all"} {
		o := run("check", "--spec", "model.decl", "--skip-unsupported", mode, "--output", "junit", "log.csv")
		s := junit(t, o)
		if len(s.Cases) != 3 || s.Tests != 3 || s.Skipped != 1 || s.Time != "0" || s.Cases[1].Time != "0" || strings.Contains(o.stdout, "\u202e") {
			t.Fatalf("%+v", s)
		}
		for _, pair := range [][2]string{
			{s.Cases[0].Class, "Existence[pay] |A\u2024role is manager |"},
			{s.Cases[0].Failure, `violated   Existence[pay] |A.role is manager |  case ]]><x>\u202e, at the end`},
			{s.Cases[0].Failure, "intern"},
			{s.Cases[2].Skipped, "model.decl:3: left out"},
			{s.Err, `warning: log.csv: "refnd" is never observed`},
		} {
			if !strings.Contains(pair[0], pair[1]) {
				t.Errorf("%s: %q lacks %q", mode, pair[0], pair[1])
			}
		}
	}
}

func TestPlainTextInAFileOfAnotherKind(t *testing.T) {
	files(t)
	args := []string{"check", "-f", "a", "--trace", "[a]", "--strict", "-o"}
	run(append(args, "report.HTML")...).expect(t, 0).says(t, "warning: ", "--output html")
	if got, _ := os.ReadFile("report.HTML"); string(got) != "satisfied  a  at cell 1\n" {
		t.Errorf("the file has %q", got)
	}
	for _, more := range [][]string{{"report.txt"}, {"report.html", "--output", "text"}, {"report.html", "--output", "html"}} {
		if o := run(append(args, more...)...); o.stderr != "" {
			t.Errorf("%q: %s", more, o.stderr)
		}
	}
}

// A tripwire interrupts a run as soon as it says anything.
type tripwire struct {
	strings.Builder
	interrupt func()
}

func (w *tripwire) Write(text []byte) (int, error) {
	w.interrupt()
	return w.Builder.Write(text)
}

func TestInterruptedRunOnAFileLeavesTheOldReport(t *testing.T) {
	files(t, "report", "old", "log.csv", "case,event\n"+strings.Repeat("1,a\n", 2_000_000))
	ctx, cancel := context.WithCancel(t.Context())
	stderr := tripwire{interrupt: cancel}
	status := Main(ctx, []string{"check", "-f", "G a", "-o", "report", "log.csv"}, &stderr, &stderr)
	old, _ := os.ReadFile("report")
	if all, _ := os.ReadDir("."); status != 2 || string(old) != "old" || len(all) != 2 || !strings.Contains(stderr.String(), `"report" was not written`) {
		t.Errorf("status %d; the file has %q, among %v; %s", status, old, all, stderr.String())
	}
}

func TestReasonsNeedNoTimeThatTheVerdictDoesNot(t *testing.T) {
	for _, kind := range []string{"junit", "html"} {
		if o := run("check", "-f", "G(a -> X[0s,inf] b)", "--trace", "[a - c]", "--output", kind); o.status != violated {
			t.Errorf("%s: status %d, %s", kind, o.status, o.stderr)
		}
	}
}

func TestEveryOutputExplainsAnyFormula(t *testing.T) {
	testenv.Property(t, 60, func(t *rapid.T, random func(int) int) {
		d := conformance.Disagreement{Formula: generate.Rescaled(random, generate.Full(random, 2+random(6)))}
		for _, cell := range generate.WideEvents(random, d.Formula) {
			d.Events = append(d.Events, conformance.Event{Labels: cell.Labels, Time: cell.Time, Fields: cell.Fields})
		}
		mode := []string{"--lenient", "--open-ended", "--fail-fast"}[random(3)]
		args := []string{"check", "--lenient", mode, "-f", d.Formula.String(), "--trace", d.Notation(), "--output"}
		want := run(append(args, "jsonl")...).status
		for _, kind := range []string{"csv", "junit", "html"} {
			if o := run(append(args, kind)...); o.status != want || kind == "html" && want == violated && !strings.Contains(o.stdout, `"timelines":{"0"`) {
				t.Fatalf("%q %s: status %d, want %d; %s", args, kind, o.status, want, o.stderr)
			}
		}
	})
}
