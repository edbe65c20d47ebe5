package reference

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

// decimal matches a sign, and then inf or the whole part, the fraction and the exponent.
var decimal = lazy.Regexp(`^([+-]?)(?:(inf)|(\d*)\.?(\d*)(?:[eE]([+-]?\d{1,15}))?)$`)

// A number is sign × 0.digits × 10^exponent. As a fraction, 1e3000000000 would fill the memory.
type number struct {
	sign     int
	exponent int64
	digits   string // no zero at either end
}

// IsNumber reports whether a field's value counts as one.
func IsNumber(text string) bool { return parseNumber(text) != nil }

// parseNumber returns nil if the text is not one.
func parseNumber(text string) *number {
	parts := decimal().FindStringSubmatch(text)
	if parts == nil || parts[2]+parts[3]+parts[4] == "" {
		return nil
	}
	n, fraction := &number{sign: 1}, parts[4]
	if parts[1] == "-" {
		n.sign = -1
	}
	if parts[2] != "" {
		n.exponent = 1 << 62
		return n
	}
	digits := strings.TrimLeft(parts[3]+fraction, "0")
	if digits == "" {
		return &number{}
	}
	power, _ := strconv.ParseInt(parts[5], 10, 64) // zero if there is none
	n.exponent, n.digits = power+int64(len(digits)-len(fraction)), strings.TrimRight(digits, "0")
	return n
}

func (n *number) compare(m *number) int {
	return cmp.Or(cmp.Compare(n.sign, m.sign), n.sign*cmp.Or(cmp.Compare(n.exponent, m.exponent), cmp.Compare(n.digits, m.digits)))
}
