//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Each request costs this rule more than the one before, so it would never get through the log.
func TestSlowRuleIsNamedAndHeedsASignal(t *testing.T) {
	const events = 60_000
	dir := t.TempDir()
	var log strings.Builder
	for i := range events {
		fmt.Fprintf(&log, `{"time":%d,"event":"req"}`+"\n", 1_700_000_000_000+i)
	}
	write(t, filepath.Join(dir, "log.jsonl"), log.String())
	write(t, filepath.Join(dir, "rules.ltl"), "quick: G(req -> F[0,1m] !err)\nslow: G(req -> F[0,1m](req & G[1ns,30s] !err))\n")
	c := command(t, dir, binary, "check", "--spec", "rules.ltl", "--follow", "--state", "s", "log.jsonl")
	stderr, _ := c.StderrPipe()
	must(t, c.Start())
	said := bufio.NewReader(stderr)
	for line := ""; !strings.Contains(line, `of the time goes to the property "slow"`); {
		var err error
		line, err = said.ReadString('\n')
		must(t, err)
	}
	must(t, c.Process.Signal(syscall.SIGTERM))
	rest, _ := io.ReadAll(said)
	_ = c.Wait()
	if c.ProcessState.ExitCode() != 2 || !strings.Contains(string(rest), "interrupted") {
		t.Fatalf("%v: %s", c.ProcessState, rest)
	}
	// No event is lost, whether it was judged, waits in the state, or is still to be read.
	out, _ := command(t, dir, binary, "check", "--spec", "rules.ltl", "--property", "quick", "--state", "s", "log.jsonl").CombinedOutput()
	if want := fmt.Sprintf("after cell %d ", events); !strings.Contains(string(out), want) {
		t.Errorf("%s", out)
	}
}

func TestTwoSignalsAtOnceAreOneRequest(t *testing.T) {
	for range 10 {
		p := start(t, "", "check", "-f", "G !a", "-f", "F b", "--format", "trace")
		p.send("a\n")
		p.expect("violated   G !a  at cell 1 (line 1)")
		// Some of these come while the first is dealt with.
		for i := 0; i < 500 && p.Process.Signal(os.Interrupt) == nil; i++ {
			continue
		}
		p.expect("presumably violated  F b  after cell 1 (line 1)")
		p.exits(1)
	}
}
