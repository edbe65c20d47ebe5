package jetstream

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
	api "github.com/nats-io/nats.go/jetstream"

	"github.com/rulerunner/rulerunner/internal/command/broker"
)

// A head is the first line of a partition's key. The state is its chunks, and then
// the rest of that key. It is a stored format; see docs/operations.md.
type head struct {
	Version int `json:"version"`
	Chunks  int `json:"chunks,omitzero"`
	// Series is in the keys of the chunks. It is the revision that the save replaced,
	// which only one worker had, so a stale one cannot write over them.
	Series uint64 `json:"series,omitzero"`
}

func (h head) before(rest []byte) []byte {
	line, _ := json.Marshal(h) // numbers always marshal
	return append(append(line, '\n'), rest...)
}

func (p *partition) stateKey() string { return fmt.Sprintf("state.%d", p.number) }

func (p *partition) markKey() string { return fmt.Sprintf("mark.%d", p.number) }

func (p *partition) LoadMark(ctx context.Context) ([]byte, error) { return p.get(ctx, p.markKey()) }

func (p *partition) SaveMark(ctx context.Context, mark []byte) error {
	if _, err := p.bucket.Put(ctx, p.markKey(), mark); err != nil {
		return outage("save the clock", err)
	}
	return nil
}

func (p *partition) chunkKey(series uint64, i int) string {
	return fmt.Sprintf("chunk.%d.%d.%d", p.number, series, i)
}

func (p *partition) Load(ctx context.Context) ([]byte, error) {
	value := head{Version: formatVersion}.before(nil)
	if entry, err := p.bucket.Get(ctx, p.stateKey()); err == nil {
		value, p.revision = entry.Value(), entry.Revision()
	} else if !errors.Is(err, api.ErrKeyNotFound) {
		return nil, outage("load the state", err)
	}
	var h head
	line, rest, _ := bytes.Cut(value, []byte("\n"))
	if err := json.Unmarshal(line, &h); h.Version > formatVersion {
		return nil, fmt.Errorf("a newer release saved partition %d; run that release", p.number)
	} else if err != nil || h.Version < 1 {
		return nil, p.damaged(p.stateKey())
	}
	// Writing it back is the fence. It also fails if the replica that answered was behind.
	if err := p.replace(ctx, value); err != nil {
		return nil, err
	}
	var state []byte
	for i := range h.Chunks {
		chunk, err := p.loadChunk(ctx, p.chunkKey(h.Series, i), value)
		if err != nil {
			return nil, err
		}
		state = append(state, chunk...)
	}
	p.hasChunks = true // a worker may have died while it wrote some
	return append(state, rest...), nil
}

// loadChunk takes a missing one for damage only if the state that names it is still this worker's.
func (p *partition) loadChunk(ctx context.Context, key string, value []byte) ([]byte, error) {
	for range 10 { // a replica may be behind
		entry, err := p.bucket.Get(ctx, key)
		if err == nil {
			return entry.Value(), nil
		} else if !errors.Is(err, api.ErrKeyNotFound) {
			return nil, outage("load the state", err)
		}
		sleep(ctx, readWait)
	}
	if err := p.replace(ctx, value); err != nil {
		return nil, err
	}
	return nil, p.damaged(key)
}

func (p *partition) damaged(key string) error {
	return fmt.Errorf("the key %q of the group is damaged or missing; restore its bucket from a backup or, %s", key, p.anew())
}

func (p *partition) replace(ctx context.Context, value []byte) (err error) {
	if p.revision == 0 {
		p.revision, err = p.bucket.Create(ctx, p.stateKey(), value)
	} else {
		p.revision, err = p.bucket.Update(ctx, p.stateKey(), value, p.revision)
	}
	if errors.Is(err, api.ErrKeyExists) || errors.Is(err, api.ErrKeyRevisionMismatch) {
		return broker.ErrLost
	} else if err != nil {
		return outage("save the state", err)
	}
	return nil
}

func (p *partition) Save(ctx context.Context, state []byte) error {
	h, size := head{Version: formatVersion}, int(min(p.js.Conn().MaxPayload(), 1<<20)/2)
	var oldest uint64 // the first revision that the new state needs
	for ; len(state) > size; state = state[size:] {
		revision, err := p.bucket.Put(ctx, p.chunkKey(p.revision, h.Chunks), state[:size])
		if err != nil {
			return outage("save the state", err)
		}
		h.Chunks, h.Series = h.Chunks+1, p.revision
		if oldest == 0 {
			oldest = revision
		}
	}
	if err := p.replace(ctx, h.before(state)); err != nil {
		return err
	}
	if oldest == 0 {
		oldest = p.revision
	}
	if p.hasChunks {
		// This is safe however late it comes, as any later state has later revisions.
		err := p.bucketStream.Purge(ctx, api.WithPurgeSubject(p.subjectOf(fmt.Sprintf("chunk.%d.>", p.number))), api.WithPurgeSequence(oldest))
		if err != nil {
			return outage("remove the state before", err)
		}
	}
	p.hasChunks = h.Chunks > 0
	return nil
}
