//go:build unix

package workers

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
)

var newSample = flag.String("sample", "", "write the keys of a group to this new folder, as a sample of the current formats")

var sampled = []string{"-f", "G(order -> F[0,1h] pay)", "-f", "G(ship -> O pay)", "--end-when=close", "--lateness=1m", "--partitions=1"}

// The sample has read these. It has an open deadline, a held event and a result that was not published.
var sampleEvents = []event{at(0, "a", "order"), at(1, "b", "order"), at(2, "b", "pay"), {"b", "{"}, at(3, "c", "ship"), at(100, "b", "ship")}

// Each folder of testdata has a group's keys as some release wrote them.
func testSample(t *testing.T) {
	if *newSample != "" {
		writeSample(t)
	}
	folders, err := filepath.Glob("testdata/*")
	if must(t, err); len(folders) == 0 {
		t.Fatal("there is no sample")
	}
	for _, folder := range folders {
		r := newRig(t, server.Options{})
		stream := r.makeStream(jetstream.StreamConfig{Name: "ORDERS", Subjects: []string{"orders.*"},
			SubjectTransform: &jetstream.SubjectTransformConfig{Source: "orders.*", Destination: "{{partition(1,1)}}.orders.{{wildcard(1)}}"}})
		bucket, err := r.js.CreateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "rulerunner-g"})
		must(t, err)
		keys, err := os.ReadDir(folder)
		must(t, err)
		for _, key := range keys {
			value, err := os.ReadFile(filepath.Join(folder, key.Name()))
			must(t, err)
			if key.Name() == "group" { // no stream can be made with the sample's time
				value = regexp.MustCompile(`\d{4}-[^"]+Z`).ReplaceAll(value, []byte(stream.CachedInfo().Created.Format(time.RFC3339Nano)))
			}
			_, err = bucket.Put(t.Context(), key.Name(), value)
			must(t, err)
		}
		// All that they did must come from the state.
		r.publish(slices.Repeat([]event{{"x", "{}"}}, len(sampleEvents))...)
		r.publish(at(200, "b", "close"), at(9000, "z", "wait"))
		w := r.worker(sampled...)
		r.awaitResults(4)
		w.stop()
		r.expectResults(
			`{"source":"ORDERS","case":"c","property":"G(ship -> O pay)","verdict":"violated","cell":1,"at_end":false,"line":5}`,
			`{"source":"ORDERS","case":"b","property":"G(order -> F[0,1h] pay)","verdict":"satisfied","cell":4,"at_end":true,"line":7}`,
			`{"source":"ORDERS","case":"b","property":"G(ship -> O pay)","verdict":"satisfied","cell":4,"at_end":true,"line":7}`,
			`{"source":"ORDERS","case":"a","property":"G(order -> F[0,1h] pay)","verdict":"violated","cell":1,"at_end":false,"line":1,"deadline":"2026-01-02T11:00:00Z"}`)
	}
}

// writeSample stops a worker between a save and its results, with a stream that takes none.
func writeSample(t *testing.T) {
	r := newRig(t, server.Options{MaxPayload: 1024})
	r.makeStream(jetstream.StreamConfig{Name: "FULL", Subjects: []string{"results"}, MaxMsgSize: 1})
	w := r.worker(sampled...)
	w.awaitSaying("is taken")
	w.stop()
	r.publish(sampleEvents...)
	w = r.worker(sampled...)
	w.awaitSaying("cannot publish a result")
	w.kill()
	bucket, err := r.js.KeyValue(t.Context(), "rulerunner-g")
	must(t, err)
	keys, err := bucket.Keys(t.Context())
	must(t, err)
	must(t, os.MkdirAll(*newSample, 0o755))
	for _, key := range keys {
		entry, err := bucket.Get(t.Context(), key)
		must(t, err)
		must(t, os.WriteFile(filepath.Join(*newSample, key), entry.Value(), 0o644))
	}
}
