package jetstream

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/nats-io/nats.go"
	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/base/printable"
	"github.com/rulerunner/rulerunner/internal/command/broker"
)

const (
	// readWait is how long a Read waits for its batch to fill.
	readWait     = 200 * time.Millisecond
	readMessages = 4096
	readBytes    = 1 << 20
	// mostMisses is how many reads in a row may miss a message that the stream has.
	mostMisses = 5
)

// A partition is one that this worker holds. Its messages are never acknowledged:
// the saved state is the only record of what has been read.
type partition struct {
	*Group
	number int
	// reconnects is the connection's count when the partition was taken.
	reconnects uint64
	// revision is that of the state's key, as this worker last wrote it.
	revision  uint64
	hasChunks bool
	// witnessed is the sequence of the witness that this worker has last stored.
	witnessed   uint64
	witnessedAt time.Time
	// sweeps says that the partition reads the whole stream, for messages that are in none.
	sweeps bool

	// consumer is this worker's own. It has delivered that many messages, with no gap.
	consumer  api.Consumer
	delivered uint64
	misses    int
	messages  []broker.Message
	// ahead is the next part of a backlog, which arrives while the last is judged.
	ahead api.MessageBatch
}

func (g *Group) partition(number int) *partition {
	return &partition{Group: g, number: number, reconnects: g.js.Conn().Stats().Reconnects}
}

func (p *partition) Number() int { return p.number }

var errDisconnected = errors.New("the connection was lost")

func outage(doing string, err error) error {
	if errors.Is(err, nats.ErrReconnectBufExceeded) { // there is no such buffer
		err = errDisconnected
	}
	return broker.Outage{Err: fmt.Errorf("cannot %s: %w", doing, err)}
}

func (p *partition) Read(ctx context.Context, after uint64) (broker.Delivery, error) {
	d := broker.Delivery{Through: after}
	if err := p.fetch(ctx, &d); err != nil {
		return d, outage("read", err)
	}
	// Asked after the fetch, so that it shows whatever that has passed over.
	stream, err := p.js.Stream(ctx, p.Stream)
	if err != nil {
		return d, outage("read", err)
	}
	info := stream.CachedInfo()
	if err := p.checkIdentity(ctx, info); err != nil {
		return d, err
	}
	// What comes from another stream may miss the subject transform.
	if copies := info.Config.Mirror != nil || len(info.Config.Sources) > 0; copies && p.number == 0 && p.Partitioned() && !p.sweeps {
		p.sweeps = true
		p.close(ctx)
		return p.Read(ctx, after)
	}
	if info.Cluster != nil && info.Cluster.Leader == "" && len(info.Cluster.Replicas) > 0 {
		return d, outage("read", errors.New("the stream has no leader"))
	}
	if info.State.LastSeq < after && info.Config.Replicas > 1 {
		return d, outage("read", fmt.Errorf("the stream's leader has not got to message %d, which has been read", after))
	}
	if info.State.LastSeq < after {
		return d, fmt.Errorf("the stream %q ends at message %d, but %d has been read, so the server has lost some; %s", p.Stream, info.State.LastSeq, after, p.anew())
	}
	if first := info.State.FirstSeq; first > after+1 {
		d.Removed, d.Through = first-1, max(d.Through, first-1)
	}
	if d.Pending == 0 {
		if err := p.confirm(ctx, &d, info.State.LastSeq); err != nil {
			return d, outage("read", err)
		}
	}
	if err := p.renewWitness(ctx, info.State); err != nil {
		return d, outage("read", err)
	}
	holes, err := p.holesIn(ctx, stream)
	if err != nil {
		return d, outage("read", err)
	}
	d.Deleted = unread(holes, after, &d)
	// Producers may still be on their way back, so the partition starts over with its clock held.
	if p.js.Conn().Stats().Reconnects != p.reconnects {
		return d, outage("read", errDisconnected)
	}
	return d, nil
}

// fetch takes the messages that follow on from d.Through with no gap.
func (p *partition) fetch(ctx context.Context, d *broker.Delivery) (err error) {
	if p.consumer == nil {
		p.delivered, p.misses = 0, 0
		p.consumer, err = p.js.CreateConsumer(ctx, p.Stream, api.ConsumerConfig{
			Description: fmt.Sprintf("rulerunner, group %s", p.Group.Group), FilterSubject: p.filter(),
			DeliverPolicy: api.DeliverByStartSequencePolicy, OptStartSeq: d.Through + 1,
			AckPolicy: api.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: time.Minute,
		})
		if err != nil {
			return err
		}
	}
	batch := p.ahead
	p.ahead = nil
	if batch == nil {
		batch, err = p.request(readMessages)
		if err != nil {
			return err
		}
	}
	p.messages = p.messages[:0]
	defer func() { d.Messages = p.messages }()
	for m := range batch.Messages() {
		about, err := m.Metadata()
		p.delivered++
		if err != nil || about.Sequence.Consumer != p.delivered || about.Sequence.Stream <= d.Through {
			p.close(ctx) // the next one begins at the gap
			return nil
		}
		p.keep(m, about.Sequence.Stream)
		d.Through, d.Pending, p.misses = about.Sequence.Stream, int64(about.NumPending), 0
	}
	if err := batch.Error(); err != nil || d.Pending == 0 {
		return err
	}
	p.ahead, err = p.request(int(min(d.Pending, readMessages)))
	return err
}

func (p *partition) filter() string {
	if p.sweeps {
		return ">"
	}
	return p.charter.Layout.filter(p.number)
}

// keep adds a message to the delivery, unless it is another partition's.
func (p *partition) keep(m api.Msg, sequence uint64) {
	partition := p.number
	if p.sweeps {
		partition = p.charter.Layout.partitionOf(m.Subject())
	}
	if partition == p.number {
		p.messages = append(p.messages, broker.Message{Sequence: sequence, Case: p.charter.Layout.caseOf(m.Subject()), Data: m.Data()})
	} else if partition < 0 {
		p.messages = append(p.messages, broker.Message{Sequence: sequence, Fault: fmt.Errorf(
			"its subject %q has missed the subject transform, and is in no partition; give its source a filter or a transform that fits", printable.Excerpt(m.Subject(), 100))})
	}
}

func (p *partition) request(messages int) (api.MessageBatch, error) {
	return p.consumer.Fetch(batchFor(p.consumer, messages), api.FetchMaxWait(readWait), api.FetchMaxBytes(readBytes+int(p.js.Conn().MaxPayload())))
}

// confirm asks whether the partition has caught up with a stream that ends at last.
// The consumer does not show that: a message may be lost on its way, or the replica may lag.
func (p *partition) confirm(ctx context.Context, d *broker.Delivery, last uint64) error {
	if last > d.Through {
		next, err := p.next(ctx, d.Through, p.filter())
		if err != nil {
			return err
		}
		if next != nil {
			p.misses++
			if p.misses == mostMisses {
				p.close(ctx)
			}
			d.Pending = 1
			return nil
		}
	}
	d.Through, d.CaughtUp = max(d.Through, last), true
	return nil
}

// close drops the consumer. If the server does not hear of it, it does so by itself.
func (p *partition) close(ctx context.Context) {
	if p.consumer != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), readWait)
		defer cancel()
		_ = p.js.DeleteConsumer(ctx, p.Stream, p.consumer.CachedInfo().Name)
		p.consumer, p.ahead = nil, nil
	}
}

type storedMessage struct {
	Subject  string    `json:"subject"`
	Sequence uint64    `json:"seq"`
	Time     time.Time `json:"time"`
	Data     []byte    `json:"data"`
}

// next returns the first message after a sequence that a filter matches, or nil.
// It asks the stream's leader, where the library's GetMsg may ask any replica.
func (g *Group) next(ctx context.Context, after uint64, filter string) (*storedMessage, error) {
	prefix := api.DefaultAPIPrefix
	if o := g.js.Options(); o.Domain != "" {
		prefix = "$JS." + o.Domain + ".API."
	} else if o.APIPrefix != "" {
		prefix = strings.TrimSuffix(o.APIPrefix, ".") + "."
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	request, _ := json.Marshal(map[string]any{"seq": after + 1, "next_by_subj": filter}) // the filter came as JSON
	reply, err := g.js.Conn().RequestWithContext(ctx, prefix+"STREAM.MSG.GET."+g.Stream, request)
	if err != nil {
		return nil, err
	}
	var answer struct {
		Message storedMessage `json:"message"`
		Error   *api.APIError `json:"error"`
	}
	switch err := json.Unmarshal(reply.Data, &answer); {
	case err != nil:
		return nil, err
	case answer.Error == nil:
		return &answer.Message, nil
	case answer.Error.ErrorCode == api.JSErrCodeMessageNotFound:
		return nil, nil
	}
	return nil, answer.Error
}
