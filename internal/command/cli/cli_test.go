package cli

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func run(args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Main(context.Background(), args, &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// expect checks the status and all of standard output.
func (o outcome) expect(t *testing.T, status int, lines ...string) outcome {
	t.Helper()
	if want := strings.Join(append(lines, ""), "\n"); o.status != status || o.stdout != want {
		t.Errorf("got status %d and\n%s%s\nwant status %d and\n%s", o.status, o.stdout, o.stderr, status, want)
	}
	return o
}

func (o outcome) says(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(o.stderr, part) {
			t.Errorf("standard error lacks %q:\n%s", part, o.stderr)
		}
	}
}

type row struct {
	Source, Case, Property, Verdict string
	Cell, Line                      int
	AtEnd                           bool `json:"at_end"`
}

func (o outcome) rows(t interface{ Fatalf(string, ...any) }) (rows []row) {
	if o.status > 1 {
		t.Fatalf("status %d: %s", o.status, o.stderr)
	}
	for line := range strings.Lines(o.stdout) {
		var r row
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		rows = append(rows, r)
	}
	return rows
}

// files writes pairs of name and content into a new working directory.
func files(t *testing.T, pairs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(pairs); i += 2 {
		if err := os.WriteFile(pairs[i], []byte(pairs[i+1]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func needBackend(t *testing.T, name string) {
	t.Helper()
	if name != "native" && name != "prolog" && name != "chr" {
		testenv.Tool(t, strings.TrimSuffix(name, "-chr"))
	}
}

func TestPapersExamples(t *testing.T) {
	run("steps", "-f", "a | F b", "--trace", "[c - a - b,d - b,END]", "--output", "jsonl").expect(t, 0,
		`{"cell":1,"state":["R[a]","R[b]","R[F b]","R[a | F b]B"],"observed":["c"],"eval":["[a]F","[b]F","[F b]?","[a | F b]?R"],"react":["R[b]","R[F b]","R[a | F b]R"],"verdict":"presumably violated","owed":"F b"}`,
		`{"cell":2,"state":["R[b]","R[F b]","R[a | F b]R"],"observed":["a"],"eval":["[b]F","[F b]?","[a | F b]?R"],"react":["R[b]","R[F b]","R[a | F b]R"],"verdict":"presumably violated","owed":"F b"}`,
		`{"cell":3,"state":["R[b]","R[F b]","R[a | F b]R"],"observed":["b","d"],"eval":["[b]T","[F b]T","[a | F b]T","SUCCESS"],"react":[],"verdict":"satisfied","owed":"true"}`)
	run("steps", "-f", "a | X b", "--trace", "[b - b]").expect(t, 0,
		"cell 1",
		"  state  R[a], R[X b], R[a | X b]B",
		"  + obs  R[a], R[X b], R[a | X b]B, b",
		"  eval   [a]F, [X b]?, [a | X b]?R",
		"  react  R[b], R[X b]M, R[a | X b]R",
		"  owed   b  (presumably violated)",
		"",
		"cell 2",
		"  state  R[b], R[X b]M, R[a | X b]R",
		"  + obs  R[b], R[X b]M, R[a | X b]R, b, END",
		"  eval   [b]T, [X b]T, [a | X b]T, SUCCESS",
		"  STOP   PROPERTY SATISFIED")
}

func TestMistakesExitWithTwo(t *testing.T) {
	files(t, "log.csv", "case,event\n1,a\n", "empty.csv", "case,event\n", "model.txt", "Response[a, b] | |", "two.ltl", "p: F a\nq: G a\n",
		"late.jsonl", "[\"a\"]\n[\"b\"]\n{\"broken\n")
	for want, args := range map[string][]string{
		"--help":                    {},
		"unknown flag --spek":       {"check", "--spek", "x"},
		"give -f FORMULA":           {"check", "log.csv"},
		"formula:1:4: expected":     {"check", "-f", "a &", "log.csv"},
		"missing.ltl":               {"check", "--spec", "missing.ltl", "log.csv"},
		"missing.csv":               {"check", "-f", "a", "log.csv", "missing.csv"},
		"empty.csv":                 {"check", "-f", "a", "empty.csv"},
		"late.jsonl:3":              {"check", "-f", "a", "--output", "jsonl", "late.jsonl"},
		"late.jsonl:3:":             {"steps", "-f", "a", "late.jsonl"},
		"late.jsonl":                {"explain", "-f", "b", "late.jsonl"},
		"whole number from 1":       {"rules", "-f", "a", "--max-rules", "0"},
		"such as 65536":             {"check", "-f", "a", "--max-record", "lots"},
		`the first of the 2 is "p"`: {"rules", "--spec", "two.ltl", "--property", "pp"},
		"one property":              {"steps", "--spec", "two.ltl", "log.csv"},
		`there is no case "11"`:     {"explain", "-f", "a", "--only-case", "11", "log.csv"},
		"single trace":              {"explain", "-f", "a", "--only-case", "1", "--trace", "[a]"},
		"no future operator":        {"check", "-f", "a", "--end-when", "F a", "log.csv"},
		"--end-when:1:2":            {"check", "-f", "a", "--end-when", "!", "log.csv"},
		"--follow takes one":        {"check", "-f", "a", "--follow", "log.csv", "log.csv"},
		"--changes prints":          {"check", "-f", "a", "--changes", "--output", "html", "log.csv"},
		"prolog":                    {"check", "-f", "a", "--backend", "prlog", "log.csv"},
		"name it with --module":     {"export", "--to", "prolog", "--dialect", "swi", "-f", "a"},
		"is for Prolog":             {"export", "--to", "datalog", "--dialect", "swi", "--module", "m", "-f", "a"},
		"swi-prolog":                {"check", "-f", "a", "--backend", "swipl", "--engine-path", "./nowhere", "log.csv"},
		"would replace the input":   {"check", "-f", "a", "-o", "./log.csv", "log.csv"},
		"cannot write":              {"rules", "-f", "a", "-o", filepath.Join("no", "folder")},
		"use -o":                    {"export", "--to", "prolog", "-f", "a", "monitor.pl"},
		"ends in .decl":             {"rules", "--spec", "model.txt"},
		"name it with --backend":    {"check", "-f", "a", "--engine-path", "swipl", "log.csv"},
		"--strict":                  {"check", "-f", "G !b", "--strict", "log.csv"},
	} {
		run(args...).expect(t, 2).says(t, want)
	}
}

func TestHelpAndVersion(t *testing.T) {
	for _, command := range []string{"describe", "check", "explain", "rules", "steps", "export", "conform"} {
		if o := run(command, "--help"); o.status != 0 || !strings.Contains(o.stdout, "    rulerunner "+command+" -") {
			t.Errorf("%s --help has no example:\n%s", command, o.stdout)
		}
	}
	if o := run("--version"); o.status != 0 || !strings.HasPrefix(o.stdout, "rulerunner ") || o != run("version") {
		t.Errorf("%+v", o)
	}
	if run("help") != run("--help") || run("help", "check") != run("check", "--help") {
		t.Errorf("help differs from --help: %+v", run("help", "check"))
	}
	run("help", "chek").expect(t, 2).says(t, `"check"`, "rulerunner help")
}

func TestFailedRunLeavesTheOldFile(t *testing.T) {
	files(t, "report", "old", "log.jsonl", "[\"a\"]\n[")
	run("check", "-f", "a", "-o", "report", "log.jsonl").expect(t, 2)
	if got, _ := os.ReadFile("report"); string(got) != "old" {
		t.Errorf("the file now has %q", got)
	}
}

func TestExplainFields(t *testing.T) {
	files(t, "log.trace", "# five cells\na\nb\na\nc\na\n")
	run("explain", "-f", "G(a -> F b)", "-f", "F c", "-f", "G(c & b -> F a)", "--all", "--output", "jsonl", "log.trace").expect(t, 1,
		`{"source":"log.trace","case":"","property":"G(a -> F b)","verdict":"violated","cell":5,"at_end":true,"line":6,"cause":3,"cause_line":4,"obligation":"F b","causes":[3,5],"owed":"F b & G(a -> F b)","reason":"no b came after it"}`,
		`{"source":"log.trace","case":"","property":"F c","verdict":"satisfied","cell":4,"at_end":false,"line":5,"witness":4}`,
		`{"source":"log.trace","case":"","property":"G(c & b -> F a)","verdict":"satisfied","cell":5,"at_end":true,"line":6,"vacuous":true,"owed":"G(c & b -> F a)"}`)
}
