package broker

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/metrics"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/observers"
	"github.com/rulerunner/rulerunner/internal/run/runner"
	"github.com/rulerunner/rulerunner/translate"
)

// A Worker judges the partitions that fall to it, each with a runner of its own.
type Worker struct {
	// Stream is the source of the results, and Group is in their ids.
	Stream, Group string
	// Running and Reading lack their Result, Schema and Notify.
	Running runner.Options
	Reading reader.Options
	// Descriptions is by property, or nil.
	Descriptions []string
	// Wants says which observers each runner has.
	Wants observers.Wants
	// Only, unless it is empty, has the verdicts of the results to let out.
	Only []translate.Verdict
	// AcceptLost goes on after messages that the broker has dropped unread.
	AcceptLost bool
	// Settle is how long a partition's clock is held after it is taken. That may
	// follow an outage, from which the producers have to come back too.
	Settle time.Duration

	// Out, if set, gets the results as JSON Lines. It and Notify get one call at a time.
	Out    io.Writer
	Notify func(warning.Notice)
	// Board may be nil.
	Board *metrics.Board

	violated atomic.Bool
	mu       sync.Mutex
	told     map[string]bool
	outMu    sync.Mutex
}

// Run works until ctx is done, and then saves its partitions and gives them up.
func (w *Worker) Run(ctx context.Context, g Group) error {
	// Before any partition is taken from a worker whose options are sound.
	t, err := w.newTenure(nil)
	if err != nil {
		return err
	}
	if t.runner.WaitsForDeadlines() && !t.runner.HasClock() {
		w.Say(warning.Notef("%s: a missed deadline shows only at the next event of its case; "+
			"if each partition's events come in order of time, --lateness reports it when it passes", w.Stream))
	}
	if err := t.runner.Close(); err != nil {
		return err
	}
	return g.Share(ctx, w.work)
}

func (w *Worker) work(ctx context.Context, p Partition) error {
	t, err := w.newTenure(p)
	if err != nil {
		return err
	}
	defer t.runner.Close()
	return t.run(ctx)
}

// Violated reports whether this worker has saved a violation.
func (w *Worker) Violated() bool { return w.violated.Load() }

// Say calls Notify, and is safe from any goroutine.
func (w *Worker) Say(n warning.Notice) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.Notify(n)
}

// sayOnce is for what each partition has to say alike.
func (w *Worker) sayOnce(n warning.Notice) {
	const most = 1000
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.told[n.String()] {
		return
	}
	if w.told == nil || len(w.told) == most {
		w.told = map[string]bool{}
	}
	w.told[n.String()] = true
	w.Notify(n)
}

func (w *Worker) print(rows []byte) error {
	if w.Out == nil {
		return nil
	}
	w.outMu.Lock()
	defer w.outMu.Unlock()
	if _, err := w.Out.Write(rows); err != nil {
		return fmt.Errorf("cannot write the output: %w", err)
	}
	return nil
}
