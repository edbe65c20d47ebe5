package clauses

import "github.com/rulerunner/rulerunner/internal/base/event"

// A prefetcher loads what the values of the next few events will find in a large index. Its
// loops are short, so the processor overlaps the waits for memory that each step would have alone.
type prefetcher struct {
	layout layout
	// event is the index of the current cell in the batch.
	batch *event.Batch
	event int

	hashes []uint32
	likely []int32
	// warmed keeps the compiler from dropping the loads.
	warmed int
}

const (
	eventsAhead = 64
	fitsInCache = 1 << 12
)

// isDue reports whether to read ahead now, for a group or a store with so many members.
func (p *prefetcher) isDue(members int) bool {
	return members > fitsInCache && p.event%eventsAhead == 0
}

// likelyOwners returns the first owner of each value that is to come, at each of the
// first few places in the members of a group or a store.
func (p *prefetcher) likelyOwners(x *index, container uint64, places int) []int32 {
	if x.used == 0 {
		return nil
	}
	hashes := p.hashes[:0]
	for i := p.event; i < min(p.event+eventsAhead, len(p.batch.Lines)); i++ {
		for _, column := range p.layout.columns {
			for place := range places {
				hashes = append(hashes, x.hash(container, place, p.batch.Values.At(i*p.layout.fields+column)))
			}
		}
	}
	sum := 0
	for _, hash := range hashes {
		sum += int(x.slots[int(hash)&(len(x.slots)-1)].first)
	}
	likely := p.likely[:0]
	for _, hash := range hashes {
		if first := x.slots[x.find(hash)].first; first != 0 {
			likely = append(likely, first)
		}
	}
	for i, first := range likely {
		likely[i] = x.entries.at(first).owner
	}
	p.hashes, p.likely = hashes, likely
	p.warmed += sum
	return likely
}

func (p *prefetcher) warmClauses(store *clauseStore, g *group) {
	likely := p.likelyOwners(&store.byValue, g.number, g.shape.values)
	sum := 0
	for _, number := range likely {
		sum += len(store.clauses.at(number).arguments)
	}
	for _, number := range likely {
		c := store.clauses.at(number)
		sum += int(c.arguments[0] + c.arguments[len(c.arguments)-1])
		sum += c.cause.count()
		sum += int(store.clauses.at(c.previous).next + store.clauses.at(c.next).previous)
	}
	p.warmed += sum
}

func (p *prefetcher) warmBuckets(w *window, store *witnessStore) {
	if len(w.operator.Keys) > 1 {
		return
	}
	likely := p.likelyOwners(&w.byKey, store.number, 1)
	sum := 0
	for _, number := range likely {
		b := w.buckets.at(number)
		sum += len(b.key) + b.first // which lie in different lines of the cache
	}
	for _, number := range likely {
		sum += int(w.buckets.at(number).key[0])
	}
	p.warmed += sum
}
