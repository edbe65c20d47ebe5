//go:build unix

package workers

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

func testUnreadable(t *testing.T) {
	r := newRig(t, server.Options{})
	w := r.worker("-f", "G !bad", "--partitions=2")
	w.awaitSaying("is taken")
	r.publish(event{"a", `{"event":"good"}`}, event{"a", "\x00\xff{"}, event{"a", `{"event":"bad"}`})
	w.awaitSaying("ORDERS: message 2 is skipped")
	for name, value := range map[string]float64{
		"events_total": 2, "skipped_records_total": 1, `violations_total{property="G !bad"}`: 1, "open_cases": 1, "lag_messages": 0, "partitions": 2,
	} {
		w.awaitMetric(name, value)
	}
	await(t, "it shows the age of its saves", func() bool { return w.metric("save_age_seconds") >= 0 })
	w.stop()
	r.expectResults(`{"source":"ORDERS","case":"a","property":"G !bad","verdict":"violated","cell":2,"at_end":false,"line":3}`)
}

func (r *rig) makeStream(c jetstream.StreamConfig) jetstream.Stream {
	stream, err := r.js.CreateOrUpdateStream(r.t.Context(), c)
	must(r.t, err)
	return stream
}

func testNoPartitions(t *testing.T) {
	r := newRig(t, server.Options{})
	r.makeStream(jetstream.StreamConfig{Name: "ORDERS", Subjects: []string{"orders.*"}})
	r.publish(event{"x", `{"id":"A 1.2","event":"good"}`}, event{"y", `{"id":"A 1.2","event":"bad"}`})
	w := r.worker("-f", "G !bad", "-f", "F good", "--only=violated", "--case=id")
	r.awaitResults(1)
	w.stop()
	r.expectResults(`{"source":"ORDERS","case":"A 1.2","property":"G !bad","verdict":"violated","cell":2,"at_end":false,"line":2}`)
}

func testMessagesRemoved(t *testing.T) {
	r := newRig(t, server.Options{})
	args := []string{"-f", "G !bad", "--partitions=1"}
	w := r.worker(args...)
	w.awaitSaying("is taken")
	r.publish(at(0, "a", "good"))
	w.awaitMetric("events_total", 1)
	w.stop()
	r.publish(at(1, "a", "bad"), at(2, "b", "bad"))
	stream, err := r.js.Stream(t.Context(), "ORDERS")
	must(t, err)
	must(t, stream.Purge(t.Context(), jetstream.WithPurgeKeep(1)))
	r.worker(args...).fails("messages 2 to 2 have left the stream", "--accept lost")
	w = r.worker(append(args, "--accept=lost")...)
	r.awaitResults(1)
	w.stop()
	must(t, r.js.DeleteStream(t.Context(), "ORDERS"))
	r.worker(args...).fails("has been replaced", "rulerunner-g")
	r.publish(at(3, "a", "good"), at(4, "a", "good"), at(5, "a", "good"), at(6, "a", "good"))
	r.worker(args...).fails("has been replaced", "rulerunner-g")
}

func testRefusals(t *testing.T) {
	r := newRig(t, server.Options{})
	r.makeStream(jetstream.StreamConfig{Name: "QUEUE", Retention: jetstream.WorkQueuePolicy})
	r.makeStream(jetstream.StreamConfig{Name: "LAST", MaxMsgsPerSubject: 1})
	r.makeStream(jetstream.StreamConfig{Name: "PLAIN"})
	r.makeStream(jetstream.StreamConfig{Name: "COPY", Mirror: &jetstream.StreamSource{Name: "PLAIN"}})
	old := jetstream.StreamConfig{Name: "OLD", Subjects: []string{"orders.*"}}
	r.makeStream(old)
	r.publish(at(0, "a", "order"))
	old.SubjectTransform = &jetstream.SubjectTransformConfig{Source: "orders.*", Destination: "{{partition(2,1)}}.orders.{{wildcard(1)}}"}
	r.makeStream(old)
	const rest = " --group=g --output=jsonl"
	for _, c := range [][2]string{
		{"--group=g", "name it with --stream"},
		{"--stream=PLAIN", "needs --group"},
		{"--stream=PLAIN --group=g", "--output jsonl"},
		{"--stream=PLAIN --group=a.b --output=jsonl", "--group takes"},
		{"--stream=PLAIN log" + rest, "leave out the files"},
		{"--stream=PLAIN --state=s" + rest, "leave out --state"},
		{"--stream=PLAIN --lease=10ms" + rest, "1s or more"},
		{"--stream=PLAIN --partitions=3" + rest, "cannot change"},
		{"--stream=PLAIN --publish=PLAIN" + rest, "come back as events"},
		{"--stream=PLAIN --publish=a.*" + rest, "one subject"},
		{"--stream=NEW" + rest, "give --subject"},
		{"--stream=NEW --subject=new" + rest, "needs a *"},
		{"--stream=QUEUE" + rest, "limits retention"},
		{"--stream=LAST" + rest, "lift that limit"},
		{"--stream=COPY --lateness=1s" + rest, "read the original"},
		{"--stream=OLD" + rest, "message 1 is in no partition"},
		{"--stream=NEW --subject=new.* --partitions=2 --no-case" + rest, "one order"},
		{"--stream=PLAIN" + rest, `reads the stream "NEW"`},
	} {
		r.start(r.check(strings.Fields("-f a " + c[0])...)).fails(c[1])
	}
}
