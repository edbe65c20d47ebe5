package clauses

import "bytes"

// A witness is an earlier cell in which the operand of a past operator could hold.
type witness struct {
	at        int64
	condition condition
	// value is nil unless the operator is an aggregate.
	value *datum
}

// A bucket has the witnesses of one operator that agree in their keys.
type bucket struct {
	key []byte
	// store is the number of the store that holds the bucket, or zero once it is dropped.
	store uint64
	// place is the bucket's index in its store, number names it in its window's pool,
	// and entry is its first entry in the window's index.
	place, number, entry int32
	// conditional says that some witness has, or had, a condition.
	conditional bool
	// The witnesses are all[first:], oldest first.
	all   []witness
	first int
	tally tally
	// summary is nil unless the operator is an aggregate. It keeps summarized entries.
	summary    summary
	summarized int
	// index is nil until the witnesses with conditions are many.
	index *witnessIndex
}

// mostReused is the most witnesses, or entries, that a dropped bucket keeps room for.
const mostReused = 8

func (b *bucket) isFor(s *witnessStore, key []byte) bool {
	return b.store == s.number && bytes.Equal(b.key, key)
}

// size counts the witnesses and the entries of the summary.
func (b *bucket) size() int { return len(b.all) - b.first + b.summarized }

// witnesses returns none for a nil bucket.
func (b *bucket) witnesses() []witness {
	if b == nil {
		return nil
	}
	return b.all[b.first:]
}

func (b *bucket) empty() bool { return b == nil || b.size() == 0 && b.tally == tally{} }

// A witnessStore has the buckets of one past operator in one case.
type witnessStore struct {
	// number tells the store from the others of its window.
	number  uint64
	buckets []*bucket
	// size adds up the sizes of the buckets, and counts each as one more, for its tally.
	size int
	// untilSweep counts the buckets that may be made before all buckets are tidied.
	untilSweep int
}

// plain returns the only bucket of an operator without keys, or nil.
func (s *witnessStore) plain() *bucket {
	if len(s.buckets) == 0 {
		return nil
	}
	return s.buckets[0]
}

// empty may be false for a store with keys although all its witnesses are gone.
func (s *witnessStore) empty() bool { return len(s.buckets) < 2 && s.plain().empty() }

// restore gives a bucket of the store a witness that it once had. Witnesses come oldest first.
func (s *witnessStore) restore(b *bucket, w witness) {
	b.all = append(b.all, w)
	b.conditional = b.conditional || len(w.condition) > 0
	s.size++
}

// restoreEntry is restore for an entry of the bucket's summary.
func (s *witnessStore) restoreEntry(b *bucket, r summaryEntry) {
	s.size -= b.summarized
	b.summarized = b.summary.add(r.at, r.witnesses, &r.value)
	s.size += b.summarized
}
