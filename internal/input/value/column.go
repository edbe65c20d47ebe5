package value

import (
	"bytes"
	"encoding/binary"
	"math"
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
	point := bytes.IndexByte(c.Cell(0), '.')
	if point < 0 {
		point = math.MaxInt
	}
	n := c.readWhole(to, point)
	if n == 0 { // it may be too long for that loop
		for ; n < len(to) && point == math.MaxInt; n++ {
			count, ok := Digits(c.Cell(n))
			if !ok {
				break
			}
			to[n] = int64(count)
		}
	}
	least, most := (uint64(how.Least)+how.Unit-1)/how.Unit, math.MaxInt64/how.Unit-1
	for i, count := range to[:n] {
		if uint64(count)-least > most-least {
			n = i
			break
		}
		to[i] = count * int64(how.Unit)
	}
	if point < math.MaxInt {
		return c.addFractions(to[:n], point, &how)
	}
	return n
}

// readWhole reads up to 16 digits from each cell, and no more than longest.
func (c *Column) readWhole(to []int64, longest int) int {
	text, bounds, stride := c.Text, c.Bounds, c.Stride
	var head, leading uint64 // the digits before the last eight, which seldom change, and their value
	for i, at := 0, 0; i < len(to); i, at = i+1, at+stride {
		start := int(bounds[at]) + 1
		size := min(int(bounds[at+1])-start, longest)
		if uint(size-1) >= 16 {
			return i
		}
		word, high := (wordAt(text, start)^zeros)<<(-8*size&63), uint64(0)
		if size > 8 {
			if word != head {
				if !allDigits(word) {
					return i
				}
				head, leading = word, eightDigits(word)*1e8
			}
			word, high = wordAt(text, start+size-8)^zeros, leading
		}
		if !allDigits(word) {
			return i
		}
		to[i] = int64(high + eightDigits(word))
	}
	return len(to)
}

// addFractions adds what follows the first bytes of each cell.
func (c *Column) addFractions(to []int64, point int, how *Count) int {
	for i := range to {
		start, end := c.Span(i)
		size := end - start - point - 1
		if size < 0 {
			continue
		}
		billionths, ok := fraction(c.Text[start+point+1:], size)
		certain := how.Point && (how.Threes || size != 3 || point > 3) || how.Bare && c.Text[start-1] != '"'
		if !ok || !certain || c.Text[start+point] != '.' {
			return i
		}
		to[i] += int64(billionths * how.Unit / 1e9)
	}
	return len(to)
}

// fraction reads up to nine decimals as billionths. The text has at least nine bytes.
func fraction(text []byte, size int) (billionths uint64, ok bool) {
	if size == 9 {
		billionths = uint64(text[8] - '0')
	}
	word := (binary.LittleEndian.Uint64(text) ^ zeros) & (1<<(8*uint(size)) - 1)
	return eightDigits(word)*10 + billionths, size <= 9 && billionths <= 9 && allDigits(word)
}

// ReadISO reads the times that r does, as nanoseconds.
func (c *Column) ReadISO(to []int64, r *ISOReader) int {
	for i := 0; i < len(to); {
		t, ok := r.Parse(c.Cell(i))
		nanos, fits := t.UnixNano()
		if !ok || !fits || nanos > math.MaxInt64-100e9 {
			return i
		}
		to[i] = nanos
		i = c.readSameMinute(to, i, nanos-t.Nanos)
	}
	return len(to)
}

// readSameMinute reads the times after cell first that differ from it only in the
// digits of their seconds. Those of the first end at the given whole second.
func (c *Column) readSameMinute(to []int64, first int, second int64) int {
	const secondsAt, fractionAt = len("2006-01-02T15:04"), len("2006-01-02T15:04:05.")
	text := c.Text
	start, end := c.Span(first)
	size, decimals := end-start, 0
	for fractionAt+decimals < size && text[start+fractionAt-1] == '.' && isDigit(text[start+fractionAt+decimals]) {
		decimals++
	}
	const digits = 0x0f0f00 // of :05.
	date, clock, marks := wordAt(text, start), wordAt(text, start+8), uint32(wordAt(text, start+secondsAt))&^digits
	zoneShift := 8 * uint(8-max(0, size-fractionAt-decimals))
	zone, minute := wordAt(text, end-8)>>zoneShift, second-int64(text[start+secondsAt+1]&15*10+text[start+secondsAt+2]&15)*1e9
	for i := first + 1; i < len(to); i++ {
		if start, end = c.Span(i); end-start != size {
			return i
		}
		w, le := (*[fractionAt + 9]byte)(text[start:]), binary.LittleEndian
		seconds := le.Uint32(w[secondsAt:]) ^ marks
		tens, ones := seconds>>8&15, seconds>>16&15
		billionths, ok := fraction(w[fractionAt:], decimals)
		if le.Uint64(w[:]) != date || le.Uint64(w[8:]) != clock || seconds&^digits != 0 || tens > 5 || ones > 9 || !ok || wordAt(text, end-8)>>zoneShift != zone {
			return i
		}
		to[i] = minute + int64(tens*10+ones)*1e9 + int64(billionths)
	}
	return len(to)
}
