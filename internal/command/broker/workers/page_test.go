//go:build unix

package workers

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/rulerunner/rulerunner/internal/dev/testenv"
)

// testPage runs the commands of docs/operations.md, on free ports.
func testPage(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "operations.md"))
	must(t, err)
	block := func(language, with string) string {
		for _, m := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(string(page), -1) {
			if strings.Contains(m[1], with) {
				return m[1]
			}
		}
		t.Fatalf("the page has no %s block with %q", language, with)
		return ""
	}
	r := newRig(t, server.Options{})
	run := func(with string) *process {
		return r.start(r.command("sh", "-c", "exec "+strings.ReplaceAll(block("sh", with), "--metrics 9464", "--metrics 0")))
	}
	r.write("orders.ltl", block("ltl", "paid"))
	log, want := block("jsonl", `"event"`), strings.TrimSpace(block("jsonl", `"verdict"`))

	r.write("orders.jsonl", log+`{"time":"2026-03-09T09:3`+"\n"+`{"event":"pay"}`+"\n") // which must not stop it
	follower := run("--follow")
	await(t, "the follower has its result", func() bool {
		results, _ := os.ReadFile(filepath.Join(r.dir, "results.jsonl"))
		return strings.TrimSpace(string(results)) == strings.Replace(want, "ORDERS", "orders.jsonl", 1)
	})
	await(t, "the follower has saved", func() bool { return follower.metric("save_age_seconds") >= 0 })
	follower.stop()
	follower = run("--follow")
	follower.awaitMetric("open_cases", 1)
	if follower.metric("events_total") != 0 {
		t.Error("the events of the first process count for the second")
	}

	run("rulerunner explain").awaitMetric(`violations_total{property="paid"}`, 1)
	await(t, "the alert has its reason", func() bool {
		alerts, _ := os.ReadFile(filepath.Join(r.dir, "alerts.jsonl"))
		return strings.Contains(string(alerts), `"reason":`)
	})

	workers := []*process{run("--stream"), run("--stream"), run("--stream")}
	r.awaitShares(4, workers...)
	for line := range strings.Lines(log) {
		r.publish(event{regexp.MustCompile(`"case":"(.*?)"`).FindStringSubmatch(line)[1], line})
	}
	const results = "rulerunner-billing-results"
	await(t, "the workers have their result", func() bool { return r.count(results) > 0 })
	workers[0].stop()
	r.awaitShares(6, workers[1:]...)
	if got := r.results(results); len(got) != 1 || got[0] != want {
		t.Error(got)
	}
}
