//go:build unix

package workers

import (
	"bufio"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

var never = []string{"-f", "G !bad", "--partitions=1"}

// readOne has a worker read an event, and stop.
func (r *rig) readOne() {
	w := r.worker(never...)
	w.awaitSaying("is taken")
	r.publish(at(0, "a", "good"))
	w.awaitMetric("events_total", 1)
	w.stop()
}

func (r *rig) stream() jetstream.Stream {
	stream, err := r.js.Stream(r.t.Context(), "ORDERS")
	must(r.t, err)
	return stream
}

// The group's record of the time is changed here, as this server keeps its own.
func testTimeOfCreation(t *testing.T) {
	r := newRig(t, server.Options{})
	r.readOne()
	bucket, err := r.js.KeyValue(t.Context(), "rulerunner-g")
	must(t, err)
	change := func() {
		entry, err := bucket.Get(t.Context(), "group")
		must(t, err)
		_, err = bucket.Put(t.Context(), "group", regexp.MustCompile(`"\d{4}-`).ReplaceAll(entry.Value(), []byte(`"2020-`)))
		must(t, err)
	}
	change()
	r.readOne()
	change()
	must(t, bucket.Purge(t.Context(), "witness")) // which the first release did not store
	r.readOne()
	change()
	must(t, r.stream().Purge(t.Context()))
	r.worker(never...).fails("--accept changed")
	r.worker(append(never, "--accept=changed")...).awaitSaying("is taken, after message 3")
}

func testPurge(t *testing.T) {
	r := newRig(t, server.Options{})
	config := partitioned(1)
	config.AllowRollup = true
	r.makeStream(config)
	r.readOne()
	r.publish(at(1, "b", "bad"), at(2, "c", "good"), at(3, "d", "bad"))
	must(t, r.stream().Purge(t.Context(), jetstream.WithPurgeSubject("0.orders.b")))
	r.worker(never...).fails("1 of the messages 2 to 2 were purged", "--accept lost")
	_, err := r.js.PublishMsg(t.Context(), &nats.Msg{Subject: "orders.d", Data: []byte(at(4, "d", "bad").record), Header: nats.Header{"Nats-Rollup": {"sub"}}})
	must(t, err)
	w := r.worker(append(never, "--accept=lost")...)
	w.awaitSaying("2 of the messages 2 to 4 were purged")
	r.awaitResults(1)
	w.stop()
	// Messages that have been read may go.
	must(t, r.stream().Purge(t.Context(), jetstream.WithPurgeSubject("0.orders.c")))
	r.readOne()
}

func testFirstMessagesExpire(t *testing.T) {
	r := newRig(t, server.Options{})
	w := r.worker(never...)
	await(t, "it has saved", func() bool {
		bucket, err := r.js.KeyValue(t.Context(), "rulerunner-g")
		if err != nil {
			return false
		}
		entry, err := bucket.Get(t.Context(), "state.0")
		return err == nil && strings.Contains(string(entry.Value()), `"sequence":0`)
	})
	w.stop()
	r.publish(at(0, "a", "bad"), at(1, "a", "good"))
	must(t, r.stream().Purge(t.Context(), jetstream.WithPurgeKeep(1)))
	r.worker(never...).fails("messages 1 to 1 have left the stream")
	w = r.worker(append(never, "--group=later", "--publish=later")...)
	w.awaitSaying("the stream begins at message 2")
	w.awaitMetric("events_total", 1)
}

func testSource(t *testing.T) {
	r := newRig(t, server.Options{})
	r.makeStream(jetstream.StreamConfig{Name: "SHOP", Subjects: []string{"shop.>"}})
	config := partitioned(2)
	config.Sources = []*jetstream.StreamSource{{Name: "SHOP"}}
	r.makeStream(config)
	r.publish(at(0, "a", "bad"), at(0, "b", "bad"), at(0, "c", "bad"), at(0, "d", "bad"))
	_, err := r.js.Publish(t.Context(), "shop.e", []byte(at(0, "e", "bad").record))
	must(t, err)
	w := r.worker("-f", "G !bad")
	w.awaitSaying(`message 5 is skipped: its subject "shop.e" has missed the subject transform`)
	w.awaitMetric("events_total", 4)
	w.awaitMetric("skipped_records_total", 1)
}

func testLimits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "server.conf")
	must(t, os.WriteFile(path, []byte(`
		jetstream { limits { max_request_batch: 10 } }
		accounts { shop { jetstream { max_bytes_required: true, max_file: 20MB }, users: [{user: ann, password: x}] } }
		no_auth_user: ann`), 0o600))
	o, err := server.ProcessConfigFile(path)
	must(t, err)
	r := newRig(t, *o.Clone())
	w := r.worker(never...)
	w.awaitSaying("is taken")
	w.awaitSaying("ORDERS holds at most")
	for i := range 50 {
		r.publish(at(i, "a", "good"))
	}
	r.publish(at(50, "a", "bad"))
	r.awaitResults(1)
}

func testBucketAge(t *testing.T) {
	r := newRig(t, server.Options{})
	w := r.worker(never...)
	w.awaitSaying("is taken")
	_, err := r.js.UpdateKeyValue(t.Context(), jetstream.KeyValueConfig{Bucket: "rulerunner-g", TTL: time.Hour})
	must(t, err)
	w.fails("lift its maximum age")
	r.worker(never...).fails("drops its keys after 1h0m0s")
}

// A relay gives the server an old version.
func testOldServer(t *testing.T) {
	r := newRig(t, server.Options{})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	w := r.worker(append(never, "--server="+listener.Addr().String())...)
	client, err := listener.Accept()
	must(t, err)
	defer client.Close()
	conn, err := net.Dial("tcp", r.server.Addr().String())
	must(t, err)
	defer conn.Close()
	go io.Copy(conn, client) //nolint:errcheck // it ends with the test
	go func() {
		// The server says its version again when the client has connected.
		from := bufio.NewReader(conn)
		for {
			line, err := from.ReadString('\n')
			if err != nil {
				return
			}
			_, _ = io.WriteString(client, strings.ReplaceAll(line, server.VERSION, "2.10.29")) // the client may have left
		}
	}()
	w.fails("2.11 or later", "this is 2.10.29")
}
