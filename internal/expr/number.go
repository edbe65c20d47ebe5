package expr

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"sync"
)

// MaxDigits is the most digits that the numerator or the denominator of a [Number] may
// have, in lowest terms. Without a limit, one sum of fractions could take all the memory.
const MaxDigits = 100

// ErrTooLong is what to report for a [Number] that is too long.
var ErrTooLong = fmt.Errorf("arithmetic takes numbers of up to %d digits, and fractions with that many above and below the line", MaxDigits)

// A Number is an exact fraction, or is missing, or is too long. The zero value is missing.
// It is immutable. Arithmetic allocates only if a result does not fit machine words.
//
// A result is missing if an operand is, and else too long if an operand is. Times and
// durations are numbers of nanoseconds.
type Number struct {
	// num/den is the value if den is positive. It need not be in lowest terms, so == does
	// not tell whether numbers are equal. num is never math.MinInt64, which has no negation.
	num, den int64
	// big is the value if den is isBig.
	big *big.Rat
}

// The values of den that are not denominators.
const (
	isMissing = -iota
	isBig
	isTooLong
)

var tooLong = Number{den: isTooLong}

// Int returns a whole number.
func Int(n int64) Number {
	if n == math.MinInt64 {
		return Number{den: isBig, big: new(big.Rat).SetInt64(n)}
	}
	return Number{num: n, den: 1}
}

var firstTooLong = sync.OnceValue(func() *big.Int { return powerOfTen(MaxDigits) })

func powerOfTen(n int64) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(n), nil) }

// FromRat returns the number r, which the caller must not change afterwards.
func FromRat(r *big.Rat) Number {
	num, den := r.Num(), r.Denom()
	switch {
	case num.BitLen() < 64 && den.BitLen() < 64:
		return Number{num: num.Int64(), den: den.Int64()}
	case num.CmpAbs(firstTooLong()) >= 0 || den.Cmp(firstTooLong()) >= 0:
		return tooLong
	}
	return Number{den: isBig, big: r}
}

// Rat returns a number that is known. The caller must not change the result.
func (n Number) Rat() *big.Rat {
	if n.den == isBig {
		return n.big
	}
	return big.NewRat(n.num, n.den)
}

// IsKnown reports whether n is neither missing nor too long.
func (n Number) IsKnown() bool { return n.den > 0 || n.den == isBig }

// IsMissing reports whether n comes from a missing field or a division by zero.
func (n Number) IsMissing() bool { return n.den == isMissing }

// IsTooLong reports whether n, or a number that it was computed from, is over [MaxDigits].
func (n Number) IsTooLong() bool { return n.den == isTooLong }

// Int64 returns n, if it is a whole number that fits.
func (n Number) Int64() (int64, bool) {
	if n.den <= 0 {
		return 0, false
	}
	return n.num / n.den, n.num%n.den == 0
}

// Truncated returns n without its fraction, if that fits.
func (n Number) Truncated() (int64, bool) {
	switch {
	case n.den > 0:
		return n.num / n.den, true
	case n.den != isBig:
		return 0, false
	}
	whole := new(big.Int).Quo(n.big.Num(), n.big.Denom())
	return whole.Int64(), whole.IsInt64()
}

// Sign returns -1, 0 or 1. It is 0 for a number that is not known.
func (n Number) Sign() int {
	if n.den == isBig {
		return n.big.Sign()
	}
	return cmp.Compare(n.num, 0)
}

// Neg returns -n.
func (n Number) Neg() Number {
	if n.den == isBig {
		return Number{den: isBig, big: new(big.Rat).Neg(n.big)}
	}
	return Number{num: -n.num, den: n.den}
}

// Abs returns n without its sign.
func (n Number) Abs() Number {
	if n.Sign() < 0 {
		return n.Neg()
	}
	return n
}

// Add returns n + m.
func (n Number) Add(m Number) Number {
	if n.den > 0 && m.den > 0 {
		if a, b, den, ok := overOneDenominator(n, m); ok {
			if sum := a + b; (sum > a) == (b > 0) && sum != math.MinInt64 {
				return Number{num: sum, den: den}
			}
		}
	}
	return slowly((*big.Rat).Add, n, m)
}

// overOneDenominator keeps the denominator of a sum of decimals from growing.
func overOneDenominator(n, m Number) (a, b, den int64, ok bool) {
	switch {
	case n.den == m.den:
		return n.num, m.num, n.den, true
	case n.den%m.den == 0:
		b, ok = product(m.num, n.den/m.den)
		return n.num, b, n.den, ok
	case m.den%n.den == 0:
		a, ok = product(n.num, m.den/n.den)
		return a, m.num, m.den, ok
	}
	a, aFits := product(n.num, m.den)
	b, bFits := product(m.num, n.den)
	den, ok = product(n.den, m.den)
	return a, b, den, ok && aFits && bFits
}

// Sub returns n - m.
func (n Number) Sub(m Number) Number { return n.Add(m.Neg()) }

// Mul returns n × m.
func (n Number) Mul(m Number) Number {
	if n.den > 0 && m.den > 0 {
		num, numFits := product(n.num, m.num)
		den, denFits := product(n.den, m.den)
		if numFits && denFits {
			return Number{num: num, den: den}
		}
	}
	return slowly((*big.Rat).Mul, n, m)
}

// Div returns n / m, which is missing if m is zero.
func (n Number) Div(m Number) Number {
	switch {
	case m.IsKnown() && m.Sign() == 0:
		return Number{}
	case m.den > 0:
		return n.Mul(Number{num: int64(m.Sign()) * m.den, den: int64(magnitude(m.num))})
	}
	return slowly((*big.Rat).Quo, n, m)
}

// Compare returns -1, 0 or 1 as n is less than, equal to or greater than m. Both must be known.
func (n Number) Compare(m Number) int {
	switch {
	case n.den == isBig || m.den == isBig:
		return n.Rat().Cmp(m.Rat())
	case n.den == m.den || n.Sign() != m.Sign():
		return cmp.Compare(n.num, m.num)
	}
	nHigh, nLow := bits.Mul64(magnitude(n.num), uint64(m.den))
	mHigh, mLow := bits.Mul64(magnitude(m.num), uint64(n.den))
	return n.Sign() * cmp.Or(cmp.Compare(nHigh, mHigh), cmp.Compare(nLow, mLow))
}

func slowly(operation func(result, a, b *big.Rat) *big.Rat, n, m Number) Number {
	switch {
	case n.IsMissing() || m.IsMissing():
		return Number{}
	case n.IsTooLong() || m.IsTooLong():
		return tooLong
	}
	return FromRat(operation(new(big.Rat), n.Rat(), m.Rat()))
}

func magnitude(n int64) uint64 { return uint64(max(n, -n)) }

// product returns a × b, and whether that fits.
func product(a, b int64) (int64, bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}
