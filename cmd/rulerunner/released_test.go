//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// The programs in testdata/released were written against the exports of earlier releases. They must never be changed.

// released returns a folder with those programs.
func released(t *testing.T) string {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "released"))))
	return dir
}

func exportTo(t *testing.T, dir, file string, args ...string) {
	t.Helper()
	if out, err := command(t, dir, binary, slices.Concat([]string{"export", "-o", file}, args)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

var secondRelease = []string{"--spec", "second.ltl", "second.csv", "--decimal", "comma", "--time-unit", "s"}

func TestProgramsForReleasedPrologExports(t *testing.T) {
	const assertAll = "open('monitor.pl', read, S), repeat, read(S, T), (T == end_of_file -> ! ; assertz(T), fail)"
	swipl := []string{"swipl", "-q", "-g", "main", "-t", "halt", "monitor.pl", "harness.pl", "program.pl"}
	for _, host := range []struct {
		name, language string
		command        []string
	}{
		{"swipl", "prolog", swipl},
		{"swipl chr", "chr", swipl},
		{"swipl include", "prolog", []string{"swipl", "-q", "-g", "main", "-t", "halt", "all.pl"}},
		{"gprolog", "prolog", []string{"gprolog", "--init-goal", "consult(all), main", "--init-goal", "halt"}},
		{"gprolog assertz", "prolog", []string{"gprolog", "--init-goal", assertAll, "--init-goal", "consult([harness, program]), main", "--init-goal", "halt"}},
	} {
		for _, c := range []struct {
			name, program, prefix string
			args                  []string
		}{
			{"144fbef", "first.pl", "", []string{"--spec", "first.ltl"}},
			{"266f193", "second.pl", "", secondRelease},
			{"266f193 module", "second.pl", "sla_", append([]string{"--module", "sla"}, secondRelease...)},
		} {
			t.Run(host.name+" "+c.name, func(t *testing.T) {
				t.Parallel()
				dir := released(t)
				exportTo(t, dir, "monitor.pl", append([]string{"--to", host.language}, c.args...)...)
				program, err := os.ReadFile(filepath.Join(dir, c.program))
				must(t, err)
				public := regexp.MustCompile(`\b(check|start|step|tick|logged|verdict)\(`)
				write(t, filepath.Join(dir, "program.pl"), public.ReplaceAllString(string(program), c.prefix+"$0"))
				write(t, filepath.Join(dir, "all.pl"), ":- include(monitor).\n:- include(harness).\n:- include(program).\n")
				out, _ := command(t, dir, testenv.Tool(t, host.command[0]), host.command[1:]...).CombinedOutput()
				if got := regexp.MustCompile(`.* (for byte code\.\.\.|compiled, .*)\n`).ReplaceAllString(string(out), ""); got != "proved\n" {
					t.Error(got)
				}
			})
		}
	}
}

func TestProgramsForReleasedDatalogExports(t *testing.T) {
	const second = `verdict("answered",c,satisfied) verdict("answered",d,violated) verdict("healthy",c,violated) verdict("healthy",d,satisfied)
		verdict("rises",c,satisfied) verdict("rises",d,satisfied)
		tick_verdict("answered",d,1,utc(2024,3,1,12,30,10,1),violated)
		tick_verdict("healthy",d,1,utc(2024,3,1,12,30,10,1),presumably_satisfied)
		tick_verdict("rises",d,1,utc(2024,3,1,12,30,10,1),presumably_satisfied) `
	inModule := func(name string) string { return regexp.MustCompile(`\w*verdict`).ReplaceAllString(second, name+"_$0") }
	dir := released(t)
	exportTo(t, dir, "first_rules.lp", "--to", "datalog", "--spec", "first.ltl")
	exportTo(t, dir, "second_rules.lp", "--to", "datalog", "--spec", "second.ltl")
	exportTo(t, dir, "one.lp", "--to", "datalog", "--spec", "second.ltl", "--module", "one")
	exportTo(t, dir, "two.lp", "--to", "datalog", "--spec", "second.ltl", "--module", "two")
	for files, want := range map[string]string{
		"first_rules.lp first.lp": `verdict("healthy",one,violated) verdict("paper",one,satisfied) certain("healthy",one,2) certain("paper",one,2)
			verdict("healthy","two",satisfied) verdict("paper","two",violated)`,
		"second_rules.lp second.lp": second,
		"one.lp two.lp second.lp":   inModule("one") + inModule("two"),
	} {
		c := command(t, dir, testenv.Tool(t, "clingo"), append(strings.Fields(files), "--verbose=0")...)
		out, _ := c.CombinedOutput()
		got, wanted := slices.Sorted(strings.FieldsSeq(string(out))), slices.Sorted(strings.FieldsSeq(want+" SATISFIABLE"))
		if !slices.Equal(got, wanted) || c.ProcessState.ExitCode() != 30 {
			t.Errorf("%s: status %d and %s", files, c.ProcessState.ExitCode(), out)
		}
	}
}
