package value

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// Slack is how many bytes the text of a Column must have after its last cell, so
// that a cell can be read in whole words.
const Slack = 16

// A Column is the cells that one field has in consecutive rows. Each of its Read
// methods takes the usual spellings of some type, and returns how many cells it
// read before one of another.
type Column struct {
	Text []byte
	// Cell i lies between the bytes at Bounds[i*Stride] and Bounds[i*Stride+1].
	Bounds []int32
	Stride int
}

// Span returns where cell i starts and ends.
func (c *Column) Span(i int) (start, end int) {
	at := i * c.Stride
	return int(c.Bounds[at]) + 1, int(c.Bounds[at+1])
}

// Cell returns the text of cell i.
func (c *Column) Cell(i int) []byte {
	start, end := c.Span(i)
	return c.Text[start:end]
}

// From returns the column without its first i cells.
func (c *Column) From(i int) Column {
	return Column{c.Text, c.Bounds[min(i*c.Stride, len(c.Bounds)):], c.Stride}
}

func wordAt(text []byte, i int) uint64 { return binary.LittleEndian.Uint64(text[i : i+8 : i+8]) }

// booleans has, by length, the spellings that there are of a Boolean. The mask
// leaves out letter case, and the bit that tells 0 from 1. An empty cell is false.
var booleans = [8]struct{ word, mask, truth, _ uint64 }{
	1: {word: '0', mask: 0xfe, truth: 1},
	2: {word: 'N' | 'O'<<8, mask: 0xdfdf},
	3: {word: 'Y' | 'E'<<8 | 'S'<<16, mask: 0xdfdfdf, truth: 0xff},
	4: {word: 'T' | 'R'<<8 | 'U'<<16 | 'E'<<24, mask: 0xdfdfdfdf, truth: 0xff},
	5: {word: 'F' | 'A'<<8 | 'L'<<16 | 'S'<<24 | 'E'<<32, mask: 0xdfdfdfdfdf},
}

// ReadBooleans sets a bit in every step-th word of to, where its cell is true.
func (c *Column) ReadBooleans(to []uint64, step int, bit uint64) int {
	text, bounds, stride := c.Text, c.Bounds, c.Stride
	i := 0
	for at := 0; uint(i) < uint(len(to)); i, at = i+step, at+stride {
		start := int(bounds[at]) + 1
		size, word := uint(int(bounds[at+1])-start), wordAt(text, start)
		if size > 5 || word&booleans[size].mask != booleans[size].word {
			break
		}
		var found uint64 // without a branch, which could not be predicted
		if word&booleans[size].truth != 0 {
			found = bit
		}
		to[i] |= found
	}
	return i / step
}

// A Count says how to read numbers as nanoseconds.
type Count struct {
	Unit  uint64 // at most a second
	Least int64
	// Point says that a point starts a fraction, and Threes that it does so even in 1.250.
	Point, Threes bool
	// Bare says that both are so in a cell that does not follow a quote.
	Bare bool
}

// ReadCounts reads numbers without a sign. It expects any point where the first has one.
func (c *Column) ReadCounts(to []int64, how Count) int {
	text, bounds, stride := c.Text, c.Bounds, c.Stride
	point := bytes.IndexByte(c.Cell(0), '.')
	var head, leading uint64 // the digits before the last eight, which seldom change, and their value
	for i, at := 0, 0; i < len(to); i, at = i+1, at+stride {
		start, end := int(bounds[at])+1, int(bounds[at+1])
		var fraction, count uint64
		if point > 0 && start+point < end && text[start+point] == '.' {
			size := end - start - point - 1
			word := (wordAt(text, start+point+1) ^ zeros) & firstBytes[min(size, 8)]
			if size > 8 {
				fraction = uint64(text[end-1] - '0')
			}
			certain := how.Point && (how.Threes || size != 3 || point > 3) || how.Bare && text[start-1] != '"'
			if !certain || size > 9 || fraction > 9 || !allDigits(word) {
				return i
			}
			fraction, end = (eightDigits(word)*10+fraction)*how.Unit/1e9, start+point
		}
		word, size := wordAt(text, start)^zeros, end-start
		switch {
		case uint(size-1) < 8:
			word <<= (64 - 8*size) & 63
		case uint(size-1) < 16:
			if word <<= (128 - 8*size) & 63; word != head {
				if !allDigits(word) {
					return i
				}
				head, leading = word, eightDigits(word)*1e8
			}
			word, count = wordAt(text, end-8)^zeros, leading
		default:
			var ok bool
			if count, ok = Digits(text[start:end]); !ok {
				return i
			}
			word = 0
		}
		high, nanos := bits.Mul64(count+eightDigits(word), how.Unit)
		if !allDigits(word) || high != 0 || nanos > math.MaxInt64-1e9 || int64(nanos) < how.Least {
			return i
		}
		to[i] = int64(nanos + fraction)
	}
	return len(to)
}

// firstBytes has the mask of a word's first n bytes.
var firstBytes = [...]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1}

// ReadISO reads the times that r does, as nanoseconds.
func (c *Column) ReadISO(to []int64, r *ISOReader) int {
	for i := range to {
		t, ok := r.Parse(c.Cell(i))
		nanos, fits := t.UnixNano()
		if !ok || !fits {
			return i
		}
		to[i] = nanos
	}
	return len(to)
}
