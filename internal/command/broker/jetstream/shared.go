package jetstream

import (
	"context"
	"errors"
	"fmt"

	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// get returns nil for a key that the bucket does not have.
func (g *Group) get(ctx context.Context, key string) ([]byte, error) {
	entry, err := g.bucket.Get(ctx, key)
	if errors.Is(err, api.ErrKeyNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, outage(fmt.Sprintf("load the key %q", key), err)
	}
	return entry.Value(), nil
}

func (p *partition) Agree(ctx context.Context, name, proposal string) (string, error) {
	key := "detected." + name
	if proposal != "" {
		_, err := p.bucket.Create(ctx, key, []byte(proposal))
		if err == nil {
			return proposal, nil
		} else if !errors.Is(err, api.ErrKeyExists) {
			return "", outage("store what was detected", err)
		}
	}
	value, err := p.get(ctx, key)
	if err == nil && len(value) == 0 && proposal != "" { // a replica is behind
		err = outage("load what was detected", api.ErrKeyNotFound)
	}
	return string(value), err
}

func (p *partition) Sample(ctx context.Context, most int) (sample []broker.Message, _ error) {
	const mostBytes = 4 << 20
	for after, size := uint64(0), 0; len(sample) < most && size < mostBytes; {
		m, err := p.next(ctx, after, ">")
		if err != nil {
			return nil, outage("read the first messages", err)
		} else if m == nil {
			break
		}
		after, size = m.Sequence, size+len(m.Data)
		sample = append(sample, broker.Message{Sequence: m.Sequence, Case: p.charter.Layout.caseOf(m.Subject), Data: m.Data})
	}
	return sample, nil
}
