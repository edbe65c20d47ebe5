//go:build unix

package backends_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rulerunner/rulerunner/backends"
)

// script writes an executable that stands in for an engine.
func script(t *testing.T, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "engine")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

// askFake asks for one verdict, and returns the error from whichever call gave one.
func askFake(ctx context.Context, t *testing.T, name string, options backends.Options) error {
	t.Helper()
	b, err := backends.New(name, options)
	if err != nil {
		t.Fatal(err)
	}
	session, err := b.Start(ctx, compile(t, "F a"))
	if err != nil {
		return err
	}
	defer session.Close()
	verdicts, err := session.Step(make([]backends.Cell, 1))
	if err == nil || verdicts != nil {
		t.Fatalf("got the verdicts %v", verdicts)
	}
	if _, again := session.Step(make([]backends.Cell, 1)); again == nil {
		t.Error("the session went on after an error")
	}
	return err
}

func TestFailingEnginesGiveErrors(t *testing.T) {
	const (
		ready = "echo rr_ready; "
		wait  = "; exec sleep 60"
		hung  = "no answer within"
		noise = "not an answer"
	)
	for _, c := range []struct{ name, backend, script, want string }{
		{"exits at once", "swipl", "exit 0", "exit status 0"},
		{"reports on standard output", "gprolog", "echo 'Fatal Error: stack'; exit 1", "Fatal Error: stack"},
		{"crashes later", "swipl-chr", ready + "kill -9 $$", "signal: killed"},
		{"hangs while loading", "swipl", "trap '' TERM" + wait, hung},
		{"hangs later", "gprolog", ready + "sleep 60 & wait", hung},
		{"closes its output and hangs", "swipl", "exec >&-" + wait, hung},
		{"never stops talking", "swipl", "exec yes", noise},
		{"prints an endless line", "swipl", ready + `yes | tr -d '\n'`, noise},
		{"prints words", "swipl", ready + "echo satisfied" + wait, noise + ": satisfied"},
		{"answers another request", "swipl", ready + "echo '2[0]'" + wait, noise},
		{"answers too much", "swipl", ready + "echo '1[0,0]'" + wait, noise},
		{"answers no verdict", "swipl", ready + "echo '1[4]'" + wait, noise},
		{"dies in mid-line", "swipl", ready + "printf '1[0]'", "stopped without an answer"},
		{"clingo exits at once", "clingo", "exit 30", "stopped without an answer"},
		{"clingo fails after all", "clingo", "echo '(0,0,2) SATISFIABLE'; exit 65", "exit status 65"},
		{"clingo answers nothing", "clingo", "echo SATISFIABLE; exit 30", "leaves out a cell"},
		{"clingo finds no model", "clingo", "echo UNSATISFIABLE; exit 20", noise},
		{"clingo invents a cell", "clingo", "echo '(0,0,3) SATISFIABLE'; exit 30", noise},
		{"clingo never stops talking", "clingo", "exec yes", noise},
		{"clingo hangs", "clingo", ":" + wait, hung},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := backends.Options{Path: script(t, `printf 'last \033words\n' >&2; `+c.script)}
			if c.want == hung {
				options.Timeout = 500 * time.Millisecond
			}
			message := askFake(t.Context(), t, c.backend, options).Error()
			for _, want := range []string{"backend " + c.backend, c.want, `last \u001bwords`} {
				if !strings.Contains(message, want) {
					t.Errorf("%q is missing from: %s", want, message)
				}
			}
		})
	}
}

func TestCancellationInterruptsAnEngine(t *testing.T) {
	for _, c := range []struct{ backend, script string }{
		{"swipl", "exec sleep 60"}, {"swipl", "echo rr_ready; exec sleep 60"}, {"clingo", "exec sleep 60"},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		err := askFake(ctx, t, c.backend, backends.Options{Path: script(t, c.script)})
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestEnginesWriteNoFiles(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Chdir(dir)
	for _, name := range []string{"swipl", "gprolog", "clingo"} {
		step(t, start(t, name, compile(t, "F a")), make([]backends.Cell, 1))
	}
	if files, err := os.ReadDir(dir); err != nil || len(files) > 0 {
		t.Errorf("found %v (%v)", files, err)
	}
}
