//go:build unix

package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// binary is the command, built for the tests that need a real process.
var binary string

func TestMain(m *testing.M) {
	if flag.Parse(); testing.Short() {
		return // a separate process tells the race detector nothing
	}
	dir, err := os.MkdirTemp("", "rulerunner-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "rulerunner")
	if out, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprint(err, string(out)))
	}
	m.Run()
}

// command returns one that is killed if it hangs. That is no measure of speed.
func command(t *testing.T, dir, name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	c := exec.CommandContext(ctx, name, args...)
	c.Dir, c.WaitDelay = dir, time.Second
	return c
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// A process is a running command, with pipes to it.
type process struct {
	*exec.Cmd
	t      *testing.T
	stdin  io.WriteCloser
	pipe   io.ReadCloser
	stdout *bufio.Reader
	stderr strings.Builder
}

func start(t *testing.T, dir string, args ...string) *process {
	p := &process{Cmd: command(t, dir, binary, args...), t: t}
	p.stdin, _ = p.StdinPipe()
	p.pipe, _ = p.StdoutPipe()
	p.stdout, p.Stderr = bufio.NewReader(p.pipe), &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) send(text string) {
	p.t.Helper()
	if _, err := io.WriteString(p.stdin, text); err != nil {
		p.t.Fatal(err)
	}
}

// expect blocks until the lines arrive, so output that is held back hangs the test.
func (p *process) expect(lines ...string) {
	p.t.Helper()
	for _, want := range lines {
		if got, err := p.stdout.ReadString('\n'); got != want+"\n" {
			p.t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func (p *process) exits(status int) {
	p.t.Helper()
	rest, _ := io.ReadAll(p.stdout)
	_ = p.Wait()
	if p.ProcessState.ExitCode() != status || len(rest) > 0 {
		p.t.Errorf("%v, want status %d; then %q and %q", p.ProcessState, status, rest, &p.stderr)
	}
}
