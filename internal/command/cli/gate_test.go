package cli

import (
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

const paidRule = "paid: G(order -> F pay)\n"

// orders returns a log in which cases 1 to 50 have an order, and those that are named lack its payment. 50 more have no order.
func orders(unpaid ...int) string {
	log := "case,event\n"
	for i := 1; i <= 50; i++ {
		log += fmt.Sprintf("%d,order\nidle%d,note\n", i, i)
		if !slices.Contains(unpaid, i) {
			log += fmt.Sprintf("%d,pay\n", i)
		}
	}
	return log
}

func (o outcome) shows(t *testing.T, status int, parts ...string) outcome {
	t.Helper()
	if o.status != status {
		t.Errorf("got status %d, want %d:\n%.2000s%s", o.status, status, o.stdout, o.stderr)
	}
	for _, part := range parts {
		if !strings.Contains(o.stdout, part) {
			t.Errorf("standard output lacks %q:\n%.2000s", part, o.stdout)
		}
	}
	return o
}

func checkPaid(args ...string) outcome {
	return run(append([]string{"check", "--spec", "paid.ltl"}, args...)...)
}

// junitCounts returns the numbers of failures and of skipped tests, once it has seen that the attributes agree with the tests.
func junitCounts(t *testing.T, text string) [2]int {
	t.Helper()
	var file struct {
		Suite struct {
			Failures int        `xml:"failures,attr"`
			Skipped  int        `xml:"skipped,attr"`
			Failed   []struct{} `xml:"testcase>failure"`
			Passed   []struct{} `xml:"testcase>skipped"`
		} `xml:"testsuite"`
	}
	if err := xml.Unmarshal([]byte(text), &file); err != nil || file.Suite.Failures != len(file.Suite.Failed) || file.Suite.Skipped != len(file.Suite.Passed) {
		t.Errorf("%v in\n%s", err, text)
	}
	return [2]int{file.Suite.Failures, file.Suite.Skipped}
}

func TestTolerate(t *testing.T) {
	files(t, "paid.ltl", paidRule, "one.csv", orders(7), "two.csv", orders(7, 9))
	for _, more := range [][]string{nil, {"--all"}, {"--summary"}, {"--strict"}, {"--only", "satisfied"}, {"--by", "event"}, {"--changes"}} {
		checkPaid(append(more, "--tolerate", "2%", "one.csv")...).shows(t, satisfied, "tolerated  paid  1 of 50 cases (2%)\nwith a tolerance of 2%: 0 properties beyond it, 1 tolerated\n")
		checkPaid(append(more, "--tolerate", "2%", "two.csv")...).shows(t, violated, "fails      paid  2 of 50 cases (4%)\n")
	}
	checkPaid("--tolerate", "1.999%", "one.csv").shows(t, violated, "violated in 7")
	checkPaid("--tolerate", "3%", "one.csv", "two.csv").shows(t, satisfied, "3 of 100 cases (3%)")
	checkPaid("--tolerate", "50%", "-f", "G !note", "one.csv").shows(t, satisfied, "50 of 100 cases (50%)")
	checkPaid("--tolerate", "50%", "-f", "G !nite", "--strict", "one.csv").expect(t, failed)
	checkPaid("--tolerate", "50%", "--no-case", "-f", "G !note", "one.csv").shows(t, violated).says(t, "this log is one case")

	for _, kind := range []string{"csv", "jsonl"} {
		plain := checkPaid("--output", kind, "one.csv")
		checkPaid("--output", kind, "--tolerate", "2%", "one.csv").shows(t, satisfied, plain.stdout).says(t, "1 tolerated")
	}
	checkPaid("--tolerate", "2%", "--summary", "--output", "csv", "one.csv").expect(t, satisfied, "property,violated,satisfied,vacuous,undecided,tolerated", "paid,1,99,50,0,true")
	checkPaid("--tolerate", "2%", "--summary", "--output", "jsonl", "two.csv").shows(t, violated, `"tolerated":false`)
	checkPaid("--tolerate", "2%", "--output", "html", "one.csv").shows(t, satisfied, "1 tolerated", "tolerated: 1 of 50 cases (2%)")
	o := checkPaid("--tolerate", "2%", "--output", "junit", "-f", "G !note", "one.csv").shows(t, violated, `<skipped message="tolerated: violated at the end`)
	if got := junitCounts(t, o.stdout); got != [2]int{50, 1} {
		t.Errorf("failures and skipped tests: %v", got)
	}

	checkPaid("--tolerate", "2%", "--fail-fast", "one.csv").expect(t, failed).says(t, "needs all cases")
	checkPaid("--tolerate", "2%", "--state", "s", "one.csv").expect(t, failed).says(t, "only a part")
	checkPaid("--tolerate", "0.02", "one.csv").expect(t, failed).says(t, "or 2% if it is a fraction")
}

func TestBaseline(t *testing.T) {
	shifted := strings.Replace(orders(7, 9), "\n", "\nearly,note\n7,note\n", 1)
	files(t, "paid.ltl", paidRule, "then.csv", orders(7, 9), "moved.csv", shifted, "now.csv", orders(7, 30), "empty.jsonl", "")
	checkPaid("--output", "jsonl", "-o", "known.jsonl", "then.csv").expect(t, violated)
	against := func(args ...string) outcome {
		return checkPaid(append([]string{"--baseline", "known.jsonl"}, args...)...)
	}

	for _, more := range [][]string{nil, {"--all"}, {"--summary"}, {"--strict"}, {"--linear"}} {
		against(append(more, "moved.csv")...).shows(t, satisfied, "against the baseline known.jsonl: 0 new violations, 2 known, 0 gone\n")
		against(append(more, "now.csv")...).shows(t, violated, "fails      paid  1 new violation, 1 known, 1 gone\n")
	}
	if o := against("now.csv").shows(t, violated, "violated   paid  case 30, at the end"); strings.Count(o.stdout, " case ") != 1 {
		t.Errorf("only the new violation has a line:\n%s", o.stdout)
	}
	against("--tolerate", "2%", "now.csv").shows(t, satisfied, "tolerated  paid  1 new violation, 1 known, 1 gone; new in 1 of 50 cases (2%)")
	against("--fail-fast", "then.csv").shows(t, satisfied, "2 known, 0 gone")
	against("--fail-fast", "now.csv").shows(t, violated, "case 30", "1 new violation, 1 known so far")
	against("then.csv", "moved.csv").shows(t, violated, "2 new violations, 2 known, 0 gone")
	against("now.csv", "moved.csv").shows(t, violated, "4 new violations, 0 known, 0 gone").says(t, "lacks the property or the input of 2 violations")
	checkPaid("--baseline", "empty.jsonl", "now.csv").shows(t, violated, "2 new violations")

	against("--output", "jsonl", "--only", "violated", "now.csv").expect(t, violated,
		`{"source":"now.csv","case":"7","property":"paid","verdict":"violated","cell":1,"at_end":true,"line":20,"known":true}`,
		`{"source":"now.csv","case":"30","property":"paid","verdict":"violated","cell":1,"at_end":true,"line":88}`,
	).says(t, "1 new violation, 1 known, 1 gone")
	against("--output", "csv", "--only", "violated", "now.csv").shows(t, violated, ",vacuous,known\n", ",20,false,true\n", ",88,false,false\n")
	against("--output", "csv", "--summary", "now.csv").shows(t, violated, ",new,known,gone\npaid,2,98,50,0,1,1,1\n")
	against("--output", "html", "now.csv").shows(t, violated, "2 of 100 cases violated", "fails: 1 new violation, 1 known, 1 gone")
	if got := junitCounts(t, against("--output", "junit", "now.csv").shows(t, violated, `message="known: violated`).stdout); got != [2]int{1, 1} {
		t.Errorf("failures and skipped tests: %v", got)
	}
	against("--output", "jsonl", "-o", "known.jsonl", "now.csv").expect(t, failed).says(t, "would replace the input")
}

// These rows are as release 266f193 writes them with --all.
const releasedFailures = `{"source":"calls.csv","case":"","property":"answered","verdict":"violated","cell":4,"at_end":false,"line":5,"deadline":"1970-01-01T00:00:06Z","cause":2,"cause_line":3,"cause_time":"1970-01-01T00:00:01Z","values":{"id":"2"}}
{"source":"calls.csv","case":"","property":"answered","verdict":"violated","cell":4,"at_end":true,"line":5,"cause":4,"cause_line":5,"cause_time":"1970-01-01T00:00:08Z","values":{"id":"3"}}
`

func TestBaselineOfFailures(t *testing.T) {
	const calls = "time,event,id\n0,req,1\n1,req,2\n3,resp,1\n8,req,3\n"
	files(t, "known.jsonl", releasedFailures, "calls.ltl", "answered: G(req -> F[0,5s](resp & id == $id))",
		"untimed.ltl", "answered: G(req -> F(resp & id == $id))", "calls.csv", calls,
		"grown.csv", "time,event,id\n1,req,2\n8,req,3\n20,req,2\n", "later.csv", "time,event,id\n101,req,2\n108,req,3\n")
	against := func(args ...string) outcome {
		return run(append([]string{"check", "--spec", "calls.ltl", "--baseline", "known.jsonl"}, args...)...)
	}
	against("--all", "calls.csv").shows(t, satisfied, `with $id = "2", known`, "0 new violations, 2 known, 0 gone")
	against("--all", "grown.csv").shows(t, violated, `(line 4, 20s) with $id = "2"`+"\n", "1 new violation, 2 known, 0 gone")
	against("--all", "--throttle", "1h", "grown.csv").shows(t, violated, "1 new violation, 2 known")
	against("--all", "later.csv").shows(t, violated, "2 new violations, 0 known, 2 gone")
	against("later.csv").shows(t, satisfied, "0 new violations, 1 known, 0 gone").says(t, "no case id, time or value to tell 1 known violation by")
	run("check", "--all", "--spec", "untimed.ltl", "--baseline", "known.jsonl", "grown.csv").shows(t, violated, "1 new violation, 2 known")

	run("check", "--spec", "calls.ltl", "--output", "jsonl", "-o", "known.jsonl", "calls.csv")
	against("--all", "calls.csv").shows(t, satisfied, "2 known").says(t, "passes 1 further failure")
}

func TestBaselineKnowsEachViolationOnce(t *testing.T) {
	files(t, "a.ltl", "calm: G !crash", "b.ltl", "calm: G !close", "once.csv", "case,event\nA,crash\nA,close\n", "twice.csv", "case,event\nA,crash\nA,close\nA,crash\n")
	run("check", "--spec", "a.ltl", "--output", "jsonl", "-o", "known.jsonl", "once.csv")
	run("check", "--spec", "a.ltl", "--baseline", "known.jsonl", "--end-when", "close", "twice.csv").shows(t, violated, "1 new violation, 1 known")
	run("check", "--spec", "b.ltl", "--baseline", "known.jsonl", "once.csv").shows(t, satisfied).says(t, "the cell of 1 known violation has changed")
	run("check", "-f", "G !crash", "--baseline", "known.jsonl", "once.csv").shows(t, violated, "1 new violation, 0 known, 0 gone").says(t, "lacks the property")
}

func TestBadBaselines(t *testing.T) {
	first, _, _ := strings.Cut(releasedFailures, "\n")
	for text, want := range map[string]string{
		releasedFailures[:len(releasedFailures)-20]:        "known.jsonl:2: this row breaks off",
		first + "\n\n" + first[:50] + first + "\n":         "known.jsonl:3: this is no row of results",
		"source,case,property,verdict\n":                   "known.jsonl:1: this is no row of results",
		`{"property":"paid","violated":1}`:                 "known.jsonl:1: this row has no verdict of a case",
		`{"event":"order"}`:                                "known.jsonl:1: this row lacks",
		"null":                                             "known.jsonl:1: this row lacks",
		strings.Replace(first, "violated", "broken", 1):    "known.jsonl:1: this row lacks",
		strings.Replace(first, `"cell"`, `"held_back"`, 1): "without --throttle",
	} {
		files(t, "paid.ltl", paidRule, "now.csv", orders(), "known.jsonl", text)
		checkPaid("--baseline", "known.jsonl", "now.csv").expect(t, failed).says(t, want)
	}
	checkPaid("--baseline", "missing.jsonl", "now.csv").expect(t, failed).says(t, "cannot read the baseline", "missing.jsonl")
	checkPaid("--baseline", ".", "now.csv").expect(t, failed).says(t, "cannot read the baseline")
}

// stopAt cancels a run when it has written a text.
type stopAt struct {
	strings.Builder
	text string
	stop func()
}

func (s *stopAt) Write(p []byte) (int, error) {
	n, err := s.Builder.Write(p)
	if strings.Contains(s.String(), s.text) {
		s.stop()
	}
	return n, err
}

func TestGateOfAFollowedFileIsNeverSatisfied(t *testing.T) {
	files(t, "log.csv", "case,event\nA,ok\nB,ok\nC,crash\n")
	if err := os.WriteFile("known.jsonl", []byte(run("check", "-f", "G !crash", "--output", "jsonl", "log.csv").stdout), 0o644); err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]int{"--tolerate=50%": failed, "--tolerate=10%": violated, "--baseline=known.jsonl": failed} {
		ctx, stop := context.WithCancel(t.Context())
		var stderr strings.Builder
		stdout := &stopAt{text: "case C", stop: stop}
		if got := Main(ctx, []string{"check", "-f", "G !crash", "--follow", flag, "log.csv"}, stdout, &stderr); got != want {
			t.Errorf("%s: status %d, want %d:\n%s%s", flag, got, want, stdout, &stderr)
		}
	}
}
