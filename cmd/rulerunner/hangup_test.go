//go:build unix

package main

import (
	"bufio"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestHangup(t *testing.T) {
	// A child would inherit it if this process ignored hangups, but it does not inherit a handler.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGHUP)
	defer signal.Stop(caught)
	// Where hangups are ignored, as under nohup, the run goes on to the end of its input.
	for prelude, want := range map[string]string{"": "presumably violated", "trap '' HUP;": "satisfied"} {
		dir := t.TempDir()
		c := command(t, dir, "sh", "-c", prelude+` exec "$0" check -f 'F b' -o report`, binary)
		stdin, _ := c.StdinPipe()
		stderr, _ := c.StderrPipe()
		must(t, c.Start())
		_, err := stdin.Write([]byte(`{"event":"a","time":2}` + "\n" + `{"event":"a","time":1}` + "\n"))
		must(t, err)
		// The warning shows that both events have reached the runner.
		for said, line := bufio.NewReader(stderr), ""; !strings.Contains(line, "backwards"); must(t, err) {
			line, err = said.ReadString('\n')
		}
		must(t, c.Process.Signal(syscall.SIGHUP))
		if prelude != "" {
			_, err = stdin.Write([]byte(`{"event":"b"}` + "\n"))
			must(t, err)
			must(t, stdin.Close())
		}
		_ = c.Wait()
		report, _ := os.ReadFile(filepath.Join(dir, "report"))
		if files, _ := os.ReadDir(dir); len(files) != 1 || !strings.HasPrefix(string(report), want) {
			t.Errorf("%q: %v; the report has %q, among %v", prelude, c.ProcessState, report, files)
		}
	}
}
