package jetstream

import (
	"context"
	"errors"
	"fmt"
	"sync"

	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// A sharer keeps a worker to its share of the partitions. A wrong count of the
// workers only makes the shares uneven for a while; the leases keep them apart.
type sharer struct {
	*Group
	work func(context.Context, broker.Partition) error
	fail context.CancelCauseFunc

	mu sync.Mutex
	// share is 0 until the workers have been counted.
	share int
	// held has, by partition, the function that asks for it back.
	held map[int]func()
}

// Share implements [broker.Group].
func (g *Group) Share(ctx context.Context, work func(context.Context, broker.Partition) error) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	s := &sharer{Group: g, work: work, fail: fail, held: map[int]func(){}}
	waiting, err := g.bucketStream.Consumer(ctx, rollCall)
	if err != nil {
		return fmt.Errorf("cannot join the group: %w; start again", err)
	}
	var running sync.WaitGroup
	running.Go(func() { s.attend(ctx, waiting) })
	running.Go(func() { s.count(ctx) })
	for p := range g.charter.Layout.count() {
		running.Go(func() { s.contend(ctx, p) })
	}
	select {
	case <-ctx.Done():
	case err := <-g.closed:
		fail(err)
	}
	running.Wait()
	return context.Cause(ctx)
}

// attend keeps one request waiting at the roll call.
func (s *sharer) attend(ctx context.Context, waiting api.Consumer) {
	for ctx.Err() == nil {
		asking, cancel := context.WithTimeout(ctx, s.Lease/2)
		batch, err := waiting.Fetch(1, api.FetchContext(asking))
		if err == nil {
			<-batch.Messages()
			err = batch.Error()
		}
		cancel()
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			sleep(ctx, s.beat())
		}
	}
}

// count sets the share, and asks for the partitions that are over it.
func (s *sharer) count(ctx context.Context) {
	for sleep(ctx, s.beat()) {
		consumer, err := s.bucketStream.Consumer(ctx, rollCall)
		if errors.Is(err, api.ErrStreamNotFound) && s.isDeleted(ctx) {
			s.fail(fmt.Errorf("the bucket %q has been deleted; start again, and the group begins anew", s.bucketName()))
		}
		if err != nil {
			continue
		}
		if bucket, err := s.js.Stream(ctx, "KV_"+s.bucketName()); err == nil {
			if err := s.checkBucket(bucket.CachedInfo().Config); err != nil {
				s.fail(err)
			}
		}
		workers := max(1, consumer.CachedInfo().NumWaiting)
		s.mu.Lock()
		s.share = (s.charter.Layout.count() + workers - 1) / workers
		for p, giveUp := range s.held {
			if len(s.held) > s.share {
				giveUp()
				delete(s.held, p)
			}
		}
		s.mu.Unlock()
	}
}

// isDeleted asks again after a while, as a server that is starting has not found all its streams.
func (s *sharer) isDeleted(ctx context.Context) bool {
	sleep(ctx, s.Lease)
	_, err := s.bucketStream.Consumer(ctx, rollCall)
	return errors.Is(err, api.ErrStreamNotFound)
}

func (s *sharer) hasRoom() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.held) < s.share
}

// take reports whether there was room for a partition.
func (s *sharer) take(partition int, giveUp func()) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.held) >= s.share {
		return false
	}
	s.held[partition] = giveUp
	return true
}

func (s *sharer) drop(partition int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.held, partition)
}

// contend asks for a partition whenever this worker has room, and works on it whenever it gets it.
func (s *sharer) contend(ctx context.Context, partition int) {
	l := lease{group: s.Group}
	for ctx.Err() == nil {
		if !s.hasRoom() {
			sleep(ctx, s.beat()/4)
			continue
		}
		var pinned bool
		var err error
		if l.consumer == nil { // a new one has no old pin to show
			l.consumer, err = s.bucketStream.Consumer(ctx, leaseName(partition))
		}
		if err == nil {
			pinned, err = l.ask()
		}
		if pinned {
			s.hold(ctx, partition, l)
		}
		if pinned || err != nil {
			l.consumer = nil
			sleep(ctx, s.beat())
		}
	}
}

// hold works on a partition, and keeps its lease until the work has stopped.
func (s *sharer) hold(ctx context.Context, number int, l lease) {
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	if ctx.Err() != nil || !s.take(number, func() { stop(nil) }) {
		l.release(ctx)
		return
	}
	keeping, letGo := context.WithCancel(context.WithoutCancel(ctx))
	kept := make(chan error)
	go func() {
		err := l.keep(keeping)
		stop(err)
		kept <- err
	}()
	p := s.partition(number)
	err := s.work(working, p)
	letGo()
	p.close(ctx)
	if <-kept == nil { // otherwise it is not this worker's to release
		l.release(ctx)
	}
	s.drop(number)
	if _, passes := errors.AsType[broker.Outage](err); passes {
		s.Warn(fmt.Sprintf("%s: partition %d: %s; it will be taken up again from its last save", s.Stream, number, s.redact(err)))
	} else if err != nil {
		s.fail(err)
	}
}
