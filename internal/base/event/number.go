package event

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// The first byte of a number.
const (
	negative = 1 + iota
	zero
	positive
)

// AppendNumber appends sign × 0.digits × 10^exponent in a form whose bytes order
// as the numbers do, so that an engine compares numbers of any length as it
// compares text. The digits have no zero at either end. Infinity has the
// exponent math.MaxInt64.
func AppendNumber(b []byte, sign int, exponent int64, digits []byte) []byte {
	if sign == 0 {
		return append(b, zero)
	}
	start := len(b)
	b = append(binary.BigEndian.AppendUint64(append(b, positive), uint64(exponent)^1<<63), digits...)
	if sign > 0 {
		return b
	}
	b = append(b, 0) // so that -0.1 comes after -0.12
	for i := start; i < len(b); i++ {
		b[i] = ^b[i]
	}
	b[start] = negative
	return b
}

// NumberParts returns what AppendNumber was given. It may append the digits to room.
func NumberParts(number, room []byte) (sign int, exponent int64, digits []byte) {
	switch number[0] {
	case zero:
		return 0, 0, nil
	case positive:
		return 1, int64(binary.BigEndian.Uint64(number[1:]) ^ 1<<63), number[9:]
	}
	for _, c := range number[9 : len(number)-1] {
		room = append(room, ^c)
	}
	return -1, int64(^binary.BigEndian.Uint64(number[1:]) ^ 1<<63), room
}

// NumberText spells what AppendNumber wrote.
func NumberText(number []byte) string {
	const mostZeros = 20
	signum, exponent, digitBytes := NumberParts(number, nil)
	sign, digits := "", string(digitBytes)
	if signum == 0 {
		return "0"
	} else if signum < 0 {
		sign = "-"
	}
	switch n := int64(len(digits)); {
	case exponent == math.MaxInt64:
		return sign + "inf"
	case exponent > n+mostZeros || exponent < -mostZeros:
		return fmt.Sprintf("%s0.%se%d", sign, digits, exponent)
	case exponent >= n:
		return sign + digits + strings.Repeat("0", int(exponent-n))
	case exponent > 0:
		return sign + digits[:exponent] + "." + digits[exponent:]
	}
	return sign + "0." + strings.Repeat("0", int(-exponent)) + digits
}
