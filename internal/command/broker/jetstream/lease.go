package jetstream

import (
	"context"
	"errors"
	"fmt"
	"time"

	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// A lease is a pinned consumer of one message that nobody acknowledges. The server
// delivers that again and again to one worker, and to another once that one has
// stopped asking. A pin on the events themselves would not do: the server pins
// only when it has a message, and a quiet partition has deadlines too.
type lease struct {
	group    *Group
	consumer api.Consumer
}

const (
	priorityGroup = "workers"
	// rollCall names a consumer of no messages, at which the server counts the waiting workers.
	rollCall = "workers"
)

func leaseName(partition int) string { return fmt.Sprintf("lease-%d", partition) }

// beat is how often a lease is renewed, and the workers are counted.
func (g *Group) beat() time.Duration { return g.Lease / 5 }

func (g *Group) subjectOf(key string) string { return "$KV." + g.bucketName() + "." + key }

func (g *Group) makeLeases(ctx context.Context) error {
	_, err := g.bucketStream.CreateOrUpdateConsumer(ctx, api.ConsumerConfig{Durable: rollCall, FilterSubject: g.subjectOf(rollCall)})
	for p := 0; p < g.charter.Layout.count() && err == nil; p++ {
		key := fmt.Sprintf("lease.%d", p)
		_, err = g.bucket.Create(ctx, key, nil)
		if err == nil || errors.Is(err, api.ErrKeyExists) {
			var lease api.Consumer
			lease, err = g.bucketStream.CreateOrUpdateConsumer(ctx, api.ConsumerConfig{
				Durable: leaseName(p), FilterSubject: g.subjectOf(key), AckPolicy: api.AckExplicitPolicy, AckWait: g.beat(),
				PriorityPolicy: api.PriorityPolicyPinned, PriorityGroups: []string{priorityGroup}, PinnedTTL: g.Lease,
			})
			if err == nil && lease.CachedInfo().Config.PriorityPolicy != api.PriorityPolicyPinned { // as an older server behind this one would
				err = errors.New("the server has not pinned them")
			}
		}
	}
	if err != nil {
		return fmt.Errorf("cannot make the group's consumers: %w; they need nats-server 2.11 or later, and room in the account's limits", err)
	}
	return nil
}

// ask waits for a beat, and reports whether the server has pinned this worker.
func (l lease) ask() (pinned bool, err error) {
	batch, err := l.consumer.Fetch(1, api.FetchPriorityGroup(priorityGroup), api.FetchMaxWait(l.group.beat()))
	if err != nil {
		return false, err
	}
	for range batch.Messages() {
		pinned = true
	}
	return pinned, batch.Error()
}

// keep renews the lease until ctx is done, or returns broker.ErrLost.
func (l lease) keep(ctx context.Context) error {
	for renewed := time.Now(); time.Since(renewed) <= l.group.Lease; {
		if ctx.Err() != nil {
			return nil
		}
		asked := time.Now()
		pinned, err := l.ask()
		switch {
		case pinned:
			renewed = asked
		case errors.Is(err, api.ErrPinIDMismatch):
			return broker.ErrLost
		case err != nil:
			sleep(ctx, l.group.beat())
		}
	}
	return broker.ErrLost
}

// release spares the next worker the wait. If it fails, the lease runs out.
func (l lease) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), l.group.Lease)
	defer cancel()
	_ = l.group.bucketStream.UnpinConsumer(ctx, l.consumer.CachedInfo().Name, priorityGroup)
}
