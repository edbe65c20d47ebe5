package process

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

// family prints its own process id and that of a child that ignores SIGTERM.
const family = `trap '' TERM; sleep 60 & echo $$ $!; read line`

func shell(ctx context.Context, t *testing.T, script string) *Process {
	t.Helper()
	p, err := Start(ctx, "/bin/sh", []string{"-c", script}, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Stop)
	return p
}

func readIDs(t *testing.T, r io.Reader) (child, grandchild int) {
	t.Helper()
	if _, err := fmt.Fscan(r, &child, &grandchild); err != nil {
		t.Fatal(err)
	}
	return child, grandchild
}

// awaitEnd takes a zombie for ended: a container may have nobody to reap orphans.
func awaitEnd(t *testing.T, pid int) {
	t.Helper()
	for range 2000 {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		if err != nil || strings.Contains(string(stat), ") Z ") {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("process %d is still running", pid)
}

func TestNoDescendantIsLeft(t *testing.T) {
	for name, end := range map[string]func(*Process, context.CancelFunc){
		"stopped":   func(p *Process, _ context.CancelFunc) { p.Stop() },
		"cancelled": func(_ *Process, cancel context.CancelFunc) { cancel() },
		"timed out": func(p *Process, _ context.CancelFunc) { p.KillAfter(0, errors.New("late")) },
		"exited":    func(p *Process, _ context.CancelFunc) { p.Send([]byte("\n")) },
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			p := shell(ctx, t, family)
			child, grandchild := readIDs(t, p)
			if group, err := syscall.Getpgid(grandchild); group != child {
				t.Errorf("Ctrl-C would reach the child: its group is %d (%v)", group, err)
			}
			end(p, cancel)
			awaitEnd(t, child)
			awaitEnd(t, grandchild)
		})
	}
}

func TestChildDiesWithItsParent(t *testing.T) {
	if os.Getenv("PROCESS_TEST_PARENT") != "" {
		_, _ = io.Copy(os.Stdout, shell(t.Context(), t, "echo $$ 0; exec sleep 60"))
		return
	}
	parent := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), "PROCESS_TEST_PARENT=1")
	output, err := parent.StdoutPipe()
	if err == nil {
		err = parent.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	child, _ := readIDs(t, bufio.NewReader(output))
	if err := parent.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = parent.Wait()
	awaitEnd(t, child)
}

func TestFailQuotesTheEndOfStandardError(t *testing.T) {
	p := shell(t.Context(), t, "seq 100000 >&2")
	p.Wait()
	problem := errors.New("it broke")
	err := p.Fail(problem)
	if text := err.Error(); !errors.Is(err, problem) || !strings.HasSuffix(text, "\n  100000") || len(text) > 2*keptErrors {
		t.Errorf("got %d bytes: %.80s", len(text), text)
	}
}

func TestStartReportsAMissingExecutable(t *testing.T) {
	if _, err := Start(t.Context(), t.TempDir()+"/absent", nil, nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
