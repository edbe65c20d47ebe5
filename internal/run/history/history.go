// Package history keeps the events of open cases aside, so that the few that
// turn out to need an explanation can be run again. In memory a case takes only
// a [Chain]; its events are in a spool, each run of them linked to the one before.
package history

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/spool"
)

// A Chain finds the events of one case. The zero value has none.
type Chain struct {
	// end is where its last link ends in the spool.
	end int64
	// Bytes is what its links take there.
	Bytes int64
}

// A link is some events, then the end of the link before and its own length.
const (
	trailerSize   = 12
	eventsPerLink = 4096
)

// A Journal holds chains. It is for one goroutine at a time.
type Journal struct {
	schema *event.Schema
	spool  *spool.Spool
	// held is the bytes of the chains that have not been dropped.
	held int64
	// pages caches the spool, as cases that end together have their events near each other.
	pages []page

	link         []byte
	ends         []int64
	batch, spare event.Batch
	// decoded is the chain that batch has all of, if any.
	decoded Chain
}

type page struct {
	number int64
	bytes  []byte
}

const pageSize, pageCount = 256, 16 << 10

// New returns an empty journal for batches of a schema.
func New(schema *event.Schema) *Journal { return &Journal{schema: schema, spool: &spool.Spool{}} }

// Close frees the journal's temporary file.
func (j *Journal) Close() error { return j.spool.Close() }

// Add appends the events in the range [from, to) of a batch to a chain.
func (j *Journal) Add(c *Chain, b *event.Batch, from, to int) error {
	for from < to {
		j.link = j.link[:0]
		for end := min(to, from+eventsPerLink); from < end; from++ {
			j.link = j.schema.Encode(j.link, b, from)
		}
		j.held += int64(len(j.link) + trailerSize)
		if err := j.write(j.spool, c); err != nil {
			return err
		}
	}
	return nil
}

// write appends j.link to a chain in the given spool.
func (j *Journal) write(to *spool.Spool, c *Chain) error {
	j.link = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(j.link, uint64(c.end)), uint32(len(j.link)))
	_, err := to.Write(j.link)
	c.end, c.Bytes = to.Len(), c.Bytes+int64(len(j.link))
	return err
}

// Drop forgets a chain.
func (j *Journal) Drop(c *Chain) {
	j.held -= c.Bytes
	*c = Chain{}
}

// Replay hands the events of a chain to visit, in batches without spans, until that returns false.
func (j *Journal) Replay(c Chain, visit func(*event.Batch) (more bool)) error {
	return j.Overlapping(c, 0, func(b *event.Batch, _ int64, _ bool) bool { return visit(b) })
}

// Overlapping is Replay, with each batch starting with the given number of events
// from the one before. Visit is told how many the chain has before it, and whether it is the last.
func (j *Journal) Overlapping(c Chain, overlap int, visit func(b *event.Batch, before int64, last bool) (more bool)) error {
	before := int64(0)
	// A case is replayed for one property after another, and most fit in one batch.
	if c != j.decoded || c.end == 0 {
		j.batch.Reset()
		more := true
		err := j.links(c, func() bool {
			if n := len(j.batch.Lines); n >= overlap+max(overlap/2, eventsPerLink) {
				more = visit(&j.batch, before, false)
				j.spare.Reset()
				for i := n - overlap; i < n; i++ {
					j.schema.Copy(&j.spare, &j.batch, i)
				}
				j.batch, j.spare, before = j.spare, j.batch, before+int64(n-overlap)
			}
			for rest := j.link; len(rest) > 0; {
				rest = j.schema.Decode(&j.batch, rest)
			}
			return more
		})
		j.decoded = (Chain{})
		if err != nil || !more {
			return err
		} else if before == 0 {
			j.decoded = c
		}
	}
	visit(&j.batch, before, true)
	return nil
}

// Trim drops the oldest events of a chain, until about the given bytes are left. It returns how many.
func (j *Journal) Trim(c *Chain, bytes int64) (dropped int64, err error) {
	var tail Chain
	var failure error
	excess := c.Bytes - bytes
	err = j.links(*c, func() bool {
		for excess -= trailerSize; excess > 0 && len(j.link) > 0; dropped++ {
			j.spare.Reset()
			rest := j.schema.Decode(&j.spare, j.link)
			excess, j.link = excess-int64(len(j.link)-len(rest)), rest
		}
		if len(j.link) > 0 {
			failure = j.write(j.spool, &tail)
		}
		return failure == nil
	})
	j.Drop(c)
	*c, j.held = tail, j.held+tail.Bytes
	return dropped, cmp.Or(err, failure)
}

// links puts the events of each link in j.link, oldest first, and calls visit.
func (j *Journal) links(c Chain, visit func() bool) error {
	var trailer [trailerSize]byte
	j.ends = j.ends[:0]
	for end := c.end; end > 0; end = int64(binary.LittleEndian.Uint64(trailer[:])) {
		if err := j.read(trailer[:], end-trailerSize); err != nil {
			return err
		}
		j.ends = append(j.ends, end-trailerSize, int64(binary.LittleEndian.Uint32(trailer[8:])))
	}
	for i := len(j.ends) - 2; i >= 0; i -= 2 {
		end, length := j.ends[i], j.ends[i+1]
		j.link = slices.Grow(j.link[:0], int(length))[:length]
		if err := j.read(j.link, end-length); err != nil || !visit() {
			return err
		}
	}
	return nil
}

func (j *Journal) read(into []byte, offset int64) error {
	number, within := offset/pageSize, int(offset%pageSize)
	if within+len(into) > pageSize || (number+1)*pageSize > j.spool.Len() {
		_, err := j.spool.ReadAt(into, offset)
		return err
	}
	if j.pages == nil {
		j.pages = make([]page, pageCount)
	}
	p := &j.pages[number%pageCount]
	if len(p.bytes) == 0 || p.number != number {
		p.number, p.bytes = number, slices.Grow(p.bytes[:0], pageSize)[:pageSize]
		if _, err := j.spool.ReadAt(p.bytes, number*pageSize); err != nil {
			return err
		}
	}
	copy(into, p.bytes[within:])
	return nil
}

// Wasteful reports whether the dropped chains take enough space for Compact to pay,
// if that has to go through the given number of chains.
func (j *Journal) Wasteful(chains int) bool {
	const least = 2 << 20
	return j.spool.Len() >= 2*j.held+least+16*int64(chains)
}

// Compact frees what the dropped chains took. Chains must yield all the others.
func (j *Journal) Compact(chains iter.Seq[*Chain]) (err error) {
	fresh := &spool.Spool{}
	for c := range chains {
		var copied Chain
		var failure error
		err = j.links(*c, func() bool { failure = j.write(fresh, &copied); return failure == nil })
		if err == nil {
			*c, err = copied, failure
		}
		if err != nil {
			break
		}
	}
	_ = j.spool.Close() // nothing in it is needed any more
	j.spool, j.decoded = fresh, Chain{}
	for i := range j.pages {
		j.pages[i].bytes = j.pages[i].bytes[:0]
	}
	return err
}
