package jetstream

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	api "github.com/nats-io/nats.go/jetstream"
)

// A witness is a message by which the group knows its stream again. The time at which the
// stream was created does not do: nats-server 2.11.0 changes that after an update and a
// restart (nats-server#8470). It is a stored format; see docs/operations.md.
type witness struct {
	Sequence uint64    `json:"sequence"`
	Time     time.Time `json:"time"`
}

const (
	witnessKey = "witness"
	// witnessGap is how often a newer message takes over, well before a stream should let the last one expire.
	witnessGap = time.Minute
)

// renewWitness is the job of the worker that holds partition 0.
func (p *partition) renewWitness(ctx context.Context, state api.StreamState) error {
	isFresh := p.witnessed >= state.FirstSeq && time.Since(p.witnessedAt) < witnessGap
	if p.number != 0 || state.Msgs == 0 || p.witnessed == state.LastSeq || isFresh {
		return nil
	}
	text, _ := json.Marshal(witness{state.LastSeq, state.LastTime.UTC()}) // the server has written the time as JSON
	_, err := p.bucket.Put(ctx, witnessKey, text)
	p.witnessed, p.witnessedAt = state.LastSeq, time.Now()
	return err
}

// checkIdentity refuses a stream that is not the one which the group has been reading.
// Any other error is an outage.
func (g *Group) checkIdentity(ctx context.Context, info *api.StreamInfo) error {
	g.identity.Lock()
	defer g.identity.Unlock()
	if l, _ := layoutOf(info.Config); !l.equal(g.charter.Layout) {
		return fmt.Errorf("the stream %q has been partitioned anew since the group %q began; put its subject transform back or, %s", g.Stream, g.Group, g.anew())
	}
	if info.Created.Equal(g.charter.Created) {
		return nil
	}
	same, err := g.hasOldMessage(ctx, info)
	if err != nil {
		return outage("tell whether the stream is the same", err)
	}
	if !same && !g.AcceptChanged {
		return fmt.Errorf("the stream %q seems to have been replaced since the group %q began, as it has another time of creation and no message that the group knows; "+
			"if it is the same stream, give --accept changed once; if it has been replaced, then %s", g.Stream, g.Group, g.anew())
	}
	renewed := g.charter
	renewed.Created = info.Created.UTC()
	if _, err := g.bucket.Put(ctx, charterKey, renewed.encode()); err != nil {
		return outage("note the stream's new time of creation", err)
	}
	g.charter.Created = renewed.Created
	return nil
}

// hasOldMessage reports whether a stream has a message from before it could have been replaced.
func (g *Group) hasOldMessage(ctx context.Context, info *api.StreamInfo) (bool, error) {
	if info.State.Msgs > 0 && info.State.FirstTime.Before(info.Created) {
		return true, nil
	}
	entry, err := g.bucket.Get(ctx, witnessKey)
	if errors.Is(err, api.ErrKeyNotFound) { // as in a group of the first release, whose workers stop at once if the time changes
		bucket, err := g.js.Stream(ctx, "KV_"+g.bucketName())
		if err != nil {
			return false, err
		}
		return info.State.Msgs > 0 && info.State.FirstTime.Before(bucket.CachedInfo().State.LastTime), nil
	} else if err != nil {
		return false, err
	}
	var w witness
	if json.Unmarshal(entry.Value(), &w) != nil || w.Sequence == 0 {
		return false, nil
	}
	m, err := g.next(ctx, w.Sequence-1, ">")
	return m != nil && m.Sequence == w.Sequence && m.Time.Equal(w.Time), err
}
