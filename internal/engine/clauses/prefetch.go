package clauses

import "github.com/rulerunner/rulerunner/internal/base/event"

// A prefetcher loads what the values of the next few events will find in a large index. Its
// loops are short, so the processor overlaps the waits for memory that each step would have alone.
type prefetcher struct {
	layout   layout
	alphabet *alphabet
	// event is the index of the current cell in the batch.
	batch *event.Batch
	event int
	// since is the event that began the latest stretch to read ahead. Calm events may be skipped, so any event can.
	since int

	hashes []uint32
	likely []int32
	// warmed keeps the compiler from dropping the loads.
	warmed int
}

const (
	eventsAhead = 64
	fitsInCache = 1 << 12
)

func (p *prefetcher) turnTo(b *event.Batch, i int) {
	p.batch, p.event = b, i
	if uint(i-p.since) >= eventsAhead {
		p.since = i
	}
}

// isDue reports whether to read ahead now, for a group or a store with so many members.
func (p *prefetcher) isDue(members int) bool { return members > fitsInCache && p.event == p.since }

// likelyOwners returns the first owner of each value that is to come in some columns, at each of the
// first few places in the members of a group or a store.
func (p *prefetcher) likelyOwners(x *index, container uint64, columns []int, places int) []int32 {
	if x.used == 0 {
		return nil
	}
	hashes := p.hashes[:0]
	for i := p.event; i < min(p.event+eventsAhead, len(p.batch.Lines)); i++ {
		if len(p.layout.bits) > 0 && p.alphabet.number(p.batch.Observed[i*p.layout.words:]) == 0 {
			continue // most rules look nothing up in a calm cell
		}
		for _, column := range columns {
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
	likely := p.likelyOwners(&store.byValue, g.number, p.layout.columns, g.shape.values)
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
	if len(w.operator.Keys) != 1 {
		return
	}
	likely := p.likelyOwners(&w.byKey, store.number, p.layout.columns[w.operator.Keys[0].Field:][:1], 1)
	sum := 0
	for _, number := range likely {
		b := w.buckets.at(number)
		sum += len(b.key) + b.first // which lie in different lines of the cache
	}
	for _, number := range likely {
		b := w.buckets.at(number)
		sum += int(b.key[0])
		if b.first < len(b.all) {
			sum += int(b.all[b.first].at)
		} else if b.summary != nil {
			sum += int(b.summary.oldestTime())
		}
	}
	p.warmed += sum
}
