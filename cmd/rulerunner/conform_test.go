//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// The engine here damages a rule in the text that it is sent. That shows too
// that verdicts come from the exported rules, and from nowhere else.
func TestDisagreementComesWithItsCommand(t *testing.T) {
	testenv.Tool(t, "swipl")
	dir := t.TempDir()
	engine := filepath.Join(dir, "it's broken")
	write(t, engine, "#!/bin/sh\nsed -u 's/nonvar(True_a)/var(True_a)/' | swipl \"$@\"\n")
	must(t, os.Chmod(engine, 0o755))

	first := command(t, dir, binary, "conform", "--backends", "swipl", "--engine-path", engine, "--count", "200", "--seed", "3", "--output", "jsonl")
	out, _ := first.Output()
	var found struct {
		Seed                      int
		Formula, Trace, Reproduce string
	}
	if err := json.Unmarshal(out, &found); err != nil || first.ProcessState.ExitCode() != 1 || found.Seed != 3 || len(found.Formula)+len(found.Trace) > 12 {
		t.Fatalf("%v, %v: %s", first.ProcessState, err, out)
	}
	again := command(t, dir, "sh", "-c", filepath.Dir(binary)+"/"+found.Reproduce+" --output junit")
	if out, _ = again.Output(); again.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), `<failure message="disagrees on 1 of 1 pair">`) {
		t.Errorf("%s: %v, %s", found.Reproduce, again.ProcessState, out)
	}
}
