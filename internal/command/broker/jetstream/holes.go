package jetstream

import (
	"context"
	"slices"
	"sync"

	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// mostHoles keeps the server's list of them well below what it sends to one client at once.
const mostHoles = 2_000_000

// holes has the sequences of the messages that were taken out of the middle of the stream, as by a
// purge of a subject or a rollup. The server no longer knows which partition they were in.
type holes struct {
	mu        sync.Mutex
	sequences []uint64
	tooMany   sync.Once
}

// holesIn returns the holes of a stream, in order. It asks for them only if they have changed.
func (g *Group) holesIn(ctx context.Context, stream api.Stream) ([]uint64, error) {
	h, state := &g.holes, stream.CachedInfo().State
	h.mu.Lock()
	defer h.mu.Unlock()
	expired, _ := slices.BinarySearch(h.sequences, state.FirstSeq)
	h.sequences = h.sequences[expired:]
	if state.NumDeleted > mostHoles {
		h.tooMany.Do(func() {
			g.Lost("so many messages were deleted from the middle of the stream that it goes unnoticed if some were unread")
		})
	} else if state.NumDeleted != len(h.sequences) {
		info, err := stream.Info(ctx, api.WithDeletedDetails(true))
		if err != nil {
			return nil, err
		}
		h.sequences = info.State.Deleted
		slices.Sort(h.sequences)
	}
	return h.sequences, nil
}

// unread returns the holes after a sequence that a delivery has passed over.
func unread(holes []uint64, after uint64, d *broker.Delivery) (loss broker.Loss) {
	first, _ := slices.BinarySearch(holes, after+1)
	messages := d.Messages
	for _, hole := range holes[first:] {
		if hole > d.Through {
			break
		}
		for len(messages) > 0 && messages[0].Sequence < hole {
			messages = messages[1:]
		}
		if len(messages) > 0 && messages[0].Sequence == hole {
			continue
		}
		if loss.Count == 0 {
			loss.First = hole
		}
		loss.Last = hole
		loss.Count++
	}
	return loss
}
