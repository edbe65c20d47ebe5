// Package metrics serves what a run has met so far, for Prometheus.
package metrics

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/run/runner"
)

// A Reading is how one runner stands. Its counts are those of this process.
type Reading struct {
	runner.Progress
	Skipped int64
	// Unread is in bytes, or in messages for a partition.
	Unread int64
	// Delay is how old the latest event was when it was read.
	Delay time.Duration
	// Saved is zero for a run that saves nothing.
	Saved time.Time
}

// Since returns what a runner has counted after it was restored with some counts.
func Since(restored, now runner.Progress) runner.Progress {
	now.Events, now.Late, now.Violations = now.Events-restored.Events, now.Late-restored.Late, slices.Clone(now.Violations)
	for p, n := range restored.Violations {
		now.Violations[p] -= n
	}
	return now
}

// Delay returns how old a runner's latest event is, or 0 if it has no time.
func Delay(r *runner.Runner) time.Duration {
	if r.Latest() == event.NoTime {
		return 0
	}
	return max(0, time.Since(time.Unix(0, r.Latest())))
}

// A Board adds up the readings of the runners of a process. It is safe for concurrent use.
type Board struct {
	properties []string
	partitions bool

	mu     sync.Mutex
	probes map[*func() Reading]bool
	// gone has the counts of the probes that were removed, as a counter must not fall.
	gone Reading
}

// NewBoard returns one for the named properties. With partitions, each runner is that of one.
func NewBoard(properties []string, partitions bool) *Board {
	return &Board{properties: properties, partitions: partitions, probes: map[*func() Reading]bool{}}
}

// Add shows what a probe returns, which is called from any goroutine. The board may be nil.
func (b *Board) Add(probe func() Reading) (remove func()) {
	if b == nil {
		return func() {}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.probes[&probe] = true
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.probes, &probe)
		b.count(&b.gone, probe())
	}
}

func (b *Board) count(total *Reading, r Reading) {
	total.Events, total.Late, total.Skipped = total.Events+r.Events, total.Late+r.Late, total.Skipped+r.Skipped
	if total.Violations == nil {
		total.Violations = make([]int64, len(b.properties))
	}
	for p, n := range r.Violations {
		total.Violations[p] += n
	}
}

// total has the sums, the longest delay and the oldest save.
func (b *Board) total() (total Reading, probes int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.count(&total, b.gone)
	for probe := range b.probes {
		r := (*probe)()
		b.count(&total, r)
		total.Open, total.Unread, total.Delay = total.Open+r.Open, total.Unread+r.Unread, max(total.Delay, r.Delay)
		if !r.Saved.IsZero() && (total.Saved.IsZero() || r.Saved.Before(total.Saved)) {
			total.Saved = r.Saved
		}
	}
	return total, len(b.probes)
}

// Describe sends nothing, which tells a registry that the set of metrics varies.
func (*Board) Describe(chan<- *prometheus.Desc) {}

// Collect implements [prometheus.Collector].
func (b *Board) Collect(to chan<- prometheus.Metric) {
	const counter, gauge = prometheus.CounterValue, prometheus.GaugeValue
	send := func(kind prometheus.ValueType, name, help string, value float64) {
		to <- prometheus.MustNewConstMetric(prometheus.NewDesc("rulerunner_"+name, help, nil, nil), kind, value)
	}
	total, probes := b.total()
	send(counter, "events_total", "Events that were read.", float64(total.Events))
	send(counter, "late_events_total", "Events that came later than --lateness allows.", float64(total.Late))
	send(counter, "skipped_records_total", "Records that were skipped for a fault.", float64(total.Skipped))
	send(gauge, "open_cases", "Cases that have begun and not ended.", float64(total.Open))
	send(gauge, "lag_seconds", "How old the latest event was when it was read.", total.Delay.Seconds())
	if b.partitions {
		send(gauge, "lag_messages", "Messages that wait in this worker's partitions.", float64(total.Unread))
		send(gauge, "partitions", "Partitions that this worker holds.", float64(probes))
	} else {
		send(gauge, "lag_bytes", "Bytes of the file that are still to be read.", float64(total.Unread))
	}
	if !total.Saved.IsZero() {
		send(gauge, "save_age_seconds", "Time since the state was last saved.", max(0, time.Since(total.Saved).Seconds()))
	}
	byName := map[string]int64{} // two properties may have one name, but two series may not
	for p, name := range b.properties {
		byName[strings.ToValidUTF8(name, "\ufffd")] += total.Violations[p]
	}
	violations := prometheus.NewDesc("rulerunner_violations_total", "Violations that were found.", []string{"property"}, nil)
	for name, n := range byName {
		to <- prometheus.MustNewConstMetric(violations, counter, float64(n), name)
	}
}
