//go:build unix

package workers

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

// withOddEvents puts events of cases named odd among others: far in the future, years ahead but in the
// past, with the zero of a clock, oversized, malformed, and with another field for the event.
func withOddEvents(seed uint64, clean []event) (events []event) {
	random := rand.New(rand.NewPCG(seed, 1))
	dated := func(id, stamp string) event {
		return event{id, fmt.Sprintf(`{"time":%q,"case":%q,"event":"order"}`, stamp, id)}
	}
	for i, e := range clean {
		id := fmt.Sprint("odd", i)
		switch kind := random.IntN(40); {
		case i == 0 || kind == 0:
			events = append(events, slices.Repeat([]event{dated(id, "2226-01-02T10:00:00Z")}, 1+random.IntN(4))...)
		case kind == 1 && i < len(clean)-2*lastCases:
			events = append(events, dated(id, "2026-02-02T10:00:00Z"))
		case kind == 2:
			events = append(events, dated(id, "1970-01-01T00:00:00Z"))
		case kind == 3:
			events = append(events, event{id, strings.Replace(e.record, `"case":"`+e.id, `"pad":"`+strings.Repeat("x", 5000)+`","case":"`+id, 1)})
		case kind == 4:
			events = append(events, event{id, e.record[:1+random.IntN(len(e.record)-1)]})
		case kind == 5:
			events = append(events, dated(id, "never"))
		case kind == 6:
			events = append(events, event{id, strings.NewReplacer(`"event"`, `"activity"`, `"case":"`+e.id, `"case":"`+id).Replace(e.record)})
		}
		events = append(events, e)
	}
	return append(events, dated("odd", "2226-01-02T10:00:00Z"))
}

// verdicts has the rows of the cases that are neither odd nor left open, without their lines.
func verdicts(t testing.TB, rows []string) (found []string) {
	for _, text := range rows {
		var row struct {
			Case, Property, Verdict, Deadline string
			Cell                              int
		}
		must(t, json.Unmarshal([]byte(text), &row))
		if !strings.HasPrefix(row.Case, "odd") && !strings.HasPrefix(row.Case, "last") {
			found = append(found, fmt.Sprint(row))
		}
	}
	slices.Sort(found)
	return found
}

func linesOf(text string) []string { return strings.Split(strings.TrimSpace(text), "\n") }

func logOf(events []event) (log string) {
	for _, e := range events {
		log += e.record + "\n"
	}
	return log
}

func testOddEvents(t *testing.T) {
	seeds := uint64(1)
	if os.Getenv("RULERUNNER_LONG") != "" {
		seeds = 20
	}
	for seed := range seeds {
		r, clean := newRig(t, server.Options{}), shopEvents(seed, 500)
		events := withOddEvents(seed, clean)
		flags := append(slices.Clone(shop), "--output=jsonl", "--lenient")
		r.write("clean.jsonl", logOf(clean))
		r.write("odd.jsonl", logOf(events))
		inFile := func(name string) []string {
			p := r.start(r.check(append(flags, name)...))
			if p.status() != 1 {
				t.Fatalf("%s has no violation", name)
			}
			return verdicts(t, linesOf(p.printed()))
		}
		want := inFile("clean.jsonl")
		expect := func(where string, got []string) {
			if !slices.Equal(got, want) || len(want) < 100 {
				t.Errorf("seed %d, %s: %d verdicts are not the %d of the clean log", seed, where, len(got), len(want))
			}
		}
		expect("in a file", inFile("odd.jsonl"))

		// Each life of the follower reads a part, up to an event that is not odd.
		follow := append(flags, "--follow", "--state=state", "-o", "results", "--metrics=0", "followed.jsonl")
		for life, end := range []int{len(events) / 3, 2 * len(events) / 3, len(events)} {
			for end < len(events) && strings.HasPrefix(events[end-1].id, "odd") {
				end++
			}
			log, err := os.OpenFile(filepath.Join(r.dir, "followed.jsonl"), os.O_WRONLY|os.O_CREATE, 0o600)
			must(t, err)
			_, err = log.WriteString(logOf(events[:end])) // over the same text
			must(t, err)
			must(t, log.Close())
			p := r.start(r.check(append(follow, "--max-record=2000")...))
			await(t, "the follower has read it", func() bool { return p.metric("events_total") > 0 && p.metric("lag_bytes") == 0 })
			if life == 0 {
				p.kill()
			} else {
				p.stop()
			}
		}
		r.start(r.check(slices.DeleteFunc(follow, func(flag string) bool { return flag == "--follow" })...)).status()
		results, err := os.ReadFile(filepath.Join(r.dir, "results"))
		must(t, err)
		expect("across restarts", verdicts(t, linesOf(string(results))))

		r.makeStream(partitioned(3))
		r.publish(events...)
		flags = append(slices.Clone(shop), "--max-record=2000")
		first := r.worker(flags...)
		r.awaitResults(1)
		first.kill()
		second := r.worker(flags...)
		await(t, "the workers have their results", func() bool { return len(verdicts(t, r.results(resultStream))) >= len(want) })
		second.stop()
		expect("on NATS", verdicts(t, r.results(resultStream)))
	}
}

func partitioned(partitions int) jetstream.StreamConfig {
	return jetstream.StreamConfig{Name: "ORDERS", Subjects: []string{"orders.*"}, SubjectTransform: &jetstream.SubjectTransformConfig{
		Source: "orders.*", Destination: fmt.Sprintf("{{partition(%d,1)}}.orders.{{wildcard(1)}}", partitions),
	}}
}

func testLargeResult(t *testing.T) {
	r := newRig(t, server.Options{MaxPayload: 2048})
	w := r.worker("-f", "G(ask -> X(answer & id == $id))", "--all", "--partitions=1")
	w.awaitSaying("is taken")
	r.publish(event{"a", `{"event":"ask","id":"` + strings.Repeat("x", 1950) + `"}`}, event{"a", `{"event":"ask","id":"y"}`}, event{"a", `{"event":"end"}`})
	r.awaitResults(2)
	w.awaitSaying("is published in short")
	const head = `{"source":"ORDERS","case":"a","property":"G(ask -> X(answer & id == $id))","verdict":"violated",`
	r.expectResults(head+`"cell":2,"at_end":false,"line":2,"cause":1,"cause_line":1,"truncated":true}`,
		head+`"cell":3,"at_end":false,"line":3,"cause":2,"cause_line":2,"values":{"id":"y"}}`)
}

// The odd record comes first, both in the stream and after a restart.
func testDetection(t *testing.T) {
	r := newRig(t, server.Options{})
	r.makeStream(partitioned(1))
	odd := event{"odd", `{"activity":"login"}`}
	r.publish(odd, event{"a", `{"event":"good"}`}, event{"a", `{"event":"bad"}`})
	w := r.worker("-f", "G !bad")
	r.awaitResults(1)
	w.awaitSaying(`settled on "event" as the event field`)
	w.stop()
	r.publish(odd, odd, odd, event{"b", `{"event":"bad"}`})
	r.worker("-f", "G !bad")
	r.awaitResults(2)
}

// Each request costs this rule more than the one before, so it would never get through one delivery.
func testSlowRule(t *testing.T) {
	r := newRig(t, server.Options{})
	r.makeStream(partitioned(1))
	for i := range 4000 {
		_, err := r.js.PublishAsync("orders.a", fmt.Appendf(nil, `{"time":%d,"event":"req"}`, 1_700_000_000_000+i), jetstream.WithStallWait(time.Minute))
		must(t, err)
	}
	<-r.js.PublishAsyncComplete()
	w := r.worker("-f", "G(req -> F[0,1m](req & G[1ns,30s] !err))", "--lease=10s")
	w.awaitSaying(`of the time goes to the property "G(req`)
	w.stop()
	if said := w.said(); !strings.Contains(said, "and given up") && !strings.Contains(said, "takes too long") || strings.Contains(said, "up to message 4000") {
		t.Error("it has not stopped in the middle of its messages")
	}
}
