package observe

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
)

// mostScanned is how many values are compared one by one. More are looked up.
const mostScanned = 8

// A valueSet finds the comparisons that have a text or a number equal to an operand.
type valueSet struct{ texts, exact, numbers textTable }

func newValueSet(comparisons ...*comparison) *valueSet {
	var texts, exact, numbers []tableEntry
	for _, c := range comparisons {
		texts, exact, numbers = slices.Grow(texts, len(c.texts)), slices.Grow(exact, len(c.texts)), slices.Grow(numbers, len(c.numbers))
		for i := range c.texts {
			texts, exact = append(texts, tableEntry{c.texts[i], c.bit}), append(exact, tableEntry{c.exact[i], c.bit})
		}
		for i := range c.numbers {
			numbers = append(numbers, tableEntry{c.numbers[i].Append(make([]byte, 0, 16)), c.bit})
		}
	}
	return &valueSet{newTextTable(texts), newTextTable(exact), newTextTable(numbers)}
}

// appendBits appends the bits of those comparisons.
func (v *valueSet) appendBits(to []int, o *operand) []int {
	if o.number != nil {
		var room [32]byte
		to = v.numbers.appendBits(to, o.number.Append(room[:0]))
	}
	if o.exact {
		return v.exact.appendBits(to, o.text)
	}
	return v.texts.appendBits(to, o.text)
}

// A textTable is a hash table that never changes. It takes a quarter of the memory of a
// map, and a look-up touches two places in it, which matters once it outgrows a cache.
type textTable struct {
	// entries has them bucket by bucket, each as the length of its text, the text and the bit.
	entries []byte
	starts  []int32 // of the buckets, and of what would follow the last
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

// indexEqualities divides a field's comparisons into those that decide goes through
// and, if there are many, the equalities that it looks up.
func (f *field) indexEqualities() {
	var equalities []*comparison
	for i := range f.comparisons {
		if c := &f.comparisons[i]; c.accept == equal && !c.ofItems && c.pattern == nil && c.set == nil && len(c.booleans)+len(c.times) == 0 {
			equalities = append(equalities, c)
		} else {
			f.scanned = append(f.scanned, c)
		}
	}
	if len(equalities) > mostScanned {
		f.equalities = newValueSet(equalities...)
	} else {
		f.scanned = append(f.scanned, equalities...)
	}
}
