package clauses

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/rulerunner/rulerunner/grammar"
	"github.com/rulerunner/rulerunner/translate/linear"
)

// A window keeps the witnesses of one past operator, for all cases. Each case has its
// share in a [witnessStore].
type window struct {
	// operator is the node with the number node.
	operator *linear.Node
	node     int
	// place is the index of the window's store in each past.
	place     int
	reduction *reduction
	// source is nil unless the operator is an aggregate.
	source *valueSource
	// leftReads says of each key whether the left operand of S reads it. It is nil unless
	// there are several keys.
	leftReads []bool

	buckets pool[bucket]
	byKey   index
	// stores counts the stores that were ever made.
	stores uint64
	// latest is the bucket that was found last. A cell that reads a bucket mostly adds to it too.
	latest *bucket
	// key is scratch space.
	key []byte
}

// windows lists the windows of a system, inner operators first.
type windows []*window

func newWindows(system *linear.System, limit *limit) (all windows) {
	nodes, tests := system.Nodes, newFrozenTests(system.Nodes)
	for i := range nodes {
		n := &nodes[i]
		if !n.HasWitnesses() {
			continue
		}
		w := &window{operator: n, node: i, place: len(all), reduction: newReduction(nodes, i, tests, limit), byKey: newIndex()}
		if n.Op == grammar.Count {
			w.source = newValueSource(n, system.Fields)
		}
		if len(n.Keys) > 1 && n.Left != linear.None {
			for _, k := range n.Keys {
				w.leftReads = append(w.leftReads, slices.Contains(nodes[n.Left].Free, k.Variable))
			}
		}
		all = append(all, w)
	}
	return all
}

// makeStores gives a past its stores, unless it has them.
func (all windows) makeStores(p *Past) {
	if len(p.stores) < len(all) {
		p.stores = make([]witnessStore, len(all))
		for i, w := range all {
			w.stores++
			p.stores[i].number = w.stores
		}
	}
}

// forget puts a past before the first cell, and takes back its buckets.
func (all windows) forget(p *Past) {
	for i := range p.stores {
		s := &p.stores[i]
		for len(s.buckets) > 0 {
			all[i].drop(s, s.buckets[len(s.buckets)-1])
		}
		s.untilSweep = 0
		if cap(s.buckets) > pageSize {
			s.buckets = nil
		}
	}
	*p = Past{earlier: p.earlier[:0], stores: p.stores}
}

// fullest returns the window with the most witnesses in a past.
func (all windows) fullest(p *Past) *window {
	return slices.MaxFunc(all, func(a, b *window) int { return cmp.Compare(a.storeIn(p).size, b.storeIn(p).size) })
}

func (w *window) storeIn(p *Past) *witnessStore { return &p.stores[w.place] }

// keyHash hashes the value of an only key as a probe for that value is hashed.
func (w *window) keyHash(s *witnessStore, key []byte) uint32 {
	switch len(w.operator.Keys) {
	case 0:
		return 0
	case 1:
		value, _ := cutValue(key)
		return w.byKey.hash(s.number, 0, value)
	}
	return w.byKey.hash(s.number, allPlaces, key)
}

// find returns the bucket of a key, or nil. An operator without keys has the nil key.
func (w *window) find(s *witnessStore, key []byte) *bucket {
	if key == nil || len(s.buckets) == 0 {
		return s.plain()
	}
	w.latest = w.findHashed(s, key, w.keyHash(s, key))
	return w.latest
}

func (w *window) findHashed(s *witnessStore, key []byte, hash uint32) *bucket {
	for number := range w.byKey.owners(hash) {
		if b := w.buckets.at(number); b.isFor(s, key) {
			return b
		}
	}
	return nil
}

// appendBoxed appends the buckets in a box that fixes some key. It may append others too,
// and buckets of other stores.
func (w *window) appendBoxed(found []*bucket, s *witnessStore, b box) []*bucket {
	fixed := b.sorting().equal
	first := bits.TrailingZeros64(fixed)
	hash := uint32(0)
	if keys := len(w.operator.Keys); keys > 1 && bits.OnesCount64(fixed) == keys {
		w.key = w.key[:0]
		for place := range keys {
			w.key = appendValue(w.key, b.fixedValue(place))
		}
		hash = w.keyHash(s, w.key)
	} else {
		hash = w.byKey.hash(s.number, first, b.fixedValue(first))
	}
	for number := range w.byKey.owners(hash) {
		found = append(found, w.buckets.at(number))
	}
	return found
}

// add makes the cell at now a witness for a key, under a condition and with a value.
func (w *window) add(s *witnessStore, key []byte, now int64, asks condition, value *datum) {
	b, hash := s.plain(), uint32(0)
	switch {
	case key == nil:
	case w.latest != nil && w.latest.isFor(s, key):
		b = w.latest
	default:
		hash = w.keyHash(s, key)
		b = w.findHashed(s, key, hash)
	}
	if b == nil {
		b = w.newBucket(s, key, hash, now)
	} else {
		w.tidy(s, b, now)
	}
	before := b.size()
	if b.first > len(b.all)/2 {
		b.all = slices.Delete(b.all, 0, b.first)
		b.first = 0
	}
	w.reduction.add(b, now, asks, value)
	s.size += b.size() - before
}

// tidy drops witnesses of a bucket that no cell from now on needs.
func (w *window) tidy(s *witnessStore, b *bucket, now int64) { s.size -= w.reduction.tidy(b, now) }

// restoreTimes gives an operator without keys some witnesses back. They ask nothing, come
// oldest first, and have no other witness between them.
func (w *window) restoreTimes(s *witnessStore, times []int64) {
	if len(times) == 0 {
		return
	}
	b := s.plain()
	if b == nil {
		b = w.newBucket(s, nil, 0, 0)
	}
	at := len(b.all)
	for at > b.first && b.all[at-1].at > times[0] {
		at--
	}
	b.all = slices.Insert(b.all, at, make([]witness, len(times))...)
	for i, time := range times {
		b.all[at+i].at = time
	}
	s.size += len(times)
}

// newBucket adds an empty bucket for a key that has none, given the key's hash.
func (w *window) newBucket(s *witnessStore, key []byte, hash uint32, now int64) *bucket {
	s.untilSweep--
	if s.untilSweep < 0 && w.operator.Window.High != linear.Endless {
		w.sweep(s, now)
	}
	number := w.buckets.take()
	b := w.buckets.at(number)
	*b = bucket{key: append(b.key[:0], key...), store: s.number, place: int32(len(s.buckets)), number: number, all: b.all[:0], summary: b.summary}
	if b.summary == nil && w.source != nil {
		b.summary = w.reduction.newSummary(w.reduction)
	}
	s.buckets = append(s.buckets, b)
	s.size++
	if key != nil {
		b.entry = w.byKey.add(hash, number, 0)
	}
	// The left operand of S finds buckets by any one of their keys.
	for place, read := range w.leftReads {
		var value []byte
		value, key = cutValue(key)
		if read {
			b.entry = w.byKey.add(w.byKey.hash(s.number, place, value), number, b.entry)
		}
	}
	return b
}

// fewBuckets is how many buckets are always cheap to sweep.
const fewBuckets = 8

// sweep frees the buckets of keys that have not come again. It runs each time
// that the number of buckets may have doubled.
func (w *window) sweep(s *witnessStore, now int64) {
	for _, b := range slices.Backward(s.buckets) { // as the last bucket takes the place of a dropped bucket
		w.tidy(s, b, now)
		if b.empty() {
			w.drop(s, b)
		}
	}
	s.untilSweep = len(s.buckets) + fewBuckets
}

// drop takes a bucket out of its store, with all its witnesses.
func (w *window) drop(s *witnessStore, b *bucket) {
	s.size -= 1 + b.size()
	last := s.buckets[len(s.buckets)-1]
	last.place = b.place
	s.buckets[b.place] = last
	s.buckets = s.buckets[:len(s.buckets)-1]
	b.store, b.index = 0, nil
	if b.summary != nil {
		b.summary.clear()
	}
	if b.conditional || cap(b.all) > mostReused {
		b.all = nil
	}
	w.byKey.remove(&b.entry)
	w.buckets.give(b.number)
}
