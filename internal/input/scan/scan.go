// Package scan finds bytes in a text, 64 at a time. Each loop has a twin in assembly,
// which is used where the processor has AVX2.
package scan

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Marks have a bit for each byte of a text: bit i%64 of word i/64 is that of byte i.
type Marks []uint64

// Find marks the bytes of text that are a or b, or less than below. It reuses the
// memory of m, and leaves at least one empty word at the end.
func (m *Marks) Find(text []byte, a, b, below byte) {
	whole := len(text) / 64
	*m = slices.Grow((*m)[:0], whole+2)[:whole+2]
	find((*m)[:whole], text, a, b, below)
	var last [64]byte
	rest := copy(last[:], text[64*whole:])
	find((*m)[whole:whole+1], last[:], a, b, below)
	(*m)[whole] &= 1<<rest - 1
	(*m)[whole+1] = 0
}

// Near returns the marks of the 64 bytes from i on, where i is within the text or at its end.
func (m Marks) Near(i int) uint64 {
	word, bit := uint(i)/64, uint(i)%64
	return m[word+1]<<1<<(63-bit) | m[word]>>bit
}

// AppendPlaces appends the place of each mark. The text must be shorter than 2 GiB.
func (m Marks) AppendPlaces(to []int32) []int32 {
	to = slices.Grow(to, 64*len(m))
	return to[:len(to)+places(to[len(to):cap(to)], m)]
}

// Remove takes the marked bytes out of their text, in place.
func (m Marks) Remove(text []byte) []byte {
	whole := len(text) / 64
	n := remove(text, m[:whole])
	for i, c := range text[64*whole:] {
		text[n] = c
		n += int(^m[whole] >> i & 1)
	}
	return text[:n]
}

// IsASCII reports whether every byte is below 128.
func IsASCII(text []byte) bool {
	whole := len(text) &^ 63
	return isASCII(text[:whole]) && !slices.ContainsFunc(text[whole:], func(c byte) bool { return c >= 0x80 })
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// findInWords needs 64 bytes for each word of marks, and below to be at most 128.
func findInWords(marks []uint64, text []byte, a, b, below byte) {
	atLeast := func(word uint64, c byte) uint64 { return word | (word | highBits - lowBits*uint64(c)) }
	for i := range marks {
		var found uint64
		for at := 0; at < 64; at += 8 {
			word := binary.LittleEndian.Uint64(text[64*i+at:])
			others := atLeast(word^lowBits*uint64(a), 1) & atLeast(word^lowBits*uint64(b), 1) & atLeast(word, below)
			const gather = 0x0002040810204081 // moves the high bits to the top byte
			found |= (highBits &^ others) * gather >> 56 << at
		}
		marks[i] = found
	}
}

// placesInWords needs room for 64 places for each word of marks.
func placesInWords(to []int32, marks []uint64) (n int) {
	for i, word := range marks {
		for ; word != 0; word &= word - 1 {
			to[n] = int32(64*i + bits.TrailingZeros64(word))
			n++
		}
	}
	return n
}

// removeInWords returns how much is left of the bytes that have marks.
func removeInWords(text []byte, marks []uint64) (n int) {
	from := 0
	for i, word := range marks {
		for ; word != 0; word &= word - 1 {
			at := 64*i + bits.TrailingZeros64(word)
			n += copy(text[n:], text[from:at])
			from = at + 1
		}
	}
	return n + copy(text[n:], text[from:64*len(marks)])
}

// isASCIIInWords needs a multiple of 64 bytes.
func isASCIIInWords(text []byte) bool {
	var all uint64
	for ; len(text) > 0; text = text[16:] {
		all |= binary.LittleEndian.Uint64(text) | binary.LittleEndian.Uint64(text[8:])
	}
	return all&highBits == 0
}
