package value

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"strconv"

	"github.com/rulerunner/rulerunner/internal/base/event"
)

// A Mark is the character that starts a number's fraction.
type Mark byte

// The decimal marks. The zero Mark means that it is not known.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Other returns the mark that groups thousands where m starts the fraction.
func (m Mark) Other() Mark { return Point + Comma - m }

// A Number is an exact decimal of any length: sign × 0.digits × 10^exponent.
type Number struct {
	sign     int
	digits   []byte // no zero at either end
	exponent int64
	// Marked says that the text had a point or a comma.
	Marked bool
	// Threes says that three digits followed one, so the other mark may fit too.
	Threes bool
}

// maxExponentDigits keeps an exponent far from overflow.
const maxExponentDigits = 15

// Parse sets n, reusing its memory, and reports whether text is a number with
// the given decimal mark. Thousands may be grouped, but only in threes.
func (n *Number) Parse(text []byte, mark Mark) bool {
	n.sign, n.digits, n.exponent, n.Marked, n.Threes = 1, n.digits[:0], 0, false, false
	if len(text) > 0 && !isDigit(text[0]) {
		n.sign, text = cutSign(text)
		if Is(text, "inf") || Is(text, "infinity") {
			n.exponent = math.MaxInt64
			return true
		}
	}
	size := len(text)
	text, ok := n.whole(text, mark)
	some := len(text) < size
	if len(text) > 0 && Mark(text[0]) == mark {
		n.Marked, size = true, len(text)
		for text = text[1:]; len(text) > 0 && isDigit(text[0]); text = text[1:] {
			some = true
			if text[0] == '0' && len(n.digits) == 0 {
				n.exponent--
			} else {
				n.digits = append(n.digits, text[0])
			}
		}
		n.Threes = size-len(text) == len(".000")
	}
	for len(n.digits) > 0 && n.digits[len(n.digits)-1] == '0' {
		n.digits = n.digits[:len(n.digits)-1]
	}
	if len(n.digits) == 0 {
		n.sign = 0
	}
	return ok && some && (len(text) == 0 || n.scale(text))
}

// maxHexDigits is enough for a hash of 512 bits. It bounds the work of changing the base.
const maxHexDigits = 128

// ParseHex is Parse for a whole number such as 0x4c0.
func (n *Number) ParseHex(text []byte) bool {
	sign, text := cutSign(text)
	if len(text) < len("0x0") || len(text) > len("0x")+maxHexDigits || text[0] != '0' || text[1]|0x20 != 'x' || text[2] < '0' {
		return false
	}
	var room [20]byte
	decimal := room[:0]
	if word, err := strconv.ParseUint(string(text[2:]), 16, 64); err == nil {
		decimal = strconv.AppendUint(decimal, word, 10)
	} else if long, ok := new(big.Int).SetString(string(text[2:]), 16); ok {
		decimal = []byte(long.String())
	}
	ok := n.Parse(decimal, Point)
	n.sign *= sign
	return ok
}

// Parts returns n as sign × 0.digits × 10^exponent. The digits are valid until n changes.
func (n *Number) Parts() (sign int, exponent int64, digits []byte) {
	return n.sign, n.exponent, n.digits
}

func cutSign(text []byte) (int, []byte) {
	for _, minus := range []string{"-", "−"} {
		if rest, ok := bytes.CutPrefix(text, []byte(minus)); ok {
			return -1, rest
		}
	}
	return 1, bytes.TrimPrefix(text, []byte("+"))
}

// whole reads the part before the decimal mark.
func (n *Number) whole(text []byte, mark Mark) (rest []byte, ok bool) {
	for grouped := false; ; grouped = true {
		run := 0
		for ; run < len(text) && isDigit(text[run]); run++ {
			if text[run] != '0' || len(n.digits) > 0 {
				n.digits = append(n.digits, text[run])
				n.exponent++
			}
		}
		if grouped && run != 3 {
			return text, false
		}
		if run == len(text) || run == 0 || run > 3 || !grouped && text[0] == '0' {
			return text[run:], true
		}
		gap := groupGap(text[run:], mark)
		if gap == 0 {
			return text[run:], true
		}
		n.Marked = n.Marked || Mark(text[run]) == mark.Other()
		n.Threes, text = n.Marked, text[run+gap:]
	}
}

// groupGap measures the separator of thousands at the start of text.
func groupGap(text []byte, mark Mark) int {
	switch c := text[0]; {
	case Mark(c) == mark:
		return 0
	case Mark(c) == mark.Other(), c == ' ', c == '\'':
		return 1
	}
	for _, gap := range []string{"\u00a0", "\u202f", "\u2009", "’"} {
		if bytes.HasPrefix(text, []byte(gap)) {
			return len(gap)
		}
	}
	return 0
}

// scale applies an exponent such as e-3.
func (n *Number) scale(text []byte) bool {
	if text[0]|0x20 != 'e' {
		return false
	}
	sign, text := cutSign(text[1:])
	if len(text) == 0 || len(text) > maxExponentDigits {
		return false
	}
	var exponent int64
	for _, c := range text {
		if !isDigit(c) {
			return false
		}
		exponent = exponent*10 + int64(c-'0')
	}
	n.exponent += int64(sign) * exponent
	return true
}

// Compare returns -1, 0 or 1 as n is less than, equal to or greater than m.
func (n *Number) Compare(m *Number) int {
	switch {
	case n.sign != m.sign || n.sign == 0:
		return cmp.Compare(n.sign, m.sign)
	case n.exponent != m.exponent:
		return n.sign * cmp.Compare(n.exponent, m.exponent)
	}
	return n.sign * bytes.Compare(n.digits, m.digits)
}

// Append appends n in the form of [event.AppendNumber].
func (n *Number) Append(b []byte) []byte { return event.AppendNumber(b, n.sign, n.exponent, n.digits) }

// Scaled returns n × 10^power without its fraction, if that fits.
func (n *Number) Scaled(power int) (int64, bool) {
	const widest = 19
	if n.sign == 0 {
		return 0, true
	}
	if n.exponent > int64(widest-power) {
		return 0, false
	}
	var whole uint64
	for i := range n.exponent + int64(power) {
		whole *= 10
		if i < int64(len(n.digits)) {
			whole += uint64(n.digits[i] - '0')
		}
	}
	return int64(n.sign) * int64(whole), whole <= math.MaxInt64
}

// Rank returns two integers that order as the numbers do. Numbers of equal
// rank may still differ after their 18th digit, unless both are exact.
func (n *Number) Rank() (major, minor int64, exact bool) {
	const kept, bias = 18, 1 << 60
	for i := range kept {
		minor *= 10
		if i < len(n.digits) {
			minor += int64(n.digits[i] - '0')
		}
	}
	sign := int64(n.sign)
	return sign * (min(n.exponent, bias) + bias), sign * minor, len(n.digits) <= kept
}
