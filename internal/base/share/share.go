// Package share reads and writes a share such as 2%, and compares counts with it exactly.
package share

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

const (
	maxDecimals = 6
	percent     = 1_000_000 // parts in 1%, so that every share is a whole number of parts
	whole       = 100 * percent
)

// A Share is a percentage from 0% to 100%. The zero value is 0%.
type Share struct{ parts uint64 }

var pattern = lazy.Regexp(`^([-+]?(?:\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})) ?(%?)$`)

// Parse reads a percentage. It needs the percent sign, since 0.02 could mean 2% or 0.02%.
func Parse(text string) (Share, error) {
	match := pattern().FindStringSubmatch(text)
	if match == nil {
		return Share{}, fmt.Errorf("%q is not a share such as 2%% or 0.5%%", text)
	}
	parts, _ := new(big.Rat).SetString(match[1])
	parts.Mul(parts, big.NewRat(percent, 1))
	switch {
	case parts.Sign() < 0 || parts.Cmp(big.NewRat(whole, 1)) > 0:
		return Share{}, fmt.Errorf("%s is not a share from 0%% to 100%%", text)
	case !parts.IsInt():
		return Share{}, fmt.Errorf("%s has more than %d decimals; round it", text, maxDecimals)
	}
	s := Share{parts.Num().Uint64()}
	if match[2] == "" && s.parts > 0 {
		return Share{}, s.lacksSign(text)
	}
	return s, nil
}

// lacksSign offers each share that a number without a percent sign may mean.
func (s Share) lacksSign(text string) error {
	advice := text + " needs a percent sign; write " + s.String()
	if s.parts <= percent {
		advice += ", or " + Share{100 * s.parts}.String() + " if it is a fraction"
	}
	return errors.New(advice)
}

// UnmarshalText makes a Share the value of a flag.
func (s *Share) UnmarshalText(text []byte) error {
	parsed, err := Parse(string(text))
	if err != nil {
		return err
	}
	*s = parsed
	return nil
}

// Limit is the greatest count that is within the share of n.
func (s Share) Limit(n int) int {
	high, low := bits.Mul64(s.parts, uint64(n))
	limit, _ := bits.Div64(high, low, whole)
	return int(limit)
}

// Allows reports whether k of n is at most the share. It allows 0 of 0.
func (s Share) Allows(k, n int) bool { return k <= s.Limit(n) }

// IsZero reports whether the share allows nothing.
func (s Share) IsZero() bool { return s.parts == 0 }

// IsAll reports whether the share allows everything.
func (s Share) IsAll() bool { return s.parts == whole }

// String writes the share as Parse reads it.
func (s Share) String() string {
	return strconv.FormatFloat(float64(s.parts)/percent, 'f', -1, 64) + "%"
}

// Of writes k of n as a percentage with one decimal, or as many more as it
// takes for the text to be on the same side of s as the counts are. So 2.04% is
// not shown as 2% beside a limit of 2%. Nor is a part shown as 0% or 100%.
func (s Share) Of(k, n int) string {
	if k == 0 || n == 0 {
		return "0%"
	}
	exact := big.NewRat(int64(k), int64(n))
	exact.Mul(exact, big.NewRat(100, 1))
	for decimals := 1; ; decimals++ {
		text := strings.TrimSuffix(strings.TrimRight(exact.FloatString(decimals), "0"), ".") + "%"
		shown, err := Parse(text)
		if err != nil || (shown.parts <= s.parts) == s.Allows(k, n) && !shown.IsZero() && shown.IsAll() == (k == n) {
			return text
		}
	}
}
