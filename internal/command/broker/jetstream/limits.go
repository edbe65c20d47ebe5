package jetstream

import (
	"context"
	"errors"
	"fmt"

	api "github.com/nats-io/nats.go/jetstream"
)

// The server's codes for errors about the size of a stream.
const (
	errMaxBytesRequired api.ErrorCode = 10113
	errStreamTooLarge   api.ErrorCode = 10122
	errNoStorage        api.ErrorCode = 10047
)

// The sizes to try, if the account demands one.
const largestSize, smallestSize int64 = 256 << 20, 1 << 20

func codeOf(err error) api.ErrorCode {
	if refusal, ok := errors.AsType[*api.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

// makeSized calls create without a limit, or else with one that the account allows.
func (g *Group) makeSized(ctx context.Context, name string, create func(maxBytes int64) error) error {
	err := create(-1)
	if codeOf(err) != errMaxBytesRequired {
		return err
	}
	for size := g.fairSize(ctx); ; size /= 8 { // so as to leave room for the others
		err = create(size)
		if err == nil {
			g.Note(fmt.Sprintf("the account demands a limit on each stream, so %s holds at most %d bytes; raise that if it is too little", name, size))
		}
		if code := codeOf(err); code != errStreamTooLarge && code != errNoStorage || size < smallestSize {
			return err
		}
	}
}

// fairSize lets a group's three streams fit in the account, with room to spare.
func (g *Group) fairSize(ctx context.Context) int64 {
	size, replicas := largestSize, max(1, g.Replicas)
	account, err := g.js.AccountInfo(ctx)
	if err != nil {
		return size
	}
	limits := account.Limits
	if tier, found := account.Tiers[fmt.Sprint("R", replicas)]; found {
		limits = tier.Limits
	}
	if limits.MaxStore > 0 {
		size = min(size, max(1, limits.MaxStore/4/int64(replicas)))
	}
	if limits.StoreMaxStreamBytes > 0 {
		size = min(size, limits.StoreMaxStreamBytes)
	}
	return size
}

func (g *Group) createStream(ctx context.Context, config api.StreamConfig) (stream api.Stream, _ error) {
	err := g.makeSized(ctx, config.Name, func(maxBytes int64) (err error) {
		config.MaxBytes = maxBytes
		stream, err = g.js.CreateStream(ctx, config)
		return err
	})
	return stream, err
}

// batchFor returns how many of some messages a consumer may be asked for at once.
func batchFor(consumer api.Consumer, wanted int) int {
	if most := consumer.CachedInfo().Config.MaxRequestBatch; most > 0 {
		return min(wanted, most)
	}
	return wanted
}

// checkVersion refuses a server before 2.11. That would pass over the settings of a lease, and give each partition to every worker.
func (g *Group) checkVersion(context.Context) error {
	version := g.js.Conn().ConnectedServerVersion()
	var major, minor int
	if n, _ := fmt.Sscanf(version, "%d.%d", &major, &minor); n == 2 && (major < 2 || major == 2 && minor < 11) {
		return fmt.Errorf("workers need nats-server 2.11 or later to keep their partitions apart, and this is %s; upgrade it", version)
	}
	return nil
}

// checkBucket refuses a bucket that forgets.
func (g *Group) checkBucket(config api.StreamConfig) error {
	if config.MaxAge > 0 {
		return fmt.Errorf("the bucket %q drops its keys after %s, and with them the group's leases and states; lift its maximum age", g.bucketName(), config.MaxAge)
	}
	return nil
}
