package expr

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
)

// mostScanned is how many values are compared one by one. More are looked up.
const mostScanned = 8

// An equalityIndex finds the tests that have a constant equal to a value.
type equalityIndex struct{ texts, exact, numbers textTable }

func newEqualityIndex(tests ...*Test) *equalityIndex {
	var texts, exact, numbers []tableEntry
	for _, t := range tests {
		texts = slices.Grow(texts, len(t.texts))
		exact = slices.Grow(exact, len(t.texts))
		numbers = slices.Grow(numbers, len(t.numbers))
		for i := range t.texts {
			texts = append(texts, tableEntry{t.texts[i], t.Bit})
			exact = append(exact, tableEntry{t.exact[i], t.Bit})
		}
		for i := range t.numbers {
			numbers = append(numbers, tableEntry{t.numbers[i].Append(make([]byte, 0, 16)), t.Bit})
		}
	}
	return &equalityIndex{newTextTable(texts), newTextTable(exact), newTextTable(numbers)}
}

// appendBits appends the bit of each test that it finds.
func (x *equalityIndex) appendBits(to []int, v *Value) []int {
	if v.Number != nil {
		var room [32]byte
		to = x.numbers.appendBits(to, v.Number.Append(room[:0]))
	}
	if v.Exact {
		return x.exact.appendBits(to, v.Text)
	}
	return x.texts.appendBits(to, v.Text)
}

// A textTable is a hash table that never changes. It takes a quarter of the memory of a
// map, and a look-up touches two places in it, which matters once it outgrows a cache.
type textTable struct {
	// entries lie bucket by bucket. Each is the length of its text, the text and the bit.
	entries []byte
	starts  []int32 // where each bucket starts, and where the last one ends
}

type tableEntry struct {
	text []byte
	bit  int
}

var tableSeed = maphash.MakeSeed()

func newTextTable(entries []tableEntry) (t textTable) {
	if len(entries) == 0 {
		return t
	}
	t.starts = make([]int32, len(entries)+1)
	var room []byte
	for _, e := range entries {
		room = e.append(room[:0])
		t.starts[t.bucket(e.text)] += int32(len(room))
	}
	for i := range entries {
		t.starts[i+1] += t.starts[i]
	}
	// Each bucket is filled from its end.
	t.entries = make([]byte, t.starts[len(entries)])
	for _, e := range entries {
		room = e.append(room[:0])
		start := &t.starts[t.bucket(e.text)]
		*start -= int32(len(room))
		copy(t.entries[*start:], room)
	}
	return t
}

func (e tableEntry) append(b []byte) []byte {
	return binary.AppendUvarint(append(binary.AppendUvarint(b, uint64(len(e.text))), e.text...), uint64(e.bit))
}

func (t *textTable) bucket(text []byte) uint64 {
	bucket, _ := bits.Mul64(maphash.Bytes(tableSeed, text), uint64(len(t.starts)-1))
	return bucket
}

func (t *textTable) appendBits(to []int, text []byte) []int {
	if t.starts == nil {
		return to
	}
	bucket := t.bucket(text)
	for rest := t.entries[t.starts[bucket]:t.starts[bucket+1]]; len(rest) > 0; {
		size, start := binary.Uvarint(rest)
		end := start + int(size)
		bit, n := binary.Uvarint(rest[end:])
		if bytes.Equal(rest[start:end], text) {
			to = append(to, int(bit))
		}
		rest = rest[end+n:]
	}
	return to
}
