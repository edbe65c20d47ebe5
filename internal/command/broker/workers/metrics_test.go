//go:build unix

package workers

import (
	"io"
	"strings"
	"testing"
)

var (
	measured = []string{"-f", "G !bad", "-f", "F[0,1h] done", "--lateness=0s", "--lenient", "--end-when=done", "--metrics=:0"}
	// One has no time, and one is late.
	records = strings.Join([]string{
		at(5, "a", "bad").record, at(6, "b", "bad").record, `{"case":"c"}`, at(1, "c", "good").record, at(7, "a", "done").record, "",
	}, "\n")
)

func expectMetrics(t *testing.T, p *process) {
	for name, value := range map[string]float64{
		"events_total": 4, "open_cases": 2, "late_events_total": 1, "skipped_records_total": 1, "lag_bytes": 0,
		`violations_total{property="G !bad"}`: 2, `violations_total{property="F[0,1h] done"}`: 0,
	} {
		p.awaitMetric(name, value)
	}
	if p.metric("lag_seconds") <= 0 {
		t.Error("events of long ago have no lag")
	}
}

func testMetricsOfAFile(t *testing.T) {
	r := emptyRig(t)
	r.write("log.jsonl", records)
	p := r.start(r.check(append(measured, "--follow", "log.jsonl")...))
	expectMetrics(t, p)
	if p.metric("save_age_seconds") != -1 {
		t.Error("a run that saves nothing has the age of a save")
	}
	r.start(r.check("-f", "a", "--metrics=99999", "log.jsonl")).fails("give a free port")
}

func testMetricsOfAPipe(t *testing.T) {
	r := emptyRig(t)
	c := r.check(measured...)
	pipe, err := c.StdinPipe()
	must(t, err)
	p := r.start(c)
	_, err = io.WriteString(pipe, records)
	must(t, err)
	expectMetrics(t, p)
}
