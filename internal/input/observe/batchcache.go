package observe

import (
	"encoding/binary"

	"github.com/rulerunner/rulerunner/internal/base/value"
)

// A testColumn remembers which observations each text of a column makes hold. The column has
// event names or a compared field, so it tends to have a few short texts.
type testColumn struct {
	column int
	field  FieldID // 0 for the names
	known  *[1 << knownBits]knownText
}

const (
	knownBits    = 9
	longestKnown = 16
)

// A knownText has the observations of a text, if they are all in one word.
type knownText struct {
	low, high uint64 // the text, padded with zeros
	size      int32  // plus one, so that the zero value is no text
	word      int32
	bits      uint64
}

// keyMasks has, by length, the bytes of a text within two words.
var keyMasks = func() (masks [longestKnown + 1][2]uint64) {
	for size := range masks {
		masks[size] = [2]uint64{1<<(8*size) - 1, 1<<(8*max(size-8, 0)) - 1}
	}
	return masks
}()

func keyOf(text *[longestKnown]byte, size int) (low, high uint64, slot int) {
	low, high = binary.LittleEndian.Uint64(text[:])&keyMasks[size][0], binary.LittleEndian.Uint64(text[8:])&keyMasks[size][1]
	return low, high, int((low + high*9) * 0x9e3779b97f4a7c15 >> (64 - knownBits))
}

// readKnown returns the first row from i on whose text is not remembered, or n. It marks the rows before that row.
func (t *testColumn) readKnown(c *value.Column, i, n int, observed []uint64, words int) int {
	text, bounds, known := c.Text, c.Bounds, t.known
	for at := i * c.Stride; i < n; i, at = i+1, at+c.Stride {
		start := int(bounds[at]) + 1
		size := int(bounds[at+1]) - start
		if uint(size) > longestKnown || start < 0 || start+longestKnown > len(text) {
			break
		}
		low, high, slot := keyOf((*[longestKnown]byte)(text[start:start+longestKnown:start+longestKnown]), size)
		k := &known[slot]
		if k.low != low || k.high != high || int(k.size) != size+1 {
			k = &known[slot^1]
			if k.low != low || k.high != high || int(k.size) != size+1 {
				break
			}
		}
		observed[i*words+int(k.word)] |= k.bits
	}
	return i
}

// learn remembers the observations of a value, if they fit.
func (t *testColumn) learn(c *value.Column, i int, observed []uint64) {
	start, end := c.Span(i)
	if end-start > longestKnown || start+longestKnown > len(c.Text) {
		return
	}
	low, high, slot := keyOf((*[longestKnown]byte)(c.Text[start:]), end-start)
	var word int
	var bits uint64
	for i, more := range observed {
		if more != 0 && bits != 0 {
			return
		} else if more != 0 {
			word, bits = i, more
		}
	}
	k := &t.known[slot]
	t.known[slot^1] = *k
	k.low, k.high, k.size, k.word, k.bits = low, high, int32(end-start+1), int32(word), bits
}
