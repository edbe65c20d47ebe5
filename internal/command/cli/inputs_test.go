package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFolderIsTheLogsInIt(t *testing.T) {
	files(t)
	for _, folder := range []string{"logs/b", "logs/.git", "none"} {
		if err := os.MkdirAll(folder, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for name, text := range map[string]string{
		"c.log-20260302": "event=a\n", "a.csv": "event\na\n", "b/syslog": "event=a\n", "empty.log": "",
		"README": "About\n", "notes.md": "# Notes\n", "_SUCCESS": "x", ".git/HEAD": "x",
	} {
		if err := os.WriteFile("logs/"+name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	o := run("check", "--output", "jsonl", "-f", "a", "logs")
	var sources []string
	for _, r := range o.rows(t) {
		sources = append(sources, filepath.ToSlash(r.Source))
	}
	if got := fmt.Sprint(sources); got != "[logs/a.csv logs/b/syslog logs/c.log-20260302]" {
		t.Errorf("got %s", got)
	}
	o.says(t, "not named like logs are left out", "README", "notes.md")
	run("check", "-f", "a", "none").expect(t, 2).says(t, "none: the folder has no file that is named like a log")
}

func TestASpecSaysHowItsLogIsRead(t *testing.T) {
	const log = `{"msg":"up"}
{"msg":"order","id":1,"alt":"x"}
{"msg":"order","id":2,"alt":"x"}
{"msg":"pay","id":1,"alt":"x"}
`
	files(t, "x.jsonl", log,
		"a.ltl", "--event msg --case=id # as the service writes them\r\n  --where 'exists(id) & !noise'\nlet noise = msg == \"#\"\nG(order -> F pay)\n",
		"same.ltl", "# Only flags.\n--case \"id\"\n", "other.ltl", "\n--case alt\n", "rival.ltl", "--no-case\n",
		"model.decl", "--event msg\n--case id\n--lenient\nResponse[order, pay]\n")
	verdicts := func(args ...string) (all string) {
		for _, r := range run(append([]string{"check", "--output", "jsonl", "x.jsonl"}, args...)...).rows(t) {
			all += fmt.Sprintf("%s:%s ", r.Case, r.Verdict)
		}
		return all
	}
	for want, args := range map[string][]string{
		"1:satisfied 2:violated ": {"--spec", "a.ltl", "--spec", "same.ltl"},
		"x:satisfied ":            {"--spec", "a.ltl", "--case", "alt"},
		":satisfied ":             {"--spec", "a.ltl", "--no-case"},
		"2:violated ":             {"--spec", "a.ltl", "--where", "id == 2"},
		"1:satisfied ":            {"--spec", "model.decl", "--where", "id == 1"},
	} {
		if got := verdicts(args...); got != want {
			t.Errorf("%v: got %s, want %s", args, got, want)
		}
	}
	run("check", "--spec", "a.ltl", "--spec", "other.ltl", "x.jsonl").expect(t, 2).says(t, "other.ltl:2: this --case disagrees with a.ltl:1")
	run("check", "--spec", "a.ltl", "--spec", "rival.ltl", "x.jsonl").expect(t, 2).says(t, "rival.ltl:1: this --no-case disagrees with a.ltl:1")
	if o := run("describe", "--spec", "a.ltl", "x.jsonl"); !strings.Contains(o.stdout, "1 record failed --where") {
		t.Errorf("describe says:\n%s%s", o.stdout, o.stderr)
	}
}

func TestASpecMayBeOpenEnded(t *testing.T) {
	files(t, "s.ltl", "--open-ended\nbeats: G(beat -> X beat)\n")
	run("check", "--spec", "s.ltl", "--trace", "[beat - beat]").expect(t, 0, "presumably violated  beats  after cell 2")
	if o := run("lint", "--spec", "s.ltl"); o.status != 0 {
		t.Errorf("lint takes the cases to end:\n%s", o.stdout)
	}
}

func TestFaultsInTheFlagsOfASpec(t *testing.T) {
	for text, want := range map[string]string{
		"--out /tmp/x":        "s.ltl:1: --out cannot stand in a spec",
		"--engine-path=sh":    "--engine-path cannot stand in a spec",
		"--case id -o x":      "-o cannot stand in a spec",
		"--evnt msg":          "the nearest is --event",
		"--case":              "--case needs a value",
		"--lenient=no":        "--lenient takes no value",
		"--where n > 1":       "put a value that has spaces in quotes",
		"--where 'n > 1":      "never closed",
		"--where 'F a'":       "s.ltl:1: --where takes a formula about one record",
		"--case a\n--no-case": "s.ltl:2: s.ltl:1 has already settled",
		"--max-record much":   "expected a size",
		"--case id\nG(":       "s.ltl:2:",
	} {
		files(t, "s.ltl", text+"\n")
		run("check", "--spec", "s.ltl", "-f", "a", "--trace", "[a]").expect(t, 2).says(t, want)
	}
}
