//go:build unix

package workers

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

func testAlerts(t *testing.T) {
	r := newRig(t, server.Options{})
	r.write("spec.ltl", "# Call Ann.\nsound: G !bad\n")
	explain := func() *process {
		c := r.check("--stream=ORDERS", "--subject=orders.*", "--partitions=1", "--group=g", "--publish=results", "--lease=2s", "--metrics=0",
			"--spec=spec.ltl", "--all", "--throttle=10s")
		c.Args[1] = "explain"
		return r.start(c)
	}
	w := explain()
	w.awaitSaying("is taken")
	r.publish(at(0, "a", "bad"), at(1, "a", "bad"), at(2, "a", "bad"))
	w.awaitMetric(`violations_total{property="sound"}`, 3)
	w.stop()
	r.publish(at(9, "a", "bad"), at(10, "a", "bad"))
	w = explain()
	r.awaitResults(2)
	w.stop()
	got := r.results("rulerunner-g-results")
	if len(got) != 2 {
		t.Fatal(got)
	}
	for _, want := range []string{`"line":5`, `"reason":"the event was bad"`, `"excerpt":"{`, `"held_back":3`, `"description":"Call Ann."`} {
		if !strings.Contains(got[1], want) {
			t.Errorf("%s lacks %s", got[1], want)
		}
	}
}
