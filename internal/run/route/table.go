package route

import (
	"hash/maphash"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/engine"
)

// A Case is a trace that has begun. It takes one line of the processor's cache.
type Case struct {
	// ID is empty for the single trace of a source.
	ID string
	// Serial counts the cases of all sources in the order that they begin, from 1.
	Serial int64

	// Cells counts the events that have been routed to the case.
	Cells int64
	// Line and Time belong to the latest of these events.
	Line, Time int64
	hash       uint32
	// Judged says which properties judge the case.
	Judged engine.Choice
	// Decisions is where the judge records at which cells verdicts became certain. It may be nil. It is kept here so that
	// the table can load it into the cache together with the case.
	Decisions *[]byte
}

// A table finds an open case's slot by its id. It is not a Go map because, with
// a million cases, each look-up waits for memory three times. Here a block of
// look-ups waits together; BenchmarkLookup shows what that is worth.
type table struct {
	seed maphash.Seed
	// A bucket is 32 bits of hash, then the slot plus one. Probing is linear.
	buckets []uint64
	used    int

	pages [][]Case
	// slots counts the slots that were ever used.
	slots int
	// free is the last released slot plus one, or 0. That slot's Cells names the next free slot in the same way.
	free int
	// warmed keeps the compiler from dropping the loads of warm.
	warmed uint64
}

const casesPerPage = 1 << 10

func newTable() table { return table{seed: maphash.MakeSeed(), buckets: make([]uint64, 16)} }

func (t *table) at(slot int) *Case {
	return &t.pages[uint(slot)/casesPerPage][uint(slot)%casesPerPage]
}

func (t *table) hash(id []byte) uint32 { return uint32(maphash.Bytes(t.seed, id)) }
func (t *table) home(hash uint32) int  { return int(hash) & (len(t.buckets) - 1) }
func (t *table) after(i int) int       { return (i + 1) & (len(t.buckets) - 1) }

// warm hashes the ids of the spans from first on, and loads what finding them will
// read. The loops that wait for memory are short, so the processor overlaps their loads.
func (t *table) warm(b *event.Batch, first int, hashes []uint32) {
	for i := range hashes {
		hashes[i] = t.hash(b.ID(first + i))
	}
	const fitsInCache = 1 << 12
	if t.used < fitsInCache {
		return
	}
	var sum uint64
	for _, hash := range hashes {
		sum += t.buckets[t.home(hash)] + t.buckets[t.home(hash+2)]
	}
	likely := make([]*Case, 0, spansPerBlock)
	for _, hash := range hashes {
		i := t.home(hash)
		for t.buckets[i] != 0 && uint32(t.buckets[i]>>32) != hash {
			i = t.after(i)
		}
		if t.buckets[i] != 0 {
			likely = append(likely, t.at(int(uint32(t.buckets[i])-1)))
		}
	}
	for _, c := range likely {
		sum += uint64(len(c.ID))
	}
	for _, c := range likely {
		if c.ID != "" {
			sum += uint64(c.ID[0])
		}
		if c.Decisions != nil {
			sum += uint64(len(*c.Decisions))
		}
	}
	for _, c := range likely {
		if c.Decisions != nil && len(*c.Decisions) > 0 {
			sum += uint64((*c.Decisions)[len(*c.Decisions)-1])
		}
	}
	t.warmed = sum
}

// find returns the slot of the open case with that id, or -1.
func (t *table) find(id []byte, hash uint32) int {
	for i := t.home(hash); t.buckets[i] != 0; i = t.after(i) {
		b := t.buckets[i]
		if uint32(b>>32) == hash && t.at(int(uint32(b)-1)).ID == string(id) {
			return int(uint32(b) - 1)
		}
	}
	return -1
}

// add opens a case that find does not have, and returns its slot.
func (t *table) add(c Case, hash uint32) int {
	slot := t.slots
	if t.free > 0 {
		slot = t.free - 1
		t.free = int(t.at(slot).Cells)
		c.Decisions = t.at(slot).Decisions
	} else {
		t.slots++
		if slot == len(t.pages)*casesPerPage {
			t.pages = append(t.pages, make([]Case, casesPerPage))
		}
	}
	c.hash = hash
	*t.at(slot) = c
	t.used++
	if 2*t.used > len(t.buckets) {
		old := t.buckets
		t.buckets = make([]uint64, 2*len(old))
		clear(t.buckets) // new memory that is read before it is written costs two page faults
		for _, b := range old {
			if b != 0 {
				t.place(b)
			}
		}
	}
	t.place(uint64(hash)<<32 | uint64(slot+1))
	return slot
}

func (t *table) place(bucket uint64) {
	i := t.home(uint32(bucket >> 32))
	for t.buckets[i] != 0 {
		i = t.after(i)
	}
	t.buckets[i] = bucket
}

// bucketOf returns a case's bucket, or an empty bucket if the case cannot be found.
func (t *table) bucketOf(slot int) int {
	i := t.home(t.at(slot).hash)
	for t.buckets[i] != 0 && int(uint32(t.buckets[i])) != slot+1 {
		i = t.after(i)
	}
	return i
}

func (t *table) has(slot int) bool { return t.buckets[t.bucketOf(slot)] != 0 }

// remove makes a case unfindable, if it is not so already. Its slot stays as it is until release.
func (t *table) remove(slot int) {
	i := t.bucketOf(slot)
	if t.buckets[i] == 0 {
		return
	}
	t.buckets[i] = 0
	t.used--
	// The buckets behind the gap may have been placed past it.
	for i = t.after(i); t.buckets[i] != 0; i = t.after(i) {
		b := t.buckets[i]
		t.buckets[i] = 0
		t.place(b)
	}
}

// release frees a slot. The memory of the notes stays, which spares the next case an allocation.
func (t *table) release(slot int) {
	c := t.at(slot)
	if c.Decisions != nil {
		*c.Decisions = (*c.Decisions)[:0]
	}
	*c = Case{Cells: int64(t.free), Decisions: c.Decisions}
	t.free = slot + 1
}
