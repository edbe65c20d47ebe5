package cli

import (
	"sync"
	"time"

	"github.com/rulerunner/rulerunner/internal/command/metrics"
	"github.com/rulerunner/rulerunner/internal/input/reader"
	"github.com/rulerunner/rulerunner/internal/run/feed"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// serveMetrics returns no board if there is no address.
func (s *session) serveMetrics(address string, j *job, partitions bool) (_ *metrics.Board, stop func(), _ error) {
	if address == "" {
		return nil, func() {}, nil
	}
	var names []string
	for _, p := range j.Properties {
		names = append(names, p.Name)
	}
	board := metrics.NewBoard(names, partitions)
	url, stop, err := board.Serve(address)
	if err != nil {
		return nil, nil, err
	}
	s.notify(reader.Notice{Text: "the metrics are at " + url})
	return board, stop, nil
}

// A meter watches a run on files or a pipe for the board.
type meter struct {
	mu      sync.Mutex
	reading metrics.Reading
	log     feed.Log // nil between two
}

// measure gives a job a meter, if there is an address to serve it at.
func (s *session) measure(address string, j *job) (stop func(), _ error) {
	board, stop, err := s.serveMetrics(address, j, false)
	if board != nil {
		j.meter = &meter{}
		board.Add(j.meter.read)
	}
	return stop, err
}

// attach comes when the runner has any saved state, and the input all its own functions.
func (m *meter) attach(r *runner.Runner, in *feed.Input) {
	restored, watch, pause := r.Progress(), in.Watch, in.Pause
	update := func() {
		now := metrics.Since(restored, r.Progress())
		m.change(func() {
			if now.Events != m.reading.Events {
				m.reading.Delay = metrics.Delay(r)
			}
			m.reading.Progress = now
		})
	}
	update()
	in.Options.Skips = func(n int64) { m.change(func() { m.reading.Skipped += n }) }
	in.Pause = func(live bool) error {
		update()
		return pause(live)
	}
	in.Watch = func(log feed.Log) func() {
		m.change(func() { m.log = log })
		done := watch(log)
		return func() {
			m.change(func() { m.log = nil })
			done()
		}
	}
}

// saved is told of each save of the state. The meter may be nil.
func (m *meter) saved() {
	if m != nil {
		m.change(func() { m.reading.Saved = time.Now() })
	}
}

func (m *meter) change(f func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	f()
}

func (m *meter) read() metrics.Reading {
	m.mu.Lock()
	defer m.mu.Unlock()
	reading := m.reading
	if one, ok := m.log.(*reader.Reader); ok {
		reading.Unread = one.Unread()
	} else if m.log != nil {
		read, size := m.log.Progress()
		reading.Unread = max(0, size-read)
	}
	return reading
}
