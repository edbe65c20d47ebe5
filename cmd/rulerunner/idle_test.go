//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// await ends a test that hangs. That is no measure of speed.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func TestIdleMonitorWritesOnlyItsClock(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "log"), `{"time":1,"case":"A","event":"order"}`+"\n")
	args := []string{"check", "-f", "G(order -> F[0,1h] pay)", "--lateness", "0s", "--follow", "--state", "s", "log"}
	var mark struct{ Events, Latest, Clock int64 }
	awaitClock := func(after int64) {
		await(t, "the clock runs on", func() bool {
			text, _ := os.ReadFile(filepath.Join(dir, "s.clock"))
			return json.Unmarshal(text, &mark) == nil && mark.Clock > after
		})
	}
	p := start(t, dir, args...)
	awaitClock(3e9)
	before, err := os.Stat(filepath.Join(dir, "s"))
	must(t, err)
	awaitClock(mark.Clock)
	awaitClock(mark.Clock)
	if after, err := os.Stat(filepath.Join(dir, "s")); err != nil || !after.ModTime().Equal(before.ModTime()) {
		t.Errorf("the state was saved again: %v", err)
	}
	must(t, p.Process.Kill())
	_ = p.Wait()

	// The next run goes on from the clock file, here as if the silence had been an hour long.
	write(t, filepath.Join(dir, "s.clock"), `{"events":1,"latest":1000000000,"clock":3601000000000}`)
	p = start(t, dir, args...)
	if line, _ := p.stdout.ReadString('\n'); !strings.HasPrefix(line, "violated") {
		t.Errorf("got %q", line)
	}
	must(t, p.Process.Kill())
	_ = p.Wait()
}

func TestStateBehindADanglingLink(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "volume"), 0o755))
	must(t, os.Symlink(filepath.Join("volume", "state"), filepath.Join(dir, "link")))
	write(t, filepath.Join(dir, "log"), "a\n")
	must(t, command(t, dir, binary, "check", "-f", "a", "--state", "link", "log").Run())
	if _, err := os.Readlink(filepath.Join(dir, "link")); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(filepath.Join(dir, "volume", "state")); err != nil {
		t.Error(err)
	}
}
