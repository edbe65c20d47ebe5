package jetstream

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// results is the stream that takes them.
type results struct {
	stream string
	// window is how long it remembers a message's id.
	window time.Duration
	// largest is the size of its largest message, if it is above 0.
	largest int
}

const (
	// inFlight is how many results of a partition may be on their way at once.
	inFlight = 256
	// skew is how far the clocks of a worker and a server may be apart.
	skew = time.Minute
)

func (g *Group) openResults(ctx context.Context) error {
	subject := g.Publish
	if subject == "" {
		return nil
	}
	if strings.ContainsAny(subject, "*> \t\r\n") || slices.Contains(strings.Split(subject, "."), "") {
		return fmt.Errorf("--publish takes one subject, such as results.orders, not %q", subject)
	}
	var stream api.Stream
	name, err := g.js.StreamNameBySubject(ctx, subject)
	switch {
	case name == g.Stream:
		return fmt.Errorf("results on %q would come back as events; give --publish a subject that the stream %q does not take", subject, name)
	case errors.Is(err, api.ErrStreamNotFound):
		stream, err = g.createStream(ctx, api.StreamConfig{Name: g.bucketName() + "-results", Subjects: []string{subject}, Replicas: g.Replicas})
	case err == nil:
		stream, err = g.js.Stream(ctx, name)
	}
	if err != nil {
		return fmt.Errorf("cannot open a stream for the results: %w; make one that takes %q", err, subject)
	}
	config := stream.CachedInfo().Config
	g.results = results{config.Name, config.Duplicates, int(config.MaxMsgSize)}
	if config.Retention != api.LimitsPolicy { // it cannot be searched
		g.results.window = 1<<63 - 1
	}
	return nil
}

func (p *partition) Room() int {
	const header = len("NATS/1.0\r\n" + api.MsgIDHeader + ": \r\n\r\n")
	if p.Options.Publish == "" {
		return math.MaxInt
	}
	room := int(p.js.Conn().MaxPayload())
	if p.results.largest > 0 {
		room = min(room, p.results.largest)
	}
	return room - header
}

func (p *partition) Publish(ctx context.Context, results []broker.Result, since time.Time) error {
	if p.Options.Publish == "" {
		return nil
	}
	for searched := false; len(results) > 0; {
		// The server may have forgotten their ids, after a long outage or a pause of this worker.
		if !searched && time.Since(since) > p.results.window/2 {
			stored, err := p.storedSince(ctx, since.Add(-skew), results)
			if err != nil {
				return outage("look for results that were published", err)
			}
			results, searched = slices.DeleteFunc(slices.Clone(results), func(r broker.Result) bool { return stored[r.ID] }), true
		}
		n := min(len(results), inFlight)
		if err := p.send(results[:n]); err != nil {
			return outage("publish a result", err)
		}
		results = results[n:]
	}
	return nil
}

func (p *partition) send(results []broker.Result) error {
	answers := make([]api.PubAckFuture, len(results))
	for i, r := range results {
		var err error
		answers[i], err = p.js.PublishMsgAsync(&nats.Msg{Subject: p.Options.Publish, Data: r.Row}, api.WithMsgID(r.ID), api.WithStallWait(patience))
		if err != nil {
			return err
		}
	}
	for _, answer := range answers {
		select {
		case <-answer.Ok():
		case err := <-answer.Err():
			return err
		}
	}
	return nil
}

// storedSince returns the ids of those of some results that their stream has got since a time.
func (p *partition) storedSince(ctx context.Context, since time.Time, results []broker.Result) (map[string]bool, error) {
	stored := map[string]bool{}
	for _, r := range results {
		stored[r.ID] = false
	}
	consumer, err := p.js.CreateConsumer(ctx, p.results.stream, api.ConsumerConfig{
		DeliverPolicy: api.DeliverByStartTimePolicy, OptStartTime: &since, HeadersOnly: true,
		AckPolicy: api.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 2 * patience,
	})
	if err != nil {
		return nil, err
	}
	for left := int(consumer.CachedInfo().NumPending); left > 0; {
		wanted := batchFor(consumer, min(left, readMessages))
		batch, err := consumer.Fetch(wanted, api.FetchMaxWait(patience))
		if err != nil {
			return nil, err
		}
		left -= wanted
		for m := range batch.Messages() {
			id := m.Headers().Get(api.MsgIDHeader)
			if _, ours := stored[id]; ours {
				stored[id] = true
			}
			wanted--
		}
		if wanted > 0 {
			return nil, errors.Join(batch.Error(), errors.New("some did not come"))
		}
	}
	return stored, nil
}
