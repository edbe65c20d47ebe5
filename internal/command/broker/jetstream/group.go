// Package jetstream is the [broker.Group] of NATS JetStream.
//
// The server partitions a stream through its subject transform. All that a group
// keeps is in one key-value bucket: each partition's state, and a message for each
// that a pinned consumer hands to one worker at a time.
package jetstream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"
	api "github.com/nats-io/nats.go/jetstream"
)

// defaultPartitions divides evenly among 1, 2, 3, 4 or 6 workers.
const defaultPartitions = 12

// Options say which group to join.
type Options struct {
	Access
	Stream, Group string
	// Subject, if set, makes the stream if there is none. Partitions and Replicas are 0 for the usual.
	Subject              string
	Partitions, Replicas int
	// Publish is the subject of the results, if they have one.
	Publish string
	// Lease is how long a worker may be silent before it loses its partitions.
	Lease time.Duration
	// Clock says that silence on the stream will be taken for time passing.
	Clock bool
	// AcceptChanged takes a stream for the group's own, though nothing shows that it is.
	AcceptChanged bool
	// Warn is for an outage, and Lost for messages that may be. All three are called from any goroutine.
	Note, Warn, Lost func(text string)
}

// A Group is a worker's connection to its group. It must be closed.
type Group struct {
	Options
	js      api.JetStream
	charter charter
	// identity guards the charter's Created.
	identity sync.Mutex
	holes    holes
	// info is the stream's when the worker joined.
	info   *api.StreamInfo
	bucket api.KeyValue
	// bucketStream is the stream behind the bucket. Its Info is not safe to call concurrently.
	bucketStream api.Stream
	results      results
	// closed gets the reason if the connection is given up.
	closed chan error
}

// A charter binds a group to its stream. It is a stored format; see docs/operations.md.
type charter struct {
	Version int       `json:"version"`
	Stream  string    `json:"stream"`
	Created time.Time `json:"created"`
	Layout  layout    `json:"layout"`
}

func (c charter) encode() []byte {
	text, _ := json.Marshal(c) // the server has read its texts as JSON
	return text
}

const (
	formatVersion = 1
	charterKey    = "group"
)

// Join connects, and makes whatever the group lacks on the server.
func Join(ctx context.Context, o Options) (_ *Group, err error) {
	if !regexp.MustCompile(`^[\w-]{1,64}$`).MatchString(o.Group) {
		return nil, fmt.Errorf("--group takes up to 64 letters, digits, - and _, not %q", o.Group)
	}
	g := &Group{Options: o, closed: make(chan error, 1)}
	g.js, err = o.connect(
		nats.DisconnectErrHandler(func(*nats.Conn, error) { o.Warn("the connection to NATS is lost; no clock runs until it is back") }),
		nats.ReconnectHandler(func(*nats.Conn) { o.Note("the connection to NATS is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { o.Warn("NATS: " + o.redact(err)) }),
		nats.ClosedHandler(func(c *nats.Conn) {
			g.closed <- fmt.Errorf("NATS has closed the connection: %s; check the credentials, and start again", o.redact(cmp.Or(c.LastError(), nats.ErrConnectionClosed)))
		}))
	if err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{g.checkVersion, g.openStream, g.openResults, g.openBucket, g.makeLeases} {
		if err := persist(ctx, step); err != nil {
			g.Close()
			return nil, err
		}
	}
	return g, nil
}

// persist tries a step a few times, as a cluster refuses for a moment what another worker is making too.
func persist(ctx context.Context, step func(context.Context) error) error {
	for tries := 1; ; tries++ {
		err := step(ctx)
		_, refused := errors.AsType[*api.APIError](err)
		unanswered := errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrNoResponders) || errors.Is(err, api.ErrNoStreamResponse)
		if tries == 5 || !refused && !unanswered || !sleep(ctx, readWait) {
			return cmp.Or(ctx.Err(), err)
		}
	}
}

// sleep reports whether the time passed before the context was done.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Partitioned reports whether the subjects have the case ids.
func (g *Group) Partitioned() bool { return g.charter.Layout.Partitions > 0 }

// Close disconnects.
func (g *Group) Close() { g.js.Conn().Close() }

func (g *Group) openStream(ctx context.Context) error {
	stream, err := g.js.Stream(ctx, g.Stream)
	if errors.Is(err, api.ErrStreamNotFound) {
		if g.Subject == "" {
			return fmt.Errorf("there is no stream %q; to have it made, give --subject with a * for the case id, such as 'orders.*'", g.Stream)
		}
		config := api.StreamConfig{Name: g.Stream, Subjects: []string{g.Subject}, Replicas: g.Replicas}
		config.SubjectTransform, err = partitioning(g.Subject, cmp.Or(g.Partitions, defaultPartitions))
		if err != nil {
			return err
		}
		stream, err = g.createStream(ctx, config)
	}
	if err != nil {
		return fmt.Errorf("cannot open the stream %q: %w; check that this account may use JetStream", g.Stream, err)
	}
	info := stream.CachedInfo()
	g.info = info
	g.charter = charter{Version: formatVersion, Stream: g.Stream, Created: info.Created.UTC()}
	g.charter.Layout, err = layoutOf(info.Config)
	if err == nil {
		err = g.suits(info.Config)
	}
	if err == nil {
		err = g.checkOldest(ctx, info.State)
	}
	if err != nil {
		return fmt.Errorf("cannot use the stream %q: %w", g.Stream, err)
	}
	g.Replicas = info.Config.Replicas
	return nil
}

func (g *Group) suits(c api.StreamConfig) error {
	switch {
	case c.Retention != api.LimitsPolicy:
		return errors.New("it drops a message once that is read, and a worker that takes over must read it again; use a stream with limits retention")
	case c.MaxMsgsPerSubject > 0 && !c.DiscardNewPerSubject:
		return errors.New("it keeps only the last messages of a subject, so events could go unread with no sign; lift that limit")
	case g.Clock && (c.Mirror != nil || len(c.Sources) > 0):
		return errors.New("it copies another stream, and a delay in that would look like a missed deadline; read the original, or leave out --lateness and --end-after")
	case g.Subject != "" && !slices.Contains(c.Subjects, g.Subject):
		return fmt.Errorf("it takes %q, and not %q; leave out --subject, or name a new stream", c.Subjects, g.Subject)
	case g.Partitions != 0 && g.Partitions != g.charter.Layout.count():
		return fmt.Errorf("its partitions number %d, and cannot change; leave out --partitions, or name a new stream", g.charter.Layout.count())
	case g.Replicas != 0 && g.Replicas != c.Replicas:
		return fmt.Errorf("its replicas number %d; leave out --replicas, or change the stream", c.Replicas)
	}
	return nil
}

// checkOldest refuses messages from before the stream got its partitions, which no filter would match.
func (g *Group) checkOldest(ctx context.Context, state api.StreamState) error {
	if !g.Partitioned() || state.Msgs == 0 {
		return nil
	}
	oldest, err := g.next(ctx, 0, ">")
	if err != nil || oldest == nil || g.charter.Layout.partitionOf(oldest.Subject) >= 0 {
		return err
	}
	return fmt.Errorf("message %d is in no partition, and would never be read; purge the messages that have missed the subject transform, or name a new stream", oldest.Sequence)
}

func (g *Group) bucketName() string { return "rulerunner-" + g.Group }

// anew is the way out when a group cannot go on.
func (g *Group) anew() string {
	return fmt.Sprintf("to start anew, give another --group or delete the bucket %q", g.bucketName())
}

func (g *Group) openBucket(ctx context.Context) (err error) {
	g.bucket, err = g.js.KeyValue(ctx, g.bucketName())
	if errors.Is(err, api.ErrBucketNotFound) {
		err = g.makeSized(ctx, g.bucketName(), func(maxBytes int64) (err error) {
			g.bucket, err = g.js.CreateKeyValue(ctx, api.KeyValueConfig{Bucket: g.bucketName(), Replicas: g.Replicas, MaxBytes: maxBytes})
			return err
		})
	}
	if err == nil {
		g.bucketStream, err = g.js.Stream(ctx, "KV_"+g.bucketName())
	}
	var entry api.KeyValueEntry
	if err == nil {
		if err := g.checkBucket(g.bucketStream.CachedInfo().Config); err != nil {
			return err
		}
		_, err = g.bucket.Create(ctx, charterKey, g.charter.encode())
		if err == nil {
			return nil
		} else if errors.Is(err, api.ErrKeyExists) {
			entry, err = g.bucket.Get(ctx, charterKey)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot open the bucket %q: %w; check this account's permissions and limits", g.bucketName(), err)
	}
	var stored charter
	switch err := json.Unmarshal(entry.Value(), &stored); {
	case stored.Version > formatVersion:
		return fmt.Errorf("a newer release made the group %q; run that release", g.Group)
	case err != nil:
		return fmt.Errorf("the key %q of the group is damaged; %s", charterKey, g.anew())
	case stored.Stream != g.Stream:
		return fmt.Errorf("the group %q reads the stream %q; give another --group", g.Group, stored.Stream)
	}
	g.charter = stored
	return g.checkIdentity(ctx, g.info)
}
