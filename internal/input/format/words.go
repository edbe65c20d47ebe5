package format

import (
	"encoding/binary"
	"math/bits"
)

// These test the eight bytes of a little-endian word at once. Each sets the high
// bit of the lowest byte that it looks for, and maybe of some above it.

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

func zeroBytes(word uint64) uint64 { return (word - lowBits) &^ word & highBits }

func controls(word uint64) uint64 { return (word - lowBits*' ') &^ word & highBits }

// stringStops finds what ends the plain text of a JSON string.
func stringStops(word uint64) uint64 {
	return zeroBytes(word^lowBits*'"') | zeroBytes(word^lowBits*'\\') | controls(word)
}

func nonDigits(word uint64) uint64 {
	word ^= lowBits * '0'
	return (word | (word + lowBits*(0x80-10))) & highBits
}

// nextBlank returns the place of the first space or tab, or len(text).
func nextBlank(text []byte) (i int) {
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		if found := zeroBytes(word^lowBits*' ') | zeroBytes(word^lowBits*'\t'); found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(text) && text[i] != ' ' && text[i] != '\t' {
		i++
	}
	return i
}
