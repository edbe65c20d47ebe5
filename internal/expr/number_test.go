package expr

import (
	"bytes"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

// someNumber favours the edges of a machine word, and decimals.
func someNumber(r *rand.Rand) Number {
	word := func() int64 {
		edges := []int64{0, 1, 2, 3, 10, 1000, 1e18, 1 << 31, 1 << 32, 3037000500, math.MaxInt64, math.MaxInt64 - 1, r.Int64() >> r.IntN(63)}
		return edges[r.IntN(len(edges))]
	}
	n := Number{num: word() * int64(1-2*r.IntN(2)), den: max(1, word())}
	if r.IntN(8) == 0 {
		return n.Mul(Int(math.MinInt64))
	}
	return n
}

func TestArithmeticIsThatOfFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		a, b := someNumber(r), someNumber(r)
		check := func(name string, got Number, want *big.Rat) {
			if !got.IsKnown() || got.Rat().Cmp(want) != 0 || got.num == math.MinInt64 {
				t.Fatalf("%v %s %v is %v, not %v", a, name, b, got, want)
			}
		}
		check("+", a.Add(b), new(big.Rat).Add(a.Rat(), b.Rat()))
		check("-", a.Sub(b), new(big.Rat).Sub(a.Rat(), b.Rat()))
		check("*", a.Mul(b), new(big.Rat).Mul(a.Rat(), b.Rat()))
		check("abs", a.Abs(), new(big.Rat).Abs(a.Rat()))
		if b.Sign() != 0 {
			check("/", a.Div(b), new(big.Rat).Quo(a.Rat(), b.Rat()))
		} else if !a.Div(b).IsMissing() {
			t.Fatalf("%v / 0 is %v", a, a.Div(b))
		}
		if got, want := a.Compare(b), a.Rat().Cmp(b.Rat()); got != want {
			t.Fatalf("%v against %v is %d, not %d", a, b, got, want)
		}
	}
}

func TestBytesAndTextKeepANumber(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	nines := strings.Repeat("9", MaxDigits)
	closest := []Number{ParseNumber(nines[1:] + "8/" + nines), ParseNumber(nines[1:] + "7/" + nines[1:] + "8"), ParseNumber("1/" + nines), ParseNumber(nines)}
	for i := range 1000 {
		a, b := someNumber(r), someNumber(r)
		if i < len(closest) {
			a, b = closest[i], closest[i^1]
		}
		if got, want := bytes.Compare(a.Append(nil), b.Append(nil)), a.Compare(b); got != want {
			t.Fatalf("the bytes of %v against those of %v are %d, not %d", a, b, got, want)
		}
		for _, back := range []Number{Decode(a.Append(nil)), ParseNumber(a.String())} {
			if !back.IsKnown() || back.Compare(a) != 0 || !bytes.Equal(back.Append(nil), a.Append(nil)) {
				t.Fatalf("%v comes back as %v", a, back)
			}
		}
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]string{
		"0.10": "0.1", "-1.5e3": "-1500", "0x4c0": "1216", "-0XFF": "-255", "0x0": "0", "0xffffffffffffffffff": "4722366482869645213695",
		"2/6": "1/3", "1/0": "missing", "": "missing", "0x": "missing", "0x1g": "missing", "9223372036854775808": "9223372036854775808",
		"1e99": "1" + strings.Repeat("0", 99), "1e100": "too long", "1e-100": "too long", "1e999999999999": "too long", "inf": "too long",
		"0." + strings.Repeat("3", 150): "too long",
	} {
		if got := ParseNumber(text).String(); got != want {
			t.Errorf("%q is %s, not %s", text, got, want)
		}
	}
}

func TestMissingComesBeforeTooLong(t *testing.T) {
	long := ParseNumber("1e60").Mul(ParseNumber("1e60"))
	if _, err := RelationOf("<").Relates(long.Sub(long), Int(1)); err == nil {
		t.Error("a number that is too long was compared")
	}
	if holds, err := RelationOf("!=").Relates(long.Add(Number{}), Int(1)); holds || err != nil {
		t.Errorf("a missing number gave %v, %v", holds, err)
	}
}

func TestWordsAllocateNothing(t *testing.T) {
	a, b, room := ParseNumber("19.99"), ParseNumber("-0.125"), make([]byte, 0, 64)
	allocations := testing.AllocsPerRun(10, func() {
		if Decode(a.Add(b).Mul(a).Append(room)).Div(b).Compare(a) >= 0 {
			t.Error("the quotient is not negative")
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
