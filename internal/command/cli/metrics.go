package cli

import (
	"sync"

	"github.com/rulerunner/rulerunner/internal/base/warning"
	"github.com/rulerunner/rulerunner/internal/command/metrics"
	"github.com/rulerunner/rulerunner/internal/command/state"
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
	s.notify(warning.Notef("the metrics are at %s", url))
	return board, stop, nil
}

// A meter watches a run on files or a pipe for the board.
type meter struct {
	// keeper is nil without --state.
	keeper *state.Keeper

	mu      sync.Mutex
	reading metrics.Reading
	latest  int64
	log     feed.Log // nil between two
}

// measure gives a job a meter, if there is an address to serve it at.
func (s *session) measure(address string, j *job) (stop func(), _ error) {
	board, stop, err := s.serveMetrics(address, j, false)
	if board != nil {
		j.meter = &meter{keeper: s.keeper}
		board.Add(j.meter.read)
	}
	return stop, err
}

// attach comes when the input has all its own functions.
func (m *meter) attach(r *runner.Runner, in *feed.Input) {
	watch, pause := in.Watch, in.Pause
	in.Options.Skips = func(n int64) { m.change(func() { m.reading.Skipped += n }) }
	in.Pause = func(live bool) error {
		m.update(r)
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

func (m *meter) update(r *runner.Runner) {
	now := r.Progress()
	if m.keeper != nil {
		now = metrics.Since(m.keeper.Restored, now)
	}
	m.change(func() {
		if now.Events != m.reading.Events || r.Latest() != m.latest { // a doubtful time counts only later
			m.reading.Delay, m.latest = metrics.Delay(r), r.Latest()
		}
		m.reading.Progress = now
	})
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
	if m.keeper != nil {
		reading.Saved = m.keeper.SavedAt()
	}
	if one, ok := m.log.(*reader.Reader); ok {
		reading.Unread = one.Unread()
	} else if m.log != nil {
		read, size := m.log.Progress()
		reading.Unread = max(0, size-read)
	}
	return reading
}
