// Package process runs a child that is spoken to over pipes, and sees to it
// that neither the child nor anything it started outlives its use.
package process

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/printable"
)

const (
	// keptErrors bounds how much of the child's standard error is quoted.
	keptErrors = 4096
	// lastWords is how long a child that has gone wrong may take to say why.
	lastWords = 100 * time.Millisecond
	// stragglerDelay is how long a grandchild may hold standard error open.
	stragglerDelay = 500 * time.Millisecond
)

// A Process is a running child. Reading from it reads its standard output.
type Process struct {
	stdin, stdout *os.File
	stderr        tail
	ctx           context.Context
	kill          context.CancelCauseFunc
	// done is closed when the child is gone; then state is set.
	done  chan struct{}
	state *os.ProcessState
}

// Start runs the executable with env added to the environment. Cancelling ctx
// kills it. The caller must call Stop or Fail.
func Start(ctx context.Context, path string, args, env []string) (*Process, error) {
	childIn, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childIn.Close()
	stdout, childOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, stdin.Close())
	}
	defer childOut.Close()

	p := &Process{stdin: stdin, stdout: stdout, done: make(chan struct{})}
	p.ctx, p.kill = context.WithCancelCause(ctx)
	context.AfterFunc(p.ctx, p.closePipes)
	cmd := exec.CommandContext(p.ctx, path, args...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = childIn, childOut, &p.stderr
	cmd.SysProcAttr = attributes()
	cmd.Cancel = func() error { return killGroup(cmd.Process) }
	cmd.WaitDelay = stragglerDelay

	started := make(chan error)
	go p.supervise(cmd, started)
	if err := <-started; err != nil {
		p.Stop()
		return nil, err
	}
	return p, nil
}

func (p *Process) supervise(cmd *exec.Cmd, started chan<- error) {
	defer close(p.done)
	// Linux signals the child when the thread that started it ends, so that
	// thread is kept for as long as the child lives.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := cmd.Start()
	started <- err
	if err == nil {
		_ = cmd.Wait() // the state says all that the error would
		_ = killGroup(cmd.Process)
		p.state = cmd.ProcessState
	}
}

func (p *Process) closePipes() {
	_ = p.stdin.Close()
	_ = p.stdout.Close()
}

func (p *Process) Read(b []byte) (int, error) { return p.stdout.Read(b) }

// Send writes to the child in the background, so that the caller can read
// meanwhile. A failed write shows as the child's end or silence. The caller
// awaits an answer before it sends again.
func (p *Process) Send(text []byte) {
	go func() { _, _ = p.stdin.Write(text) }()
}

// SendAll is like Send, and then ends the child's input.
func (p *Process) SendAll(text io.Reader) {
	go func() {
		_, _ = io.Copy(p.stdin, text)
		_ = p.stdin.Close()
	}()
}

// KillAfter kills the child for the given reason, unless the timer is stopped first.
func (p *Process) KillAfter(delay time.Duration, reason error) *time.Timer {
	return time.AfterFunc(delay, func() { p.kill(reason) })
}

// Wait returns the child's state once it has ended or been killed.
func (p *Process) Wait() *os.ProcessState {
	<-p.done
	return p.state
}

// Stop kills the child and its descendants, and waits for it. They are not
// asked first: SWI-Prolog ignores SIGTERM while it compiles CHR.
func (p *Process) Stop() {
	p.kill(nil)
	<-p.done
	p.closePipes()
}

// Fail stops the child and returns the problem with the child's standard
// error. If the child had been killed, the reason for that is the problem.
func (p *Process) Fail(problem error) error {
	if reason := context.Cause(p.ctx); reason != nil {
		problem = reason
	}
	p.KillAfter(lastWords, problem)
	p.Wait()
	p.Stop()
	text := strings.TrimSpace(string(p.stderr))
	if text == "" {
		return problem
	}
	var quoted strings.Builder
	for line := range strings.Lines(text) {
		quoted.WriteString("\n  " + printable.Line(strings.TrimRight(line, "\r\n")))
	}
	return fmt.Errorf("%w; its standard error:%s", problem, quoted.String())
}

// A tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(b []byte) (int, error) {
	*t = append(*t, b...)
	*t = (*t)[max(0, len(*t)-keptErrors):]
	return len(b), nil
}
