package cli

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulerunner/rulerunner"
	"github.com/rulerunner/rulerunner/conformance"
	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/internal/dev/testenv"
	"github.com/rulerunner/rulerunner/internal/oracle/generate"
	"github.com/rulerunner/rulerunner/translate"
)

const sessions = "case,event\n007,req\n7,req\n007,resp\n007,logout\nNA,idle\n007,req\n7,fail\n"

func TestJSONLines(t *testing.T) {
	files(t, "log.csv", sessions, "spec.ltl", "answered: G(req -> F resp)\nsound: G !fail\n")
	run("check", "--spec", "spec.ltl", "--output", "jsonl", "log.csv").expect(t, 1,
		`{"source":"log.csv","case":"007","property":"answered","verdict":"violated","cell":4,"at_end":true,"line":7}`,
		`{"source":"log.csv","case":"007","property":"sound","verdict":"satisfied","cell":4,"at_end":true,"line":7}`,
		`{"source":"log.csv","case":"7","property":"answered","verdict":"violated","cell":2,"at_end":true,"line":8}`,
		`{"source":"log.csv","case":"7","property":"sound","verdict":"violated","cell":2,"at_end":false,"line":8}`,
		`{"source":"log.csv","case":"NA","property":"answered","verdict":"satisfied","cell":1,"at_end":true,"line":6,"vacuous":true}`,
		`{"source":"log.csv","case":"NA","property":"sound","verdict":"satisfied","cell":1,"at_end":true,"line":6}`)
}

func TestText(t *testing.T) {
	files(t, "log.csv", sessions, "one.trace", "req\nresp\n")
	run("check", "-f", "G(req -> F resp)", "-f", "F resp", "one.trace").expect(t, 0,
		"satisfied  G(req -> F resp)  at the end, after cell 2 (line 2)",
		"satisfied  F resp  at cell 2 (line 2)")
	run("check", "-f", "G(req -> F resp)", "-f", "G !fail", "log.csv", "one.trace").expect(t, 1,
		"satisfied  G(req -> F resp)  one.trace, at the end, after cell 2 (line 2)",
		"satisfied  G !fail  one.trace, at the end, after cell 2 (line 2)",
		"",
		" violated  satisfied    vacuous  property",
		"        2          2          1  G(req -> F resp)",
		"                                   violated in log.csv 007, log.csv 7",
		"        1          3          -  G !fail",
		"                                   violated in log.csv 7",
		"",
		"2 of 4 cases violated (2 properties, 9 events)")
}

func TestLiveFlags(t *testing.T) {
	files(t, "log.csv", sessions, "one.trace", "req\nidle\nresp\nlogout\nreq\n")
	run("check", "-f", "G(req -> F resp)", "--changes", "one.trace").expect(t, 1,
		"presumably violated  G(req -> F resp)  after cell 1 (line 1)",
		"presumably satisfied  G(req -> F resp)  after cell 3 (line 3)",
		"presumably violated  G(req -> F resp)  after cell 5 (line 5)",
		"violated   G(req -> F resp)  at the end, after cell 5 (line 5)")
	run("check", "-f", "F req", "-f", "G !resp", "--fail-fast", "log.csv").expect(t, 1,
		"violated   G !resp  case 007, at cell 2 (line 4)")
	run("check", "-f", "F resp", "--fail-fast", "log.csv").expect(t, 1,
		"violated   F resp  case 7, at the end, after cell 2 (line 8)")
	run("check", "-f", "G(req -> F resp)", "--end-when", "logout", "--output", "csv", "log.csv", "one.trace").expect(t, 1,
		"source,case,property,verdict,cell,at_end,line,vacuous",
		"log.csv,007,G(req -> F resp),satisfied,3,true,5,false",
		"log.csv,7,G(req -> F resp),violated,2,true,8,false",
		"log.csv,NA,G(req -> F resp),satisfied,1,true,6,true",
		"log.csv,007,G(req -> F resp),violated,1,true,7,false",
		"one.trace,1,G(req -> F resp),satisfied,4,true,4,false",
		"one.trace,2,G(req -> F resp),violated,1,true,5,false")

	run("check", "-f", "F req", "--max-open-cases", "2", "log.csv").expect(t, 2).says(t, "log.csv:6", "limit of 2 open cases", "--max-open-cases")
	if o := run("check", "-f", "F req", "--max-open-cases", "3", "log.csv"); o.status != 1 {
		t.Errorf("at the limit: %+v", o)
	}
}

func TestWarnings(t *testing.T) {
	files(t, "log.csv", "case,event,time,cost\n1,request,2026-01-02T10:00:00+01:00,1\n2,request,2026-01-01T00:00:00Z,1\n1,response,2026-01-02T10:30:00+02:00,2\n")
	run("check", "-f", "G(reqest -> cots > 1)", "log.csv").says(t,
		`"reqest"`, `"request"`, `"cots"`, `"cost"`, `log.csv:4: time runs backwards in case "1"`)
	run("check", "-f", "G(request -> X respnse)", "--fail-fast", "log.csv").says(t, `"respnse"`, "as far as it was read")
	if o := run("check", "-f", "init(!response)", "--sort-by", "time", "--strict", "--output", "jsonl", "log.csv"); o.rows(t)[1].Verdict != "violated" {
		t.Errorf("sorted, the response comes first: %+v", o)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name = "=1+1 <b>&\"\x1b[31m"
	files(t, "log.jsonl", `{"case":"=1+1 <b>&\"\u001b[31m","event":"a\u001b[2J"}`+"\n", "spec.ltl", `"@x\u0007": F b`)
	args := []string{"--spec", "spec.ltl", "log.jsonl"}
	for _, command := range []string{"check", "explain", "steps"} {
		if o := run(append([]string{command}, args...)...); o.status != 1 || strings.ContainsAny(o.stdout+o.stderr, "\x1b\a") {
			t.Errorf("%s: %q", command, o.stdout+o.stderr)
		}
	}
	table, err := csv.NewReader(strings.NewReader(run(append([]string{"check", "--output", "csv"}, args...)...).stdout)).ReadAll()
	if err != nil || table[1][1] != `'=1+1 <b>&"\u001b[31m` || table[1][2] != `'@x\u0007` {
		t.Errorf("%q, %v", table, err)
	}
	var suites struct {
		Failures int `xml:"failures,attr"`
		Cases    []struct {
			Name    string    `xml:"name,attr"`
			Failure *struct{} `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	err = xml.Unmarshal([]byte(run(append([]string{"check", "--output", "junit", "-f", "!b"}, args...)...).stdout), &suites)
	if err != nil || suites.Failures != 1 || len(suites.Cases) != 2 || suites.Cases[0].Failure != nil || !strings.Contains(suites.Cases[1].Name, name[:10]) {
		t.Errorf("%+v, %v", suites, err)
	}
}

// From file to report: interleaved cases, some closed and opened again, against
// a lone monitor for each and the definition.
func TestRandomLogs(t *testing.T) {
	files(t)
	testenv.Property(t, 120, func(t *rapid.T, random func(int) int) {
		var formulas []string
		args := []string{"check", "--output", "jsonl", "--end-when", "bye", "log.jsonl"}
		for range 1 + random(3) {
			f := generate.Formula(random, 2+random(6))
			if _, err := translate.Compile(f, 500); err != nil {
				t.Skip(err)
			}
			formulas, args = append(formulas, f.String()), append(args, "-f", f.String())
		}
		var log strings.Builder
		var want []row
		open, lines, order := map[string][][]string{}, map[string][]int{}, []string(nil)
		end := func(id string) {
			for _, formula := range formulas {
				r := row{Source: "log.jsonl", Case: id, Property: formula, Verdict: "violated", AtEnd: true}
				if conformance.Holds(grammar.MustParse(formula), open[id]) {
					r.Verdict = "satisfied"
				}
				monitor := rulerunner.MustCompile(formula).NewMonitor()
				for ; r.Cell < len(open[id]) && r.AtEnd; r.Cell++ {
					r.AtEnd, r.Line = !monitor.Step(open[id][r.Cell]...).Certain(), lines[id][r.Cell]
				}
				want = append(want, r)
			}
			open[id], lines[id], order = nil, nil, slices.DeleteFunc(order, func(o string) bool { return o == id })
		}
		for line := range 1 + random(30) {
			id, event, b, status := fmt.Sprint(random(3)), []string{"a", "c", "ER Triage", "a", "c", "bye"}[random(6)], random(2) == 0, 499+random(2)
			fmt.Fprintf(&log, `{"case":%q,"event":%q,"b":%t,"status":%d}`+"\n", id, event, b, status)
			cell := []string{event, map[bool]string{true: "b"}[b], map[int]string{500: "status >= 500"}[status]}
			if open[id] == nil {
				order = append(order, id)
			}
			open[id], lines[id] = append(open[id], cell), append(lines[id], line+1)
			if event == "bye" {
				end(id)
			}
		}
		for len(order) > 0 {
			end(order[0])
		}
		if err := os.WriteFile("log.jsonl", []byte(log.String()), 0o644); err != nil {
			t.Fatal(err)
		}
		for _, backend := range []string{"native", "prolog"} {
			if got := run(append(args, "--backend", backend)...).rows(t); !slices.Equal(got, want) {
				t.Fatalf("%s on\n%s\ngot  %v\nwant %v", backend, &log, got, want)
			}
		}
	})
}
