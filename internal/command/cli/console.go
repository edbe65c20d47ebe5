package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/report"
	"github.com/rulerunner/rulerunner/internal/run/feed"
)

// A console is standard error, which messages and the progress bar share.
type console struct {
	stderr io.Writer
	// accepted has the kinds of warning that are only notes, and warned the others that were given.
	accepted, warned []warning.Kind
	// remarks, if not nil, gets what is said, for a report that is handed on.
	remarks *report.Remarks
	// alike, if not nil, holds back the notices about inputs.
	alike *alikeNotices

	mu  sync.Mutex
	bar *progressbar.ProgressBar
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func stdinIsTerminal() bool { return isTerminal(os.Stdin) }

func (c *console) say(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.bar != nil {
		_ = c.bar.Clear()
	}
	fmt.Fprintln(c.stderr, text)
}

// groupNotices holds back the notices about inputs until done is called.
func (c *console) groupNotices() (done func()) {
	alike := &alikeNotices{byKey: map[string]*noticeGroup{}}
	c.alike = alike
	return func() {
		c.alike = nil
		for _, n := range alike.notices() {
			c.notify(n)
		}
	}
}

func (c *console) notify(n warning.Notice) {
	if c.alike != nil && n.Source != "" {
		c.alike.add(n)
		return
	}
	if n.Kind == "" || slices.Contains(c.accepted, n.Kind) {
		c.say("note: " + n.String())
		c.remarks.Add(report.Note, n.String())
		return
	}
	if !slices.Contains(c.warned, n.Kind) {
		c.warned = append(c.warned, n.Kind)
	}
	c.say("warning: " + n.String())
	c.remarks.Add(report.Warning, n.String())
}

// leaveOut tells of a constraint. It is no warning for --strict, as it was asked for.
func (c *console) leaveOut(text string) {
	c.say("note: " + text)
	c.remarks.Add(report.LeftOut, text)
}

// watch shows a progress bar on a terminal, once a file has taken a while.
func (c *console) watch(r feed.Log) (done func()) {
	if r.Live() || !isTerminal(c.stderr) {
		return func() {}
	}
	stop := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for wait := 700 * time.Millisecond; ; wait = 100 * time.Millisecond {
			select {
			case <-stop:
				return
			case <-time.After(wait):
				c.progress(r.Progress())
			}
		}
	})
	return func() {
		close(stop)
		running.Wait()
		if c.bar != nil {
			_ = c.bar.Clear()
			c.bar = nil
		}
	}
}

func (c *console) progress(read, size int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if size <= 0 {
		return
	}
	if c.bar == nil {
		c.bar = newBar(c.stderr, "reading", size)
	}
	_ = c.bar.Set64(min(read, size))
}

func newBar(to io.Writer, doing string, size int64) *progressbar.ProgressBar {
	return progressbar.NewOptions64(size, progressbar.OptionSetWriter(to), progressbar.OptionSetDescription(doing),
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetWidth(25), progressbar.OptionClearOnFinish())
}
