package expr

import (
	"bytes"
	"math/big"
	"strconv"
	"strings"
	"sync"

	"github.com/rulerunner/rulerunner/internal/base/event"
	"github.com/rulerunner/rulerunner/internal/base/value"
)

// This file takes a Number to and from decimal digits.

// keptPlaces is where the decimals of a fraction such as 1/3 are cut. Two numbers within
// MaxDigits differ by more than 10^(-2 × MaxDigits), so the cut keeps their order and equality.
const keptPlaces = 2 * MaxDigits

var keptScale = sync.OnceValue(func() *big.Int { return powerOfTen(keptPlaces) })

// wordDigits is how many digits always fit a machine word.
const wordDigits = 18

var wordPowers = [wordDigits + 1]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// FromDecimal returns the number that a field or a constant spells. Infinity is too long.
func FromDecimal(n *value.Number) Number { return fromDigits(n.Parts()) }

// ParseNumber reads a decimal or a hexadecimal number, or a fraction such as 1/3, which is
// what [Number.String] writes. Any other text is missing.
func ParseNumber(text string) Number {
	if num, den, isFraction := strings.Cut(text, "/"); isFraction {
		return ParseNumber(num).Div(ParseNumber(den))
	}
	var n value.Number
	if !n.Parse([]byte(text), value.Point) && !n.ParseHex([]byte(text)) {
		return Number{}
	}
	return FromDecimal(&n)
}

// Decode returns the number in a value of an event.Batch. An empty value is missing.
// It is the inverse of [Number.Append], also for a fraction whose decimals were cut.
func Decode(encoded []byte) Number {
	if len(encoded) == 0 {
		return Number{}
	}
	var room [32]byte
	return fromDigits(event.NumberParts(encoded, room[:0]))
}

// fromDigits returns sign × 0.digits × 10^exponent.
func fromDigits(sign int, exponent int64, digits []byte) Number {
	places := int64(len(digits)) - exponent
	switch {
	case sign == 0:
		return Int(0)
	case exponent > MaxDigits || exponent < -MaxDigits || places > 4*MaxDigits: // 2^-n has n places
		return tooLong
	case len(digits) <= wordDigits+1 && max(places, -places) <= wordDigits:
		var whole uint64
		for _, c := range digits {
			whole = whole*10 + uint64(c-'0')
		}
		if num, fits := product(int64(whole), wordPowers[max(0, -places)]); fits && whole>>63 == 0 {
			return Number{num: int64(sign) * num, den: wordPowers[max(0, places)]}
		}
	}
	num, _ := new(big.Int).SetString(string(digits), 10)
	r := new(big.Rat).SetFrac(num.Mul(num, powerOfTen(max(0, -places))), powerOfTen(max(0, places)))
	n := FromRat(r)
	if n.IsTooLong() && places > MaxDigits {
		n = uncut(r)
	}
	if sign < 0 {
		return n.Neg()
	}
	return n
}

// uncut returns the number that gives a positive decimal when it is cut at keptPlaces, or else tooLong.
func uncut(decimal *big.Rat) Number {
	next := new(big.Rat).SetFrac(big.NewInt(1), keptScale())
	return FromRat(simplestBetween(decimal, next.Add(next, decimal)))
}

// simplestBetween returns the fraction with the least denominator from low to high, which are positive.
func simplestBetween(low, high *big.Rat) *big.Rat {
	if low.IsInt() {
		return low
	}
	whole := new(big.Rat).SetInt(new(big.Int).Quo(low.Num(), low.Denom()))
	if next := new(big.Rat).Add(whole, big.NewRat(1, 1)); next.Cmp(high) <= 0 {
		return next
	}
	low, high = new(big.Rat).Sub(low, whole), new(big.Rat).Sub(high, whole)
	rest := simplestBetween(high.Inv(high), low.Inv(low))
	return whole.Add(whole, rest.Inv(rest))
}

// Append appends n as a value of an event.Batch, in bytes that order as the numbers do and
// are the same for equal numbers. It appends nothing for a number that is not known.
func (n Number) Append(b []byte) []byte {
	if !n.IsKnown() {
		return b
	}
	var room [wordDigits + 2]byte
	digits, places := n.appendDigits(room[:0])
	return event.AppendNumber(b, n.Sign(), int64(len(digits)-places), bytes.TrimRight(digits, "0"))
}

// appendDigits appends the digits of n without its sign, and says how many places the point is from their end.
func (n Number) appendDigits(b []byte) (_ []byte, places int) {
	for places := 0; n.den > 0 && places <= wordDigits; places++ {
		if wordPowers[places]%n.den != 0 {
			continue
		}
		if whole, fits := product(n.num, wordPowers[places]/n.den); fits {
			return strconv.AppendUint(b, magnitude(whole), 10), places
		}
		break
	}
	r := n.Rat()
	whole := new(big.Int).Mul(r.Num(), keptScale())
	return append(b, whole.Abs(whole.Quo(whole, r.Denom())).String()...), keptPlaces
}

// String returns n exactly: as a decimal if it has one, and else as a fraction such as 1/3.
func (n Number) String() string {
	switch {
	case n.IsMissing():
		return "missing"
	case n.IsTooLong():
		return "too long"
	}
	r := n.Rat()
	if places, exact := r.FloatPrec(); exact {
		return r.FloatString(places)
	}
	return r.String()
}

// Rounded returns n for people: as String does, but a fraction such as 1/3 as 0.333333.
// exact is false for such a fraction.
func (n Number) Rounded() (text string, exact bool) {
	const shownDigits = 6
	text = n.String()
	if !strings.Contains(text, "/") {
		return text, true
	}
	r := n.Rat()
	zeros := max(0, len(r.Denom().String())-len(n.Abs().Rat().Num().String())-1)
	return r.FloatString(zeros + shownDigits), false
}
