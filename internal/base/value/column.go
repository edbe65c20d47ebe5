package value

import "encoding/binary"

// A Column is the values that one field has in consecutive rows. Each of its Read
// methods takes the usual spellings of some type, and returns how many values it
// read before one of another, or one too near the end of the text to load it in whole words.
type Column struct {
	Text []byte
	// Value i lies between the bytes at Bounds[i*Stride] and Bounds[i*Stride+1].
	Bounds []int32
	Stride int
}

// Span returns where value i starts and ends.
func (c *Column) Span(i int) (start, end int) {
	at := i * c.Stride
	return int(c.Bounds[at]) + 1, int(c.Bounds[at+1])
}

// At returns the text of value i.
func (c *Column) At(i int) []byte {
	start, end := c.Span(i)
	return c.Text[start:end]
}

// From returns the column without its first i values.
func (c *Column) From(i int) Column {
	return Column{c.Text, c.Bounds[min(i*c.Stride, len(c.Bounds)):], c.Stride}
}

// Unpadded counts the values, of the first n, before one that is empty or may have padding.
func (c *Column) Unpadded(n int) int {
	text, bounds, stride := c.Text, c.Bounds, c.Stride
	for i, at := 0, 0; i < n; i, at = i+1, at+stride {
		if start, last := bounds[at]+1, bounds[at+1]-1; start > last || text[start] <= ' ' || text[last] <= ' ' {
			return i
		}
	}
	return n
}

// A spelling is that of the Booleans of one length. The mask leaves out letter case, and
// the bit that tells 0 from 1. One is true if it has a bit of truth.
type spelling struct{ word, mask, truth uint64 }

// booleans are by length. An empty value is false.
var booleans = [...]spelling{
	1: {word: '0', mask: 0xfe, truth: 1},
	2: {word: 'N' | 'O'<<8, mask: 0xdfdf},
	3: {word: 'Y' | 'E'<<8 | 'S'<<16, mask: 0xdfdfdf, truth: 0xff},
	4: {word: 'T' | 'R'<<8 | 'U'<<16 | 'E'<<24, mask: 0xdfdfdfdf, truth: 0xff},
	5: {word: 'F' | 'A'<<8 | 'L'<<16 | 'S'<<24 | 'E'<<32, mask: 0xdfdfdfdfdf},
}

// ReadBooleans sets a bit in every step-th word of to, where its value is true.
func (c *Column) ReadBooleans(to []uint64, step int, bit uint64) int {
	n := (len(to) + step - 1) / step
	if n == 0 || len(c.Text) < 8 {
		return 0
	}
	c.Span(n - 1) // the assembly does not check Bounds
	return readBooleans(c, n, to, step, bit)
}

func portableReadBooleans(c *Column, n int, to []uint64, step int, bit uint64) int {
	for i := range n {
		start, end := c.Span(i)
		if uint(end-start) >= uint(len(booleans)) || start+8 > len(c.Text) {
			return i
		}
		word, b := binary.LittleEndian.Uint64(c.Text[start:]), &booleans[end-start]
		if word&b.mask != b.word {
			return i
		}
		to[i*step] |= bit * min(word&b.truth, 1)
	}
	return n
}
