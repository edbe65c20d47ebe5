//go:build unix

package workers

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

// BenchmarkThroughput reads one backlog with a consumer that only counts, with one
// that acknowledges each message too, and with one worker. Each case has ten events
// and one result, and 10,000 are open at a time.
func BenchmarkThroughput(b *testing.B) {
	const events, open = 1_000_000, 10_000
	for _, partitions := range []int{1, 12} {
		b.Run(fmt.Sprint("partitions=", partitions), func(b *testing.B) {
			r := newRig(b, server.Options{})
			stream := r.makeStream(jetstream.StreamConfig{Name: "ORDERS", Subjects: []string{"orders.*"}, SubjectTransform: &jetstream.SubjectTransformConfig{
				Source: "orders.*", Destination: fmt.Sprintf("{{partition(%d,1)}}.orders.{{wildcard(1)}}", partitions)}})
			names := strings.Fields("order view view pay view pack view ship view close")
			for i := range events {
				e := at(i/1000, fmt.Sprint("o", i/(10*open)*open+i%open), names[i/open%10])
				_, err := r.js.PublishAsync("orders."+e.id, []byte(e.record), jetstream.WithStallWait(time.Minute))
				must(b, err)
			}
			await(b, "the events are stored", func() bool { return r.count("ORDERS") == events })
			var bare, acking, printing, publishing time.Duration
			runs := 0
			work := func(output string) time.Duration {
				runs++
				w := r.start(r.check("-f", "G(order -> F[0,1h] pay)", "--end-when=close", "--lateness=0s", "--stream=ORDERS", fmt.Sprint("--group=g", runs), output, "--metrics=0"))
				defer w.kill()
				w.awaitSaying("is taken")
				began := time.Now()
				w.awaitMetric("events_total", events)
				await(b, "the results are out", func() bool {
					return r.count(fmt.Sprint("rulerunner-g", runs, "-results"))+strings.Count(w.printed(), "\n") >= events/10
				})
				return time.Since(began)
			}
			for b.Loop() {
				bare += consume(b, stream, events, jetstream.AckNonePolicy)
				acking += consume(b, stream, events, jetstream.AckExplicitPolicy)
				printing += work("--output=jsonl")
				publishing += work(fmt.Sprint("--publish=results.", runs))
			}
			for unit, took := range map[string]time.Duration{"bare/s": bare, "acking/s": acking, "printing/s": printing, "publishing/s": publishing} {
				b.ReportMetric(float64(events*b.N)/took.Seconds(), unit)
			}
		})
	}
}

func consume(b *testing.B, stream jetstream.Stream, events int, policy jetstream.AckPolicy) time.Duration {
	began, done := time.Now(), make(chan struct{})
	consumer, err := stream.CreateConsumer(b.Context(), jetstream.ConsumerConfig{AckPolicy: policy, MaxAckPending: -1, MemoryStorage: true})
	must(b, err)
	consuming, err := consumer.Consume(func(m jetstream.Msg) {
		if policy != jetstream.AckNonePolicy {
			_ = m.Ack()
		}
		events--
		if events == 0 {
			close(done)
		}
	}, jetstream.PullMaxMessages(4096))
	must(b, err)
	defer consuming.Stop()
	<-done
	return time.Since(began)
}

// BenchmarkTakeover kills one of three workers with the usual lease, and times how
// long it takes until an event in each partition has given its result.
func BenchmarkTakeover(b *testing.B) {
	r := newRig(b, server.Options{})
	start := func() *process { return r.worker("-f", "G !bad", "--lease=5s") }
	workers := []*process{start(), start(), start()}
	var took []time.Duration
	for b.Loop() {
		r.awaitShares(4, workers...)
		began := time.Now()
		workers[0].kill()
		for i := range 100 {
			r.publish(at(0, fmt.Sprint(len(took), "-", i), "bad"))
		}
		r.awaitResults(len(r.sent))
		took, workers = append(took, time.Since(began)), append(workers[1:], start())
	}
	b.ReportMetric(slices.Min(took).Seconds(), "least-s")
	b.ReportMetric(slices.Max(took).Seconds(), "most-s")
}
