//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// The engine here damages a rule in the text that it is sent. That shows too
// that verdicts come from the exported rules, and from nowhere else.
func TestDisagreementComesWithItsCommand(t *testing.T) {
	testenv.Tool(t, "swipl")
	for _, c := range []struct {
		name, damage, formula string
		longest, ticks        int // of the shrunk formula and trace together
	}{
		{"ground rules", "s/nonvar(True_a)/var(True_a)/", "F a", 12, 0},
		{"ticks", "s/^rr_overdue(.*) :- /& fail, /", "G(a -> F[0,5s] b)", 28, 1},
		{"values", "s/^rr_allows(eq, Order) :- .*/rr_allows(eq, _)./", "G(a -> X(id == $id))", 36, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			engine := filepath.Join(dir, "it's broken")
			write(t, engine, "#!/bin/sh\nsed -u '"+c.damage+"' | swipl \"$@\"\n")
			must(t, os.Chmod(engine, 0o755))

			type disagreement struct {
				Formula, Trace, Tick, Got, Want, Reproduce string
				Ticks                                      []string
				Seed, Pairs, Cell                          int
			}
			read := func(cmd *exec.Cmd) (d disagreement) {
				out, _ := cmd.Output()
				if err := json.Unmarshal(out, &d); err != nil || cmd.ProcessState.ExitCode() != 1 {
					t.Fatalf("%v: %v, %v: %s", cmd.Args, cmd.ProcessState, err, out)
				}
				return d
			}
			found := read(command(t, dir, binary, "conform", "--backends", "swipl", "--engine-path", engine, "-f", c.formula, "--count", "100", "--seed", "3", "--output", "jsonl"))
			if found.Seed != 3 || len(found.Formula)+len(found.Trace) > c.longest || len(found.Ticks) != c.ticks {
				t.Errorf("not shrunk: %+v", found)
			}
			shell := filepath.Dir(binary) + "/" + found.Reproduce
			found.Seed, found.Pairs = 1, 1
			if again := read(command(t, dir, "sh", "-c", shell+" --output jsonl")); !reflect.DeepEqual(again, found) {
				t.Errorf("%+v is reproduced as %+v", found, again)
			}
			if out, _ := command(t, dir, "sh", "-c", shell+" --output junit").Output(); !strings.Contains(string(out), `<failure message="disagrees on 1 of 1 pair">`) {
				t.Errorf("%s: %s", found.Reproduce, out)
			}
		})
	}
}
