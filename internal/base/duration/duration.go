// Package duration reads and writes lengths of time as formulas and flags spell them.
package duration

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rulerunner/rulerunner/internal/base/lazy"
)

type unit struct {
	name   string
	length time.Duration
}

// units is ordered from the longest.
var units = []unit{
	{"d", 24 * time.Hour}, {"h", time.Hour}, {"m", time.Minute}, {"s", time.Second},
	{"ms", time.Millisecond}, {"us", time.Microsecond}, {"ns", time.Nanosecond},
}

var partPattern = lazy.Regexp(`^(\d+(?:\.\d+)?|\.\d+)(\pL+)`)

// Parse reads a time such as 1.5s or 1h30m exactly, which
// time.ParseDuration does not. If it cannot, fault says why, as what follows its name.
func Parse(text string) (d time.Duration, fault string) {
	const maxDigits = 40 // more than any time needs, and few enough to multiply at once
	sum, allowed := new(big.Rat), units
	for rest := text; rest != ""; {
		part := partPattern().FindStringSubmatch(rest)
		if part == nil {
			return 0, "is not a time such as 500ms, 1.5s or 1h30m"
		}
		i := slices.IndexFunc(allowed, func(u unit) bool { return u.name == part[2] })
		if i < 0 {
			return 0, "is not a time; the units are d h m s ms us ns, the longest first, as in 1h30m"
		}
		if len(part[1]) > maxDigits {
			return 0, "has too many digits; round it"
		}
		number, _ := new(big.Rat).SetString(part[1])
		sum.Add(sum, number.Mul(number, big.NewRat(int64(allowed[i].length), 1)))
		rest, allowed = rest[len(part[0]):], allowed[i+1:]
	}
	switch {
	case !sum.IsInt():
		return 0, "is finer than a nanosecond; round it"
	case !sum.Num().IsInt64():
		return 0, "is over the limit of 292 years; for no end, write inf"
	}
	return time.Duration(sum.Num().Int64()), ""
}

// Format writes whole days, hours and minutes, and the rest in one unit.
func Format(d time.Duration) string {
	switch {
	case d == math.MaxInt64:
		return "inf"
	case d == 0:
		return "0"
	case d < 0: // only in a tree that Check refuses
		return d.String()
	}
	text := ""
	for _, u := range units {
		if d < u.length {
			continue
		}
		text += strconv.FormatInt(int64(d/u.length), 10)
		d %= u.length
		if d > 0 && u.length <= time.Second {
			// The length is a power of ten, so adding it gives the leading zeros.
			decimals := strconv.FormatInt(int64(u.length+d), 10)[1:]
			return text + "." + strings.TrimRight(decimals, "0") + u.name
		}
		text += u.name
	}
	return text
}
