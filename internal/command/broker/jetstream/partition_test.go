package jetstream

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// join gives a group of one partition, on a server that takes only small messages.
func join(t *testing.T) *Group {
	t.Parallel()
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, JetStreamDomain: "d", StoreDir: t.TempDir(), NoSigs: true, MaxPayload: 1024,
	})
	must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	g, err := Join(t.Context(), Options{
		Access: Access{Server: s.ClientURL(), Domain: "d"}, Stream: "S", Group: "g", Subject: "s.*.>", Partitions: 1, Publish: "r", Lease: time.Second,
		Note: func(string) {}, Warn: func(string) {}, Lost: func(string) {},
	})
	must(t, err)
	t.Cleanup(g.Close)
	return g
}

func load(t *testing.T, g *Group, want []byte) *partition {
	t.Helper()
	p := g.partition(0)
	if state, err := p.Load(t.Context()); err != nil || !bytes.Equal(state, want) {
		t.Fatalf("got %.20q of %d bytes and %v, want %.20q of %d", state, len(state), err, want, len(want))
	}
	return p
}

func TestStaleWorkerIsFenced(t *testing.T) {
	g := join(t)
	for _, size := range []int{1, 512, 513, 5000} {
		must(t, g.bucket.Purge(t.Context(), "state.0"))
		first, second, third := bytes.Repeat([]byte("1"), size), bytes.Repeat([]byte("2"), size), bytes.Repeat([]byte("3"), size)
		stale := load(t, g, nil)
		must(t, stale.Save(t.Context(), first))
		older := *stale
		successor := load(t, g, first)
		if err := stale.Save(t.Context(), third); !errors.Is(err, broker.ErrLost) {
			t.Fatalf("a save after the successor's load gives %v", err)
		}
		must(t, successor.Save(t.Context(), second))
		if err := older.Save(t.Context(), third); !errors.Is(err, broker.ErrLost) {
			t.Fatalf("a save after the successor's save gives %v", err)
		}
		must(t, load(t, g, second).Save(t.Context(), []byte("small")))
		keys, err := g.bucket.Keys(t.Context())
		if must(t, err); !slices.Equal(keys, []string{"group", "lease.0", "state.0"}) {
			t.Errorf("the bucket has %q", keys)
		}
	}
}

func TestUnreadableStateIsLeftAsItIs(t *testing.T) {
	g := join(t)
	for value, says := range map[string]string{
		`{"version":2,"chunks":[]}`: "newer release", "\x00": "damaged", `{"version":1,"chunks":1,"series":7}`: `"chunk.0.7.0" of the group is damaged or missing`,
	} {
		_, err := g.bucket.PutString(t.Context(), "state.0", value)
		must(t, err)
		_, err = g.partition(0).Load(t.Context())
		if _, passes := errors.AsType[broker.Outage](err); err == nil || passes || !strings.Contains(err.Error(), says) {
			t.Errorf("%q gives %v", value, err)
		}
		if entry, err := g.bucket.Get(t.Context(), "state.0"); err != nil || string(entry.Value()) != value {
			t.Errorf("%q has not stayed: %v", value, err)
		}
	}
}

func TestResultsAreStoredOnceAlsoPastTheWindow(t *testing.T) {
	g := join(t)
	results, saved := []broker.Result{{ID: "1"}, {ID: "2"}, {ID: "3"}}, time.Now()
	p := g.partition(0)
	must(t, p.Publish(t.Context(), results[:1], saved))
	must(t, p.Publish(t.Context(), results[:2], saved))
	stream, err := g.js.UpdateStream(t.Context(), api.StreamConfig{Name: g.results.stream, Subjects: []string{"r", "probe"}, Duplicates: 100 * time.Millisecond})
	must(t, err)
	must(t, g.openResults(t.Context()))
	// The server forgets ids in order, so it has forgotten theirs once it takes a later one again.
	for stored, tries := 0, 0; stored < 2; tries++ {
		answer, err := g.js.Publish(t.Context(), "probe", nil, api.WithMsgID("probe"))
		if must(t, err); !answer.Duplicate {
			stored++
		} else if time.Sleep(100 * time.Millisecond); tries > 3000 {
			t.Fatal("the server forgets no id")
		}
	}
	must(t, p.Publish(t.Context(), results, saved))
	info, err := stream.Info(t.Context(), api.WithSubjectFilter("r"))
	if must(t, err); info.State.Subjects["r"] != 3 {
		t.Errorf("the stream has %v", info.State.Subjects)
	}
}

func TestLostDeliveryIsReadAgainAndIsNoSilence(t *testing.T) {
	g := join(t)
	p, after := g.partition(0), uint64(0)
	publish := func() {
		_, err := g.js.Publish(t.Context(), "s.a.b.c", nil)
		must(t, err)
	}
	readUpTo := func(last uint64) {
		for range 1000 {
			d, err := p.Read(t.Context(), after)
			must(t, err)
			for _, m := range d.Messages {
				after++
				if m.Sequence != after || m.Case != "a" {
					t.Fatalf("got %+v in the place of message %d", m, after)
				}
			}
			if d.Through != after || d.CaughtUp && after != last {
				t.Fatalf("got %+v after message %d of %d", d, after, last)
			} else if d.CaughtUp {
				return
			}
		}
		t.Fatal("it never catches up")
	}
	readUpTo(0)
	for _, more := range []int{0, 1} { // the lost one is the last, and then it is not
		publish()
		_, err := p.consumer.Next()
		must(t, err)
		for range more {
			publish()
		}
		readUpTo(after + 1 + uint64(more))
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range []struct{ destination, subject, want string }{
		{"{{partition(4,1)}}.o.{{wildcard(1)}}.{{wildcard(2)}}", "3.o.a.b", "3.o.*.* a"},
		{"o.$1.$2.{{ Partition(4, 2) }}", "o.a.b.3", "o.*.*.3 b"},
		{"o.{{partition(4,2,1)}}.{{wildcard(1)}}.{{wildcard(2)}}", "o.3.a.b", "o.3.*.* b.a"},
		{"p.{{wildcard(1)}}", "p.a", "> "},
		{"{{partition(4)}}.o", "", "must name the wildcard"},
		{"{{partition(4,1)}}.{{wildcard(2)}}", "", "must name the wildcard"},
		{"{{partition(4,1)}}.{{wildcard(1)}}.{{left(2,1)}}", "", "{{left(2,1)}}"},
		{"{{partition(1000,1)}}.{{wildcard(1)}}", "", "from 1 to 256"},
	} {
		l, err := layoutOf(api.StreamConfig{Subjects: []string{"o.*.*"}, SubjectTransform: &api.SubjectTransformConfig{Source: "o.*.*", Destination: c.destination}})
		if c.subject == "" {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s gives %v", c.destination, err)
			}
		} else if got := l.filter(3) + " " + l.caseOf(c.subject); err != nil || got != c.want || l.Partitions > 0 && l.partitionOf(c.subject) != 3 {
			t.Errorf("%s gives %q and %v", c.destination, got, err)
		}
	}
}
