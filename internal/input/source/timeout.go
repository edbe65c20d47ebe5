package source

import (
	"sync"
	"time"
)

// A live reader can tell that it is waiting for bytes that do not exist yet.
type live interface {
	// drained is safe to call from any goroutine.
	drained() bool
}

// A stopwatch adds up the time that a live source spends in Read.
type stopwatch struct {
	mu      sync.Mutex
	total   time.Duration
	started time.Time // zero while it is stopped
}

func (w *stopwatch) start() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.started = time.Now()
}

func (w *stopwatch) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.total, w.started = w.total+time.Since(w.started), time.Time{}
}

func (w *stopwatch) elapsed() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.started.IsZero() {
		return w.total
	}
	return w.total + time.Since(w.started)
}

// A Timeout runs only while a source waits for bytes, so a backlog does not use
// it up. It may be used from another goroutine than the one that reads.
type Timeout struct {
	source       *Source
	start, limit time.Duration
}

// Timeout starts a timeout. The source must be Live.
func (s *Source) Timeout(limit time.Duration) *Timeout {
	return &Timeout{s, s.waiting.elapsed(), max(limit, 0)}
}

// Left returns the least time that must pass before the timeout expires.
func (t *Timeout) Left() time.Duration { return t.limit - (t.source.waiting.elapsed() - t.start) }

// Expired reports whether the time is up, and Read has returned all that has
// arrived and has been called again.
func (t *Timeout) Expired() bool { return t.Left() <= 0 && t.source.reader.(live).drained() }
